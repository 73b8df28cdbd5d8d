//! Gives each loop one way in, so that it can be a loop in a language with no `goto`.
//!
//! If states `:a` and `:b` go to each other and the function can start in either, neither is the top of a loop. One is
//! picked as the head, say `:a`. The way in at `:b` then runs through a copy of `:b` until it reaches `:a`, and from
//! there on the loop is entered at its head alone. Inner loops are found by taking the heads away and looking again.
//!
//! Copying can grow without bound, so a function that would more than double is left as it is, and is laid out as a
//! switch over its blocks.

use crate::base::graph::{self, Graph};
use crate::ir::tidy::drop_unreachable_blocks;
use crate::ir::{BlockId, Function, IndexVec, Program, edges};
use crate::targets::{Layout, Manifest};

pub fn run(program: &mut Program, manifest: &Manifest) {
    if manifest.layout != Layout::Blocks {
        return;
    }
    let most_blocks = manifest.sizes.structured_blocks;
    for function in program.functions.iter_mut().filter(|function| function.blocks.len() <= most_blocks) {
        let (mut copy, limit) = (function.clone(), function.size() * 2 + 100);
        while copy.size() <= limit {
            let successors = edges::of_blocks(&copy);
            let Some(tangle) = find_tangle(&successors) else {
                *function = copy;
                break;
            };
            copy_side_entries(&mut copy, &successors, &tangle);
        }
    }
}

/// A loop with several ways in.
struct Tangle {
    /// Sorted.
    members: Vec<BlockId>,
    entries: Vec<BlockId>,
}

fn find_tangle(successors: &Graph<BlockId>) -> Option<Tangle> {
    let predecessors = graph::reversed(successors);
    let mut is_head = graph::filled(successors, false);
    loop {
        let cycles = graph::cycles(&graph::filtered(successors, |from, to| !is_head[from] && !is_head[to]));
        if cycles.is_empty() {
            return None;
        }
        for members in cycles {
            let is_entry =
                |block: &BlockId| predecessors[*block].iter().any(|from| members.binary_search(from).is_err());
            let entries: Vec<_> = members.iter().copied().filter(is_entry).collect();
            let [head] = entries[..] else { return Some(Tangle { members, entries }) };
            is_head[head] = true;
        }
    }
}

/// Picks the head that takes least copying, and lets the other ways in run through copies until they reach it.
fn copy_side_entries(function: &mut Function, successors: &Graph<BlockId>, Tangle { members, entries }: &Tangle) {
    let is_member = |block: BlockId| members.binary_search(&block).is_ok();
    let before_head = |&head: &BlockId| {
        let inside = graph::filtered(successors, |_, to| to != head && is_member(to));
        graph::walk(&inside, entries.iter().copied().filter(|&entry| entry != head)).order
    };
    let size = |blocks: &Vec<BlockId>| blocks.iter().map(|&block| 1 + function.blocks[block].ops.len()).sum::<usize>();
    let copied = entries.iter().map(before_head).min_by_key(size).unwrap_or_default();

    let mut copies: IndexVec<BlockId, BlockId> = successors.indices().collect();
    for block in copied {
        copies[block] = function.blocks.push(function.blocks[block].clone());
    }
    for (_, block) in function.blocks.iter_mut_enumerated().filter(|&(id, _)| !is_member(id)) {
        block.exit.retarget(|to| copies[to]);
    }
    drop_unreachable_blocks(function);
}
