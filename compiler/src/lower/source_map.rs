//! Where the blocks of unoptimised IR come from, for lints, coverage and `descent run`.

use crate::ir::analysis::lookahead::{Rewind, Rewinds};
use crate::ir::{BlockId, EventId, FunctionId, IndexVec, Program};
use crate::syntax::source::Span;

/// A block of a program.
pub type Site = (FunctionId, BlockId);

#[derive(Debug, Clone, Default)]
pub struct SourceMap {
    pub functions: IndexVec<FunctionId, FunctionMap>,
    pub rewinds: Rewinds,
}

#[derive(Debug, Clone, Default)]
pub struct FunctionMap {
    /// For each block, the cell or line that it was made for.
    pub spans: IndexVec<BlockId, Span>,
    /// The block that closes the function's bracket and unwinds.
    pub unwind: BlockId,
    /// A rule opens brackets and checkpoints as it goes, so its blocks have their own ways to stop the parse.
    pub aborts: std::collections::HashMap<BlockId, BlockId>,
    pub states: Vec<StateMap>,
    /// A row that serves several states is listed for each.
    pub rows: Vec<RowMap>,
    pub links: Vec<Link>,
    /// The loops of calls with `TIMES`: where each round starts, and an empty block that jumps to the next.
    pub repeats: Vec<(BlockId, BlockId)>,
    /// The blocks that emit one half of a bracket by name.
    pub halves: Vec<(BlockId, EventId)>,
    pub stalls: Vec<Stall>,
    /// The attempts of a rule, until they move to [`SourceMap::rewinds`].
    pub(super) rewinds: Vec<Rewind>,
}

#[derive(Debug, Clone, Default)]
pub struct StateMap {
    /// Where its rows are tried.
    pub head: BlockId,
    /// Where it goes when a byte is left that no row matches.
    pub unhandled: BlockId,
}

#[derive(Debug, Clone)]
pub struct RowMap {
    pub span: Span,
    pub state: Option<usize>,
    /// Reached exactly when the row is taken.
    pub taken: BlockId,
}

/// A row's way from one state to another, or to the same.
#[derive(Debug, Clone)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    /// Where the row is taken, or the row that it continues.
    pub start: BlockId,
    /// An empty block that jumps to the state.
    pub exit: BlockId,
}

/// A loop that may go round without consuming.
#[derive(Debug, Clone)]
pub struct Stall {
    pub span: Span,
    /// The block that gives `NoProgress`.
    pub error: BlockId,
    /// Whether it goes on depends on something that it changes, or on the bytes in parameters.
    pub may_end: bool,
}

impl SourceMap {
    pub fn span(&self, (function, block): Site) -> Span {
        self.functions[function].spans[block]
    }

    pub(super) fn add(&mut self, mut function: FunctionMap) {
        self.rewinds.push(std::mem::take(&mut function.rewinds));
        self.functions.push(function);
    }

    /// Gives each block that was added after its function was lowered the span of one that leads to it.
    pub(super) fn cover(&mut self, program: &Program) {
        for (function, map) in program.functions.iter().zip(&mut self.functions) {
            let mut known: Vec<_> = map.spans.indices().collect();
            let mut spans: IndexVec<BlockId, _> = map.spans.iter().copied().map(Some).collect();
            spans.resize(function.blocks.len(), None);
            while let Some(block) = known.pop() {
                for to in function.blocks[block].exit.targets() {
                    if spans[to].is_none() {
                        spans[to] = spans[block];
                        known.push(to);
                    }
                }
            }
            map.spans = spans.into_iter().map(Option::unwrap_or_default).collect();
        }
    }
}
