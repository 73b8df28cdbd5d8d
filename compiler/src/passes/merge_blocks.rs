//! Skips empty blocks, joins straight lines and merges equal blocks.

use rustc_hash::FxHashMap;

use super::drop_unreachable_blocks;
use crate::analysis::graph;
use crate::ir::{BlockId, Exit, Expr, Function, Op, Program};

pub fn run(program: &mut Program) {
    for function in &mut program.functions {
        tidy(function);
        while merge_equal(function) {
            tidy(function);
        }
    }
}

/// The cheap part of this pass, with which the others clean up after themselves.
pub fn tidy(function: &mut Function) {
    while skip_empty(function) {}
    drop_unreachable_blocks(function);
    if join_straight_lines(function) {
        drop_unreachable_blocks(function);
    }
}

/// Returns whether an exit has become a plain jump, which may have left another block empty.
fn skip_empty(function: &mut Function) -> bool {
    let mut destination: Vec<_> = (0..function.blocks.len()).collect();
    for id in graph::walk(&graph::of_blocks(function), [0]).order.into_iter().rev() {
        if let (Exit::Jump { to }, []) = (&function.blocks[id].exit, &function.blocks[id].ops[..]) {
            destination[id] = destination[*to];
        }
    }
    redirect(function, &destination)
}

fn redirect(function: &mut Function, destination: &[BlockId]) -> bool {
    let mut folded = false;
    for block in function.blocks.iter_mut() {
        block.exit.retarget(|to| destination[to]);
        if !has_equal_targets(&block.exit) {
            continue;
        }
        block.exit = match std::mem::take(&mut block.exit) {
            Exit::Switch { arms, end } => Exit::switch(arms, end),
            Exit::Branch { yes, no, .. } | Exit::Text { yes, no, .. } if yes == no => Exit::Jump { to: yes },
            other => {
                block.exit = other;
                continue;
            }
        };
        folded |= matches!(block.exit, Exit::Jump { .. });
    }
    folded
}

fn has_equal_targets(exit: &Exit) -> bool {
    let mut targets = exit.targets();
    targets.sort_unstable();
    targets.windows(2).any(|pair| pair[0] == pair[1])
}

/// Returns whether it has joined any.
fn join_straight_lines(function: &mut Function) -> bool {
    let (mut ways_in, mut joined) = (vec![0; function.blocks.len()], false);
    function.blocks.iter().for_each(|block| block.exit.for_each_target(|to| ways_in[to] += 1));
    for id in 0..function.blocks.len() {
        while let Exit::Jump { to } = function.blocks[id].exit
            && ways_in[to] == 1
            && to != id
        {
            let next = std::mem::take(&mut function.blocks[to]);
            let block = &mut function.blocks[id];
            for op in next.ops {
                match (block.ops.last_mut(), op) {
                    (Some(Op::Advance { by: Expr::Const(sum) }), Op::Advance { by: Expr::Const(more) }) => *sum += more,
                    (_, op) => block.ops.push(op),
                }
            }
            (block.name, block.exit, block.scope) = (next.name, next.exit, next.scope);
            joined = true;
        }
    }
    joined
}

/// Inside a loop only arms of one exit are merged; merging others could give the loop a second way in.
fn merge_equal(function: &mut Function) -> bool {
    let successors = graph::of_blocks(function);
    let (predecessors, on_cycle) = (graph::reversed(&successors), graph::on_cycle(&successors));
    let mut destination: Vec<_> = (0..function.blocks.len()).collect();
    let mut first_like = FxHashMap::default();
    for id in graph::walk(&successors, [0]).order.into_iter().skip(1).rev() {
        let block = &function.blocks[id];
        let mut exit = block.exit.clone();
        exit.retarget(|to| destination[to]);
        let scope = (exit.awaits_input() || exit.callee().is_some()).then_some(&block.scope);
        let family = on_cycle[id].then(|| if let [parent] = predecessors[id][..] { Ok(parent) } else { Err(id) });
        destination[id] = *first_like.entry((&block.ops, exit, scope, family)).or_insert(id);
    }
    redirect(function, &destination);
    destination.iter().enumerate().any(|(id, &to)| id != to)
}
