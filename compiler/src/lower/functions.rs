//! Lowers a function: its entry, its states and its inferred end.

use super::actions::RowProgress;
use super::lowerer::Lowerer;
use super::source_map::StateMap;
use crate::ir::build::Build;
use crate::ir::calc::eq;
use crate::ir::{Capture, Content, Exit, Expr, Op};
use crate::resolve::Kind;
use crate::syntax::ast::{Action, ActionKind, Payload, Row, Test, Transition, TypeKind};

const CLOSER_ERRORS: [(u8, &str); 7] = [
    (b'"', "UnclosedDquote"),
    (b'\'', "UnclosedSquote"),
    (b']', "UnclosedBracket"),
    (b'}', "UnclosedBrace"),
    (b')', "UnclosedParen"),
    (b'>', "UnclosedAngle"),
    (b'`', "UnclosedBacktick"),
];

fn expects(actions: &[Action]) -> Option<&Payload> {
    actions.iter().rev().find_map(|action| if let ActionKind::Expects(what) = &action.kind { Some(what) } else { None })
}

fn eof_row(rows: &[Row]) -> Option<&Row> {
    rows.iter().find(|row| row.test == Test::Eof)
}

impl Lowerer<'_, '_> {
    pub fn lower_function(&mut self) {
        self.draft.name_part("unwind");
        self.map.unwind = self.block(self.end_event().map(Op::bracket).into_iter().collect(), Exit::Unwind);
        // Any row can go to any state, so their first blocks are made before all rows.
        for index in 0..self.source.states.len() {
            self.enter_state(Some(index));
            let (entry, head) = (self.empty_block(), self.empty_block());
            self.state_entries.push(entry);
            self.map.states.push(StateMap { head, ..StateMap::default() });
        }
        self.enter_state(None);
        self.entry();
        let has_closer = self.has_inferred_closer();
        for index in 0..self.source.states.len() {
            self.lower_state(index, has_closer);
        }
    }

    fn entry(&mut self) {
        match (self.kind, self.event) {
            (Some(TypeKind::Bracket), Some(start)) => self.push(Op::bracket(start)),
            (Some(TypeKind::Content), _) => self.mark(),
            (Some(TypeKind::Fragment), Some(event)) => self.open_fragment(event),
            _ => {}
        }
        let mut progress = RowProgress::default();
        self.actions(&self.source.actions, &mut progress);
        if !self.source.states.is_empty() {
            progress = RowProgress::default();
        }
        let guards = self.source.rows.iter().filter(|row| row.test.is_guard());
        let guards: Vec<_> = guards.map(|row| self.row(row, &progress, None, None)).collect();
        let start = self.aside(|this| this.go_to(None, &progress, this.draft.current));
        let first_test = self.try_guards(&guards, start);
        self.jump(first_test);
    }

    fn lower_state(&mut self, index: usize, has_closer: bool) {
        let (source, head) = (self.source, self.map.states[index].head);
        let state = &source.states[index];
        self.enter_state(Some(index));
        self.draft.current = self.state_entries[index];
        self.actions(&state.actions, &mut RowProgress::default());
        self.jump(head);

        let expectation = self.expectation(&state.rows);
        let shared_eof = eof_row(&source.rows).filter(|_| eof_row(&state.rows).is_none());
        let mut rows = Vec::new();
        for row in state.rows.iter().chain(shared_eof) {
            rows.push(self.row(row, &RowProgress::default(), None, Some(&expectation)));
        }
        self.draft.name_part("unmatched");
        let unhandled = self.aside(|this| {
            this.record(&expectation);
            this.leave(None, Expr::Const(0));
        });
        self.draft.name_part("eof");
        let inferred_end = self.aside(|this| {
            this.record(&expectation);
            this.inferred_end(expects(&state.actions).or(expects(&source.actions)), has_closer);
        });
        self.draft.name_part("");
        self.map.states[index].unhandled = unhandled;
        self.draft.function.blocks[head].exit = Exit::Jump { to: self.dispatch(&rows, unhandled, inferred_end) };
    }

    fn inferred_end(&mut self, expected: Option<&Payload>, has_closer: bool) {
        if !has_closer {
            if let Some(closer) = expected {
                self.report_missing(closer);
            }
            return self.leave(None, Expr::Const(0));
        }
        let program = &mut self.cx.program;
        let type_id = self.event.map(|event| program.events[event].type_id);
        let type_name = type_id.map(|id| program.types[id].name.clone()).unwrap_or_default();
        let code = program.error_code(&format!("Unclosed{type_name}"));
        match (self.kind, self.event) {
            (Some(TypeKind::Bracket), _) => program.errors[code].closes = type_id,
            (Some(TypeKind::Content), Some(event)) => self.push(Op::emit(event, Content::Capture(Capture::ANY))),
            (Some(TypeKind::Fragment), _) => self.close_fragment(),
            _ => {}
        }
        self.push(Op::Error { code, held: false, scoped: self.kind == Some(TypeKind::Bracket) });
        self.return_silently(None);
    }

    fn report_missing(&mut self, closer: &Payload) {
        let Payload::Param(param) = closer else {
            let bytes = self.fixed_bytes(closer).unwrap_or_default();
            let known = CLOSER_ERRORS.iter().find(|(byte, _)| bytes == [*byte]);
            let error = self.error_op(known.map_or("Unclosed", |(_, name)| name));
            return self.push(error);
        };
        let holds_bytes = self.param_facts(param).kind == Kind::Bytes;
        self.continue_after(|this, next| {
            let error = this.error_op("Unclosed");
            let mut otherwise = this.then(vec![error], next);
            for (byte, name) in CLOSER_ERRORS {
                let value = if holds_bytes { this.cx.literal(vec![byte]) } else { Expr::Const(byte.into()) };
                let error = this.error_op(name);
                let report = this.then(vec![error], next);
                otherwise = this.test(Exit::branch(eq(this.place(param), value), report, otherwise));
            }
            Exit::Jump { to: otherwise }
        });
    }

    /// Whether all the rows that return match the same one byte, so that the input was cut short if it ends first.
    fn has_inferred_closer(&self) -> bool {
        if self.source.entry_actions().any(|action| matches!(action.kind, ActionKind::Expects(_))) {
            return false;
        }
        let returns = |row: &&Row| row.family().iter().any(|row| matches!(row.transition, Some(Transition::Return(_))));
        let closer =
            |row: &Row| if let Test::Class(class) = &row.test { self.members(class).as_literal() } else { None };
        let mut closers = self.source.top_rows().filter(|row| row.test != Test::Eof).filter(returns).map(closer);
        let Some(Some(first)) = closers.next() else { return false };
        first.len() == 1 && first != b"\n" && closers.all(|other| other.as_ref() == Some(&first))
    }
}
