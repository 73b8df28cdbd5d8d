//! Follows a small set of facts through the reachable blocks, across calls.

use super::Linter;
use crate::analysis::graph::{self, Worklist};
use crate::ir::{BlockId, Exit, FunctionId};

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
    ) -> (Vec<Vec<Values>>, Vec<Values>) {
        let functions = &self.program.functions;
        let calls = graph::of_calls(self.program);
        let callers = graph::reversed(&calls);
        let mut at: Vec<_> = functions.iter().map(|function| vec![0; function.blocks.len()]).collect();
        let mut on_return = vec![0; functions.len()];
        let mut pending = Worklist::new(functions.len(), graph::components(&calls).into_iter().flatten());
        while let Some(id) = pending.pop() {
            let (blocks, before) = (&functions[id].blocks, on_return[id]);
            let at = &mut at[id];
            at.fill(0);
            at[0] = start;
            let mut work = Worklist::new(blocks.len(), [0]);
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
                callers[id].iter().for_each(|&caller| pending.push(caller));
            }
        }
        (at, on_return)
    }
}
