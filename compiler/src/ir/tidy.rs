//! How the passes clean up after themselves: empty blocks are skipped, straight lines joined, and the rest dropped.

use index_vec::Idx;

use crate::base::graph;
use crate::ir::{BlockId, Exit, Expr, Function, IndexVec, Op, Program, edges};

pub fn tidy(function: &mut Function) {
    while skip_empty(function) {}
    drop_unreachable_blocks(function);
    if join_straight_lines(function) {
        drop_unreachable_blocks(function);
    }
}

/// Also puts the blocks in reverse postorder.
pub fn drop_unreachable_blocks(function: &mut Function) {
    function.reorder_blocks(&edges::block_order(function));
}

pub fn drop_unused_functions(program: &mut Program) {
    let used = graph::walk(&edges::of_calls(program), program.entry_functions()).reached;
    let new_ids = retain(&mut program.functions, &used);
    for entry in &mut program.entries {
        entry.function = new_ids[entry.function];
    }
    for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        if let Exit::Call { function, .. } = &mut block.exit {
            *function = new_ids[*function];
        }
    }
}

pub fn drop_what_is_unreachable(program: &mut Program) {
    for function in &mut program.functions {
        drop_unreachable_blocks(function);
    }
    drop_unused_functions(program);
}

/// Keeps the items that are marked, and gives the new id of each of those.
pub fn retain<I: Idx, T>(items: &mut IndexVec<I, T>, kept: &IndexVec<I, bool>) -> IndexVec<I, I> {
    let mut new_ids = IndexVec::with_capacity(kept.len());
    for (item, &is_kept) in std::mem::take(items).into_iter().zip(kept) {
        new_ids.push(items.next_idx());
        if is_kept {
            items.push(item);
        }
    }
    new_ids
}

/// Returns whether an exit has become a plain jump, which may have left another block empty.
fn skip_empty(function: &mut Function) -> bool {
    let mut destination: IndexVec<BlockId, BlockId> = function.blocks.indices().collect();
    for id in edges::block_order(function).into_iter().rev() {
        let block = &function.blocks[id];
        if let Some(to) = block.exit.jump_target().filter(|_| block.ops.is_empty()) {
            destination[id] = destination[to];
        }
    }
    redirect(function, &destination)
}

/// Sends every way to a block to its destination. Returns whether a test has become a plain jump by that.
pub fn redirect(function: &mut Function, destination: &IndexVec<BlockId, BlockId>) -> bool {
    let mut folded = false;
    for block in &mut function.blocks {
        block.exit.retarget(|to| destination[to]);
        let mut targets = block.exit.targets();
        targets.sort_unstable();
        if !targets.windows(2).any(|pair| pair[0] == pair[1]) {
            continue;
        }
        if let Exit::Switch { arms, end } = &mut block.exit {
            block.exit = Exit::switch(std::mem::take(arms), *end);
        } else if let Exit::Branch { yes, .. } = block.exit {
            block.exit = Exit::Jump { to: yes };
        }
        folded |= block.exit.jump_target().is_some();
    }
    folded
}

/// Returns whether it has joined any.
fn join_straight_lines(function: &mut Function) -> bool {
    let mut ways_in = graph::filled(&function.blocks, 0);
    for block in &function.blocks {
        for to in block.exit.targets() {
            ways_in[to] += 1;
        }
    }
    let mut joined = false;
    for id in function.blocks.indices() {
        while let Some(to) = function.blocks[id].exit.jump_target().filter(|&to| ways_in[to] == 1 && to != id) {
            let next = std::mem::take(&mut function.blocks[to]);
            let block = &mut function.blocks[id];
            for op in next.ops {
                match (block.ops.last_mut(), op) {
                    (Some(Op::Advance { by: Expr::Const(sum) }), Op::Advance { by: Expr::Const(more) }) => *sum += more,
                    (_, op) => block.ops.push(op),
                }
            }
            (block.exit, block.exit_origin, block.scope) = (next.exit, next.exit_origin, next.scope);
            joined = true;
        }
    }
    joined
}
