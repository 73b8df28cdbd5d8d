//! Drops what cannot run or cannot matter: blocks, functions, ways to unwind, marks and other assignments.

use crate::base::graph;
use crate::ir::analysis::effects;
use crate::ir::analysis::liveness::Liveness;
use crate::ir::tidy::{drop_what_is_unreachable, retain, tidy};
use crate::ir::{Exit, Function, Place, Program};
use crate::targets::Manifest;

pub fn run(program: &mut Program, _: &Manifest) {
    let effects = effects::of_functions(program);
    for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        if let Exit::Call { function, unwind, .. } = &mut block.exit {
            *unwind = unwind.filter(|_| effects[*function].unwinds);
        }
    }
    drop_what_is_unreachable(program);
    drop_dead_assignments(program);
    for function in &mut program.functions {
        drop_unused_locals(function);
        tidy(function);
    }
}

fn drop_dead_assignments(program: &mut Program) {
    let liveness = Liveness::new(program);
    let mut dead = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        for (block_id, block) in function.blocks.iter_enumerated() {
            let mut live = liveness.at_exit(id, block_id);
            for (index, op) in block.ops.iter().enumerate().rev() {
                if !liveness.step_back(id, op, &mut live) {
                    dead.push((id, block_id, index));
                }
            }
        }
    }
    // Each block's are listed from its last, so the indexes stay right.
    for (function, block, index) in dead {
        program.functions[function].blocks[block].ops.remove(index);
    }
}

fn drop_unused_locals(function: &mut Function) {
    let mut used = graph::filled(&function.locals, false);
    let mut note = |place: Place| {
        if let Some(local) = place.local() {
            used[local] = true;
        }
    };
    for param in function.params() {
        note(Place::Local(param));
    }
    for block in &function.blocks {
        for place in block.writes().chain(block.pins().iter().copied().map(Place::Local)) {
            note(place);
        }
        for op in &block.ops {
            op.reads(&mut note);
        }
        block.exit.reads(&mut note);
    }
    if used.contains(&false) {
        let new_ids = retain(&mut function.locals, &used);
        for block in &mut function.blocks {
            block.renumber_locals(|old| new_ids[old]);
        }
    }
}
