//! The intermediate representation: functions of blocks, each a list of operations and one way out.
//!
//! Everything that the language infers is explicit here. It holds no source positions; those are in the source map.

mod display;
mod expr;
mod visit;

use serde::Serialize;

pub use expr::{BinaryOp, Expr, Place, UNSET, UnaryOp};
pub use visit::Few;

use crate::byte_set::ByteSet;

pub type BlockId = usize;
pub type FunctionId = usize;
pub type EventId = usize;

/// The register that holds how many more calls of recursive functions may nest.
pub const DEPTH_LEFT: Place = Place::Register(0);
pub const DEFAULT_MAX_DEPTH: i64 = 1024;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Program {
    pub name: String,
    pub types: Vec<Type>,
    pub events: Vec<Event>,
    pub errors: Vec<ErrorCode>,
    pub entries: Vec<Entry>,
    pub functions: Vec<Function>,
    pub registers: Vec<Register>,
    /// How many integers the stacks need. The first cell always holds 0.
    pub cells: usize,
    /// The names of the `SAVE` slots.
    pub slots: Vec<String>,
    /// Byte strings. A value that stands for bytes is an index into this list, whose first entry is empty.
    pub literals: Vec<Vec<u8>>,
    /// Sets of non-ASCII characters, as sorted inclusive ranges.
    pub char_sets: Vec<Vec<(u32, u32)>>,
    /// What [`Op::Expect`] can record: lists of descriptions such as "a digit".
    pub expectations: Vec<Vec<String>>,
    /// What [`Op::Trace`] prints after the position and the byte.
    pub traces: Vec<String>,
}

/// A BRACKET or CONTENT type: a kind of node in a tree.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Type {
    pub name: String,
    pub is_bracket: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Event {
    pub name: String,
    pub role: Role,
    pub type_id: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Start,
    End,
    Content,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ErrorCode {
    pub name: String,
    /// The bracket type whose End this error stands in for.
    pub closes: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Entry {
    pub name: String,
    pub function: FunctionId,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Register {
    pub name: String,
    pub initial: i64,
}

/// Starts at block 0. Its first `params` locals are the arguments, and the others start at 0.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Function {
    pub name: String,
    pub params: usize,
    pub locals: Vec<Local>,
    pub blocks: Vec<Block>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Local {
    pub name: String,
    /// It holds an offset that the parser may go back to, so a stream must keep its bytes from there on.
    pub pins_input: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Block {
    /// The state that it comes from, for people who read generated code.
    pub name: String,
    pub ops: Vec<Op>,
    pub exit: Exit,
    pub scope: Scope,
}

/// What a call has open at a block's exit, for a stream that has to be given up there.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Scope {
    /// The End events of the open brackets, outermost first.
    pub brackets: Vec<EventId>,
    /// An attempt is open too, so brackets further in have not been delivered.
    pub in_attempt: bool,
}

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
    /// Goes back to an earlier position.
    Rewind {
        to: Expr,
    },
    Assign {
        place: Place,
        value: Expr,
    },
    /// Writes a cell. An open checkpoint can undo that.
    Store {
        address: Expr,
        value: Expr,
    },
    /// `held` says that a checkpoint may be open, which holds the event back.
    Emit {
        event: EventId,
        content: Content,
        held: bool,
    },
    Error {
        code: usize,
        held: bool,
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
        slot: usize,
        capture: Capture,
    },
    /// Acts on what integers cannot restore: held events, cells, the prefix and the slots.
    Checkpoint {
        step: Step,
    },
    /// Records what would have matched here, if no failure has come further.
    Expect {
        expectation: usize,
    },
    Trace {
        row: usize,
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

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", content = "of", rename_all = "snake_case")]
pub enum Content {
    /// The event is half of a bracket.
    None,
    Literal(Expr),
    /// Emitting it empties the prefix.
    Capture(Capture),
    Saved(usize),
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

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Exit {
    Jump {
        to: BlockId,
    },
    /// `guard` marks a run-time limit, whose `yes` stops the parse.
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
        set: usize,
        behind: bool,
        width: usize,
        yes: BlockId,
        no: BlockId,
    },
    Keyword {
        capture: Capture,
        arms: Vec<(Vec<u8>, BlockId)>,
        miss: BlockId,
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

impl Function {
    /// One that only calls an entry point's function, and can take its place.
    pub fn starting(entry: &Entry, args: Vec<Expr>) -> Function {
        let call = Exit::Call { function: entry.function, args, result: None, next: 2, unwind: Some(1) };
        let blocks = [call, Exit::Unwind, Exit::Return { value: None }].map(|exit| Block { exit, ..Block::default() });
        Function { name: format!("start_{}", entry.name), blocks: blocks.into(), ..Function::default() }
    }

    pub fn add_local(&mut self, name: &str) -> usize {
        self.locals.push(Local { name: name.to_owned(), pins_input: false });
        self.locals.len() - 1
    }

    /// Adds a block with the name and scope of another.
    pub fn add_block_like(&mut self, model: BlockId, ops: Vec<Op>, exit: Exit) -> BlockId {
        let Block { name, scope, .. } = &self.blocks[model];
        self.blocks.push(Block { name: name.clone(), ops, exit, scope: scope.clone() });
        self.blocks.len() - 1
    }

    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| 1 + block.ops.len()).sum()
    }
}

impl Program {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.functions.iter().flat_map(|function| &function.blocks)
    }

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks().flat_map(|block| &block.ops)
    }

    /// The number of the error code with this name, which is added if it is new.
    pub fn error_code(&mut self, name: &str) -> usize {
        self.errors.iter().position(|code| code.name == name).unwrap_or_else(|| {
            self.errors.push(ErrorCode { name: name.to_owned(), closes: None });
            self.errors.len() - 1
        })
    }

    pub fn add_register(&mut self, name: &str, initial: i64) -> Place {
        self.registers.push(Register { name: name.to_owned(), initial });
        Place::Register(self.registers.len() - 1)
    }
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
}

impl Exit {
    pub fn branch(condition: Expr, yes: BlockId, no: BlockId) -> Exit {
        match condition {
            Expr::Const(value) => Exit::Jump { to: if value != 0 { yes } else { no } },
            condition => Exit::Branch { condition, yes, no, guard: false },
        }
    }

    /// A switch with one arm for each target, in the order of their first bytes.
    pub fn switch(arms: impl IntoIterator<Item = (ByteSet, BlockId)>, end: Option<BlockId>) -> Exit {
        let mut merged: Vec<(ByteSet, BlockId)> = Vec::new();
        for (set, to) in arms.into_iter().filter(|(set, _)| !set.is_empty()) {
            match merged.iter_mut().find(|(_, other)| *other == to) {
                Some((all, _)) => *all |= set,
                None => merged.push((set, to)),
            }
        }
        merged.sort_by_key(|(set, _)| set.bytes().next());
        match merged[..] {
            [(_, to)] if end.is_none_or(|end| end == to) => Exit::Jump { to },
            _ => Exit::Switch { arms: merged, end },
        }
    }
}
