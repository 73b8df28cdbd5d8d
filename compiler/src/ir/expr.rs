//! Integer expressions. They have no effects and cannot fail.

use serde::Serialize;

use super::{ArrayId, BufferId, LocalId, RegisterId};
pub use crate::syntax::ast::{BinaryOp, UnaryOp};

/// The value of [`Place::Term`] while the capture's end is unset.
pub const UNSET: i64 = i64::MAX;

/// Something that holds an integer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", content = "id", rename_all = "snake_case")]
pub enum Place {
    Local(LocalId),
    /// A parser-wide variable.
    Register(RegisterId),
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
    /// The furthest offset at which [`Op::Expect`](super::Op::Expect) has recorded anything.
    Furthest,
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),

    // The rules of the run time, which `runtime::expand` replaces.
    Col,
    Line,
    /// One cell of the stacks' memory.
    Cell(Box<Expr>),

    // The primitives that they become. Rules use some of them too.
    /// An element of an array, or 0 if it was never written.
    Element(ArrayId, Box<Expr>),
    /// How many bytes a buffer holds.
    Length(BufferId),
    /// How many events are held back.
    HeldCount,
    /// A fact about the input between two offsets, all of which is at hand.
    Measure(Measure, Box<Expr>, Box<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// How many line feeds it holds.
    LineFeeds,
    /// How many of its bytes are no continuation bytes of UTF-8.
    Characters,
    /// The offset after its last line feed, or else its start.
    LastLineStart,
    /// Its bytes as a number, the first the most significant.
    BigEndian,
    /// The same, the first the least significant.
    LittleEndian,
}

impl Measure {
    /// Whether it reads up to 8 bytes as a number.
    pub fn is_number(self) -> bool {
        matches!(self, Measure::BigEndian | Measure::LittleEndian)
    }
}

impl Place {
    pub fn local(self) -> Option<LocalId> {
        if let Place::Local(local) = self { Some(local) } else { None }
    }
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
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight if !(0..64).contains(&b) => 0,
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitOr => a | b,
            BinaryOp::BitXor => a ^ b,
            BinaryOp::ShiftLeft => a << b,
            BinaryOp::ShiftRight => (a as u64 >> b) as i64,
            BinaryOp::Min => a.min(b),
            BinaryOp::Max => a.max(b),
        }
    }

    /// For a comparison, the one that holds exactly when it does not.
    pub fn opposite(self) -> Option<BinaryOp> {
        use BinaryOp::*;
        let pairs = [(Less, GreaterOrEqual), (Greater, LessOrEqual), (Equal, NotEqual)];
        pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|&(a, _)| a == self).map(|(_, b)| b)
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
        match operand.constant() {
            Some(value) => Expr::Const(operator.apply(value)),
            None => Expr::Unary(operator, Box::new(operand)),
        }
    }

    /// Builds `left operator right`, or something simpler with the same value.
    pub fn binary(left: impl Into<Expr>, operator: BinaryOp, right: impl Into<Expr>) -> Expr {
        use {BinaryOp::*, Expr::Const};
        match (left.into(), operator, right.into()) {
            (Const(a), _, Const(b)) => Const(operator.apply(a, b)),
            (same, Add | Subtract, Const(0)) | (Const(0), Add, same) => same,
            (same, BitOr | BitXor | ShiftLeft | ShiftRight, Const(0)) => same,
            (same, Multiply, Const(1)) | (Const(1), Multiply, same) => same,
            (_, And | Multiply, Const(0)) | (Const(0), And | Multiply, _) => Const(0),
            (_, Or, Const(value)) | (Const(value), Or, _) if value != 0 => Const(1),
            (other, And | Or, Const(_)) | (Const(_), And | Or, other) if other.is_truth() => other,
            (other, And | Or, Const(_)) | (Const(_), And | Or, other) => Expr::binary(other, NotEqual, 0),
            (left, _, right) => Expr::Binary(operator, Box::new(left), Box::new(right)),
        }
    }

    pub fn constant(&self) -> Option<i64> {
        if let Expr::Const(value) = self { Some(*value) } else { None }
    }

    pub fn place(&self) -> Option<Place> {
        if let Expr::Get(place) = self { Some(*place) } else { None }
    }

    /// Whether the value is always 0 or 1.
    pub fn is_truth(&self) -> bool {
        let is_logical = |operator: &BinaryOp| matches!(operator, BinaryOp::And | BinaryOp::Or);
        matches!(self, Expr::Unary(UnaryOp::Not, _))
            || matches!(self, Expr::Binary(operator, ..) if is_logical(operator) || operator.opposite().is_some())
    }

    /// What a condition compares the next byte with.
    pub fn peeked(&self) -> Option<&Expr> {
        let Expr::Binary(BinaryOp::Equal, left, right) = self else { return None };
        (**left == Expr::Peek).then_some(right)
    }

    /// The constant by which this value differs from what a place holds.
    pub fn step_from(&self, place: Place) -> Option<i64> {
        let Expr::Binary(operator @ (BinaryOp::Add | BinaryOp::Subtract), left, right) = self else { return None };
        let step = right.constant().filter(|_| left.place() == Some(place))?;
        Some(operator.apply(0, step))
    }

    fn operands(&self) -> [Option<&Expr>; 2] {
        match self {
            Expr::Unary(_, inner) | Expr::Cell(inner) | Expr::Element(_, inner) => [Some(inner), None],
            Expr::Binary(_, left, right) | Expr::Measure(_, left, right) => [Some(left), Some(right)],
            Expr::Const(_) | Expr::Get(_) | Expr::Pos | Expr::Available | Expr::Peek | Expr::Prev => [None, None],
            Expr::Col | Expr::Line | Expr::Length(_) | Expr::HeldCount | Expr::Furthest => [None, None],
        }
    }

    pub fn depth(&self) -> usize {
        self.operands().into_iter().flatten().map(|operand| 1 + operand.depth()).max().unwrap_or(0)
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        for operand in self.operands().into_iter().flatten() {
            operand.walk(visit);
        }
    }

    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= test(part));
        found
    }

    pub fn reads_any_of(&self, registers: &[RegisterId]) -> bool {
        self.any(|part| matches!(part, Expr::Get(Place::Register(register)) if registers.contains(register)))
    }

    /// From the leaves up, replaces the parts for which `replace` gives something, and simplifies the result.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
        let boxed = |operand: &Expr| Box::new(operand.substitute(replace));
        let rebuilt = match self {
            Expr::Unary(operator, operand) => return Expr::unary(*operator, operand.substitute(replace)),
            Expr::Binary(operator, a, b) => {
                return Expr::binary(a.substitute(replace), *operator, b.substitute(replace));
            }
            Expr::Cell(address) => Expr::Cell(boxed(address)),
            Expr::Element(array, address) => Expr::Element(*array, boxed(address)),
            Expr::Measure(measure, from, to) => Expr::Measure(*measure, boxed(from), boxed(to)),
            Expr::Const(_) | Expr::Get(_) | Expr::Pos | Expr::Available | Expr::Peek | Expr::Prev => self.clone(),
            Expr::Col | Expr::Line | Expr::Length(_) | Expr::HeldCount | Expr::Furthest => self.clone(),
        };
        replace(&rebuilt).unwrap_or(rebuilt)
    }
}

/// Short ways to build expressions.
pub mod calc {
    use super::{BinaryOp, Expr, Measure, UnaryOp};

    macro_rules! operators {
        ($($name:ident: $operator:ident),*) => {$(
            pub fn $name(left: impl Into<Expr>, right: impl Into<Expr>) -> Expr {
                Expr::binary(left, BinaryOp::$operator, right)
            }
        )*};
    }

    operators!(add: Add, sub: Subtract, mul: Multiply, min: Min, max: Max, and: And, or: Or);
    operators!(eq: Equal, ne: NotEqual, lt: Less, le: LessOrEqual, gt: Greater, ge: GreaterOrEqual);
    operators!(bit_and: BitAnd, bit_or: BitOr, bit_xor: BitXor, shift_left: ShiftLeft, shift_right: ShiftRight);

    pub fn measure(what: Measure, from: impl Into<Expr>, to: impl Into<Expr>) -> Expr {
        Expr::Measure(what, Box::new(from.into()), Box::new(to.into()))
    }

    pub fn not(operand: impl Into<Expr>) -> Expr {
        Expr::unary(UnaryOp::Not, operand.into())
    }
}
