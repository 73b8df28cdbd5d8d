//! Lowers expressions, arguments and payloads.

use super::context::Stack;
use super::lowerer::Lowerer;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::{add, and, ge, lt, mul};
use crate::ir::{BlockId, Capture, Content, Exit, Expr, Holds, Op, Place};
use crate::resolve::{Kind, ParamFacts};
use crate::syntax::ast::{self, BuiltinValue, ExprKind, Meaning, Name, Payload};

/// Deeper expressions are split, so that nothing after this has to recurse far, and generated lines stay readable.
const MAX_DEPTH: usize = 8;

impl<'g> Lowerer<'_, 'g> {
    pub fn place(&self, name: &Name) -> Place {
        match name.meaning {
            Meaning::Variable(id) => self.cx.variables[id.index()],
            _ => Place::Local(self.first_local + name.local()),
        }
    }

    /// The members of a class know a parameter only by its name.
    pub fn class_param(&self, name: &str) -> &'g Name {
        self.source.params.iter().find(|param| param.bare() == name).expect("the resolver has seen every parameter")
    }

    pub fn param_facts(&self, name: &Name) -> &'g ParamFacts {
        &self.cx.resolved.params[self.id.index()][name.local().index()]
    }

    pub fn stack(&self, name: &Name) -> Stack {
        self.cx.stacks[name.stack().index()]
    }

    fn bytes_of(&self, expr: &ast::Expr) -> Option<Vec<u8>> {
        match &expr.kind {
            ExprKind::Bytes(bytes) => Some(bytes.clone()),
            ExprKind::Class(class) => self.members(class).as_literal(),
            _ => None,
        }
    }

    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let value = match &expr.kind {
            ExprKind::Number(value) => Expr::Const(*value),
            ExprKind::Bytes(_) | ExprKind::Class(_) => {
                Expr::Const(self.bytes_of(expr).and_then(|bytes| bytes.first().copied()).map_or(-1, i64::from))
            }
            ExprKind::Name(name) => self.named_value(name),
            ExprKind::Length(stack) => self.stack(stack).length.into(),
            ExprKind::Element(stack, index) => {
                let (address, in_range) = self.element(stack, index);
                // Out of range this reads the first cell, which holds 0.
                Expr::Cell(Box::new(mul(address, in_range)))
            }
            ExprKind::Unary(operator, operand) => Expr::unary(*operator, self.expr(operand)),
            ExprKind::Chain(first, rest) => {
                let mut left = self.expr(first);
                for (operator, right) in rest {
                    let right = self.expr(right);
                    left = self.shallow(Expr::binary(left, *operator, right));
                }
                left
            }
        };
        self.shallow(value)
    }

    /// The address of a stack's element, and whether the stack has it.
    pub fn element(&mut self, stack: &Name, index: &ast::Expr) -> (Expr, Expr) {
        let (stack, mut index) = (self.stack(stack), self.expr(index));
        if index.depth() > 0 {
            index = self.stored("index", Holds::Integer, index).into();
        }
        let in_range = and(ge(index.clone(), 0), lt(index.clone(), stack.length));
        (add(index, stack.first_cell), in_range)
    }

    pub fn shallow(&mut self, value: Expr) -> Expr {
        if value.depth() < MAX_DEPTH { value } else { self.stored("part", Holds::Integer, value).into() }
    }

    fn named_value(&mut self, name: &Name) -> Expr {
        match name.meaning {
            Meaning::Constant(id) => Expr::Const(self.cx.resolved.grammar.constants[id].value),
            Meaning::Value(BuiltinValue::Col) => Expr::Col,
            Meaning::Value(BuiltinValue::Line) => Expr::Line,
            Meaning::Value(BuiltinValue::Prev) => Expr::Prev,
            Meaning::Value(BuiltinValue::Pos) => Expr::Pos,
            Meaning::Value(BuiltinValue::Byte) => {
                let byte = self.temporary("byte", Holds::Integer);
                self.by_presence_of_input(Op::assign(byte, Expr::Peek), Some(Op::assign(byte, -1)));
                byte.into()
            }
            _ => self.place(name).into(),
        }
    }

    /// Runs one operation if a byte is left, and the other if the input has ended.
    pub fn by_presence_of_input(&mut self, with_byte: Op, at_end: Option<Op>) {
        self.continue_after(|this, to| {
            let with_byte = this.then(vec![with_byte], to);
            let at_end = at_end.map_or(to, |op| this.then(vec![op], to));
            Exit::switch([(ByteSet::BYTES, with_byte)], Some(at_end))
        });
    }

    pub fn call_exit(&mut self, call: &ast::Call, result: Option<Place>, next: BlockId, unwind: BlockId) -> Exit {
        let resolved = self.cx.resolved;
        let function = call.name.function();
        let mut args = Vec::new();
        for (arg, param) in call.args.iter().zip(&resolved.params[function.index()]) {
            args.push(match self.bytes_of(arg) {
                Some(bytes) if param.kind == Kind::Bytes => self.cx.literal(bytes),
                _ => self.expr(arg),
            });
        }
        Exit::Call { function, args, result, next, unwind: Some(unwind) }
    }

    pub fn fixed_bytes(&self, payload: &Payload) -> Option<Vec<u8>> {
        match payload {
            Payload::Bytes(bytes) => Some(bytes.clone()),
            Payload::Unquoted(text) => Some(text.clone().into_bytes()),
            Payload::Class(class) => self.members(class).as_literal(),
            Payload::Capture | Payload::Saved(_) | Payload::Param(_) => None,
        }
    }

    pub fn content(&mut self, payload: &Payload) -> Content {
        match payload {
            Payload::Capture => Content::Capture(Capture::ANY),
            Payload::Saved(slot) => Content::Saved(slot.slot()),
            Payload::Param(name) => Content::Literal(self.place(name).into()),
            Payload::Bytes(_) | Payload::Unquoted(_) | Payload::Class(_) => {
                let bytes = self.fixed_bytes(payload).unwrap_or_default();
                Content::Literal(self.cx.literal(bytes))
            }
        }
    }
}
