//! The graphs of a program: its blocks and its calls.

use super::{BlockId, Function, FunctionId, IndexVec, Program};
use crate::base::graph::{Graph, on_cycle, walk};

pub fn of_blocks(function: &Function) -> Graph<BlockId> {
    function.blocks.iter().map(|block| block.exit.targets()).collect()
}

/// A callee is listed once for each call.
pub fn of_calls(program: &Program) -> Graph<FunctionId> {
    let callees = |function: &Function| function.blocks.iter().filter_map(|block| block.exit.callee()).collect();
    program.functions.iter().map(callees).collect()
}

/// The blocks that a function can reach, in reverse postorder.
pub fn block_order(function: &Function) -> Vec<BlockId> {
    walk(&of_blocks(function), [BlockId::FIRST]).order
}

/// For each function, whether it can call itself.
pub fn recursive(program: &Program) -> IndexVec<FunctionId, bool> {
    on_cycle(&of_calls(program))
}
