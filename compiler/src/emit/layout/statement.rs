//! A function's code as a flat list. A statement that has a body is closed by an [`Statement::End`].

use super::NodeId;
use crate::base::byte_set::ByteSet;
use crate::ir::{BlockId, CharSetId, Content, Expr, LocalId, Op};

#[derive(Debug, Clone)]
pub enum Statement<'f> {
    /// What follows comes from this block.
    Enter(BlockId),
    Op(&'f Op),
    /// A stream waits here if it lacks the input that the block's exit needs.
    Wait(BlockId, Test<'f>),
    /// Skips the block's run. Its body is for the end of the input at hand.
    Run(BlockId),
    Call(BlockId),
    /// Follows a call. Its body is for a callee that unwinds; with `passes_on`, it is empty and this unwinds too.
    Catch {
        call: BlockId,
        passes_on: bool,
    },
    If {
        test: Test<'f>,
        negated: bool,
        cold: bool,
    },
    /// Goes by the next byte. Holds a case for each of these sets, and a default.
    Switch(BlockId, Vec<ByteSet>),
    /// Counted from 1.
    Case {
        switch: BlockId,
        number: usize,
        set: ByteSet,
        cold: bool,
    },
    /// Goes by these bytes. Holds words and a default.
    Keywords(&'f Content),
    Word {
        bytes: &'f [u8],
        ignore_case: bool,
    },
    Default {
        cold: bool,
    },
    Return(Option<&'f Expr>),
    Unwind,

    /// Starts an arm of a flat layout.
    Label(NodeId),
    Goto(NodeId),
    /// Its body is left by a `Break` to the node, which is written after it.
    Block(NodeId),
    Loop(NodeId),
    Break(NodeId),
    Continue(NodeId),
    /// Its body is for a call that is being resumed, and holds routes. `outermost` is at the function's start.
    Resume {
        outermost: bool,
    },
    /// For these entries, goes on at `onward` or with what follows. If it `arrives`, that is the only one of them.
    Route {
        entries: Vec<NodeId>,
        arrives: bool,
        onward: Option<NodeId>,
    },
    End,
}

#[derive(Debug, Clone)]
pub enum Test<'f> {
    Expr(&'f Expr),
    AtEnd,
    Byte(BlockId, ByteSet),
    Text { bytes: &'f [u8], ignore_case: bool },
    Char { set: CharSetId, behind: bool, width: LocalId },
}

impl Statement<'_> {
    pub fn has_body(&self) -> bool {
        use Statement::*;
        match self {
            Run(_)
            | Catch { .. }
            | If { .. }
            | Switch(..)
            | Case { .. }
            | Keywords(_)
            | Word { .. }
            | Default { .. } => true,
            Block(_) | Loop(_) | Resume { .. } => true,
            Enter(_) | Op(_) | Wait(..) | Call(_) | Return(_) | Unwind => false,
            Label(_) | Goto(_) | Break(_) | Continue(_) | Route { .. } | End => false,
        }
    }
}
