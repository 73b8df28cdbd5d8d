//! Gives each loop one way in, by copying the blocks on the other ways, so that it can be a loop in a target.
//!
//! A function that would grow too much is left as it is, and is laid out as a switch over its blocks.

use super::drop_unreachable_blocks;
use crate::analysis::graph;
use crate::ir::{BlockId, Few, Function, Program};
use crate::layout::MAX_NESTED_BLOCKS;

pub fn run(program: &mut Program) {
    for function in program.functions.iter_mut().filter(|function| function.blocks.len() <= MAX_NESTED_BLOCKS) {
        let (mut copy, limit) = (function.clone(), function.size() * 2 + 100);
        while copy.size() <= limit {
            let successors = graph::of_blocks(&copy);
            let Some((members, entries)) = loop_with_several_entries(&successors) else {
                *function = copy;
                break;
            };
            copy_side_entries(&mut copy, &successors, &members, &entries);
        }
    }
}

type Graph = [Few<BlockId>];

/// The graph among the blocks that `keep` accepts.
fn restricted(successors: &Graph, keep: impl Fn(BlockId) -> bool) -> Vec<Few<BlockId>> {
    let targets = |from: BlockId| successors[from].iter().copied().filter(|&to| keep(from) && keep(to)).collect();
    (0..successors.len()).map(targets).collect()
}

fn loop_with_several_entries(successors: &Graph) -> Option<(Vec<BlockId>, Vec<BlockId>)> {
    let predecessors = graph::reversed(successors);
    let mut heads = vec![false; successors.len()];
    loop {
        let cycles = graph::cycles(&restricted(successors, |block| !heads[block]));
        if cycles.is_empty() {
            return None;
        }
        for members in cycles {
            let is_entry =
                |block: &BlockId| predecessors[*block].iter().any(|from| members.binary_search(from).is_err());
            let entries: Vec<_> = members.iter().copied().filter(is_entry).collect();
            let [head] = entries[..] else { return Some((members, entries)) };
            heads[head] = true;
        }
    }
}

/// Picks the head that takes least copying, and lets the other ways in run through copies until they reach it.
fn copy_side_entries(function: &mut Function, successors: &Graph, members: &[BlockId], entries: &[BlockId]) {
    let is_member = |block: BlockId| members.binary_search(&block).is_ok();
    let before_head = |&head: &BlockId| {
        let others = entries.iter().copied().filter(|&entry| entry != head);
        graph::walk(&restricted(successors, |block| block != head && is_member(block)), others).order
    };
    let size = |blocks: &Vec<BlockId>| blocks.iter().map(|&block| 1 + function.blocks[block].ops.len()).sum::<usize>();
    let copied = entries.iter().map(before_head).min_by_key(size).unwrap_or_default();
    let mut copies: Vec<_> = (0..successors.len()).collect();
    for block in copied {
        copies[block] = function.blocks.len();
        function.blocks.push(function.blocks[block].clone());
    }
    for (_, block) in function.blocks.iter_mut().enumerate().filter(|&(id, _)| !is_member(id)) {
        block.exit.retarget(|to| copies[to]);
    }
    drop_unreachable_blocks(function);
}
