//! A function's code as a flat list, with its nesting spelled out. `docs/targets.md` describes it for template authors.

use serde::Serialize;

use crate::ir::{BlockId, Capture, Expr, FunctionId, Op, Place};

#[derive(Debug, Clone, Serialize)]
pub struct Line {
    /// How many statements are open around it.
    pub depth: usize,
    #[serde(flatten)]
    pub statement: Statement,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Statement {
    /// A stream waits here until it has enough input for the test that follows.
    Wait {
        point: usize,
        test: Test,
    },
    /// Skips a run, waiting for input as it goes. Its body runs if the input ends first.
    Run {
        point: usize,
        scan: usize,
        stops: Vec<Expr>,
    },
    /// Its body runs if the callee unwinds, which it can only do if `unwinds`. It is `resumed` in the resumable layout.
    Call {
        point: usize,
        function: FunctionId,
        args: Vec<Expr>,
        result: Option<Place>,
        unwinds: bool,
        resumed: bool,
    },
    If {
        test: Test,
        negated: bool,
        cold: bool,
    },
    /// Goes by the next byte or, with a table, by that byte's entry in it. Holds cases and a default.
    Switch {
        table: Option<usize>,
    },
    /// Goes by the capture's content. Holds words and a default.
    Keywords {
        capture: Capture,
    },
    Case {
        ranges: Vec<(u8, u8)>,
        entry: Option<usize>,
        cold: bool,
    },
    Word {
        bytes: Vec<u8>,
    },
    Default {
        cold: bool,
    },
    Block {
        label: BlockId,
        name: String,
    },
    /// With `emits`, it can give events without end.
    Loop {
        label: BlockId,
        name: String,
        emits: bool,
    },
    /// Closes the innermost open statement, which is of this kind.
    End {
        of: &'static str,
    },
    Break {
        label: BlockId,
        name: String,
    },
    Continue {
        label: BlockId,
        name: String,
    },
    /// Goes to an arm of a flat layout.
    Goto {
        label: BlockId,
    },
    /// The nested layout's way into a loop, for a stream that is resumed. Its body leads there.
    Reentered {
        label: BlockId,
        locals: Vec<usize>,
    },
    /// The resumable layout's way back into the nested one.
    Reenter {
        label: BlockId,
        locals: Vec<usize>,
    },
    Return {
        value: Option<Expr>,
    },
    Unwind,
    #[serde(untagged)]
    Op(Op),
}

impl Statement {
    /// Whether it only means something in its own function. A point belongs to one anyway, by its number.
    pub fn names_locals(&self) -> bool {
        let is_local = |part: &Expr| matches!(part, Expr::Get(Place::Local(_)));
        match self {
            Statement::Reentered { .. }
            | Statement::Reenter { .. }
            | Statement::If { test: Test::Char { .. }, .. }
            | Statement::Op(Op::Assign { place: Place::Local(_), .. }) => true,
            Statement::If { test: Test::Expr { value }, .. } | Statement::Return { value: Some(value) } => {
                value.any(is_local)
            }
            Statement::Op(op) => op.exprs().iter().any(|expr| expr.any(is_local)),
            _ => false,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Test {
    Expr {
        value: Expr,
    },
    AtEnd,
    /// The next byte is in one of the ranges or, with a table, has the entry 1 in it.
    Byte {
        ranges: Vec<(u8, u8)>,
        table: Option<usize>,
    },
    Text {
        bytes: Vec<u8>,
        ignore_case: bool,
    },
    Char {
        set: usize,
        behind: bool,
        width: usize,
    },
}

/// One target of `Goto`.
#[derive(Debug, Clone)]
pub struct Arm {
    pub label: BlockId,
    pub name: String,
    pub lines: Vec<Line>,
}
