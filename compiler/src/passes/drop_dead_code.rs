//! Drops what cannot run or cannot matter: blocks, functions, ways to unwind, marks and other assignments.

use super::merge_blocks::tidy;
use crate::analysis::liveness::Liveness;
use crate::analysis::{effects, graph};
use crate::ir::{Exit, Function, Op, Place, Program};

pub fn run(program: &mut Program) {
    let effects = effects::of_functions(program);
    for function in &mut program.functions {
        for block in &mut function.blocks {
            if let Exit::Call { function, unwind, .. } = &mut block.exit {
                *unwind = unwind.filter(|_| effects[*function].unwinds);
            }
        }
        drop_unreachable_blocks(function);
    }
    drop_unused_functions(program);
    drop_dead_assignments(program);
    for function in &mut program.functions {
        drop_unused_locals(function);
        tidy(function);
    }
}

/// Also puts the blocks in reverse postorder.
pub fn drop_unreachable_blocks(function: &mut Function) {
    let order = graph::walk(&graph::of_blocks(function), [0]).order;
    if order.iter().copied().eq(0..function.blocks.len()) {
        return;
    }
    let mut new_ids = vec![0; function.blocks.len()];
    order.iter().enumerate().for_each(|(new, &old)| new_ids[old] = new);
    function.blocks = order.into_iter().map(|old| std::mem::take(&mut function.blocks[old])).collect();
    function.blocks.iter_mut().for_each(|block| block.exit.retarget(|old| new_ids[old]));
}

/// For each item, how many of those before it are kept.
fn renumbering(kept: &[bool]) -> Vec<usize> {
    kept.iter().scan(0, |count, &kept| Some(std::mem::replace(count, *count + usize::from(kept)))).collect()
}

fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}

pub fn drop_unused_functions(program: &mut Program) {
    let used = graph::walk(&graph::of_calls(program), program.entries.iter().map(|entry| entry.function)).reached;
    let new_ids = renumbering(&used);
    retain(&mut program.functions, &used);
    program.entries.iter_mut().for_each(|entry| entry.function = new_ids[entry.function]);
    for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        if let Exit::Call { function, .. } = &mut block.exit {
            *function = new_ids[*function];
        }
    }
}

fn drop_dead_assignments(program: &mut Program) {
    let liveness = Liveness::new(program);
    let mut verdicts = Vec::new();
    for (id, function) in program.functions.iter().enumerate() {
        for (block_id, block) in function.blocks.iter().enumerate() {
            let mut live = liveness.at_exit(id, block_id);
            let mut matters: Vec<_> = block.ops.iter().rev().map(|op| liveness.step_back(id, op, &mut live)).collect();
            matters.reverse();
            verdicts.push(matters);
        }
    }
    for (block, matters) in program.functions.iter_mut().flat_map(|function| &mut function.blocks).zip(verdicts) {
        retain(&mut block.ops, &matters);
    }
}

fn drop_unused_locals(function: &mut Function) {
    let mut used: Vec<_> = (0..function.locals.len()).map(|local| local < function.params).collect();
    let mut note = |place| {
        if let Place::Local(local) = place {
            used[local] = true;
        }
    };
    for block in &function.blocks {
        block.writes().for_each(&mut note);
        block.ops.iter().for_each(|op: &Op| op.reads(&mut note));
        block.exit.reads(&mut note);
    }
    if used.contains(&false) {
        let new_ids = renumbering(&used);
        retain(&mut function.locals, &used);
        function.blocks.iter_mut().for_each(|block| block.renumber_locals(|old| new_ids[old]));
    }
}
