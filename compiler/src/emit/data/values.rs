//! Prints expressions. In the IR all are integers; here each is a *value*, an *offset* or a *test*, with conversions
//! where they meet. So a target can keep offsets in their own type, and needs no 0 or 1 for a plain condition.

use std::cell::RefCell;

use minijinja::Value;

use super::printer::{Printer, numbers, piece};
use crate::ir::{
    BinaryOp, Expr, Function, Holds, IndexVec, LocalId, Measure, Place, Program, RegisterId, UNSET, UnaryOp,
};

const EXPANDED: &str = "the rules of the run time have been expanded";

pub struct Values<'p> {
    pub printer: &'p Printer<'p>,
    pub program: &'p Program,
    pub function: &'p Function,
    pub locals: IndexVec<LocalId, Value>,
    /// Each one's name, and whether it has been printed.
    pub registers: &'p RefCell<IndexVec<RegisterId, (Value, bool)>>,
}

impl Values<'_> {
    pub fn place(&self, place: Place) -> Value {
        match place {
            Place::Local(local) => piece!(self.printer, "local", name = self.locals[local].clone()),
            Place::Register(register) => {
                if let Some(index) = self.program.variables.iter().position(|&public| public == register) {
                    return piece!(self.printer, "variable", index);
                }
                let (name, is_used) = &mut self.registers.borrow_mut()[register];
                *is_used = true;
                piece!(self.printer, "register", name = name.clone())
            }
            Place::Mark => piece!(self.printer, "mark"),
            Place::Term => piece!(self.printer, "term"),
        }
    }

    pub fn holds(&self, place: Place) -> Holds {
        self.program.holds(self.function, place)
    }

    pub fn typed(&self, expr: &Expr, holds: Holds) -> Value {
        match holds {
            Holds::Integer => self.value(expr),
            Holds::Offset => self.offset(expr),
        }
    }

    /// A value that has been printed, as what a place holds.
    pub fn convert(&self, value: Value, holds: Holds) -> Value {
        if holds == Holds::Offset { piece!(self.printer, "to_offset", value) } else { value }
    }

    fn is_offset(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Pos | Expr::Available | Expr::Length(_) | Expr::HeldCount | Expr::Furthest => true,
            Expr::Get(place) => self.holds(*place) == Holds::Offset,
            Expr::Measure(measure, ..) => !measure.is_number(),
            Expr::Binary(operator, a, b) => matches!(operator, BinaryOp::Min | BinaryOp::Max) && self.are_offsets(a, b),
            Expr::Const(_) | Expr::Peek | Expr::Prev | Expr::Unary(..) | Expr::Element(..) => false,
            Expr::Col | Expr::Line | Expr::Cell(_) => unreachable!("{EXPANDED}"),
        }
    }

    /// Whether two operands can be compared without a conversion. A constant has to fit the narrowest offsets.
    fn are_offsets(&self, a: &Expr, b: &Expr) -> bool {
        let fits =
            |expr: &Expr| self.is_offset(expr) || expr.constant().is_some_and(|value| u16::try_from(value).is_ok());
        fits(a) && fits(b) && (self.is_offset(a) || self.is_offset(b))
    }

    /// Whether it stays far from the ends of the 64 bits, however long the input is.
    fn is_small(&self, expr: &Expr) -> bool {
        if let Expr::Binary(BinaryOp::Add | BinaryOp::Subtract, a, b) = expr {
            return self.is_small(a) && self.is_small(b);
        }
        let is_small_constant = expr.constant().is_some_and(|value| i32::try_from(value).is_ok());
        is_small_constant || expr.is_truth() || matches!(expr, Expr::Peek | Expr::Prev) || self.is_offset(expr)
    }

    pub fn offset(&self, expr: &Expr) -> Value {
        match expr.constant() {
            Some(UNSET) => piece!(self.printer, "unset"),
            Some(value @ 0..) => piece!(self.printer, "number", value),
            _ if self.is_offset(expr) => self.bare(expr),
            _ => self.convert(self.value(expr), Holds::Offset),
        }
    }

    pub fn value(&self, expr: &Expr) -> Value {
        if self.is_offset(expr) { piece!(self.printer, "to_value", offset = self.bare(expr)) } else { self.bare(expr) }
    }

    /// As the type that it has by itself.
    fn bare(&self, expr: &Expr) -> Value {
        let printer = self.printer;
        match expr {
            Expr::Const(value) => piece!(printer, "number", value = *value),
            Expr::Get(place) => self.place(*place),
            Expr::Pos => piece!(printer, "position"),
            Expr::Available => piece!(printer, "available"),
            Expr::Peek => piece!(printer, "next_byte"),
            Expr::Prev => piece!(printer, "previous_byte"),
            Expr::Unary(UnaryOp::Negate, operand) => self.arithmetic("subtract", &Expr::Const(0), operand),
            Expr::Unary(UnaryOp::Not, _) => self.truth(expr),
            Expr::Binary(operator, a, b) => self.binary(expr, *operator, a, b),
            Expr::Element(array, index) => {
                piece!(printer, "element", array = &self.program.arrays[*array], index = self.offset(index))
            }
            Expr::Length(buffer) => piece!(printer, "buffer_length", buffer = &self.program.buffers[*buffer]),
            Expr::HeldCount => piece!(printer, "held_count"),
            Expr::Furthest => piece!(printer, "furthest"),
            Expr::Measure(measure, start, end) => {
                let kind = match measure {
                    Measure::LineFeeds => "line_feeds",
                    Measure::Characters => "characters",
                    Measure::LastLineStart => "last_line_start",
                    Measure::BigEndian => "big_endian",
                    Measure::LittleEndian => "little_endian",
                };
                piece!(printer, kind, start = self.offset(start), end = self.offset(end))
            }
            Expr::Col | Expr::Line | Expr::Cell(_) => unreachable!("{EXPANDED}"),
        }
    }

    fn binary(&self, whole: &Expr, operator: BinaryOp, a: &Expr, b: &Expr) -> Value {
        use BinaryOp::*;
        match operator {
            Add => self.arithmetic("add", a, b),
            Subtract => self.arithmetic("subtract", a, b),
            Multiply => piece!(self.printer, "multiply", a = self.value(a), b = self.value(b)),
            Divide => piece!(self.printer, "divide", a = self.value(a), b = self.value(b)),
            Remainder => piece!(self.printer, "remainder", a = self.value(a), b = self.value(b)),
            BitAnd => piece!(self.printer, "bit_and", a = self.value(a), b = self.value(b)),
            BitOr => piece!(self.printer, "bit_or", a = self.value(a), b = self.value(b)),
            BitXor => piece!(self.printer, "bit_xor", a = self.value(a), b = self.value(b)),
            ShiftLeft => piece!(self.printer, "shift_left", a = self.value(a), b = self.value(b)),
            ShiftRight => piece!(self.printer, "shift_right", a = self.value(a), b = self.value(b)),
            Min | Max => {
                let (offsets, [a, b]) = (self.are_offsets(a, b), self.operands(a, b));
                piece!(self.printer, if operator == Min { "minimum" } else { "maximum" }, a, b, offsets)
            }
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual | And | Or => self.truth(whole),
        }
    }

    fn arithmetic(&self, kind: &'static str, a: &Expr, b: &Expr) -> Value {
        let wraps = !(self.is_small(a) && self.is_small(b));
        piece!(self.printer, kind, a = self.value(a), b = self.value(b), wraps)
    }

    fn operands(&self, a: &Expr, b: &Expr) -> [Value; 2] {
        let holds = if self.are_offsets(a, b) { Holds::Offset } else { Holds::Integer };
        [self.typed(a, holds), self.typed(b, holds)]
    }

    fn truth(&self, expr: &Expr) -> Value {
        piece!(self.printer, "from_test", test = self.test(expr, false))
    }

    /// Whether the value is not 0 or, if `negated`, whether it is.
    pub fn test(&self, expr: &Expr, negated: bool) -> Value {
        if let Expr::Unary(UnaryOp::Not, operand) = expr {
            return self.test(operand, !negated);
        }
        let Expr::Binary(operator, a, b) = expr else {
            return self.compare(expr, BinaryOp::NotEqual, &0.into(), negated);
        };
        if matches!(operator, BinaryOp::And | BinaryOp::Or) {
            let kind = if (*operator == BinaryOp::And) != negated { "both" } else { "either" };
            return piece!(self.printer, kind, a = self.operand_test(a, negated), b = self.operand_test(b, negated));
        }
        match operator.opposite() {
            Some(_) => self.compare(a, *operator, b, negated),
            None => self.compare(expr, BinaryOp::NotEqual, &0.into(), negated),
        }
    }

    fn operand_test(&self, mut expr: &Expr, mut negated: bool) -> Value {
        while let Expr::Unary(UnaryOp::Not, operand) = expr {
            (expr, negated) = (operand, !negated);
        }
        let test = self.test(expr, negated);
        let needs_group = matches!(expr, Expr::Binary(BinaryOp::And | BinaryOp::Or, ..));
        if needs_group { piece!(self.printer, "grouped", test) } else { test }
    }

    fn compare(&self, a: &Expr, operator: BinaryOp, b: &Expr, negated: bool) -> Value {
        use BinaryOp::*;
        let operator = operator.opposite().filter(|_| negated).unwrap_or(operator);
        let symbols =
            [(Less, "<"), (LessOrEqual, "<="), (Greater, ">"), (GreaterOrEqual, ">="), (Equal, "=="), (NotEqual, "!=")];
        let (_, symbol) = symbols.into_iter().find(|&(known, _)| known == operator).expect("it is a comparison");
        let [a, b] = self.operands(a, b);
        piece!(self.printer, "compare", a, symbol, b)
    }

    /// The bytes that a value stands for.
    pub fn literal(&self, literal: &Expr) -> Value {
        match literal.constant() {
            Some(id) => piece!(self.printer, "literal", bytes = numbers(&self.program.literals[id as usize])),
            None => piece!(self.printer, "literal_at", index = self.offset(literal)),
        }
    }
}
