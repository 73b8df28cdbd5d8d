//! Replaces calls of small functions, of functions that are called once, and hot calls by the callee's body.
//!
//! Callees are done before their callers, so a size is always that of the finished function. The target's own compiler
//! could inline too, but only here does `thread_jumps` then get to use what the caller knows of the next byte.

use std::cmp::Reverse;

use super::specialise_calls::fix_params;
use crate::base::graph;
use crate::ir::tidy::{drop_unused_functions, tidy};
use crate::ir::{Block, BlockId, Exit, Expr, Function, FunctionId, Op, Place, Program, edges};
use crate::targets::Manifest;

/// A call is hot if a profile shows it to be more than one in so many of all calls.
const HOT_CALLS: u64 = 100;

pub fn run(program: &mut Program, manifest: &Manifest) {
    let sizes = &manifest.sizes;
    let calls = edges::of_calls(program);
    let (recursive, callers) = (graph::on_cycle(&calls), graph::reversed(&calls));
    let is_small_program = program.functions.iter().map(Function::size).sum::<usize>() <= sizes.program_to_grow;
    let growth = if is_small_program { sizes.inline_growth } else { 0 };
    let all_calls =
        program.blocks().filter(|block| block.exit.callee().is_some()).filter_map(count).fold(0, u64::saturating_add);

    for caller in graph::bottom_up(&calls) {
        let mut function = std::mem::take(&mut program.functions[caller]);
        let limit = if recursive[caller] { sizes.recursive_caller } else { sizes.caller };
        let mut size = function.size();
        for (block, id) in candidates(program, &function, caller) {
            let callee = &program.functions[id];
            let cost = callee.size();
            let uses = callers[id].len() + program.entry_functions().filter(|&entry| entry == id).count();
            let is_hot = count(&function.blocks[block]).is_some_and(|count| count > all_calls / HOT_CALLS);
            let pays = cost <= sizes.tiny_function
                || cost * uses.saturating_sub(1) <= growth
                || (is_hot && cost <= sizes.inline_growth);
            let calls_itself = callee.blocks.iter().any(|block| block.exit.callee() == Some(id));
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

/// How often a profile has seen the block's exit taken.
fn count(block: &Block) -> Option<u64> {
    Some(block.exit_origin.usage?.count)
}

/// The most frequent first, if that is known. Otherwise calls in loops, and among those the smaller: they gain most for
/// the room that they take.
fn candidates(program: &Program, function: &Function, id: FunctionId) -> Vec<(BlockId, FunctionId)> {
    let in_loop = graph::on_cycle(&edges::of_blocks(function));
    let calls = function.blocks.iter_enumerated().filter_map(|(block, at)| Some((block, at.exit.callee()?)));
    let mut calls: Vec<_> = calls.filter(|&(_, callee)| callee != id).collect();
    calls.sort_by_cached_key(|&(block, callee)| {
        (Reverse(count(&function.blocks[block])), !in_loop[block], program.functions[callee].size())
    });
    calls
}

fn inline(caller: &mut Function, at: BlockId, mut callee: Function) {
    let Exit::Call { args, result, next, unwind, .. } = std::mem::take(&mut caller.blocks[at].exit) else {
        unreachable!("only calls are inlined")
    };
    let constant = |(param, arg): (_, &Expr)| arg.constant().filter(|_| !callee.assigns(Place::Local(param)));
    let values: Vec<_> = callee.params().zip(&args).map(constant).collect();
    fix_params(&mut callee, &values);

    let (first_local, first_block) = (caller.locals.next_idx(), caller.blocks.next_idx());
    let call = &mut caller.blocks[at];
    let mut args = args.into_iter();
    for (id, local) in callee.locals.iter_enumerated() {
        // The call may be in a loop, so a variable has to start at 0 again.
        let initial = args.next().or((!local.is_temporary).then_some(Expr::Const(0)));
        call.ops.extend(initial.map(|value| Op::assign(Place::Local(first_local + id), value)));
    }
    call.exit = Exit::Jump { to: first_block };
    let outer = call.scope.clone();
    caller.locals.append(&mut callee.locals);
    for part in callee.contents {
        if !caller.contents.contains(&part) {
            caller.contents.push(part);
        }
    }

    for mut block in callee.blocks {
        block.renumber_locals(|local| first_local + local);
        block.exit.retarget(|to| first_block + to);
        block.scope = outer.around(&block.scope);
        if let Exit::Return { value } = &mut block.exit {
            block.ops.extend(result.zip(value.take()).map(|(place, value)| Op::assign(place, value)));
            block.exit = Exit::Jump { to: next };
        } else if let (Exit::Unwind, Some(to)) = (&block.exit, unwind) {
            block.exit = Exit::Jump { to };
        }
        caller.blocks.push(block);
    }
}
