//! Lowers the actions of a row.

use super::lowerer::Lowerer;
use super::matches::Parts;
use crate::base::byte_set::ByteSet;
use crate::base::naming::error_name;
use crate::ir::build::Build;
use crate::ir::calc::{add, eq, gt, max, min, mul, or};
use crate::ir::{BinaryOp, Capture, Content, EventId, Exit, Expr, Holds, Op, Place, Role, UNSET};
use crate::resolve::wording::class_word;
use crate::syntax::ast::{self, Action, ActionKind, Meaning, Name, Payload, TypeId};

/// What the actions of a row have done so far.
#[derive(Clone)]
pub struct RowProgress {
    /// Whether the row has emitted content.
    pub emitted: Expr,
    /// What the next `->` consumes, if that is the row's match.
    pub matched: Option<Matched>,
}

#[derive(Clone)]
pub struct Matched {
    pub width: Expr,
    /// Holds the position of the match, once an action may have moved on from it.
    pub at: Option<Place>,
}

impl Default for RowProgress {
    fn default() -> Self {
        RowProgress { emitted: Expr::Const(0), matched: None }
    }
}

impl Lowerer<'_, '_> {
    pub fn actions(&mut self, actions: &[Action], row: &mut RowProgress) {
        let span = self.draft.span;
        for action in actions {
            self.draft.span = action.span;
            if action.kind != ActionKind::Advance
                && action.may_move()
                && let Some(matched @ Matched { at: None, .. }) = &mut row.matched
            {
                matched.at = Some(self.stored("matched_at", Holds::Offset, Expr::Pos));
            }
            self.action(action, row);
        }
        self.draft.span = span;
    }

    fn action(&mut self, action: &Action, row: &mut RowProgress) {
        let target = action.target().map(|target| self.place(target));
        match &action.kind {
            ActionKind::Advance => self.advance(row.matched.take()),
            ActionKind::AdvanceTo(class) => self.advance_to(class),
            ActionKind::AdvanceBy(count) => self.advance_by(count),
            ActionKind::Mark => self.mark(),
            ActionKind::Term(back) => self.term(back.as_ref()),
            ActionKind::Keep => {
                self.push(Op::Keep { capture: Capture::ANY });
                self.mark();
            }
            ActionKind::Prepend(payload) => {
                if let Content::Literal(literal) = self.content(payload) {
                    self.push(Op::Prepend { literal });
                }
            }
            ActionKind::Expects(_) => {}
            ActionKind::Save(slot) => self.push(Op::Save { slot: slot.slot(), capture: Capture::ANY }),
            ActionKind::Emit { event, payload } => self.emit_type(event, payload.as_ref(), row),
            ActionKind::EmitNamed(name) => self.emit_named(name, row),
            ActionKind::Error(code) => {
                let op =
                    self.error_op(&code.as_ref().map_or("UnexpectedChar".to_owned(), |code| error_name(&code.text)));
                // In a block of its own, so that the source map can name the cell.
                self.start_block();
                self.push(op);
            }
            ActionKind::Explain { code, message } => {
                self.start_block();
                self.explain(&error_name(&code.text), message);
            }
            ActionKind::Assign { target, operator, value } => {
                let (place, value) = (self.place(target), self.expr(value));
                self.push(match operator {
                    Some(operator) => Op::update(place, *operator, value),
                    None => Op::assign(place, value),
                });
            }
            ActionKind::Call { call, .. } => self.call(call, target),
            ActionKind::Keywords { set, .. } => self.keywords(set, target, row),
            ActionKind::Push { stack, value } => self.push_onto(stack, value),
            ActionKind::Pop { stack, .. } => self.pop(stack, target),
            ActionKind::Set { stack, index, value } => {
                let ((address, in_range), value) = (self.element(stack, index), self.expr(value));
                self.when(in_range, |this| this.push(Op::Store { address, value }));
            }
            ActionKind::EmitNumber { event, value } => {
                let (event, value) = (self.first_event(event.type_id()), self.expr(value));
                self.push(Op::emit(event, Content::Number(value)));
                row.emitted = Expr::Const(1);
            }
            ActionKind::Builtin { builtin, call, .. } => self.builtin(*builtin, &call.args, target),
            ActionKind::Bounded { call, bound, count, .. } => self.bounded_call(call, target, *bound, count),
            ActionKind::GiveResult { index, value } => {
                let (result, value) = (self.cx.result(*index), self.expr(value));
                self.assign(result, value);
            }
            ActionKind::TakeResult { target, index, .. } => {
                let (place, result) = (self.place(target), self.cx.result(*index));
                self.assign(place, result);
            }
        }
    }

    pub fn mark(&mut self) {
        self.assign(Place::Mark, Expr::Pos);
        self.assign(Place::Term, UNSET);
    }

    fn term(&mut self, back: Option<&ast::Expr>) {
        let back = back.map_or(Expr::Const(0), |back| min(self.expr(back), 0));
        let end = if back == Expr::Const(0) { Expr::Pos } else { max(add(Expr::Pos, back), Place::Mark) };
        self.assign(Place::Term, end);
    }

    fn advance(&mut self, matched: Option<Matched>) {
        match matched {
            Some(Matched { width, at: None }) => self.push(Op::advance(width)),
            // The bytes of the match are still at hand, but after a call only this says so. A pause gives them back.
            Some(Matched { width, at: Some(at) }) if width != Expr::Const(1) => self.either(
                eq(Expr::Pos, at),
                |this| match this.cx.program.can_pause {
                    true => this.pass(width, None),
                    false => this.push(Op::advance(min(width, Expr::Available))),
                },
                |this| this.advance(None),
            ),
            _ => self.by_presence_of_input(Op::advance(1), None),
        }
    }

    fn advance_to(&mut self, class: &ast::Class) {
        let (members, name) = (self.members(class).bytewise(), class_word(class));
        let head = self.start_block();
        self.continue_after(|this, found| {
            let mut skip = |this: &mut Self, width| this.then(vec![Op::advance(width)], head);
            let mut parts: Parts = vec![(ByteSet::BYTES, skip(this, Expr::Const(1)))];
            if let Some(refused) = members.refused() {
                this.lay_class(&mut parts, &refused, &format!("refused_by_{name}"), &mut skip);
            }
            this.lay_class(&mut parts, &members, &name, &mut |_, _| found);
            Exit::switch(parts, Some(found))
        });
    }

    fn advance_by(&mut self, count: &ast::Expr) {
        let count = self.expr(count);
        self.pass(count, None);
    }

    fn first_event(&self, type_id: TypeId) -> EventId {
        self.cx.first_events[type_id].expect("INTERNAL types are not emitted")
    }

    fn emit_type(&mut self, name: &Name, payload: Option<&Payload>, row: &mut RowProgress) {
        let event = self.first_event(name.type_id());
        if self.cx.program.events[event].role == Role::Start {
            self.push(Op::emit(event, Content::None));
            self.push(Op::emit(event + 1, Content::None));
            return;
        }
        let content = payload.map_or(Content::Literal(Expr::Const(0)), |payload| self.content(payload));
        self.start_block();
        self.push(Op::emit(event, content));
        row.emitted = Expr::Const(1);
    }

    fn emit_named(&mut self, name: &Name, row: &mut RowProgress) {
        let Meaning::Half { bracket, is_start } = name.meaning else {
            return self.emit_type(name, Some(&Payload::Capture), row);
        };
        let event = self.first_event(bracket) + usize::from(!is_start);
        let block = self.start_block();
        self.map.halves.push((block, event));
        self.push(Op::emit(event, Content::None));
    }

    fn keywords(&mut self, set: &Name, target: Option<Place>, row: &mut RowProgress) {
        let set = &self.cx.resolved.grammar.keywords[set.keywords()];
        let (hit, capture) = (self.temporary("hit", Holds::Integer), Content::Capture(Capture::ANY));
        let grammar = &self.cx.resolved.grammar;
        let constant = |word: &ast::Keyword| {
            if let Meaning::Constant(id) = word.event.meaning { Some(grammar.constants[id].value) } else { None }
        };
        // A word that stands for a constant emits nothing, and gives that in place of 1.
        let has_constants = set.words.iter().any(|word| constant(word).is_some());
        let value = if has_constants { self.stored("word", Holds::Integer, 0) } else { hit };
        self.start_block();
        self.continue_after(|this, to| {
            let mut arms = Vec::new();
            for word in &set.words {
                let mut ops = match constant(word) {
                    Some(_) => vec![Op::assign(hit, 0)],
                    None => vec![Op::emit(this.first_event(word.event.type_id()), capture.clone()), Op::assign(hit, 1)],
                };
                ops.extend(has_constants.then(|| Op::assign(value, constant(word).unwrap_or(1))));
                arms.push((grammar.spelling(set, word), this.then(ops, to)));
            }
            let miss = this.aside(|this| {
                if let Some(fallback) = &set.fallback {
                    this.call(fallback, None);
                }
                this.assign(hit, i64::from(has_constants && set.fallback.is_some()));
                this.jump(to);
            });
            Exit::Keyword { subject: capture, ignore_case: grammar.ignores_case(set), arms, miss }
        });
        if let Some(target) = target {
            self.assign(target, value);
        }
        let emitted = if set.fallback.is_some() && !has_constants { Expr::Const(1) } else { hit.into() };
        row.emitted = self.shallow(or(row.emitted.clone(), emitted));
    }

    fn push_onto(&mut self, stack: &Name, value: &ast::Expr) {
        let (stack, value) = (self.stack(stack), self.expr(value));
        self.continue_after(|this, no| {
            let error = this.error_op("TooDeep");
            let yes = this.then(vec![error], this.map.unwind);
            Exit::Branch { condition: eq(stack.length, stack.capacity), yes, no, guard: true }
        });
        self.push(Op::Store { address: add(stack.length, stack.first_cell), value });
        self.push(Op::update(stack.length, BinaryOp::Add, 1));
    }

    fn pop(&mut self, stack: &Name, target: Option<Place>) {
        let stack = self.stack(stack);
        let has_top = gt(stack.length, 0);
        if let Some(target) = target {
            // For an empty stack this reads the first cell, which holds 0.
            let top = mul(add(stack.length, stack.first_cell - 1), has_top.clone());
            self.assign(target, Expr::Cell(Box::new(top)));
        }
        self.push(Op::update(stack.length, BinaryOp::Subtract, has_top));
    }
}
