//! Lays a function out as loops and labelled blocks, following its dominator tree.
//!
//! A block with one way in is written where that way leads. One with several comes after a labelled block, which the
//! ways to it break out of. This needs the blocks in reverse postorder, and every loop to have one way in.

use super::statement::{Line, Statement};
use super::writer::{Flow, Writer};
use super::{MAX_NESTED_BLOCKS, Reentry};
use crate::analysis::graph;
use crate::ir::{BlockId, Function, Op};

/// Compilers of target languages recurse on nesting, and run out of stack.
const MAX_DEPTH: usize = 100;

struct Nested<'a> {
    writer: Writer<'a>,
    reentries: &'a [Reentry],
    is_loop: Vec<bool>,
    emits_in_loop: Vec<bool>,
    is_merge: Vec<bool>,
    /// For each block, the merge points that it dominates immediately, in order.
    merges: Vec<Vec<BlockId>>,
    /// For each block, the size of all that it dominates.
    weights: Vec<usize>,
    /// Whether some `Break` names each block.
    broken_to: Vec<bool>,
}

/// The blocks of each outermost loop that emits or calls, and so may go on for long. Its head comes first.
pub fn busy_loops(function: &Function) -> Vec<Vec<BlockId>> {
    let is_busy = |&id: &BlockId| {
        let block = &function.blocks[id];
        block.exit.callee().is_some()
            || block.ops.iter().any(|op| matches!(op, Op::Emit { .. } | Op::Error { .. } | Op::Checkpoint { .. }))
    };
    graph::cycles(&graph::of_blocks(function)).into_iter().filter(|blocks| blocks.iter().any(is_busy)).collect()
}

/// Gives nothing for a function that is too large or too tangled.
pub fn lay_out<'a>(writer: Writer<'a>, reentries: &'a [Reentry]) -> Option<Vec<Line>> {
    let function = writer.function;
    let count = function.blocks.len();
    if count > MAX_NESTED_BLOCKS {
        return None;
    }
    let mut successors = graph::of_blocks(function);
    successors[0].extend(reentries.iter().map(|reentry| reentry.label));
    let dominators = graph::dominators(&successors);
    let (mut is_loop, mut ways_in) = (vec![false; count], vec![0; count]);
    for (from, targets) in successors.iter().enumerate() {
        let same_way_twice =
            matches!(function.blocks[from].exit, crate::ir::Exit::Run { found, end, .. } if found == end);
        for &to in &targets[usize::from(same_way_twice)..] {
            if to > from {
                ways_in[to] += 1;
            } else if std::iter::successors(Some(from), |&block| dominators[block]).any(|above| above == to) {
                is_loop[to] = true;
            } else {
                return None;
            }
        }
    }
    let is_merge: Vec<_> = (0..count).map(|id| ways_in[id] > 1 && !Writer::only_leaves(function, id)).collect();
    let mut weights: Vec<_> = function.blocks.iter().map(|block| 1 + block.ops.len()).collect();
    let mut merges = vec![Vec::new(); count];
    for (id, above) in dominators.iter().enumerate().rev().filter_map(|(id, above)| Some((id, (*above)?))) {
        weights[above] += weights[id];
        merges[above].splice(..0, is_merge[id].then_some(id));
    }
    let mut emits_in_loop = vec![false; count];
    busy_loops(function).into_iter().flatten().for_each(|block| emits_in_loop[block] = true);
    let mut nested =
        Nested { writer, reentries, is_loop, emits_in_loop, is_merge, merges, weights, broken_to: vec![false; count] };
    nested.tree(0, None);
    let lines = nested.writer.lines;
    lines.iter().all(|line| line.depth <= MAX_DEPTH).then_some(lines)
}

impl Nested<'_> {
    fn name(&self, block: BlockId) -> String {
        self.writer.function.blocks[block].name.clone()
    }

    fn tree(&mut self, id: BlockId, next: Option<BlockId>) {
        let merges = std::mem::take(&mut self.merges[id]);
        if self.is_loop[id] {
            self.writer.open(Statement::Loop { label: id, name: self.name(id), emits: self.emits_in_loop[id] });
            self.within(id, &merges, Some(id));
            self.writer.close("loop");
        } else {
            self.within(id, &merges, next);
        }
    }

    fn within(&mut self, id: BlockId, merges: &[BlockId], next: Option<BlockId>) {
        let Some((&last, earlier)) = merges.split_last() else {
            for reentry in self.reentries.iter().filter(|_| id == 0) {
                let opening = Statement::Reentered { label: reentry.label, locals: reentry.locals.clone() };
                self.aside(opening, "reentered", 0, reentry.label, None);
            }
            return self.body(id, next);
        };
        let start = self.writer.lines.len();
        self.writer.open(Statement::Block { label: last, name: self.name(last) });
        self.within(id, earlier, Some(last));
        if self.broken_to[last] {
            self.writer.close("block");
        } else {
            self.writer.depth -= 1;
            self.writer.lines.remove(start);
            self.writer.lines[start..].iter_mut().for_each(|line| line.depth -= 1);
        }
        self.tree(last, next);
    }
}

impl<'a> Flow<'a> for Nested<'a> {
    fn writer(&mut self) -> &mut Writer<'a> {
        &mut self.writer
    }

    fn transfer(&mut self, from: BlockId, to: BlockId, next: Option<BlockId>) {
        if Some(to) == next {
            return;
        }
        if to <= from {
            self.writer.write(Statement::Continue { label: to, name: self.name(to) });
        } else if self.is_merge[to] {
            self.broken_to[to] = true;
            self.writer.write(Statement::Break { label: to, name: self.name(to) });
        } else {
            self.tree(to, next);
        }
    }

    fn weight(&self, from: BlockId, to: BlockId) -> usize {
        if to <= from || self.is_merge[to] { 0 } else { self.weights[to] }
    }
}
