//! Follows a small set of facts through the reachable blocks, across calls.

use super::Linter;
use crate::base::graph::{self, Worklist};
use crate::ir::{BlockId, Exit, FunctionId, IndexVec, edges};

/// Up to eight values that a variable may have, one bit each.
pub type Values = u8;

impl Linter<'_> {
    /// For each function and block, the values on entry to the block if the function began with `start`; and for
    /// each function those on its return. `step` is a block's effect, and `after_call` applies a callee's result.
    pub(super) fn flow(
        &self,
        start: Values,
        step: impl Fn(FunctionId, BlockId, Values) -> Values,
        after_call: impl Fn(Values, Values) -> Values,
    ) -> (IndexVec<FunctionId, IndexVec<BlockId, Values>>, IndexVec<FunctionId, Values>) {
        let functions = &self.program.functions;
        let calls = edges::of_calls(self.program);
        let callers = graph::reversed(&calls);
        let mut at: IndexVec<FunctionId, _> =
            functions.iter().map(|function| graph::filled(&function.blocks, 0)).collect();
        let mut on_return = graph::filled(functions, 0);
        let mut pending = Worklist::new(functions.len(), graph::bottom_up(&calls));
        while let Some(id) = pending.pop() {
            let (blocks, before) = (&functions[id].blocks, on_return[id]);
            let at = &mut at[id];
            at.raw.fill(0);
            at[BlockId::FIRST] = start;
            let mut work = Worklist::new(blocks.len(), [BlockId::FIRST]);
            while let Some(block) = work.pop() {
                let values = step(id, block, at[block]);
                for to in self.lookahead.edges(id, block).into_iter().map(|edge| edge.to) {
                    let values = match blocks[block].exit {
                        Exit::Call { function, next, .. } if to == next => after_call(values, on_return[function]),
                        _ => values,
                    };
                    if self.lookahead.reaches(id, to) && values & !at[to] != 0 {
                        at[to] |= values;
                        work.push(to);
                    }
                }
                if matches!(blocks[block].exit, Exit::Return { .. }) {
                    on_return[id] |= values;
                }
            }
            if on_return[id] != before {
                pending.extend(callers[id].iter().copied());
            }
        }
        (at, on_return)
    }
}
