//! The places that control can go to. A call has two, as a stream is resumed between the call and its return.

use crate::base::graph::{self, Graph};
use crate::ir::{BlockId, Exit, Few, Function, IndexVec, edges};

index_vec::define_index_type! {
    /// Nodes are numbered in reverse postorder, so a jump to a lower number goes round a loop.
    #[derive(Default)]
    pub struct NodeId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

impl NodeId {
    pub const FIRST: NodeId = NodeId::from_raw_unchecked(0);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Node {
    Block(BlockId),
    /// The call that ends this block is back.
    Returned(BlockId),
}

#[derive(Debug)]
pub struct Nodes {
    pub all: IndexVec<NodeId, Node>,
    pub successors: Graph<NodeId>,
    starts: IndexVec<BlockId, NodeId>,
}

impl Nodes {
    /// The function's blocks must be in reverse postorder.
    pub fn new(function: &Function) -> Nodes {
        let (mut all, mut starts) = (IndexVec::new(), IndexVec::new());
        for (id, block) in function.blocks.iter_enumerated() {
            starts.push(all.push(Node::Block(id)));
            all.extend(block.exit.callee().map(|_| Node::Returned(id)));
        }
        let mut nodes = Nodes { successors: graph::filled(&all, Few::new()), all, starts };
        for (id, block) in function.blocks.iter_enumerated() {
            let mut from = nodes.of(id);
            if block.exit.callee().is_some() {
                nodes.successors[from].push(from + 1);
                from += 1;
            }
            let mut targets = block.exit.targets();
            // These write the way on once, whatever they found.
            if matches!(block.exit, Exit::Run { .. }) {
                targets.dedup();
            }
            nodes.successors[from] = targets.into_iter().map(|to| nodes.of(to)).collect();
        }
        nodes
    }

    pub fn of(&self, block: BlockId) -> NodeId {
        self.starts[block]
    }

    pub fn returned(&self, call: BlockId) -> NodeId {
        self.starts[call] + 1
    }

    pub fn block(&self, node: NodeId) -> BlockId {
        let (Node::Block(block) | Node::Returned(block)) = self.all[node];
        block
    }
}

/// Gives each exit that can wait a block of its own, so that resuming there repeats no operation.
pub fn isolate_waits(function: &mut Function) {
    for id in function.blocks.indices() {
        let block = &mut function.blocks[id];
        if block.exit.awaits_input() && (id == BlockId::FIRST || !block.ops.is_empty()) {
            let exit = std::mem::take(&mut block.exit);
            function.blocks[id].exit = Exit::Jump { to: function.add_block_like(id, Vec::new(), exit) };
        }
    }
    function.reorder_blocks(&edges::block_order(function));
}
