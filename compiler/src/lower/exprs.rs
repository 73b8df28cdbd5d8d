//! Lowers expressions, arguments and payloads.

use super::builder::{Builder, Stack};
use crate::ast::{self, ExprKind, Name, Payload};
use crate::byte_set::ByteSet;
use crate::check::{Kind, ParamFacts};
use crate::ir::{BinaryOp, BlockId, Capture, CaptureEnd, Content, Exit, Expr, Op, Place};

/// Deeper expressions are split, as target languages limit their nesting.
const MAX_DEPTH: usize = 8;

/// A use of the capture about which nothing is known.
pub const ANY_CAPTURE: Capture = Capture { end: CaptureEnd::Either, prefixed: true };

impl<'g> Builder<'_, 'g> {
    fn variable(&self, name: &str) -> Option<Place> {
        let shared = || self.cx.checked.symbols.variables.get(name).map(|index| Place::Register(1 + index));
        self.locals.get(name).map(|&local| Place::Local(local)).or_else(shared)
    }

    pub fn place(&self, name: &str) -> Place {
        self.variable(name).expect("the checker has seen every variable")
    }

    pub fn param(&self, name: &str) -> &'g ParamFacts {
        &self.cx.checked.params[self.id][self.locals[name]]
    }

    pub fn stack(&self, name: &Name) -> Stack {
        self.cx.stacks[self.cx.checked.symbols.stacks[&name.text]]
    }

    fn bytes_of(&self, expr: &ast::Expr) -> Option<Vec<u8>> {
        match &expr.kind {
            ExprKind::Bytes(bytes) => Some(bytes.clone()),
            ExprKind::Class(class) => self.cx.checked.symbols.classes.members(class).as_literal(),
            _ => None,
        }
    }

    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let value = match &expr.kind {
            ExprKind::Number(value) => Expr::Const(*value),
            ExprKind::Bytes(_) | ExprKind::Class(_) => {
                Expr::Const(self.bytes_of(expr).and_then(|bytes| bytes.first().copied()).map_or(-1, i64::from))
            }
            ExprKind::Name(name) => self.named_value(name.bare()),
            ExprKind::Length(stack) => self.stack(stack).length.into(),
            ExprKind::Element(stack, index) => {
                let (address, in_range) = self.element(stack, index);
                // Out of range this reads the first cell, which holds 0.
                Expr::Cell(Box::new(Expr::binary(address, BinaryOp::Multiply, in_range)))
            }
            ExprKind::Unary(operator, operand) => Expr::unary(*operator, self.expr(operand)),
            ExprKind::Chain(first, rest) => rest.iter().fold(self.expr(first), |left, (operator, right)| {
                let right = self.expr(right);
                self.shallow(Expr::binary(left, *operator, right))
            }),
        };
        self.shallow(value)
    }

    /// The address of a stack's element, and whether the stack has it.
    pub fn element(&mut self, stack: &Name, index: &ast::Expr) -> (Expr, Expr) {
        let (stack, mut index) = (self.stack(stack), self.expr(index));
        if index.depth() > 0 {
            index = self.stored(index, "index");
        }
        let not_below = Expr::binary(index.clone(), BinaryOp::GreaterOrEqual, 0);
        let in_range =
            Expr::binary(not_below, BinaryOp::And, Expr::binary(index.clone(), BinaryOp::Less, stack.length));
        (Expr::binary(index, BinaryOp::Add, stack.first_cell), in_range)
    }

    pub fn shallow(&mut self, value: Expr) -> Expr {
        if value.depth() < MAX_DEPTH { value } else { self.stored(value, "part") }
    }

    fn stored(&mut self, value: Expr, name: &str) -> Expr {
        let place = self.temporary(name);
        self.push(Op::assign(place, value));
        place.into()
    }

    fn named_value(&mut self, name: &str) -> Expr {
        let checked = self.cx.checked;
        let constant =
            || checked.symbols.constants.get(name).map(|&id| Expr::Const(checked.grammar.constants[id].value));
        self.variable(name).map(Expr::Get).or_else(constant).unwrap_or_else(|| match name {
            "COL" => Expr::Col,
            "LINE" => Expr::Line,
            "PREV" => Expr::Prev,
            "POS" => Expr::Pos,
            _ => {
                let byte = self.temporary("byte");
                self.by_presence_of_input(Op::assign(byte, Expr::Peek), Some(Op::assign(byte, -1)));
                byte.into()
            }
        })
    }

    /// Runs one operation if a byte is left, and the other if the input has ended.
    pub fn by_presence_of_input(&mut self, with_byte: Op, at_end: Option<Op>) {
        self.continue_after(|this, to| {
            let with_byte = this.block(vec![with_byte], Exit::Jump { to });
            let at_end = at_end.map_or(to, |op| this.block(vec![op], Exit::Jump { to }));
            Exit::switch([(ByteSet::BYTES, with_byte)], Some(at_end))
        });
    }

    pub fn call_exit(&mut self, call: &ast::Call, result: Option<Place>, next: BlockId, unwind: BlockId) -> Exit {
        let function = self.cx.checked.symbols.functions[&call.name.text];
        let params = &self.cx.checked.params[function];
        let args = call.args.iter().zip(params).map(|(arg, param)| match self.bytes_of(arg) {
            Some(bytes) if param.kind == Kind::Bytes => self.literal(bytes),
            _ => self.expr(arg),
        });
        Exit::Call { function, args: args.collect(), result, next, unwind: Some(unwind) }
    }

    pub fn fixed_bytes(&self, payload: &Payload) -> Option<Vec<u8>> {
        match payload {
            Payload::Bytes(bytes) => Some(bytes.clone()),
            Payload::Unquoted(text) => Some(text.clone().into_bytes()),
            Payload::Class(class) => self.cx.checked.symbols.classes.members(class).as_literal(),
            _ => None,
        }
    }

    pub fn content(&mut self, payload: &Payload) -> Content {
        match payload {
            Payload::Capture => Content::Capture(ANY_CAPTURE),
            Payload::Saved(slot) => Content::Saved(self.slot(slot)),
            Payload::Param(name) => Content::Literal(self.place(name.bare()).into()),
            fixed => Content::Literal(self.literal(self.fixed_bytes(fixed).unwrap_or_default())),
        }
    }

    pub fn slot(&self, name: &Name) -> usize {
        self.cx.checked.slots.get_index_of(&name.text).expect("the checker has seen every slot")
    }
}
