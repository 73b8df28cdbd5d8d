//! Loops and recursion that consume nothing.

use super::Linter;
use super::witness::{Goal, Suspicion};
use crate::analysis::graph::{self, Worklist};
use crate::analysis::lookahead::on_endless_path;
use crate::analysis::{effects, effects::Effects};
use crate::byte_set::ByteSet;
use crate::diagnostic::Code;
use crate::ir::{BlockId, Exit, FunctionId};

impl Linter<'_> {
    pub(super) fn stalls(&mut self) {
        for (function, map) in self.map.functions.iter().enumerate() {
            for stall in &map.stalls {
                self.suspect(Suspicion {
                    code: Code::NoProgress,
                    span: stall.span,
                    goal: Goal::Reach((function, stall.error)),
                    confirmed: "this row is part of a loop that goes round without consuming".to_owned(),
                    unconfirmed: (!stall.may_end)
                        .then(|| "this row may be part of a loop that consumes nothing".to_owned()),
                    related: None,
                    help: "the parser stops there with `Error NoProgress`; consume something, or leave the loop"
                        .to_owned(),
                });
            }
        }
    }

    /// Reports cycles of calls that some lookahead follows for ever, whatever the variables hold.
    pub(super) fn left_recursion(&mut self) {
        let (program, effects) = (self.program, effects::of_functions(self.program));
        let recursive = graph::on_cycle(&graph::of_calls(program));
        let calls_of = |function: FunctionId| {
            if recursive[function] { self.certain_calls(function, &effects) } else { Vec::new() }
        };
        let calls: Vec<_> = (0..program.functions.len()).map(calls_of).collect();
        let callee =
            |function: usize, block: usize| program.functions[function].blocks[block].exit.callee().unwrap_or(function);
        let edges = calls
            .iter()
            .enumerate()
            .map(|(id, calls)| calls.iter().map(|&(block, set)| (callee(id, block), set)).collect());
        let endless = on_endless_path(&edges.collect::<Vec<Vec<_>>>());
        for (function, calls) in calls.iter().enumerate() {
            for &(block, set) in calls {
                let next = self.lookahead.first_bytes(set & endless[function] & endless[callee(function, block)]);
                if !next.is_empty() {
                    let name = &program.functions[function].name;
                    let when =
                        if next == ByteSet::ANYTHING { String::new() } else { format!(" when {next:?} is next") };
                    let message = format!("`/{name}` is called again before anything is consumed{when}");
                    self.report
                        .add(Code::LeftRecursion, self.map.functions[function].spans[block], message)
                        .help("consume something before this call, or write the repetition as a loop");
                }
            }
        }
    }

    /// The calls that a function makes before it can have consumed or tested a variable, each with what is next then.
    fn certain_calls(&self, id: FunctionId, effects: &[Effects]) -> Vec<(BlockId, ByteSet)> {
        let blocks = &self.program.functions[id].blocks;
        let mut next = vec![ByteSet::EMPTY; blocks.len()];
        next[0] = self.lookahead.anything;
        let mut work = Worklist::new(blocks.len(), [0]);
        let consumes = |block: BlockId| blocks[block].ops.iter().any(|op| op.moves());
        while let Some(block) = work.pop() {
            let onward = match &blocks[block].exit {
                _ if consumes(block) => continue,
                Exit::Branch { guard: false, .. } | Exit::Keyword { .. } => continue,
                Exit::Call { function, .. } if effects[*function].advances => continue,
                Exit::Call { next, .. } => vec![(*next, self.lookahead.anything)],
                _ => self.lookahead.edges(id, block).into_iter().map(|edge| (edge.to, edge.keeps)).collect(),
            };
            // The end of input is no reason to refuse a grammar whose `->` does consume elsewhere.
            let skips_advance =
                matches!(&blocks[block].exit, Exit::Switch { arms, .. } if arms.len() == 1 && consumes(arms[0].1));
            for (to, set) in onward.into_iter().filter(|_| !skips_advance) {
                if !(set & next[block]).is_within(next[to]) {
                    next[to] = next[to] | (set & next[block]);
                    work.push(to);
                }
            }
        }
        let calls = (0..blocks.len()).filter(|&block| blocks[block].exit.callee().is_some() && !consumes(block));
        calls.map(|block| (block, next[block])).collect()
    }
}
