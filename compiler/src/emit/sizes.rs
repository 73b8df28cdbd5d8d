//! What a target's compiler should be told about a function's size: whether to inline it, and whether its frame fits.

use crate::base::graph;
use crate::ir::{Exit, Function, FunctionId, IndexVec, Program, edges};
use crate::targets::Sizes;

pub fn worth_inlining(program: &Program, sizes: &Sizes) -> IndexVec<FunctionId, bool> {
    let calls = edges::of_calls(program);
    let (callers, recursive) = (graph::reversed(&calls), graph::on_cycle(&calls));
    // The size that each function adds to a caller.
    let mut added = graph::filled(&calls, 0);
    for id in graph::bottom_up(&calls).into_iter().filter(|&id| !callers[id].is_empty()) {
        let size = program.functions[id].size() + calls[id].iter().map(|&callee| added[callee]).sum::<usize>();
        let is_worth_it = if recursive[id] {
            // A cycle of calls needs a function that stays, so no two neighbours on one are both inlined.
            let closes_cycle = calls[id].iter().any(|&callee| callee == id || (recursive[callee] && added[callee] > 0));
            callers[id].len() == 1 && !closes_cycle && added[callers[id][0]] == 0
        } else {
            size <= sizes.inline_hint || size * callers[id].len() <= sizes.inline_hint_total
        };
        added[id] = if is_worth_it { size } else { 0 };
    }
    added.into_iter().map(|size| size > 0).collect()
}

/// About how many words a frame takes without optimisation, where every temporary gets a slot of its own.
pub fn frame_words(function: &Function, sizes: &Sizes) -> usize {
    let mut words = function.locals.len();
    for block in &function.blocks {
        words += usize::from(!matches!(block.exit, Exit::Jump { .. } | Exit::Unwind));
        if let Exit::Keyword { arms, .. } = &block.exit {
            words += sizes.keywords_frame + sizes.word_frame * arms.len();
        }
        for expr in block.exprs() {
            expr.walk(&mut |part| words += usize::from(part.constant().is_none()));
        }
    }
    words
}

/// The functions that look, when they are called, whether the calls so far have to move to the heap.
pub fn stack_checks(program: &Program, sizes: &Sizes) -> IndexVec<FunctionId, bool> {
    let calls = edges::of_calls(program);
    let mut checks = graph::on_cycle(&calls);
    let is_too_large =
        |id: FunctionId| sizes.recursive_frame.is_some_and(|most| frame_words(&program.functions[id], sizes) > most);
    if !checks.indices().any(|id| checks[id] && is_too_large(id)) {
        checks.raw.fill(false);
    }
    if let Some(longest) = sizes.chain_of_calls {
        let mut chain = graph::filled(&calls, 0);
        for id in graph::bottom_up(&calls) {
            chain[id] =
                1 + calls[id].iter().filter(|&&callee| !checks[callee]).map(|&callee| chain[callee]).max().unwrap_or(0);
            checks[id] |= chain[id] >= longest;
        }
    }
    checks
}
