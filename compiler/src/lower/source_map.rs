//! Where the blocks of unoptimised IR come from, for lints, coverage and `descent run`.

use crate::analysis::lookahead::Rewinds;
use crate::ir::{BlockId, EventId, Function};
use crate::source::Span;

#[derive(Debug, Clone, Default)]
pub struct SourceMap {
    pub functions: Vec<FunctionMap>,
    pub rewinds: Vec<Vec<Rewinds>>,
}

#[derive(Debug, Clone, Default)]
pub struct FunctionMap {
    /// For each block, the cell or line that it was made for.
    pub spans: Vec<Span>,
    pub states: Vec<StateMap>,
    /// A row that serves several states is listed for each.
    pub rows: Vec<RowMap>,
    pub links: Vec<Link>,
    /// The blocks that emit one half of a bracket by name.
    pub halves: Vec<(BlockId, EventId)>,
    pub stalls: Vec<Stall>,
}

impl FunctionMap {
    /// Gives each block that was added without a span the span of one that leads to it.
    pub fn extend_to(&mut self, function: &Function) {
        let known = self.spans.len();
        self.spans.resize(function.blocks.len(), Span::default());
        for (id, block) in function.blocks.iter().enumerate() {
            for to in block.exit.targets().into_iter().filter(|&to| to >= known && to > id) {
                self.spans[to] = self.spans[id];
            }
        }
    }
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
