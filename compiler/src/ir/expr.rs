//! Integer expressions. They have no effects and cannot fail.

use serde::Serialize;

pub use crate::ast::{BinaryOp, UnaryOp};

/// The value of [`Place::Term`] while the capture's end is unset.
pub const UNSET: i64 = i64::MAX;

/// Something that holds an integer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", content = "id", rename_all = "snake_case")]
pub enum Place {
    Local(usize),
    /// A parser-wide variable.
    Register(usize),
    /// Where the capture starts.
    Mark,
    /// Where the capture ends, or [`UNSET`].
    Term,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", content = "of", rename_all = "snake_case")]
pub enum Expr {
    Const(i64),
    Get(Place),
    /// The offset of the next byte.
    Pos,
    /// How many bytes are at hand without waiting.
    Available,
    /// The next byte. Only used where there is known to be one.
    Peek,
    Prev,
    Col,
    Line,
    /// One cell of the stacks' memory.
    Cell(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
}

impl UnaryOp {
    pub fn apply(self, value: i64) -> i64 {
        match self {
            UnaryOp::Negate => value.wrapping_neg(),
            UnaryOp::Not => i64::from(value == 0),
        }
    }
}

impl BinaryOp {
    pub fn apply(self, a: i64, b: i64) -> i64 {
        match self {
            BinaryOp::Divide | BinaryOp::Remainder if b == 0 => 0,
            BinaryOp::Multiply => a.wrapping_mul(b),
            BinaryOp::Divide => a.wrapping_div(b),
            BinaryOp::Remainder => a.wrapping_rem(b),
            BinaryOp::Add => a.wrapping_add(b),
            BinaryOp::Subtract => a.wrapping_sub(b),
            BinaryOp::Less => i64::from(a < b),
            BinaryOp::LessOrEqual => i64::from(a <= b),
            BinaryOp::Greater => i64::from(a > b),
            BinaryOp::GreaterOrEqual => i64::from(a >= b),
            BinaryOp::Equal => i64::from(a == b),
            BinaryOp::NotEqual => i64::from(a != b),
            BinaryOp::And => i64::from(a != 0 && b != 0),
            BinaryOp::Or => i64::from(a != 0 || b != 0),
            BinaryOp::Min => a.min(b),
            BinaryOp::Max => a.max(b),
        }
    }
}

impl From<Place> for Expr {
    fn from(place: Place) -> Expr {
        Expr::Get(place)
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Expr {
        Expr::Const(value)
    }
}

impl Expr {
    /// Builds `operator operand`, or its value if that is known.
    pub fn unary(operator: UnaryOp, operand: Expr) -> Expr {
        match operand {
            Expr::Const(value) => Expr::Const(operator.apply(value)),
            operand => Expr::Unary(operator, Box::new(operand)),
        }
    }

    /// Builds `left operator right`, or something simpler with the same value.
    pub fn binary(left: impl Into<Expr>, operator: BinaryOp, right: impl Into<Expr>) -> Expr {
        use {BinaryOp::*, Expr::Const};
        match (left.into(), operator, right.into()) {
            (Const(a), _, Const(b)) => Const(operator.apply(a, b)),
            (same, Add | Subtract, Const(0)) | (Const(0), Add, same) => same,
            (same, Multiply, Const(1)) | (Const(1), Multiply, same) => same,
            (_, And | Multiply, Const(0)) | (Const(0), And | Multiply, _) => Const(0),
            (_, Or, Const(value)) | (Const(value), Or, _) if value != 0 => Const(1),
            (other, And | Or, Const(_)) | (Const(_), And | Or, other) if other.is_truth() => other,
            (other, And | Or, Const(_)) | (Const(_), And | Or, other) => Expr::binary(other, NotEqual, 0),
            (left, _, right) => Expr::Binary(operator, Box::new(left), Box::new(right)),
        }
    }

    /// Whether the value is always 0 or 1.
    fn is_truth(&self) -> bool {
        use BinaryOp::*;
        match self {
            Expr::Unary(operator, _) => *operator == UnaryOp::Not,
            Expr::Binary(operator, ..) => {
                !matches!(operator, Multiply | Divide | Remainder | Add | Subtract | Min | Max)
            }
            _ => false,
        }
    }

    /// What a condition compares the next byte with.
    pub fn peeked(&self) -> Option<&Expr> {
        match self {
            Expr::Binary(BinaryOp::Equal, left, right) if **left == Expr::Peek => Some(right),
            _ => None,
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Expr::Cell(inner) | Expr::Unary(_, inner) => 1 + inner.depth(),
            Expr::Binary(_, left, right) => 1 + left.depth().max(right.depth()),
            _ => 0,
        }
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        match self {
            Expr::Cell(inner) | Expr::Unary(_, inner) => inner.walk(visit),
            Expr::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            _ => {}
        }
    }

    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= test(part));
        found
    }

    /// Replaces the leaves for which `replace` gives something, and simplifies the result.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
        match self {
            Expr::Cell(address) => Expr::Cell(Box::new(address.substitute(replace))),
            Expr::Unary(operator, operand) => Expr::unary(*operator, operand.substitute(replace)),
            Expr::Binary(operator, left, right) => {
                Expr::binary(left.substitute(replace), *operator, right.substitute(replace))
            }
            leaf => replace(leaf).unwrap_or_else(|| leaf.clone()),
        }
    }
}
