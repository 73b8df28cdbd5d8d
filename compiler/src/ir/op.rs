//! Operations: what a block does before it leaves. None of them waits for input.

use serde::Serialize;

use super::{
    ArrayId, BinaryOp, BufferId, CharSetId, ErrorId, EventId, ExpectationId, Expr, Place, RoutineId, SlotId, TraceId,
};
use crate::base::byte_set::ByteSet;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Op {
    /// Moves on by at least one byte. The bytes are known to be there.
    Advance {
        by: Expr,
    },
    /// Follows an advance, and moves past any number of the bytes at hand that equal the last one. It is a short cut
    /// for the loop around it, so a target may also do nothing.
    Repeat,
    /// The same for the bytes of a set. With `chars`, for its ASCII bytes and for those characters, each whole and valid.
    Skip {
        set: ByteSet,
        chars: Option<CharSetId>,
    },
    /// Goes back to an earlier position.
    Rewind {
        to: Expr,
    },
    Assign {
        place: Place,
        value: Expr,
    },
    /// `held` says that a checkpoint may be open, which holds the event back. With `scoped`, it opens or closes a
    /// bracket that the [`Scope`](super::Scope) lists.
    Emit {
        event: EventId,
        content: Content,
        held: bool,
        scoped: bool,
    },
    /// With `scoped`, it stands in for the End of the innermost bracket.
    Error {
        code: ErrorId,
        held: bool,
        scoped: bool,
    },
    /// An error whose message is what a buffer holds.
    Explain {
        code: ErrorId,
        buffer: BufferId,
        held: bool,
    },
    /// Puts a Start, at the offset `start`, before the held events from `first` on. The next event is its End.
    Wrap {
        event: EventId,
        first: Expr,
        start: Expr,
    },
    /// Records what would have matched here, if no failure has come further.
    Expect {
        expectation: ExpectationId,
    },
    Trace {
        row: TraceId,
    },
    /// Follows each change of the register [`Program::bound`](super::Program::bound), which is `to`. From now on the
    /// input seems to end at that offset, if it goes so far.
    Narrow {
        to: Expr,
    },

    // The rules of the run time, which `runtime::expand` replaces.
    /// Writes a cell. An open checkpoint can undo that.
    Store {
        address: Expr,
        value: Expr,
    },
    /// Adds a literal to the prefix.
    Prepend {
        literal: Expr,
    },
    /// Adds the capture's bytes to the prefix, and fixes where its span starts.
    Keep {
        capture: Capture,
    },
    Save {
        slot: SlotId,
        capture: Capture,
    },
    /// Emits what the open fragment has consumed since its last piece. Unless `always`, not while events are held.
    Flush {
        always: bool,
    },
    /// Acts on what integers cannot restore.
    Checkpoint {
        step: Step,
        covers: Covers,
    },

    // The primitives that they become. Rules use the first three too.
    Write {
        array: ArrayId,
        address: Expr,
        value: Expr,
    },
    Append {
        buffer: BufferId,
        source: Source,
    },
    Truncate {
        buffer: BufferId,
        length: Expr,
    },
    /// Drops the held events from this one on, or all of those but the errors.
    DropHeld {
        from: Expr,
        keeps_errors: bool,
    },
    /// Delivers the held events.
    Release,
    /// Runs a helper, which neither moves nor waits nor unwinds.
    Routine {
        routine: RoutineId,
        args: Vec<Expr>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    Open,
    /// Keeps all that was done since. Closing the outermost checkpoint delivers the held events.
    Commit,
    /// Undoes all that was done since.
    Restore,
    /// The parse is stopping: as `Commit`, but of the events since only errors are kept.
    Abandon,
}

/// What a checkpoint can undo.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Covers {
    /// They are then held until it closes. Only the checkpoint of a `recover` lets them go.
    pub events: bool,
    pub cells: bool,
    pub prefix: bool,
    pub slots: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", content = "of", rename_all = "snake_case")]
pub enum Content {
    /// The event is half of a bracket.
    None,
    /// The same, at an earlier offset than the position. The input there need not be at hand.
    At(Expr),
    Literal(Expr),
    /// The 64 bits of a number event.
    Number(Expr),
    /// Emitting it empties the prefix.
    Capture(Capture),
    Saved(SlotId),

    // The primitives that the last two become.
    /// The input between two offsets, which are also its span.
    Input {
        from: Expr,
        to: Expr,
    },
    /// A buffer's bytes and then those of the input. Its span runs from `start` to `to`.
    Joined {
        buffer: BufferId,
        from: Expr,
        to: Expr,
        start: Expr,
    },
}

/// Bytes to add to a buffer.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", content = "of", rename_all = "snake_case")]
pub enum Source {
    Literal(Expr),
    Input {
        from: Expr,
        to: Expr,
    },
    /// What was expected at the furthest failure, in words: "expected `)` or a digit".
    Expected,
    /// Another buffer, from an index to its end.
    Buffer {
        buffer: BufferId,
        from: Expr,
    },
}

/// A use of the capture, with what is known about it there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub struct Capture {
    pub end: CaptureEnd,
    /// Whether there can be a prefix.
    pub prefixed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum CaptureEnd {
    Pos,
    Term,
    /// The lesser of the two.
    Either,
}

impl Covers {
    pub const EVENTS: Covers = Covers { events: true, cells: false, prefix: false, slots: false };
}

impl Capture {
    /// A use about which nothing is known.
    pub const ANY: Capture = Capture { end: CaptureEnd::Either, prefixed: true };
}

impl Op {
    pub fn assign(place: Place, value: impl Into<Expr>) -> Op {
        Op::Assign { place, value: value.into() }
    }

    /// `place = place operator value`
    pub fn update(place: Place, operator: BinaryOp, value: impl Into<Expr>) -> Op {
        Op::assign(place, Expr::binary(place, operator, value))
    }

    pub fn advance(by: impl Into<Expr>) -> Op {
        Op::Advance { by: by.into() }
    }

    pub fn emit(event: EventId, content: Content) -> Op {
        Op::Emit { event, content, held: false, scoped: false }
    }

    /// One half of the bracket that a function has around it.
    pub fn bracket(event: EventId) -> Op {
        Op::Emit { event, content: Content::None, held: false, scoped: true }
    }

    pub fn error(code: ErrorId) -> Op {
        Op::Error { code, held: false, scoped: false }
    }
}
