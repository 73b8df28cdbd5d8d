//! Works out at each use of the capture whether its end is set and whether it can have a prefix.

use crate::analysis::effects::{self, Effects};
use crate::analysis::graph::{self, Worklist};
use crate::ir::{Capture, CaptureEnd, Content, Exit, Expr, Op, Place, Program, Step, UNSET};

/// What may hold, one bit each.
type Facts = u8;
const END_UNSET: Facts = 1;
const END_SET: Facts = 2;
const PREFIX: Facts = 4;
const ANY_END: Facts = END_UNSET | END_SET;

fn step(op: &Op, facts: Facts, restorable: Facts) -> Facts {
    match op {
        Op::Assign { place: Place::Term, value: Expr::Const(UNSET) } => facts & PREFIX | END_UNSET,
        Op::Assign { place: Place::Term, value: Expr::Get(_) } => facts | ANY_END,
        Op::Assign { place: Place::Term, .. } => facts & PREFIX | END_SET,
        Op::Emit { content: Content::Capture(_), .. } => facts & ANY_END,
        Op::Prepend { .. } | Op::Keep { .. } => facts | PREFIX,
        Op::Checkpoint { step: Step::Restore } => facts | restorable,
        _ => facts,
    }
}

fn simplify(capture: &mut Capture, facts: Facts) {
    capture.prefixed &= facts & PREFIX != 0;
    // Once a use no longer reads the end, stores to it may be gone, so it must never be made to read it again.
    match (capture.end, facts & ANY_END) {
        (CaptureEnd::Either, END_UNSET) => capture.end = CaptureEnd::Pos,
        (CaptureEnd::Either, END_SET) => capture.end = CaptureEnd::Term,
        _ => {}
    }
}

pub fn run(program: &mut Program) {
    let has_prefix = program.ops().any(|op| matches!(op, Op::Prepend { .. } | Op::Keep { .. }));
    let restorable = if has_prefix { PREFIX } else { 0 };
    let facts = solve(program, &effects::of_functions(program), restorable);
    for (function, facts) in program.functions.iter_mut().zip(facts) {
        for (block, mut facts) in function.blocks.iter_mut().zip(facts) {
            for op in &mut block.ops {
                op.captures_mut().into_iter().for_each(|capture| simplify(capture, facts));
                facts = step(op, facts, restorable);
            }
            block.exit.captures_mut().into_iter().for_each(|capture| simplify(capture, facts));
        }
    }
}

/// What the callee leaves alone stays as this caller has it, whatever other callers do.
fn after_call(before: Facts, on_leaving: Facts, callee: &Effects) -> Facts {
    let end = if callee.sets_term { on_leaving } else { before };
    let prefix = if callee.adds_prefix { on_leaving } else { before & on_leaving };
    if on_leaving == 0 { 0 } else { end & ANY_END | prefix & PREFIX }
}

/// The facts on entry to each block of each function.
fn solve(program: &Program, effects: &[Effects], restorable: Facts) -> Vec<Vec<Facts>> {
    let functions = &program.functions;
    let callers = graph::reversed(&graph::of_calls(program));
    let mut at: Vec<_> = functions.iter().map(|function| vec![0; function.blocks.len()]).collect();
    // On returning, and on unwinding.
    let mut on_leaving = vec![[0, 0]; functions.len()];
    program.entries.iter().for_each(|entry| at[entry.function][0] = END_UNSET);
    let mut pending = Worklist::new(functions.len(), program.entries.iter().map(|entry| entry.function));
    while let Some(id) = pending.pop() {
        let (blocks, before) = (&functions[id].blocks, on_leaving[id]);
        let mut work = Worklist::new(blocks.len(), 0..blocks.len());
        while let Some(block) = work.pop() {
            if at[id][block] == 0 {
                continue;
            }
            let facts = blocks[block].ops.iter().fold(at[id][block], |facts, op| step(op, facts, restorable));
            match blocks[block].exit {
                Exit::Return { .. } => on_leaving[id][0] |= facts,
                Exit::Unwind => on_leaving[id][1] |= facts,
                Exit::Call { function: callee, .. } if facts & !at[callee][0] != 0 => {
                    at[callee][0] |= facts;
                    pending.push(callee);
                }
                _ => {}
            }
            for (way, to) in blocks[block].exit.targets().into_iter().enumerate() {
                let facts = blocks[block]
                    .exit
                    .callee()
                    .map_or(facts, |callee| after_call(facts, on_leaving[callee][way], &effects[callee]));
                if facts & !at[id][to] != 0 {
                    at[id][to] |= facts;
                    work.push(to);
                }
            }
        }
        if on_leaving[id] != before {
            callers[id].iter().for_each(|&caller| pending.push(caller));
        }
    }
    at
}
