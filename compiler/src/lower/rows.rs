//! Lowers what happens once a row is taken: its actions, its continuations and its transition.

use super::actions::{Matched, RowProgress};
use super::builder::Builder;
use super::expectations::Expectation;
use super::source_map::{Link, RowMap};
use crate::ast::{ActionKind, Row, Test, Transition};
use crate::ir::{BlockId, Exit, Expr, Op, Place};

/// A row whose body is lowered, ready for tests to lead to it.
pub struct Taken<'g> {
    pub row: &'g Row,
    pub block: BlockId,
    on_entry: OnEntry,
    /// What is done first, before the match is consumed.
    trace: Option<Op>,
}

/// What each way into a row does with the width of its match.
#[derive(Clone, Copy)]
enum OnEntry {
    Nothing,
    /// The row starts with `->`. Doing that on the way in keeps the way for single bytes a plain loop.
    Advance,
    Store(Place),
}

impl<'g> Builder<'_, 'g> {
    /// `expectation` is recorded if taking the row means that the state has given up on its other rows.
    pub fn row(
        &mut self,
        row: &'g Row,
        so_far: &RowProgress,
        start: Option<BlockId>,
        expectation: Option<&Expectation>,
    ) -> Taken<'g> {
        let mut progress = RowProgress { emitted: so_far.emitted.clone(), matched: None };
        let first_advance = row.actions.iter().position(|action| action.kind == ActionKind::Advance);
        let mut on_entry = OnEntry::Nothing;
        let matched = |width| Some(Matched { width, at: None });
        match (&row.test, first_advance) {
            (Test::Class(_) | Test::Text { .. } | Test::TextParam { .. }, Some(0)) => on_entry = OnEntry::Advance,
            (Test::TextParam { .. }, Some(_)) => {
                let width = self.temporary("width");
                (on_entry, progress.matched) = (OnEntry::Store(width), matched(width.into()));
            }
            (Test::Text { bytes, .. }, Some(_)) => progress.matched = matched(Expr::Const(bytes.len() as i64)),
            (Test::Class(class), Some(_)) => {
                let members = self.cx.checked.symbols.classes.members(class);
                progress.matched = matched(Expr::Const(1));
                if members.has_chars() || members.also.crlf {
                    let width = self.temporary("width");
                    (on_entry, progress.matched) = (OnEntry::Store(width), matched(width.into()));
                }
            }
            (Test::Default, Some(_)) if self.chars_passed_whole(row).is_some() => {
                let width = self.temporary("width");
                (on_entry, progress.matched) = (OnEntry::Store(width), matched(width.into()));
            }
            _ => {}
        }
        let trace = self.trace_op(row);
        let block = self.aside(|this| {
            this.span = row.span;
            let block = this.current;
            this.map.spans[block] = row.span;
            this.map.rows.push(RowMap { span: row.span, state: this.state, taken: block });
            let is_match = matches!(row.test, Test::Class(_) | Test::Text { .. } | Test::TextParam { .. });
            if let Some(trace) = trace.clone().filter(|_| !is_match) {
                // The trace shows the next byte, so a stream has to wait for it.
                this.by_presence_of_input(trace.clone(), Some(trace));
            }
            let gives_up = !is_match && !row.actions.iter().any(|action| action.advances());
            if let Some(expectation) = expectation.filter(|_| gives_up) {
                this.record(expectation);
            }
            this.actions(&row.actions[usize::from(matches!(on_entry, OnEntry::Advance))..], &mut progress);
            this.transition(row, &progress, start.unwrap_or(block));
        });
        Taken { row, block, on_entry, trace }
    }

    /// The way into a `c` or `s` row for a match of this width.
    pub fn enter_row(&mut self, taken: &Taken, width: Expr) -> BlockId {
        let op = match taken.on_entry {
            OnEntry::Nothing => None,
            OnEntry::Advance => Some(Op::advance(width)),
            OnEntry::Store(place) => Some(Op::assign(place, width)),
        };
        let trace = taken.trace.clone().filter(|_| taken.row.test != Test::Default);
        self.block(trace.into_iter().chain(op).collect(), Exit::Jump { to: taken.block })
    }

    /// Whether the row does nothing but consume its match and stay.
    pub fn only_skips(&self, row: &Row) -> bool {
        let only_advances = matches!(&row.actions[..], [only] if only.kind == ActionKind::Advance);
        self.stays(row) && row.continuations.is_empty() && only_advances
    }

    pub fn stays(&self, row: &Row) -> bool {
        match (&row.transition, self.state) {
            (Some(Transition::Goto(to)), Some(state)) => self.states[&to.text] == state,
            (transition, _) => matches!(transition, None | Some(Transition::Stay)),
        }
    }

    fn trace_op(&mut self, row: &Row) -> Option<Op> {
        let line = self.cx.trace?.line_number(row.span);
        let state = self.state.map(|state| self.source.states[state].name.text.as_str()).unwrap_or_default();
        let label = row.label.as_ref().map(|label| format!(" .{label}")).unwrap_or_default();
        self.cx.program.traces.push(format!("{}{state}{label} line {line}", self.function.name));
        Some(Op::Trace { row: self.cx.program.traces.len() - 1 })
    }

    fn transition(&mut self, row: &'g Row, progress: &RowProgress, start: BlockId) {
        match &row.transition {
            None | Some(Transition::Stay) => {
                let stay = self.aside(|this| this.go_to(this.state, progress, start));
                let continued = row.continuations.iter().map(|row| self.row(row, progress, Some(start), None));
                let continued: Vec<_> = continued.collect();
                let to = self.guards(&continued, stay);
                self.jump(to);
            }
            Some(Transition::Goto(state)) => self.go_to(Some(self.states[&state.text]), progress, start),
            Some(Transition::Return(value)) => {
                let value = value.as_ref().map(|value| self.expr(value));
                self.leave(value, progress.emitted.clone());
            }
            Some(Transition::Fail) => {
                self.expect(Vec::new());
                self.cx.failures.push((self.id, self.current));
                self.jump(self.unwind);
            }
            Some(Transition::Stop) => self.jump(self.unwind),
        }
    }

    /// Goes to a state or, from above the states, to the first.
    pub fn go_to(&mut self, state: Option<usize>, progress: &RowProgress, start: BlockId) {
        if self.source.states.is_empty() {
            return self.leave(None, progress.emitted.clone());
        }
        let to = state.unwrap_or(0);
        if let Some(from) = self.state {
            self.start_block();
            self.map.links.push(Link { from, to, start, exit: self.current });
        }
        self.jump(if self.state == Some(to) { self.map.states[to].head } else { self.state_entries[to] });
    }
}
