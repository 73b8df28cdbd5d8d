//! Works out at each use of the capture whether its end is set and whether it can have a prefix.
//!
//! It follows three facts forwards through the program, each meaning "on some path": the end is unset, the end is set,
//! there is a prefix. A use that only one of the first two reaches needs no test. After `MARK | -> | T(USE_MARK)` the
//! capture is plainly `MARK..POS`, and `drop_dead_code` can then drop the store that unset its end.
//!
//! An attempt saves the end in a local and may put it back. Such a local holds whatever any assignment has given it.
//!
//! Before all that, `-> | TERM(-1)` becomes `TERM | ->`, which needs no test that the end is not before the start.

use crate::base::graph::{self, Worklist};
use crate::ir::analysis::effects::{self, Effects};
use crate::ir::calc::{add, max};
use crate::ir::{
    BlockId, Capture, CaptureEnd, Exit, Expr, Function, FunctionId, IndexVec, Local, LocalId, Op, Place, Program,
    UNSET, edges,
};
use crate::targets::Manifest;

/// What may hold, one bit each. With none, no path leads here.
type Facts = u8;
const END_UNSET: Facts = 1;
const END_SET: Facts = 2;
const PREFIX: Facts = 4;
const ANY_END: Facts = END_UNSET | END_SET;

/// What each local may hold, taken as a capture's end.
type Saved = IndexVec<LocalId, Facts>;

pub fn run(program: &mut Program, _: &Manifest) {
    for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        end_before_advancing(&mut block.ops);
    }
    let (facts, saved) = solve(program, &effects::of_functions(program));
    for (function, (facts, saved)) in program.functions.iter_mut().zip(facts.into_iter().zip(saved)) {
        for (block, mut facts) in function.blocks.iter_mut().zip(facts) {
            for op in &mut block.ops {
                for capture in op.captures_mut() {
                    simplify(capture, facts);
                }
                facts = step(facts, op, &saved);
            }
            for capture in block.exit.captures_mut() {
                simplify(capture, facts);
            }
        }
    }
}

/// This relies on the mark never lying beyond the position: whatever goes back past a `MARK` restores the old one.
fn end_before_advancing(ops: &mut [Op]) {
    for at in 1..ops.len() {
        let (Op::Advance { by: Expr::Const(count) }, Op::Assign { place: Place::Term, value }) =
            (&ops[at - 1], &ops[at])
        else {
            continue;
        };
        if *value != max(add(Expr::Pos, -count), Place::Mark) {
            continue;
        }
        ops[at] = Op::assign(Place::Term, Expr::Pos);
        ops.swap(at - 1, at);
        // No event shows where a `KEEP` was done, so it can go first too, and need not read the end.
        if let Some(Op::Keep { capture }) = ops.get_mut(at + 1) {
            capture.end = CaptureEnd::Pos;
            ops.swap(at, at + 1);
        }
    }
}

fn step(facts: Facts, op: &Op, saved: &Saved) -> Facts {
    if let Op::Assign { place: Place::Term, value } = op {
        let end = match value.place() {
            Some(place) => place.local().map_or(ANY_END, |local| saved[local]),
            None if *value == Expr::Const(UNSET) => END_UNSET,
            None => END_SET,
        };
        facts & PREFIX | end
    } else if op.does().empties_prefix {
        facts & ANY_END
    } else if op.does().adds_prefix {
        facts | PREFIX
    } else {
        facts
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

/// What the callee leaves alone stays as this caller has it, whatever other callers do.
fn after_call(before: Facts, on_leaving: Facts, callee: &Effects) -> Facts {
    let end = if callee.sets_term { on_leaving } else { before };
    let prefix = if callee.adds_prefix { on_leaving } else { before & on_leaving };
    if on_leaving == 0 { 0 } else { end & ANY_END | prefix & PREFIX }
}

fn saved_in(op: &Op) -> Option<LocalId> {
    if let Op::Assign { place, value: Expr::Get(Place::Term) } = op { place.local() } else { None }
}

/// Nothing yet for the locals that only ever get the end, and anything for the others.
fn nothing_saved(function: &Function) -> Saved {
    let unknown = |(id, local): (LocalId, &Local)| id.index() < function.params || !local.is_temporary;
    let mut saved: Saved = function.locals.iter_enumerated().map(|it| if unknown(it) { ANY_END } else { 0 }).collect();
    for block in &function.blocks {
        let mut written: Vec<_> = block.writes().filter_map(Place::local).collect();
        for local in block.ops.iter().filter_map(saved_in) {
            written.remove(written.iter().position(|&other| other == local).expect("an assignment writes"));
        }
        for local in written {
            saved[local] = ANY_END;
        }
    }
    saved
}

/// The facts on entry to each block of each function, and those of its locals.
fn solve(
    program: &Program,
    effects: &IndexVec<FunctionId, Effects>,
) -> (IndexVec<FunctionId, IndexVec<BlockId, Facts>>, IndexVec<FunctionId, Saved>) {
    let functions = &program.functions;
    let callers = graph::reversed(&edges::of_calls(program));
    let mut at: IndexVec<FunctionId, _> = functions.iter().map(|function| graph::filled(&function.blocks, 0)).collect();
    let mut saved: IndexVec<FunctionId, Saved> = functions.iter().map(nothing_saved).collect();
    // On returning and on unwinding, in the order of a call's targets.
    let mut on_leaving = graph::filled(functions, [0, 0]);
    for entry in program.entry_functions() {
        at[entry][BlockId::FIRST] = END_UNSET;
    }

    let mut pending = Worklist::new(functions.len(), program.entry_functions());
    while let Some(id) = pending.pop() {
        let (blocks, before) = (&functions[id].blocks, on_leaving[id]);
        let mut work = Worklist::new(blocks.len(), blocks.indices());
        while let Some(block) = work.pop() {
            if at[id][block] == 0 {
                continue;
            }
            let (mut facts, exit) = (at[id][block], &blocks[block].exit);
            for op in &blocks[block].ops {
                if let Some(local) = saved_in(op).filter(|&local| facts & ANY_END & !saved[id][local] != 0) {
                    saved[id][local] |= facts & ANY_END;
                    pending.push(id);
                }
                facts = step(facts, op, &saved[id]);
            }
            if matches!(exit, Exit::Return { .. } | Exit::Unwind) {
                on_leaving[id][usize::from(*exit == Exit::Unwind)] |= facts;
            }
            if let Some(callee) = exit.callee().filter(|&callee| facts & !at[callee][BlockId::FIRST] != 0) {
                at[callee][BlockId::FIRST] |= facts;
                pending.push(callee);
            }
            for (way, to) in exit.targets().into_iter().enumerate() {
                let facts =
                    exit.callee().map_or(facts, |callee| after_call(facts, on_leaving[callee][way], &effects[callee]));
                if facts & !at[id][to] != 0 {
                    at[id][to] |= facts;
                    work.push(to);
                }
            }
        }
        if on_leaving[id] != before {
            pending.extend(callers[id].iter().copied());
        }
    }
    (at, saved)
}
