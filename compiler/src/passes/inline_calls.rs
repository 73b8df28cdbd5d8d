//! Replaces calls of small functions, and of functions that are called once, by their bodies.

use super::drop_unused_functions;
use super::merge_blocks::tidy;
use super::specialise_calls::fix_params;
use crate::analysis::graph;
use crate::ir::{BlockId, Exit, Expr, Function, Op, Place, Program, Scope};

/// A function this small costs less than a call of it.
const TINY: usize = 10;
/// How much one function's copies may add to the program.
const MAX_GROWTH: usize = 240;
/// A larger program gets no copies here. They would multiply its text, and a target's compiler can make them too.
const MAX_PROGRAM_TO_GROW: usize = 600;
const MAX_CALLER: usize = 900;
/// A debug build gives every temporary its own stack slot, and a recursive function gets 2 KiB for them all.
const MAX_RECURSIVE_CALLER: usize = 220;

pub fn run(program: &mut Program) {
    let calls = graph::of_calls(program);
    let recursive = graph::on_cycle(&calls);
    let mut sites: Vec<_> = graph::reversed(&calls).iter().map(|callers| callers.len()).collect();
    program.entries.iter().for_each(|entry| sites[entry.function] += 1);
    let growth =
        if program.functions.iter().map(Function::size).sum::<usize>() <= MAX_PROGRAM_TO_GROW { MAX_GROWTH } else { 0 };
    for caller in graph::components(&calls).into_iter().flatten() {
        let mut function = std::mem::take(&mut program.functions[caller]);
        let limit = if recursive[caller] { MAX_RECURSIVE_CALLER } else { MAX_CALLER };
        let mut size = function.size();
        // Calls in loops first, and among those the smaller: they gain most for the room that they take.
        let in_loop = graph::on_cycle(&graph::of_blocks(&function));
        let mut candidates: Vec<_> = (function.blocks.iter().enumerate())
            .filter_map(|(block, at)| at.exit.callee().filter(|&callee| callee != caller).map(|callee| (block, callee)))
            .collect();
        candidates.sort_by_cached_key(|&(block, callee)| (!in_loop[block], program.functions[callee].size()));
        for (block, id) in candidates {
            let callee = &program.functions[id];
            let cost = callee.size();
            let calls_itself = callee.blocks.iter().any(|block| block.exit.callee() == Some(id));
            let pays = cost <= TINY || cost * sites[id].saturating_sub(1) <= growth;
            if pays && !calls_itself && (recursive[caller] || !recursive[id]) && size + cost <= limit {
                size += cost;
                inline(&mut function, block, callee.clone());
            }
        }
        tidy(&mut function);
        program.functions[caller] = function;
    }
    drop_unused_functions(program);
}

fn inline(caller: &mut Function, at: BlockId, mut callee: Function) {
    let Exit::Call { args, result, next, unwind, .. } = std::mem::take(&mut caller.blocks[at].exit) else { return };
    let is_assigned =
        |param| callee.blocks.iter().any(|block| block.writes().any(|place| place == Place::Local(param)));
    let constant = |(param, arg): (usize, &Expr)| {
        if let Expr::Const(value) = *arg { (!is_assigned(param)).then_some(value) } else { None }
    };
    let values: Vec<_> = args.iter().enumerate().map(constant).collect();
    fix_params(&mut callee, &values);

    let (first_local, first_block) = (caller.locals.len(), caller.blocks.len());
    let initial = args.into_iter().chain(std::iter::repeat(Expr::Const(0))).take(callee.locals.len());
    caller.blocks[at]
        .ops
        .extend(initial.enumerate().map(|(local, value)| Op::assign(Place::Local(first_local + local), value)));
    caller.blocks[at].exit = Exit::Jump { to: first_block };
    caller.locals.append(&mut callee.locals);
    let outer = caller.blocks[at].scope.clone();
    for mut block in callee.blocks {
        block.renumber_locals(|local| first_local + local);
        block.exit.retarget(|to| first_block + to);
        match (&mut block.exit, unwind) {
            (Exit::Return { value }, _) => {
                block.ops.extend(result.zip(value.take()).map(|(place, value)| Op::assign(place, value)));
                block.exit = Exit::Jump { to: next };
            }
            (Exit::Unwind, Some(to)) => block.exit = Exit::Jump { to },
            _ => {}
        }
        block.scope = match outer.in_attempt {
            true => outer.clone(),
            false => Scope { brackets: [&outer.brackets[..], &block.scope.brackets].concat(), ..block.scope },
        };
        caller.blocks.push(block);
    }
}
