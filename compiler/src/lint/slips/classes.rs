//! A class that is written as if it were a string, or as a regular expression would have it.

use crate::base::byte_set::quote;
use crate::resolve::Resolved;
use crate::syntax::ast::{Action, ActionKind, Class, ClassItem, Expr, ExprKind, Function, PatternKind, Test, Unit};
use crate::syntax::diagnostic::{Code, Report};

pub fn check(function: &Function, resolved: &Resolved, report: &mut Report) {
    check_scans(&function.actions, resolved, report);
    for state in &function.states {
        check_scans(&state.actions, resolved, report);
    }
    for row in function.all_rows() {
        if let Test::Class(class) | Test::After(class) = &row.test {
            check_class(class, resolved, report);
        }
        check_scans(&row.actions, resolved, report);
    }
    for pattern in function.rule.iter().flat_map(|rule| rule.all_patterns()) {
        match &pattern.kind {
            PatternKind::Class(class) | PatternKind::After(class) => check_class(class, resolved, report),
            PatternKind::Do(actions) => check_scans(actions, resolved, report),
            _ => {}
        }
    }
}

fn check_scans(actions: &[Action], resolved: &Resolved, report: &mut Report) {
    for (index, action) in actions.iter().enumerate() {
        let ActionKind::AdvanceTo(class) = &action.kind else { continue };
        check_class(class, resolved, report);
        // Each member is one byte, so a scan that then skips as many bytes as it lists has taken them for a string.
        if let [ClassItem::Quoted(units)] = &class.items[..]
            && units.len() > 1
            && bytes_skipped(&actions[index + 1..]) == units.len() as i64
        {
            report_string(class, units, report);
        }
    }
}

/// How many bytes the actions skip before they do anything that can move by an unknown amount.
fn bytes_skipped(actions: &[Action]) -> i64 {
    let mut count = 0i64;
    for action in actions {
        match &action.kind {
            ActionKind::Advance => count = count.saturating_add(1),
            ActionKind::AdvanceBy(Expr { kind: ExprKind::Number(more), .. }) => count = count.saturating_add(*more),
            ActionKind::AdvanceBy(_) | ActionKind::AdvanceTo(_) | ActionKind::Call { .. } => break,
            _ => {}
        }
    }
    count
}

pub fn check_class(class: &Class, resolved: &Resolved, report: &mut Report) {
    let plain = plain_units(class);
    let word = String::from_utf8_lossy(&Unit::encode(&plain)).to_uppercase();
    if plain.len() == class.items.len() && plain.len() > 2 && resolved.classes.is_name(&word) {
        report
            .add(Code::LiteralClass, class.span, "this class holds the letters themselves")
            .help(format!("a class's name is written in capitals here: `{word}`"));
    } else if plain.len() == class.items.len() && plain.len() > 2 && repeats(&plain) {
        report_string(class, &plain, report);
    }
    if negates_with_caret(&class.items) {
        report
            .add(Code::LiteralClass, class.span, "this `^` is a member of the class")
            .help("for everything but the others, write `NOT`; if you mean the character, put it last");
    }
    for window in class.items.windows(3) {
        if let [ClassItem::Plain(first), ClassItem::Plain(dash), ClassItem::Plain(last)] = *window {
            check_range([first, dash, last], class, report);
        }
    }
    for item in &class.items {
        match item {
            ClassItem::Quoted(units) if repeats(units) && !has_range(units) => report_string(class, units, report),
            ClassItem::Quoted(units) => {
                for window in units.windows(3) {
                    check_range([window[0], window[1], window[2]], class, report);
                }
            }
            ClassItem::Group(group) => check_class(group, resolved, report),
            _ => {}
        }
    }
}

fn plain_units(class: &Class) -> Vec<Unit> {
    class.items.iter().filter_map(|item| if let ClassItem::Plain(unit) = item { Some(*unit) } else { None }).collect()
}

/// Nobody lists a member twice on purpose.
fn repeats(units: &[Unit]) -> bool {
    let mut seen = std::collections::HashSet::new();
    !units.iter().all(|unit| seen.insert(*unit))
}

fn negates_with_caret(items: &[ClassItem]) -> bool {
    match items {
        // A list of operators can start with a caret, and a quote or a control character is no operator.
        [ClassItem::Plain(Unit::Char('^')), ClassItem::Plain(Unit::Char(next)), ..] => !"*/%+-&|=<>~!".contains(*next),
        [ClassItem::Plain(Unit::Char('^')), ClassItem::Range(..) | ClassItem::Name(_), ..] => true,
        _ => false,
    }
}

fn has_range(units: &[Unit]) -> bool {
    units.windows(3).any(|window| looks_like_range([window[0], window[1], window[2]]).is_some())
}

fn looks_like_range(units: [Unit; 3]) -> Option<(char, char)> {
    let [Unit::Char(first), Unit::Char('-'), Unit::Char(last)] = units else { return None };
    let is_same_sort = (first.is_alphabetic() && last.is_alphabetic()) || (first.is_numeric() && last.is_numeric());
    is_same_sort.then_some((first, last))
}

fn check_range(units: [Unit; 3], class: &Class, report: &mut Report) {
    if let Some((first, last)) = looks_like_range(units) {
        report
            .add(Code::LiteralClass, class.span, format!("`{first}-{last}` is three members here, and not a range"))
            .help(format!("for a range, write `'{first}'-'{last}'`; if you mean the hyphen, put it last"));
    }
}

fn report_string(class: &Class, units: &[Unit], report: &mut Report) {
    let text = quote(&Unit::encode(units));
    report
        .add(Code::StringAsClass, class.span, format!("this is a class, so any one character of {text} matches"))
        .help(format!("for the whole string, write a row `s[{text}]`; to skip to it, add `default | -> |>>` below"));
}
