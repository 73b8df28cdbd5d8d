//! Lowers the actions of a row.

use heck::ToUpperCamelCase;

use super::builder::Builder;
use super::dispatch::Parts;
use super::exprs::ANY_CAPTURE;
use crate::ast::{self, Action, ActionKind, Name, Payload};
use crate::byte_set::ByteSet;
use crate::ir::{BinaryOp, Content, EventId, Exit, Expr, Op, Place, Role, UNSET};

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

impl Builder<'_, '_> {
    pub fn actions(&mut self, actions: &[Action], row: &mut RowProgress) {
        let span = self.span;
        for action in actions {
            self.span = action.span;
            if may_move(action)
                && let Some(matched @ Matched { at: None, .. }) = &mut row.matched
            {
                let at = self.temporary("matched_at");
                self.push(Op::assign(at, Expr::Pos));
                matched.at = Some(at);
            }
            self.action(action, row);
        }
        self.span = span;
    }

    fn action(&mut self, action: &Action, row: &mut RowProgress) {
        let target = action.target().map(|target| self.place(target.bare()));
        match &action.kind {
            ActionKind::Advance => self.advance(row.matched.take()),
            ActionKind::AdvanceTo(class) => self.advance_to(class),
            ActionKind::AdvanceBy(count) => self.advance_by(count),
            ActionKind::Mark => self.mark(),
            ActionKind::Term(back) => self.term(back.as_ref()),
            ActionKind::Keep => {
                self.push(Op::Keep { capture: ANY_CAPTURE });
                self.mark();
            }
            ActionKind::Prepend(payload) => {
                if let Content::Literal(literal) = self.content(payload) {
                    self.push(Op::Prepend { literal });
                }
            }
            ActionKind::Expects(_) => {}
            ActionKind::Save(slot) => self.push(Op::Save { slot: self.slot(slot), capture: ANY_CAPTURE }),
            ActionKind::Emit { event, payload } => self.emit_type(event, payload.as_ref(), row),
            ActionKind::EmitNamed(name) => self.emit_named(name, row),
            ActionKind::Error(code) => {
                let op =
                    self.error_op(&code.as_ref().map_or("UnexpectedChar".to_owned(), |code| error_name(&code.text)));
                self.start_block();
                self.push(op);
            }
            ActionKind::Assign { target, operator, value } => {
                let (place, value) = (self.place(target.bare()), self.expr(value));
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
        }
    }

    pub fn mark(&mut self) {
        self.push(Op::assign(Place::Mark, Expr::Pos));
        self.push(Op::assign(Place::Term, UNSET));
    }

    fn term(&mut self, back: Option<&ast::Expr>) {
        let end = match back.map(|back| Expr::binary(self.expr(back), BinaryOp::Min, 0)) {
            None | Some(Expr::Const(0)) => Expr::Pos,
            Some(back) => Expr::binary(Expr::binary(Expr::Pos, BinaryOp::Add, back), BinaryOp::Max, Place::Mark),
        };
        self.push(Op::assign(Place::Term, end));
    }

    fn advance(&mut self, matched: Option<Matched>) {
        match matched {
            Some(Matched { width, at: None }) => self.push(Op::advance(width)),
            Some(Matched { width, at: Some(at) }) if width != Expr::Const(1) => self.continue_after(|this, to| {
                let whole = this.block(vec![Op::advance(width)], Exit::Jump { to });
                let one_byte = this.aside(|this| {
                    this.advance(None);
                    this.jump(to);
                });
                Exit::branch(Expr::binary(Expr::Pos, BinaryOp::Equal, at), whole, one_byte)
            }),
            _ => self.by_presence_of_input(Op::advance(1), None),
        }
    }

    fn advance_to(&mut self, class: &ast::Class) {
        let members = self.cx.checked.symbols.classes.members(class).bytewise();
        self.start_block();
        self.continue_after(|this, found| {
            let head = this.current;
            let mut skip = |this: &mut Self, width| this.block(vec![Op::advance(width)], Exit::Jump { to: head });
            let mut parts: Parts = vec![(ByteSet::BYTES, skip(this, Expr::Const(1)))];
            if let Some(refused) = members.refused() {
                this.test_class(&mut parts, &refused, &mut skip);
            }
            this.test_class(&mut parts, &members, &mut |_, _| found);
            Exit::switch(parts, Some(found))
        });
    }

    /// Goes in steps of what is at hand, so that a stream need not hold the bytes that it skips.
    fn advance_by(&mut self, count: &ast::Expr) {
        let (left, step, count) = (self.temporary("left"), self.temporary("step"), self.expr(count));
        let first_test = Expr::binary(count.clone(), BinaryOp::Greater, 0);
        self.push(Op::assign(left, count));
        self.continue_after(|this, done| {
            let wait = this.empty_block();
            let ops = vec![
                Op::assign(step, Expr::binary(left, BinaryOp::Min, Expr::Available)),
                Op::advance(step),
                Op::update(left, BinaryOp::Subtract, step),
            ];
            let any_left = Expr::binary(left, BinaryOp::Greater, 0);
            let go = this.block(ops, Exit::branch(any_left.clone(), wait, done));
            this.function.blocks[wait].exit = Exit::switch([(ByteSet::BYTES, go)], Some(done));
            Exit::branch(if matches!(first_test, Expr::Const(_)) { first_test } else { any_left }, wait, done)
        });
    }

    pub fn emit(&mut self, event: EventId, content: Content) {
        self.push(Op::Emit { event, content, held: false });
    }

    fn first_event(&self, type_name: &Name) -> EventId {
        self.cx.first_events[self.cx.checked.symbols.types[&type_name.text]].expect("INTERNAL types are not emitted")
    }

    fn emit_type(&mut self, name: &Name, payload: Option<&Payload>, row: &mut RowProgress) {
        let event = self.first_event(name);
        if self.cx.program.events[event].role == Role::Start {
            self.emit(event, Content::None);
            self.emit(event + 1, Content::None);
            return;
        }
        let content = payload.map_or(Content::Literal(Expr::Const(0)), |payload| self.content(payload));
        self.start_block();
        self.emit(event, content);
        row.emitted = Expr::Const(1);
    }

    fn emit_named(&mut self, name: &Name, row: &mut RowProgress) {
        let checked = self.cx.checked;
        let Some((bracket, is_start)) = checked.symbols.bracket_half(&checked.grammar, &name.text) else {
            return self.emit_type(name, Some(&Payload::Capture), row);
        };
        let event = self.first_event(&checked.grammar.types[bracket].name) + usize::from(!is_start);
        self.start_block();
        self.map.halves.push((self.current, event));
        self.emit(event, Content::None);
    }

    fn call(&mut self, call: &ast::Call, result: Option<Place>) {
        self.start_block();
        self.continue_after(|this, next| this.call_exit(call, result, next, this.unwind));
    }

    fn keywords(&mut self, set: &Name, target: Option<Place>, row: &mut RowProgress) {
        let set = &self.cx.checked.grammar.keywords[self.cx.checked.symbols.keywords[&set.text]];
        let hit = self.temporary("hit");
        self.start_block();
        self.continue_after(|this, to| {
            let arms = set.words.iter().map(|word| {
                let content = Content::Capture(ANY_CAPTURE);
                let emit = Op::Emit { event: this.first_event(&word.event), content, held: false };
                (word.word.clone(), this.block(vec![emit, Op::assign(hit, 1)], Exit::Jump { to }))
            });
            let arms = arms.collect();
            let miss = this.aside(|this| {
                // The fallback's arguments were written outside this function, and see none of its variables.
                let locals = std::mem::take(&mut this.locals);
                set.fallback.iter().for_each(|fallback| this.call(fallback, None));
                this.locals = locals;
                this.push(Op::assign(hit, 0));
                this.jump(to);
            });
            Exit::Keyword { capture: ANY_CAPTURE, arms, miss }
        });
        target.into_iter().for_each(|target| self.push(Op::assign(target, hit)));
        let emitted = if set.fallback.is_some() { Expr::Const(1) } else { hit.into() };
        row.emitted = self.shallow(Expr::binary(row.emitted.clone(), BinaryOp::Or, emitted));
    }

    fn push_onto(&mut self, stack: &Name, value: &ast::Expr) {
        let (stack, value) = (self.stack(stack), self.expr(value));
        self.continue_after(|this, no| {
            let error = this.error_op("TooDeep");
            let yes = this.block(vec![error], Exit::Jump { to: this.unwind });
            Exit::Branch {
                condition: Expr::binary(stack.length, BinaryOp::Equal, stack.capacity),
                yes,
                no,
                guard: true,
            }
        });
        self.push(Op::Store { address: Expr::binary(stack.length, BinaryOp::Add, stack.first_cell), value });
        self.push(Op::update(stack.length, BinaryOp::Add, 1));
    }

    fn pop(&mut self, stack: &Name, target: Option<Place>) {
        let stack = self.stack(stack);
        let has_top = Expr::binary(stack.length, BinaryOp::Greater, 0);
        if let Some(target) = target {
            let top = Expr::binary(stack.length, BinaryOp::Add, stack.first_cell - 1);
            self.push(Op::assign(target, Expr::Cell(Box::new(Expr::binary(top, BinaryOp::Multiply, has_top.clone())))));
        }
        self.push(Op::update(stack.length, BinaryOp::Subtract, has_top));
    }
}

fn may_move(action: &Action) -> bool {
    use ActionKind::*;
    matches!(action.kind, AdvanceTo(_) | AdvanceBy(_) | Call { .. } | Keywords { .. })
}

fn error_name(code: &str) -> String {
    let is_pascal_case =
        code.starts_with(char::is_uppercase) && code.contains(char::is_lowercase) && !code.contains('_');
    let name = if is_pascal_case { code.to_owned() } else { code.to_upper_camel_case() };
    if name.starts_with(char::is_alphabetic) { name } else { format!("Error{name}") }
}
