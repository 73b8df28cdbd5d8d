//! Hands the depth that is left to calls as an argument, so that nothing has to be counted down and up again.
//!
//! Lowering writes `depth -= 1; call f; depth += 1`, so at each block the register differs by a constant from what it
//! was when the function began. This removes the counting, and passes `depth - 1` to `f`. A function that only ever
//! runs at the depth that the parse starts with goes on reading the register, which no longer changes.

use crate::base::graph;
use crate::ir::calc::{eq, sub};
use crate::ir::{BlockId, DEPTH_LEFT, Exit, Function, FunctionId, Holds, IndexVec, LocalId, Op, Place, Program, edges};
use crate::targets::Manifest;

pub fn run(program: &mut Program, _: &Manifest) {
    let changes: IndexVec<FunctionId, _> = program.functions.iter_mut().map(take_changes).collect();
    let calls = edges::of_calls(program);
    let needs_depth =
        graph::leads_to(&calls, |id| program.functions[id].blocks.iter().any(|block| is_guard(&block.exit)));
    let mut called_deeper = Vec::new();
    for (function, changes) in program.functions.iter().zip(&changes) {
        let deeper = function.blocks.iter().zip(changes).filter(|&(_, &change)| change != 0);
        called_deeper.extend(deeper.filter_map(|(block, _)| block.exit.callee()));
    }
    let is_nested = graph::walk(&calls, called_deeper).reached;
    let takes_depth = |id: FunctionId| needs_depth[id] && is_nested[id];

    for (id, function) in program.functions.iter_mut_enumerated() {
        let depth = if takes_depth(id) { add_param(function) } else { DEPTH_LEFT };
        for (block, &change) in function.blocks.iter_mut().zip(&changes[id]) {
            let is_guard = is_guard(&block.exit);
            if let (Exit::Branch { condition, .. }, true) = (&mut block.exit, is_guard) {
                *condition = eq(depth, -change);
            } else if let Exit::Call { function, args, .. } = &mut block.exit {
                args.extend(takes_depth(*function).then(|| sub(depth, -change)));
            }
        }
    }
    for entry in program.entries.iter_mut().filter(|entry| takes_depth(entry.function)) {
        entry.function = program.functions.push(Function::starting(entry, vec![DEPTH_LEFT.into()]));
    }
}

fn is_guard(exit: &Exit) -> bool {
    matches!(exit, Exit::Branch { condition, .. } if *condition == eq(DEPTH_LEFT, 0))
}

/// Removes the counting, and gives what it had added up to at each block's exit.
fn take_changes(function: &mut Function) -> IndexVec<BlockId, i64> {
    let mut on_entry = graph::filled(&function.blocks, 0);
    let mut at_exit = on_entry.clone();
    for id in edges::block_order(function) {
        let block = &mut function.blocks[id];
        at_exit[id] = on_entry[id];
        for op in &block.ops {
            if let Op::Assign { place: DEPTH_LEFT, value } = op {
                at_exit[id] += value.step_from(DEPTH_LEFT).expect("the depth only changes in steps");
            }
        }
        block.ops.retain(|op| op.writes() != Some(DEPTH_LEFT));
        for to in block.exit.targets() {
            on_entry[to] = at_exit[id];
        }
    }
    at_exit
}

fn add_param(function: &mut Function) -> Place {
    let param = LocalId::new(function.params);
    function.add_variable("depth_left", Holds::Integer);
    function.locals.raw[param.index()..].rotate_right(1);
    function.params += 1;
    for block in &mut function.blocks {
        block.renumber_locals(|local| local + usize::from(local >= param));
    }
    Place::Local(param)
}
