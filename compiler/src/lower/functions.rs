//! Lowers a function: its entry, its states, its return and its inferred end.

use super::actions::RowProgress;
use super::builder::Builder;
use super::exprs::ANY_CAPTURE;
use super::source_map::StateMap;
use crate::ast::{Action, ActionKind, Payload, Row, Test, Transition, TypeKind};
use crate::check::Kind;
use crate::ir::{BinaryOp, BlockId, Content, Exit, Expr, Op, UnaryOp};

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

impl Builder<'_, '_> {
    pub fn lower_function(&mut self) {
        let source = self.source;
        self.current = self.empty_block();
        self.unwind = self.aside(|this| this.end_event().into_iter().for_each(|end| this.emit(end, Content::None)));
        for index in 0..source.states.len() {
            (self.state, self.span) = (Some(index), source.states[index].name.span);
            let (entry, head) = (self.empty_block(), self.empty_block());
            self.state_entries.push(entry);
            self.map.states.push(StateMap { head, unhandled: 0 });
        }
        (self.state, self.span) = (None, source.name.span);
        self.entry();
        let has_closer = self.has_inferred_closer();
        (0..source.states.len()).for_each(|index| self.lower_state(index, has_closer));
    }

    fn entry(&mut self) {
        match (self.kind, self.event) {
            (Some(TypeKind::Bracket), Some(start)) => self.emit(start, Content::None),
            (Some(TypeKind::Content), _) => self.mark(),
            _ => {}
        }
        let mut progress = RowProgress::default();
        self.actions(&self.source.actions, &mut progress);
        if !self.source.states.is_empty() {
            progress = RowProgress::default();
        }
        let guards = self.source.rows.iter().filter(|row| row.test.is_guard());
        let guards: Vec<_> = guards.map(|row| self.row(row, &progress, None, None)).collect();
        let start = self.aside(|this| this.go_to(None, &progress, 0));
        let to = self.guards(&guards, start);
        self.jump(to);
    }

    fn lower_state(&mut self, index: usize, has_closer: bool) {
        let state = &self.source.states[index];
        let head = self.map.states[index].head;
        (self.state, self.span, self.current) = (Some(index), state.name.span, self.state_entries[index]);
        self.actions(&state.actions, &mut RowProgress::default());
        self.jump(head);

        let expectation = self.expectation(&state.rows);
        let expectation = &expectation;
        let rows = state.rows.iter().chain(eof_row(&self.source.rows).filter(|_| eof_row(&state.rows).is_none()));
        let rows: Vec<_> = rows.map(|row| self.row(row, &RowProgress::default(), None, Some(expectation))).collect();
        let eof = rows.iter().find(|taken| taken.row.test == Test::Eof).map(|taken| taken.block);
        let unhandled = self.aside(|this| {
            this.record(expectation);
            this.leave(None, Expr::Const(0));
        });
        let inferred_end = self.aside(|this| {
            this.record(expectation);
            this.inferred_end(expects(&state.actions).or(expects(&this.source.actions)), has_closer);
        });
        self.map.states[index].unhandled = unhandled;
        self.function.blocks[head].exit = Exit::Jump { to: self.dispatch(&rows, eof, unhandled, inferred_end) };
    }

    /// Returns with the function's own event, unless `emitted` says that the row has emitted content.
    pub fn leave(&mut self, value: Option<Expr>, emitted: Expr) {
        match (self.kind, self.event) {
            (Some(TypeKind::Bracket), Some(start)) => self.emit(start + 1, Content::None),
            (Some(TypeKind::Content), Some(event)) => {
                self.when(Expr::unary(UnaryOp::Not, emitted), |this| this.emit(event, Content::Capture(ANY_CAPTURE)));
            }
            _ => {}
        }
        self.return_silently(value);
    }

    fn return_silently(&mut self, value: Option<Expr>) {
        let value = (self.kind == Some(TypeKind::Internal)).then(|| value.unwrap_or(Expr::Const(0)));
        self.finish(Exit::Return { value });
    }

    fn inferred_end(&mut self, expected: Option<&Payload>, has_closer: bool) {
        if !has_closer {
            expected.into_iter().for_each(|closer| self.report_missing(closer));
            return self.leave(None, Expr::Const(0));
        }
        let type_id = self.event.map(|event| self.cx.program.events[event].type_id);
        let type_name = type_id.map(|id| self.cx.program.types[id].name.clone()).unwrap_or_default();
        let code = self.cx.program.error_code(&format!("Unclosed{type_name}"));
        match (self.kind, self.event) {
            (Some(TypeKind::Bracket), _) => self.cx.program.errors[code].closes = type_id,
            (Some(TypeKind::Content), Some(event)) => self.emit(event, Content::Capture(ANY_CAPTURE)),
            _ => {}
        }
        self.push(Op::Error { code, held: false });
        self.return_silently(None);
    }

    fn report_missing(&mut self, closer: &Payload) {
        let Payload::Param(param) = closer else {
            let bytes = self.fixed_bytes(closer).unwrap_or_default();
            let known = CLOSER_ERRORS.iter().find(|(byte, _)| bytes == [*byte]);
            let error = self.error_op(known.map_or("Unclosed", |(_, name)| name));
            return self.push(error);
        };
        let holds_bytes = self.param(param.bare()).kind == Kind::Bytes;
        self.continue_after(|this, to| {
            let report = |this: &mut Self, name| -> BlockId {
                let error = this.error_op(name);
                this.block(vec![error], Exit::Jump { to })
            };
            let mut otherwise = report(this, "Unclosed");
            for (byte, name) in CLOSER_ERRORS {
                let value = if holds_bytes { this.literal(vec![byte]) } else { Expr::Const(byte.into()) };
                let (condition, yes) =
                    (Expr::binary(this.place(param.bare()), BinaryOp::Equal, value), report(this, name));
                otherwise = this.block(Vec::new(), Exit::branch(condition, yes, otherwise));
            }
            Exit::Jump { to: otherwise }
        });
    }

    fn has_inferred_closer(&self) -> bool {
        let returns = |row: &&Row| row.family().iter().any(|row| matches!(row.transition, Some(Transition::Return(_))));
        let closer = |row: &Row| match &row.test {
            Test::Class(class) => self.cx.checked.symbols.classes.members(class).as_literal(),
            _ => None,
        };
        let mut closers = self.source.top_rows().filter(|row| row.test != Test::Eof).filter(returns).map(closer);
        !self.source.entry_actions().any(|action| matches!(action.kind, ActionKind::Expects(_)))
            && closers.next().flatten().is_some_and(|first| {
                first.len() == 1 && first != b"\n" && closers.all(|other| other.as_ref() == Some(&first))
            })
    }
}
