//! Exits: the one way out of each block, and what a call has open there.

use serde::Serialize;

use super::{BlockId, CharSetId, Content, EventId, Expr, FunctionId, LocalId, Place};
use crate::base::byte_set::ByteSet;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Exit {
    Jump {
        to: BlockId,
    },
    /// With `guard`, `yes` is the way of a limit or a slow twin of `no`. It is cold, and the check for progress ignores it.
    Branch {
        condition: Expr,
        yes: BlockId,
        no: BlockId,
        guard: bool,
    },
    /// Goes by the next byte. The arms cover every byte; there is no `end` where the input cannot have ended.
    Switch {
        arms: Vec<(ByteSet, BlockId)>,
        end: Option<BlockId>,
    },
    /// Skips the bytes in `set` that equal none of the `stops`.
    Run {
        set: ByteSet,
        stops: Vec<Expr>,
        found: BlockId,
        end: BlockId,
    },
    /// Tests whether the input goes on with `bytes`, which are in lower case if `ignore_case`.
    Text {
        bytes: Vec<u8>,
        ignore_case: bool,
        yes: BlockId,
        no: BlockId,
    },
    /// Tests the non-ASCII character after the position, or before it. The local `width` gets its length, or 0.
    Char {
        set: CharSetId,
        behind: bool,
        width: LocalId,
        yes: BlockId,
        no: BlockId,
    },
    /// Goes by the bytes of `subject`.
    Keyword {
        subject: Content,
        /// Then the words are in lower case.
        ignore_case: bool,
        arms: Vec<(Vec<u8>, BlockId)>,
        miss: BlockId,
    },
    /// Suspends a stream whose program has asked for that. The bytes after the position may then be taken away.
    Pause {
        next: BlockId,
    },
    /// Goes to `unwind` if the callee unwinds, and has no such block if it cannot.
    Call {
        function: FunctionId,
        args: Vec<Expr>,
        result: Option<Place>,
        next: BlockId,
        unwind: Option<BlockId>,
    },
    Return {
        value: Option<Expr>,
    },
    /// Leaves the function because the parse is failing or stopping.
    #[default]
    Unwind,
}

/// What a call has open at a block's exit. It decides what a stream that waits there keeps, and what it closes if it
/// has to give up. Lowering settles that and the passes only carry it along, so every mode keeps the same bytes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Scope {
    /// The End events of the open brackets, outermost first.
    pub brackets: Vec<EventId>,
    /// A checkpoint is open too, so brackets further in have not been delivered.
    pub in_attempt: bool,
    /// The locals that hold offsets which the parser may go back to.
    pub pins: Vec<LocalId>,
    pub mark: MarkUse,
}

/// What a call will do with the capture as it is now.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum MarkUse {
    /// It starts a new one before it reads any, or this has not been worked out yet.
    #[default]
    Drops,
    /// It may end with the capture unchanged, so that its caller decides.
    Keeps,
    Reads,
}

impl Scope {
    /// The scope of a callee's block, once that is a block of the caller.
    pub fn around(&self, inner: &Scope) -> Scope {
        let visible = if self.in_attempt { &[][..] } else { &inner.brackets };
        Scope {
            brackets: [&self.brackets, visible].concat(),
            in_attempt: self.in_attempt || inner.in_attempt,
            pins: [&self.pins[..], &inner.pins].concat(),
            mark: if inner.mark == MarkUse::Keeps { self.mark } else { inner.mark },
        }
    }
}

impl Exit {
    pub fn branch(condition: Expr, yes: BlockId, no: BlockId) -> Exit {
        match condition.constant() {
            Some(value) => Exit::Jump { to: if value != 0 { yes } else { no } },
            None => Exit::Branch { condition, yes, no, guard: false },
        }
    }

    /// A switch with one arm for each target, in the order of their first bytes. With an `end` it stays a switch even
    /// if all its ways lead to one place, because a stream waits there.
    pub fn switch(arms: impl IntoIterator<Item = (ByteSet, BlockId)>, end: Option<BlockId>) -> Exit {
        let mut merged: Vec<(ByteSet, BlockId)> = Vec::new();
        for (set, to) in arms.into_iter().filter(|(set, _)| !set.is_empty()) {
            match merged.iter_mut().find(|(_, other)| *other == to) {
                Some((all, _)) => *all |= set,
                None => merged.push((set, to)),
            }
        }
        merged.sort_by_key(|(set, _)| set.bytes().next());
        match (&merged[..], end) {
            (&[(_, to)], None) => Exit::Jump { to },
            _ => Exit::Switch { arms: merged, end },
        }
    }
}
