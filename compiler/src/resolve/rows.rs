//! Gives rows their final shape: short forms spelled out, and continued rows inside the rows that they continue.
//!
//! A stack holds the rows above that are indented less than the current one. A guard continues the top of that stack if
//! it has no transition. Rows are then moved into their parents from the last, so nothing recurses on their number.

use super::symbols::Symbols;
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::*;
use crate::syntax::diagnostic::{Code, Report};
use crate::syntax::source::Span;

/// A row that is indented under another, and yet does not continue it.
pub struct Indented {
    row: Span,
    above: Span,
    is_guard: bool,
}

/// Shapes a function's rows. `shared` goes at the top of every state.
pub fn shape(
    function: &mut Function,
    shared: Vec<Row>,
    symbols: &Symbols,
    indented: &mut Vec<Indented>,
    report: &mut Report,
) {
    let locals = symbols.locals(function);
    let is_type = |name: &str| symbols.types.contains_key(name) && !locals.contains_key(name);
    let mut shape = |mut rows: Vec<Row>| {
        for row in &mut rows {
            read_class_name(row, symbols);
            read_returned_type(row, is_type);
        }
        nest(rows, indented, report)
    };
    let shared = shape(shared);
    function.rows = shape(std::mem::take(&mut function.rows));
    for state in &mut function.states {
        let own = shape(std::mem::take(&mut state.rows));
        // Without this an empty state would hide behind the shared rows.
        if !own.is_empty() {
            state.rows = shared.iter().cloned().chain(own).collect();
        }
    }
}

/// A first cell that holds only a class's name is a match, though it reads like an emit.
fn read_class_name(row: &mut Row, symbols: &Symbols) {
    let (Test::Always, Some(Action { span, kind: ActionKind::Emit { event, payload: None } })) =
        (&row.test, row.actions.first())
    else {
        return;
    };
    let all_lower = !event.text.contains(|letter: char| letter.is_ascii_uppercase());
    let text = if all_lower { event.text.to_ascii_uppercase() } else { event.text.clone() };
    if *span == row.span && text.len() > 1 && symbols.classes.is_name(&text) {
        row.test = Test::Class(Class { span: *span, items: vec![ClassItem::Name(Name::new(text, event.span))] });
        row.actions.remove(0);
    }
}

fn read_returned_type(row: &mut Row, is_type: impl Fn(&str) -> bool) {
    if let Some(Transition::Return(Some(Expr { span, kind: ExprKind::Name(name) }))) = &row.transition
        && is_type(&name.text)
    {
        row.actions.push(Action { span: *span, kind: ActionKind::Emit { event: name.clone(), payload: None } });
        row.transition = Some(Transition::Return(None));
    }
}

pub fn report_indentation(indented: &[Indented], report: &mut Report) {
    for &Indented { row, above, is_guard } in indented {
        let (cause, help) = match is_guard {
            true => ("this row has a transition, so nothing continues it", "remove the transition, or the indentation"),
            false => ("only a guard can continue this row", "to match after that row, let it go to a state of its own"),
        };
        report
            .add(Code::IndentedRow, row, "this row is tried beside the one above it, and not after it")
            .related(above, cause)
            .help(help);
    }
}

fn nest(rows: Vec<Row>, indented: &mut Vec<Indented>, report: &mut Report) -> Vec<Row> {
    let mut parents: Vec<Option<usize>> = Vec::with_capacity(rows.len());
    let mut less_indented: Vec<usize> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        while less_indented.pop_if(|above| rows[*above].indent >= row.indent).is_some() {}
        let parent = less_indented.last().filter(|&&above| row.test.is_guard() && rows[above].transition.is_none());
        if let (None, Some(&above)) = (parent, less_indented.last()) {
            indented.push(Indented { row: row.span, above: rows[above].span, is_guard: row.test.is_guard() });
        }
        parents.push(parent.copied());
        less_indented.push(index);
        if less_indented.len() > MAX_NESTING + 1 {
            report.add(Code::Limit, row.span, format!("rows nest more than {MAX_NESTING} deep"));
            return rows;
        }
    }
    let mut children = vec![Vec::new(); rows.len()];
    let mut top = Vec::new();
    for (index, mut row) in rows.into_iter().enumerate().rev() {
        row.continuations = children[index].drain(..).rev().collect();
        parents[index].map_or(&mut top, |parent| &mut children[parent]).push(row);
    }
    top.reverse();
    top
}
