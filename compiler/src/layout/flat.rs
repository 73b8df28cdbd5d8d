//! Lays a function out as a list of arms that go to each other. This works for any function.

use super::Reentry;
use super::statement::{Arm, Statement};
use super::writer::{Flow, Writer};
use crate::analysis::graph;
use crate::ir::BlockId;

/// How many blocks in a row are written one inside the other before a new arm starts.
const MAX_CHAIN: usize = 16;

struct Flat<'a> {
    writer: Writer<'a>,
    is_arm: Vec<bool>,
    reentries: &'a [Reentry],
}

/// Has arms for the `entries` and for the blocks with several ways in. On reaching a reentry it hands over.
pub fn lay_out<'a>(writer: Writer<'a>, entries: &[BlockId], reentries: &'a [Reentry]) -> Vec<Arm> {
    let function = writer.function;
    let mut successors = graph::of_blocks(function);
    let mut is_arm = vec![false; successors.len()];
    entries.iter().for_each(|&entry| is_arm[entry] = true);
    reentries.iter().filter(|reentry| !is_arm[reentry.label]).for_each(|reentry| successors[reentry.label].clear());
    let reached = graph::walk(&successors, entries.iter().copied()).reached;
    let mut chain = vec![0; successors.len()];
    for (id, mut predecessors) in graph::reversed(&successors).into_iter().enumerate().filter(|&(id, _)| reached[id]) {
        predecessors.retain(|from| reached[*from]);
        match predecessors[..] {
            _ if is_arm[id]
                || Writer::only_leaves(function, id)
                || reentries.iter().any(|reentry| reentry.label == id) => {}
            [from] if from < id && chain[from] < MAX_CHAIN => chain[id] = chain[from] + 1,
            _ => is_arm[id] = true,
        }
    }
    let labels: Vec<_> = (0..is_arm.len()).filter(|&id| is_arm[id]).collect();
    let mut flat = Flat { writer, is_arm, reentries };
    let arm = |label: BlockId| {
        flat.body(label, None);
        Arm { label, name: function.blocks[label].name.clone(), lines: std::mem::take(&mut flat.writer.lines) }
    };
    labels.into_iter().map(arm).collect()
}

impl<'a> Flow<'a> for Flat<'a> {
    fn writer(&mut self) -> &mut Writer<'a> {
        &mut self.writer
    }

    fn transfer(&mut self, _: BlockId, to: BlockId, _: Option<BlockId>) {
        match self.reentries.iter().find(|reentry| reentry.label == to) {
            Some(reentry) => self.writer.write(Statement::Reenter { label: to, locals: reentry.locals.clone() }),
            None if self.is_arm[to] => self.writer.write(Statement::Goto { label: to }),
            None => self.body(to, None),
        }
    }

    fn weight(&self, _: BlockId, to: BlockId) -> usize {
        let block = &self.writer.function.blocks[to];
        if self.is_arm[to] { 0 } else { block.ops.len() + 4 * block.exit.targets().len() }
    }
}
