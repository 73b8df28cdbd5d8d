//! The intermediate representation: functions of blocks, each a list of operations and one way out.
//!
//! Everything that the language infers is explicit here. It holds no source positions; those are in the source map.
//! `|c['a'] | -> |>>` above `|default |return` becomes:
//!
//! ```text
//! b1: switch <'a'> b2, <NOT 'a'> b3, eof b3
//! b2: advance 1; jump b1
//! b3: return
//! ```
//!
//! [`crate::ir::verify`] lists the invariants, and checks them.

pub mod analysis;
pub mod build;
mod display;
pub mod edges;
mod exit;
mod expr;
mod ids;
mod op;
mod parts;
pub mod tidy;
mod usage;
pub mod verify;

use std::sync::Arc;

pub use crate::base::{Few, IndexVec};
pub use exit::{Exit, MarkUse, Scope};
pub use expr::{BinaryOp, Expr, Measure, Place, UNSET, UnaryOp, calc};
pub use ids::*;
pub use op::{Capture, CaptureEnd, Content, Covers, Op, Source, Step};
pub use parts::Does;
use serde::Serialize;
pub use usage::{Odds, RUN_LENGTHS, Runs, Usage};

use crate::plan::schema::Schema;
pub use crate::syntax::ast::NumberKind;

/// The register that holds how many more calls of recursive functions may nest.
pub const DEPTH_LEFT: Place = Place::Register(RegisterId::from_raw_unchecked(0));
pub const DEFAULT_MAX_DEPTH: i64 = 1024;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Program {
    pub name: String,
    pub types: IndexVec<EventTypeId, Type>,
    pub events: IndexVec<EventId, Event>,
    pub errors: IndexVec<ErrorId, ErrorCode>,
    pub entries: Vec<Entry>,
    pub functions: IndexVec<FunctionId, Function>,
    pub registers: IndexVec<RegisterId, Register>,
    /// How many integers the stacks need. The first cell always holds 0.
    pub cells: usize,
    /// The names of the `SAVE` slots.
    pub slots: IndexVec<SlotId, String>,
    /// Byte strings. A value that stands for bytes is an index into this list, whose first entry is empty.
    pub literals: Vec<Vec<u8>>,
    pub char_sets: IndexVec<CharSetId, CharSet>,
    /// What [`Op::Expect`] can record: lists of descriptions such as "a digit".
    pub expectations: IndexVec<ExpectationId, Vec<String>>,
    /// What [`Op::Trace`] prints after the position and the byte.
    pub traces: IndexVec<TraceId, String>,
    /// It gets the API for servers, and its streams count no lines.
    pub is_protocol: bool,
    /// The grammar says `/pause`. It has the API for that even if no input leads there.
    pub can_pause: bool,
    /// The registers that a program can read, and change before the parse or while it is suspended.
    pub variables: Vec<RegisterId>,
    /// Holds the offset at which the input seems to end, if some call is made `WITHIN` a length or has a `LIMIT`.
    pub bound: Option<RegisterId>,
    /// A program that builds a tree sets this to 1, and an entry rule then has to read all the input.
    pub reads_all: Option<RegisterId>,
    /// Holds where the first of the comments starts whose events are still to come, or [`UNSET`]. A stream keeps those.
    pub comments_from: Option<Place>,
    /// Present if some function is of a FRAGMENT type.
    pub fragment: Option<Fragment>,

    /// An error can come with a message, so the generated API has room for one.
    #[serde(skip)]
    pub has_messages: bool,
    /// What typed trees are made from, if the grammar has rules.
    #[serde(skip)]
    pub schema: Option<Schema>,

    // `runtime::expand` adds most of these.
    pub routines: IndexVec<RoutineId, Function>,
    /// The names of the buffers of bytes.
    pub buffers: IndexVec<BufferId, String>,
    /// The names of the arrays of integers.
    pub arrays: IndexVec<ArrayId, String>,
}

/// The registers for the innermost call of a FRAGMENT function.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Fragment {
    /// 1 + its event, or 0 if there is no such call.
    pub open: Place,
    /// Where its next piece starts.
    pub from: Place,
}

/// A type that has events: a kind of node in a tree.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Type {
    pub name: String,
    pub is_bracket: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Event {
    pub name: String,
    pub role: Role,
    pub type_id: EventTypeId,
    /// Present if the role is `Number`.
    pub number: Option<NumberKind>,
    /// Its content comes in pieces.
    pub is_fragment: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// The next event of the list is its End.
    Start,
    End,
    Content,
    Number,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ErrorCode {
    pub name: String,
    /// The bracket type whose End this error stands in for.
    pub closes: Option<EventTypeId>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Entry {
    pub name: String,
    pub function: FunctionId,
}

/// What the values of a place are. A target can give offsets a type of their own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Holds {
    #[default]
    Integer,
    /// An offset into the input or a count of things in memory, so never negative; or [`UNSET`].
    Offset,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Register {
    pub name: String,
    pub initial: i64,
    pub holds: Holds,
}

/// Non-ASCII characters.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct CharSet {
    /// For people who read generated code.
    pub name: String,
    /// Sorted and inclusive.
    pub ranges: Vec<(u32, u32)>,
}

/// Starts at [`BlockId::FIRST`]. Its first `params` locals are the arguments.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Function {
    pub name: String,
    /// What tells this copy of a function from the others, such as `comma`.
    pub variant: String,
    /// The parts of the grammar that it holds, each a function and its states, for people who read generated code.
    pub contents: Vec<Arc<str>>,
    pub params: usize,
    pub locals: IndexVec<LocalId, Local>,
    pub blocks: IndexVec<BlockId, Block>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Local {
    pub name: String,
    pub holds: Holds,
    /// It is always assigned before it is read. Any other local starts at 0.
    pub is_temporary: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Block {
    /// Where its first operation comes from.
    pub origin: Arc<Origin>,
    pub ops: Vec<Op>,
    pub exit: Exit,
    /// Where its exit comes from.
    #[serde(skip)]
    pub exit_origin: Arc<Origin>,
    pub scope: Scope,
}

/// A place in the grammar, for people who read generated code. Each part can be empty.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Origin {
    pub function: Arc<str>,
    pub state: Arc<str>,
    /// A word for a row, or for something that the language infers.
    pub part: Arc<str>,
    /// What a profile says of it. It steers choices that change no event.
    #[serde(skip)]
    pub usage: Option<Usage>,
}

impl CharSet {
    pub fn is_everything(&self) -> bool {
        matches!(self.ranges[..], [(0x80, 0x10_ffff)] | [(0x80, 0xd7ff), (0xe000, 0x10_ffff)])
    }

    pub fn contains(&self, character: char) -> bool {
        let above = self.ranges.partition_point(|&(_, last)| last < u32::from(character));
        self.ranges.get(above).is_some_and(|&(first, _)| first <= u32::from(character))
    }
}

impl Function {
    /// One that only calls an entry point's function, and can take its place.
    pub fn starting(entry: &Entry, args: Vec<Expr>) -> Function {
        let (unwind, next) = (BlockId::new(1), BlockId::new(2));
        let call = Exit::Call { function: entry.function, args, result: None, next, unwind: Some(unwind) };
        let block =
            |exit| Block { exit, scope: Scope { mark: MarkUse::Keeps, ..Scope::default() }, ..Block::default() };
        let blocks = [call, Exit::Unwind, Exit::Return { value: None }].map(block);
        Function { name: format!("start_{}", entry.name), blocks: blocks.into_iter().collect(), ..Function::default() }
    }

    /// Adds a local that starts at 0.
    pub fn add_variable(&mut self, name: &str, holds: Holds) -> LocalId {
        self.locals.push(Local { name: name.to_owned(), holds, is_temporary: false })
    }

    pub fn add_temporary(&mut self, name: &str, holds: Holds) -> LocalId {
        self.locals.push(Local { name: name.to_owned(), holds, is_temporary: true })
    }

    pub fn params(&self) -> impl Iterator<Item = LocalId> + use<> {
        (0..self.params).map(LocalId::new)
    }

    /// Adds a block that stands where another one's exit does.
    pub fn add_block_like(&mut self, model: BlockId, ops: Vec<Op>, exit: Exit) -> BlockId {
        let Block { exit_origin, scope, .. } = &self.blocks[model];
        let (origin, exit_origin) = (Arc::clone(exit_origin), Arc::clone(exit_origin));
        self.blocks.push(Block { origin, ops, exit, exit_origin, scope: scope.clone() })
    }

    /// Puts the blocks in this order, and drops those that it leaves out.
    pub fn reorder_blocks(&mut self, order: &[BlockId]) {
        if order.iter().copied().eq(self.blocks.indices()) {
            return;
        }
        let mut new_ids = index_vec::index_vec![BlockId::FIRST; self.blocks.len()];
        for (new, &old) in order.iter().enumerate() {
            new_ids[old] = BlockId::new(new);
        }
        let new_ids: IndexVec<BlockId, BlockId> = new_ids;
        self.blocks = order.iter().map(|&old| std::mem::take(&mut self.blocks[old])).collect();
        for block in &mut self.blocks {
            block.exit.retarget(|old| new_ids[old]);
        }
    }

    pub fn assigns(&self, place: Place) -> bool {
        self.blocks.iter().any(|block| block.writes().any(|written| written == place))
    }

    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| 1 + block.ops.len()).sum()
    }
}

impl Program {
    /// The blocks of all functions and routines.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.functions.iter().chain(&self.routines).flat_map(|function| &function.blocks)
    }

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks().flat_map(|block| &block.ops)
    }

    /// Whether some expression has such a part.
    pub fn has_expr(&self, test: impl Fn(&Expr) -> bool) -> bool {
        self.blocks().flat_map(Block::exprs).any(|expr| expr.any(&test))
    }

    pub fn entry_functions(&self) -> impl Iterator<Item = FunctionId> {
        self.entries.iter().map(|entry| entry.function)
    }

    pub fn find_error(&self, name: &str) -> Option<ErrorId> {
        self.errors.position(|code| code.name == name)
    }

    /// The error code with this name, which is added if it is new.
    pub fn error_code(&mut self, name: &str) -> ErrorId {
        self.find_error(name).unwrap_or_else(|| self.errors.push(ErrorCode { name: name.to_owned(), closes: None }))
    }

    pub fn add_register(&mut self, name: &str, initial: i64, holds: Holds) -> Place {
        Place::Register(self.registers.push(Register { name: name.to_owned(), initial, holds }))
    }

    pub fn holds(&self, function: &Function, place: Place) -> Holds {
        match place {
            Place::Local(local) => function.locals[local].holds,
            Place::Register(register) => self.registers[register].holds,
            Place::Mark | Place::Term => Holds::Offset,
        }
    }
}
