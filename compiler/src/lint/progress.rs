//! Loops and recursion that consume nothing.

use super::Linter;
use super::witness::{Goal, Suspicion};
use crate::base::byte_set::ByteSet;
use crate::base::graph::{self, Worklist};
use crate::ir::analysis::lookahead::on_endless_path;
use crate::ir::analysis::{effects, effects::Effects};
use crate::ir::{BlockId, Exit, FunctionId, IndexVec, edges};
use crate::syntax::diagnostic::Code;

impl Linter<'_> {
    pub(super) fn stalls(&mut self) {
        for (function, map) in self.map.functions.iter_enumerated() {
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
        let recursive = edges::recursive(program);
        let (mut calls, mut edges) = (graph::filled(&recursive, Vec::new()), graph::filled(&recursive, Vec::new()));
        for id in recursive.indices().filter(|&id| recursive[id]) {
            for (block, callee, next) in self.certain_calls(id, &effects) {
                calls[id].push((block, callee, next));
                edges[id].push((callee, next));
            }
        }
        let endless = on_endless_path(&edges);
        for (function, calls) in calls.iter_enumerated() {
            for &(block, callee, set) in calls {
                let next = self.lookahead.first_bytes(set & endless[function] & endless[callee]);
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
    fn certain_calls(
        &self,
        id: FunctionId,
        effects: &IndexVec<FunctionId, Effects>,
    ) -> Vec<(BlockId, FunctionId, ByteSet)> {
        let blocks = &self.program.functions[id].blocks;
        let mut next = graph::filled(blocks, ByteSet::EMPTY);
        next[BlockId::FIRST] = self.lookahead.anything;
        let mut work = Worklist::new(blocks.len(), [BlockId::FIRST]);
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
        let idle = blocks.indices().filter(|&block| !consumes(block));
        idle.filter_map(|block| Some((block, blocks[block].exit.callee()?, next[block]))).collect()
    }
}
