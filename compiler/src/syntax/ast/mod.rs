//! A grammar as it was written: plain data with source spans.

mod builtins;
mod names;
mod operands;
mod pattern;
mod queries;

use serde::Serialize;

use crate::base::IndexVec;
use crate::syntax::source::Span;
pub use builtins::{Builtin, Encoding, Fixed, NAMES as BUILTIN_FUNCTIONS};
pub use names::*;
pub use operands::{Operand, Wanted};
pub use pattern::{Count, Fixity, Level, Pattern, PatternKind, Rule, RuleKind, Skip};

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Grammar {
    pub parsers: Vec<Name>,
    pub includes: Vec<Name>,
    pub entry_points: Vec<Name>,
    pub types: IndexVec<TypeId, Type>,
    pub constants: IndexVec<ConstantId, Integer>,
    pub variables: IndexVec<VariableId, Integer>,
    pub stacks: IndexVec<StackId, Integer>,
    pub classes: Vec<NamedClass>,
    pub keywords: IndexVec<KeywordsId, Keywords>,
    pub templates: Vec<Template>,
    pub functions: IndexVec<FunctionId, Function>,
    /// The warnings named in `; allow(…)` comments.
    pub allowed: Vec<Name>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skips: Vec<Skip>,
    /// The classes of `word` lines.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub words: Vec<Class>,
    /// The parser's line says `PROTOCOL`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_protocol: bool,
    /// It says `KEEP_BOM`, or some string or class names U+FEFF.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keeps_bom: bool,
    /// The variables that are declared `PUBLIC`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub public: Vec<Name>,
    /// The keyword sets that are declared `ANY_CASE`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub in_any_case: Vec<Name>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Type {
    pub name: Name,
    pub kind: TypeKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum TypeKind {
    Bracket,
    Content,
    Internal,
    Fragment,
    Number(NumberKind),
}

/// How the 64 bits of a number event are meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum NumberKind {
    Signed,
    Unsigned,
    Float,
}

/// A constant with its value, a parser-wide variable with its first value, or a stack with its capacity.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Integer {
    pub name: Name,
    pub value: i64,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct NamedClass {
    pub name: Name,
    pub class: Class,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Keywords {
    pub name: Name,
    pub fallback: Option<Call>,
    pub words: Vec<Keyword>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Keyword {
    pub word: Vec<u8>,
    pub span: Span,
    pub event: Name,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Template {
    pub name: Name,
    pub params: Vec<Name>,
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Function {
    pub name: Name,
    pub returns: Option<Name>,
    pub params: Vec<Name>,
    pub actions: Vec<Action>,
    /// The rows above the first state.
    pub rows: Vec<Row>,
    pub states: Vec<State>,
    /// A line of it could not be read, so what seems to be missing may only have been lost.
    pub damaged: bool,
    /// A rule has a pattern in place of actions, rows and states.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<Rule>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct State {
    pub name: Name,
    pub actions: Vec<Action>,
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Row {
    /// The row's first cell.
    pub span: Span,
    pub indent: u32,
    pub test: Test,
    pub description: Option<String>,
    pub actions: Vec<Action>,
    pub transition: Option<Transition>,
    /// Empty as read; the resolver moves continued rows here.
    pub continuations: Vec<Row>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub enum Test {
    Class(Class),
    Text {
        bytes: Vec<u8>,
        ignore_case: bool,
    },
    /// `s[:text]`
    TextParam {
        name: Name,
        ignore_case: bool,
    },
    Default,
    Eof,
    Guard(Expr),
    After(Class),
    Attempt {
        peek: bool,
        target: Option<Name>,
        call: Call,
    },
    /// `match[…]`. The resolver makes it a `try` of a rule of its own.
    Pattern(Pattern),
    /// Stands for the rows of a template.
    Use(Call),
    #[default]
    Always,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Transition {
    Stay,
    Goto(Name),
    Return(Option<Expr>),
    Fail,
    Stop,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Action {
    pub span: Span,
    pub kind: ActionKind,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum ActionKind {
    Advance,
    AdvanceTo(Class),
    AdvanceBy(Expr),
    Mark,
    Term(Option<Expr>),
    Keep,
    Prepend(Payload),
    Expects(Payload),
    Save(Name),
    Emit {
        event: Name,
        payload: Option<Payload>,
    },
    /// `emit(…)`: a type with the capture, or one half of a bracket.
    EmitNamed(Name),
    Error(Option<Name>),
    /// `/error(code, 'message')`
    Explain {
        code: Name,
        message: String,
    },
    Assign {
        target: Name,
        operator: Option<BinaryOp>,
        value: Expr,
    },
    Call {
        target: Option<Name>,
        call: Call,
    },
    Keywords {
        target: Option<Name>,
        set: Name,
    },
    Push {
        stack: Name,
        value: Expr,
    },
    Pop {
        target: Option<Name>,
        stack: Name,
    },
    Set {
        stack: Name,
        index: Expr,
        value: Expr,
    },
    /// `emit(Type, value)`
    EmitNumber {
        event: Name,
        value: Expr,
    },
    /// Read as a `Call`. The resolver makes it this if the grammar has no function of that name.
    Builtin {
        target: Option<Name>,
        builtin: Builtin,
        call: Call,
    },
    /// A call with `TIMES`, `WITHIN` or `LIMIT` after it.
    Bounded {
        target: Option<Name>,
        call: Call,
        bound: Bound,
        count: Expr,
    },
    /// A value of `return a, b` after the first, which has the index 0.
    GiveResult {
        index: usize,
        value: Expr,
    },
    /// A target of `a, b = /f` after the first. It follows the call.
    TakeResult {
        target: Name,
        index: usize,
        callee: Name,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Bound {
    Times,
    Within,
    Limit,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Call {
    pub name: Name,
    pub args: Vec<Expr>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Payload {
    Capture,
    Saved(Name),
    Param(Name),
    Bytes(Vec<u8>),
    /// Text with no quotes around it.
    Unquoted(String),
    Class(Class),
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum ExprKind {
    Number(i64),
    Bytes(Vec<u8>),
    Class(Class),
    Name(Name),
    Element(Name, Box<Expr>),
    Length(Name),
    Unary(UnaryOp, Box<Expr>),
    /// Operators applied from left to right. A list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<(BinaryOp, Expr)>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum UnaryOp {
    Negate,
    Not,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum BinaryOp {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    /// Shifts zeros in.
    ShiftRight,
    /// Has no spelling; lowering uses it.
    Min,
    /// Has no spelling; lowering uses it.
    Max,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Class {
    pub span: Span,
    pub items: Vec<ClassItem>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum ClassItem {
    /// A character outside quotes.
    Plain(Unit),
    Quoted(Vec<Unit>),
    Range(Unit, Unit),
    Name(Name),
    Category(Name),
    Param(Name),
    Group(Class),
    /// A separating space outside `<…>`.
    Space,
    /// The items after it are taken away from those before it, or from everything.
    Not,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub enum Unit {
    Char(char),
    /// Written `\xHH`.
    Byte(u8),
}

impl Unit {
    pub fn encode(units: &[Unit]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for unit in units {
            match *unit {
                Unit::Char(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                Unit::Byte(byte) => bytes.push(byte),
            }
        }
        bytes
    }
}

impl Expr {
    /// `left operator right`. Whatever the precedence, a chain on the left is evaluated first, so it can grow.
    pub fn binary(left: Expr, operator: BinaryOp, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        let (first, mut rest) = match left.kind {
            ExprKind::Chain(first, rest) => (first, rest),
            _ => (Box::new(left), Vec::new()),
        };
        rest.push((operator, right));
        Expr { span, kind: ExprKind::Chain(first, rest) }
    }

    pub fn reads_locals(&self) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part.kind, ExprKind::Name(Name { meaning: Meaning::Local(_), .. })));
        found
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Element(_, inner) | ExprKind::Unary(_, inner) => inner.walk(visit),
            ExprKind::Chain(first, rest) => {
                first.walk(visit);
                for (_, operand) in rest {
                    operand.walk(visit);
                }
            }
            _ => {}
        }
    }
}
