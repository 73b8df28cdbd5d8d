//! Merges blocks that do the same and go on to the same.
//!
//! Successors are merged first, so two rows that are equal all the way to their `return` become one in a single sweep.
//! Inside a loop only the arms of one exit are merged, as merging others could give the loop a second way in.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::graph;
use crate::ir::tidy::{redirect, tidy};
use crate::ir::{BlockId, Function, IndexVec, Origin, Program, Usage, edges};
use crate::targets::Manifest;

/// Which blocks may be merged with each other.
#[derive(PartialEq, Eq, Hash)]
enum Family {
    OutsideLoops,
    ArmsOf(BlockId),
    Alone(BlockId),
}

pub fn run(program: &mut Program, _: &Manifest) {
    for function in &mut program.functions {
        tidy(function);
        while merge_equal(function) {
            tidy(function);
        }
    }
}

fn merge_equal(function: &mut Function) -> bool {
    let successors = edges::of_blocks(function);
    let (predecessors, on_cycle) = (graph::reversed(&successors), graph::on_cycle(&successors));
    let mut destination: IndexVec<BlockId, BlockId> = function.blocks.indices().collect();
    let mut first_like = FxHashMap::default();
    for id in graph::walk(&successors, [BlockId::FIRST]).order.into_iter().skip(1).rev() {
        let block = &function.blocks[id];
        let mut exit = block.exit.clone();
        exit.retarget(|to| destination[to]);
        let scope = exit.can_suspend().then_some(&block.scope);
        let family = match predecessors[id][..] {
            _ if !on_cycle[id] => Family::OutsideLoops,
            [parent] => Family::ArmsOf(parent),
            _ => Family::Alone(id),
        };
        destination[id] = *first_like.entry((&block.ops, exit, scope, family)).or_insert(id);
    }
    for (id, &to) in destination.iter_enumerated().filter(|&(id, &to)| id != to) {
        let usages = (function.blocks[id].origin.usage, function.blocks[id].exit_origin.usage);
        add_usage(&mut function.blocks[to].origin, usages.0);
        add_usage(&mut function.blocks[to].exit_origin, usages.1);
    }
    redirect(function, &destination);
    destination.iter_enumerated().any(|(id, &to)| id != to)
}

fn add_usage(origin: &mut Arc<Origin>, more: Option<Usage>) {
    if let Some(usage) = origin.usage {
        Arc::make_mut(origin).usage = more.map(|more| Usage { count: usage.count.saturating_add(more.count), ..usage });
    }
}
