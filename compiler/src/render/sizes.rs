//! What a target's compiler should be told about a function's size: whether to inline it, and whether its frame fits.

use crate::analysis::graph;
use crate::ir::{Exit, Expr, Function, Program};

pub fn worth_inlining(program: &Program) -> Vec<bool> {
    const SMALL: usize = 60;
    /// How much all the copies of a larger function may come to.
    const MAX_TOTAL: usize = 700;
    let calls = graph::of_calls(program);
    let (callers, recursive) = (graph::reversed(&calls), graph::on_cycle(&calls));
    // The size that each function adds to a caller.
    let mut added = vec![0; calls.len()];
    for id in graph::components(&calls).into_iter().flatten().filter(|&id| !callers[id].is_empty()) {
        let size = program.functions[id].size() + calls[id].iter().map(|&callee| added[callee]).sum::<usize>();
        // A cycle of calls needs a function that stays: one of which no copy could be made without another of itself.
        let closes_cycle = calls[id].iter().any(|&callee| callee == id || (recursive[callee] && added[callee] > 0));
        let is_blocked = recursive[id] && (closes_cycle || callers[id].iter().any(|&caller| added[caller] > 0));
        let pays =
            if recursive[id] { callers[id].len() == 1 } else { size <= SMALL || size * callers[id].len() <= MAX_TOTAL };
        added[id] = if pays && !is_blocked { size } else { 0 };
    }
    added.into_iter().map(|size| size > 0).collect()
}

/// About how many words a frame takes without optimisation, where every temporary gets a slot of its own.
pub fn frame_words(function: &Function) -> usize {
    let mut words = function.locals.len();
    for block in &function.blocks {
        words += match &block.exit {
            Exit::Jump { .. } | Exit::Unwind => 0,
            Exit::Keyword { arms, .. } => 8 + 2 * arms.len(),
            _ => 1,
        };
        block.exprs().for_each(|expr| expr.walk(&mut |part| words += usize::from(!matches!(part, Expr::Const(_)))));
    }
    words
}
