//! Hands the depth that is left to calls as an argument, so that nothing has to be counted down and up again.

use super::find_runs::step;
use crate::analysis::graph;
use crate::ir::{BinaryOp, DEPTH_LEFT, Exit, Expr, Function, Op, Place, Program};

pub fn run(program: &mut Program) {
    let changes: Vec<_> = program.functions.iter_mut().map(take_changes).collect();
    let calls = graph::of_calls(program);
    let tests_depth = |function: &Function| function.blocks.iter().any(|block| guard(&block.exit));
    let needs_depth =
        graph::gather(&calls, program.functions.iter().map(tests_depth).collect(), |all, one| *all |= one);
    let exits = program.blocks().map(|block| &block.exit).zip(changes.iter().flatten());
    let called_deeper = exits.filter(|&(_, &change)| change != 0).filter_map(|(exit, _)| exit.callee());
    // The others only run at the depth that the parse starts with, which stays in the register.
    let is_nested = graph::walk(&calls, called_deeper).reached;
    let takes_depth: Vec<_> = needs_depth.iter().zip(is_nested).map(|(needs, nested)| *needs && nested).collect();

    for (id, (function, changes)) in program.functions.iter_mut().zip(changes).enumerate() {
        let depth = if takes_depth[id] { add_param(function) } else { DEPTH_LEFT };
        for (block, change) in function.blocks.iter_mut().zip(changes) {
            let is_guard = guard(&block.exit);
            match &mut block.exit {
                Exit::Branch { condition, .. } if is_guard => {
                    *condition = Expr::binary(depth, BinaryOp::Equal, -change);
                }
                Exit::Call { function, args, .. } if takes_depth[*function] => {
                    args.push(Expr::binary(depth, BinaryOp::Subtract, -change));
                }
                _ => {}
            }
        }
    }
    for entry in program.entries.iter_mut().filter(|entry| takes_depth[entry.function]) {
        let start = Function::starting(entry, vec![DEPTH_LEFT.into()]);
        entry.function = program.functions.len();
        program.functions.push(start);
    }
}

fn guard(exit: &Exit) -> bool {
    matches!(exit, Exit::Branch { condition, .. } if *condition == Expr::binary(DEPTH_LEFT, BinaryOp::Equal, 0))
}

/// Removes the counting, and gives what it had added up to at each block's exit. Every way to a block gives the same
/// sum, as each call counts back what it has counted off.
fn take_changes(function: &mut Function) -> Vec<i64> {
    let mut on_entry = vec![0; function.blocks.len()];
    let mut at_exit = on_entry.clone();
    for id in graph::walk(&graph::of_blocks(function), [0]).order {
        let block = &mut function.blocks[id];
        at_exit[id] = on_entry[id];
        block.ops.retain(|op| match op {
            Op::Assign { place: DEPTH_LEFT, value } => {
                at_exit[id] += step(DEPTH_LEFT, value).expect("the depth only changes in steps");
                false
            }
            _ => true,
        });
        block.exit.targets().into_iter().for_each(|to| on_entry[to] = at_exit[id]);
    }
    at_exit
}

fn add_param(function: &mut Function) -> Place {
    let param = function.params;
    function.add_local("depth_left");
    function.locals[param..].rotate_right(1);
    function.params += 1;
    function.blocks.iter_mut().for_each(|block| block.renumber_locals(|local| local + usize::from(local >= param)));
    Place::Local(param)
}
