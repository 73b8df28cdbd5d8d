//! Lowers what happens once a row is taken: its actions, its continuations and its transition.
//!
//! A row is lowered once, though several tests may lead to it: `LETTER` has one for ASCII, and one for longer
//! characters. Only the test knows how wide the match is, and the row's `->` needs that. So if `->` is the first action,
//! each way in advances by its own width. If it comes later, as in `LETTER | MARK | ->`, each stores its width.
//!
//! Invariant: `->` consumes the match only while the position is still at its start.

use super::actions::{Matched, RowProgress};
use super::expectations::Expectation;
use super::lowerer::Lowerer;
use super::source_map::{Link, RowMap};
use crate::base::byte_set::ByteSet;
use crate::base::naming::{self};
use crate::ir::build::Build;
use crate::ir::calc::not;
use crate::ir::{BlockId, Capture, Content, Exit, Expr, Holds, Op, Place};
use crate::resolve::Members;
use crate::resolve::wording::class_word;
use crate::syntax::ast::{ActionKind, Row, Test, Transition, TypeKind};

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

impl<'g> Lowerer<'_, 'g> {
    /// `start` is where the row that this one continues was taken. `expectation` is recorded if taking the row means
    /// that the state has given up on its other rows.
    pub fn row(
        &mut self,
        row: &'g Row,
        so_far: &RowProgress,
        start: Option<BlockId>,
        expectation: Option<&Expectation>,
    ) -> Taken<'g> {
        let (on_entry, width) = self.plan_advance(row);
        let matched = width.map(|width| Matched { width, at: None });
        let mut progress = RowProgress { emitted: so_far.emitted.clone(), matched };
        let is_match = matches!(row.test, Test::Class(_) | Test::Text { .. } | Test::TextParam { .. });
        let trace = self.trace_op(row);

        let outer = std::sync::Arc::clone(&self.draft.origin);
        if start.is_none() || row.description.is_some() {
            self.draft.name_part(&row_word(row));
        }
        let block = self.aside(|this| {
            let block = this.draft.current;
            (this.draft.span, this.draft.spans[block]) = (row.span, row.span);
            this.map.rows.push(RowMap { span: row.span, state: this.state, taken: block });
            if let Some(trace) = trace.clone().filter(|_| !is_match && row.test != Test::Default) {
                // The trace shows the next byte, so a stream has to wait for it.
                this.by_presence_of_input(trace.clone(), Some(trace));
            }
            let gives_up = !is_match && !row.actions.iter().any(|action| action.advances());
            if let Some(expectation) = expectation.filter(|_| gives_up) {
                this.record(expectation);
            }
            let done_on_entry = usize::from(matches!(on_entry, OnEntry::Advance));
            this.actions(&row.actions[done_on_entry..], &mut progress);
            this.transition(row, &progress, start.unwrap_or(block));
        });
        self.draft.origin = outer;
        Taken { row, block, on_entry, trace }
    }

    /// How the row's first `->` learns the width of the match, and that width.
    fn plan_advance(&mut self, row: &Row) -> (OnEntry, Option<Expr>) {
        let Some(first_advance) = row.actions.iter().position(|action| action.kind == ActionKind::Advance) else {
            return (OnEntry::Nothing, None);
        };
        let fixed_width = match &row.test {
            Test::Class(_) | Test::Text { .. } | Test::TextParam { .. } if first_advance == 0 => {
                return (OnEntry::Advance, None);
            }
            Test::Text { bytes, .. } => Some(bytes.len()),
            Test::Class(class) => {
                let members = self.members(class);
                (!members.has_chars() && !members.also.crlf).then_some(1)
            }
            Test::TextParam { .. } => None,
            Test::Default if self.chars_passed_whole(row).is_some() => None,
            _ => return (OnEntry::Nothing, None),
        };
        match fixed_width {
            Some(width) => (OnEntry::Nothing, Some(Expr::Const(width as i64))),
            None => {
                let width = self.temporary("width", Holds::Offset);
                (OnEntry::Store(width), Some(width.into()))
            }
        }
    }

    /// The characters that a `default` row consumes whole: those that a `NOT` of its state refuses. If the row stays
    /// and took only their first byte, that `NOT` would match the next.
    pub fn chars_passed_whole(&self, row: &Row) -> Option<Members> {
        if row.test != Test::Default || !self.stays(row) {
            return None;
        }
        let mut whole: Option<Members> = None;
        for other in &self.source.states[self.state?].rows {
            let Test::Class(class) = &other.test else { continue };
            let members = self.members(class);
            match members.refused() {
                Some(refused) => whole = whole.unwrap_or_default().union(refused),
                None if members.bytes.meets(ByteSet::CONTINUATION) => return None,
                None => {}
            }
        }
        whole
    }

    /// The way into a row that is no guard, for a match of this width.
    pub fn enter_row(&mut self, taken: &Taken, width: Expr) -> BlockId {
        let op = match taken.on_entry {
            OnEntry::Nothing => None,
            OnEntry::Advance => Some(Op::advance(width)),
            OnEntry::Store(place) => Some(Op::assign(place, width)),
        };
        let block = self.then(taken.trace.clone().into_iter().chain(op).collect(), taken.block);
        let blocks = &mut self.draft.function.blocks;
        blocks[block].origin = blocks[taken.block].origin.clone();
        block
    }

    /// The block that tries those of the rows that are guards, and then goes to `otherwise`.
    pub fn try_guards(&mut self, rows: &[Taken], mut otherwise: BlockId) -> BlockId {
        for taken in rows.iter().rev().filter(|taken| taken.row.test.is_guard()) {
            otherwise = self.test_guard(taken.row, taken.block, otherwise);
        }
        otherwise
    }

    fn trace_op(&mut self, row: &Row) -> Option<Op> {
        let line = self.cx.trace?.line_number(row.span);
        let description = row.description.as_ref().map(|description| format!(" .{description}")).unwrap_or_default();
        Some(Op::Trace { row: self.cx.program.traces.push(format!("{}{description} line {line}", self.draft.origin)) })
    }

    fn transition(&mut self, row: &'g Row, progress: &RowProgress, start: BlockId) {
        match &row.transition {
            None | Some(Transition::Stay) => {
                let stay = self.aside(|this| this.go_to(this.state, progress, start));
                let continued = row.continuations.iter().map(|row| self.row(row, progress, Some(start), None));
                let continued: Vec<_> = continued.collect();
                let first_test = self.try_guards(&continued, stay);
                self.jump(first_test);
            }
            Some(Transition::Goto(state)) => self.go_to(Some(state.state().index()), progress, start),
            Some(Transition::Return(value)) => {
                let value = value.as_ref().map(|value| self.expr(value));
                self.leave(value, progress.emitted.clone());
            }
            Some(Transition::Fail) => {
                // It names nothing, but the parse has come this far.
                self.expect(Vec::new());
                if self.cx.patterns.is_some() {
                    return self.fail_among_rules();
                }
                self.cx.sites.failures.push((self.id, self.draft.current));
                self.jump(self.map.unwind);
            }
            Some(Transition::Stop) => self.jump(self.map.unwind),
        }
    }

    /// Goes to a state or, from above the states, to the first.
    pub fn go_to(&mut self, state: Option<usize>, progress: &RowProgress, start: BlockId) {
        if self.source.states.is_empty() {
            return self.leave(None, progress.emitted.clone());
        }
        let to = state.unwrap_or(0);
        if let Some(from) = self.state {
            let exit = self.start_block();
            self.map.links.push(Link { from, to, start, exit });
        }
        self.jump(if self.state == Some(to) { self.map.states[to].head } else { self.state_entries[to] });
    }

    /// Returns with the function's own event, unless `emitted` says that the row has emitted content.
    pub fn leave(&mut self, value: Option<Expr>, emitted: Expr) {
        match (self.kind, self.event) {
            (Some(TypeKind::Bracket), Some(start)) => self.push(Op::bracket(start + 1)),
            (Some(TypeKind::Content), Some(event)) => {
                self.when(not(emitted), |this| this.push(Op::emit(event, Content::Capture(Capture::ANY))));
            }
            (Some(TypeKind::Fragment), _) => self.close_fragment(),
            _ => {}
        }
        self.return_silently(value);
    }

    pub fn return_silently(&mut self, value: Option<Expr>) {
        for index in (1..self.result_count).filter(|_| value.is_none()) {
            let result = self.cx.result(index);
            self.assign(result, 0);
        }
        let value = (self.kind == Some(TypeKind::Internal)).then(|| value.unwrap_or(Expr::Const(0)));
        self.finish(Exit::Return { value });
    }
}

/// What generated code calls a row.
fn row_word(row: &Row) -> String {
    if let Some(description) = &row.description {
        return naming::of_text(description.as_bytes());
    }
    match &row.test {
        Test::Class(class) | Test::After(class) => class_word(class),
        Test::Text { bytes, .. } => naming::of_text(bytes),
        Test::TextParam { name, .. } => name.bare().to_owned(),
        Test::Attempt { call, .. } => call.name.text.clone(),
        Test::Default => "default".to_owned(),
        Test::Eof => "eof".to_owned(),
        Test::Guard(_) => "if".to_owned(),
        Test::Always | Test::Use(_) | Test::Pattern(_) => String::new(),
    }
}
