//! Decides where a stream waits for input, and what it keeps while it does.
//!
//! Both can be seen from outside: in which call delivers an event, and in whether a token is `TooLong`. So they are
//! settled here, once, and no pass adds or removes a wait or changes a scope. A pass that learns more about the mark
//! therefore keeps what the unoptimised parser keeps, and the same chunks give the same events in every mode.

use rustc_hash::FxHashMap;

use crate::ir::analysis::liveness::Liveness;
use crate::ir::analysis::lookahead::Lookahead;
use crate::ir::{BlockId, Exit, Function, IndexVec, MarkUse, Program, edges};

/// Fills in each scope's use of the mark, and drops the pins of old marks that nothing will read.
pub fn decide_what_is_kept(program: &mut Program) {
    let mut pinned = Vec::new();
    for (id, function) in program.functions.iter_mut_enumerated() {
        for (block_id, block) in function.blocks.iter_mut_enumerated() {
            if !block.pins().is_empty() {
                pinned.push((id, block_id, std::mem::take(&mut block.scope.pins)));
            }
        }
    }

    let lookahead = Lookahead::new(program, None);
    let liveness = Liveness::along(program, program.functions.indices().map(|id| lookahead.taken_edges(id)).collect());
    for (id, block, pins) in &mut pinned {
        let after = liveness.after_exit(*id, *block);
        let call = &program.functions[*id].blocks[*block];
        let reads_mark = |callee| liveness.on_entry(callee, BlockId::FIRST).mark_use() == MarkUse::Reads;
        // A held event reads its content from the input only when it is released, so those bytes must still be there.
        let may_hold_from_mark = call.scope.in_attempt && call.exit.callee().is_some_and(reads_mark);
        // The first is where the attempt starts, and any other is its old mark.
        let start = pins[0];
        pins.retain(|&pin| pin == start || after.has(pin) || may_hold_from_mark);
    }
    let mut uses = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        for (block_id, _) in function.blocks.iter_enumerated().filter(|(_, block)| block.exit.can_suspend()) {
            uses.push((id, block_id, liveness.after_exit(id, block_id).mark_use()));
        }
    }

    for (id, block, pins) in pinned {
        program.functions[id].blocks[block].scope.pins = pins;
    }
    for (id, block, mark) in uses {
        program.functions[id].blocks[block].scope.mark = mark;
    }
}

/// Drops each wait for a byte that makes no difference, as in a state whose `default` and `eof` rows do the same.
/// The blocks keep their numbers, but such a row is then never entered, so lints and coverage look before this.
pub fn drop_idle_waits(program: &mut Program) {
    for function in &mut program.functions {
        drop_in(function);
    }
}

fn drop_in(function: &mut Function) {
    // For each block, the first one found that does the same. Successors are looked at first, except round a loop.
    let mut twin: IndexVec<BlockId, BlockId> = function.blocks.indices().collect();
    let (mut found, mut idle) = (FxHashMap::default(), Vec::new());
    for id in edges::block_order(function).into_iter().rev() {
        let block = &function.blocks[id];
        let mut exit = block.exit.clone();
        exit.retarget(|to| twin[to]);
        if let Exit::Switch { arms, end: Some(end) } = &exit
            && arms.iter().all(|(_, to)| to == end)
        {
            idle.push((id, block.exit.targets()[0]));
            exit = Exit::Jump { to: *end };
        }
        twin[id] = match exit.jump_target() {
            Some(to) if block.ops.is_empty() => to,
            _ => *found.entry((&block.ops, exit)).or_insert(id),
        };
    }
    // The way that is kept has a byte, or looks for itself: it is the same as the way for the end of input.
    for (id, to) in idle {
        function.blocks[id].exit = Exit::Jump { to };
    }
}
