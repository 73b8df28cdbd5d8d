//! Uses what is known of the next byte, through states and calls, so that it is loaded and tested once.

use super::merge_blocks::tidy;
use crate::analysis::graph;
use crate::analysis::lookahead::Lookahead;
use crate::byte_set::ByteSet;
use crate::ir::{Block, BlockId, Exit, Function, Op, Program};

const ROUNDS: usize = 2;
/// How many operations may be copied to get past a test.
const MAX_COPIED: usize = 4;

pub fn run(program: &mut Program) {
    for _ in 0..ROUNDS {
        let lookahead = Lookahead::new(program, None);
        let known = |(id, function): (usize, &Function)| {
            (0..function.blocks.len()).map(|block| lookahead.at_exit(id, block)).collect()
        };
        let known: Vec<Vec<_>> = program.functions.iter().enumerate().map(known).collect();
        let mut changed = false;
        for (function, known) in program.functions.iter_mut().zip(known) {
            if thread(function, &known) {
                changed = true;
                tidy(function);
            }
        }
        if !changed {
            break;
        }
    }
}

fn thread(function: &mut Function, known: &[ByteSet]) -> bool {
    // A jump past a loop's head would give the loop a second way in.
    let mut is_head = vec![false; known.len()];
    graph::walk(&graph::of_blocks(function), [0]).back_edges.into_iter().for_each(|(_, head)| is_head[head] = true);
    let mut changed = false;
    for id in (0..known.len()).rev().filter(|&id| !known[id].is_empty()) {
        let mut exit = narrowed(&function.blocks[id].exit, known[id]);
        let mut threader = Threader { function, is_head: &is_head };
        match &mut exit {
            Exit::Switch { arms, end } => {
                let arms: Vec<_> =
                    arms.iter().flat_map(|&(set, to)| threader.split(set, set & known[id], to)).collect();
                exit = Exit::switch(arms, end.map(|to| threader.follow(ByteSet::END, to)));
            }
            Exit::Run { set, stops, found, end } => {
                *found = threader.follow(if stops.is_empty() { ByteSet::BYTES - *set } else { ByteSet::BYTES }, *found);
                *end = threader.follow(ByteSet::END, *end);
            }
            Exit::Call { .. } => {}
            other => other.retarget(|to| threader.follow(known[id], to)),
        }
        changed |= exit != function.blocks[id].exit;
        function.blocks[id].exit = exit;
    }
    changed
}

/// The exit without the ways that cannot be taken when only `next` can come.
fn narrowed(exit: &Exit, next: ByteSet) -> Exit {
    match exit {
        Exit::Switch { end: Some(to), .. } | Exit::Run { end: to, .. } if next == ByteSet::END => {
            Exit::Jump { to: *to }
        }
        Exit::Switch { arms, end } if next.meets(ByteSet::BYTES) => {
            Exit::switch(simplest_arms(arms, next), end.filter(|_| next.has_end()))
        }
        Exit::Run { set, found, end, .. } if !set.meets(next) => {
            Exit::switch([(ByteSet::BYTES, *found)], next.has_end().then_some(*end))
        }
        Exit::Text { bytes, ignore_case: false, no, .. } if !next.contains(bytes[0]) => Exit::Jump { to: *no },
        other => other.clone(),
    }
}

/// Gives the bytes that cannot come to the arms where they make the tests simplest: a gap between two ranges of one
/// arm closes, and the rest goes with the arm that becomes the cheap `else`.
fn simplest_arms(arms: &[(ByteSet, BlockId)], next: ByteSet) -> Vec<(ByteSet, BlockId)> {
    let mut arms: Vec<_> = arms.iter().map(|&(set, to)| (set & next, to)).filter(|(set, _)| !set.is_empty()).collect();
    let widest = (0..arms.len()).max_by_key(|&index| arms[index].0.ordinary_width()).unwrap_or(0);
    for (first, last) in (ByteSet::BYTES - next).ranges() {
        let surrounds = |(set, _): &(ByteSet, BlockId)| {
            [first.checked_sub(1), last.checked_add(1)].iter().all(|byte| byte.is_some_and(|byte| set.contains(byte)))
        };
        let arm = arms.iter().position(surrounds).unwrap_or(widest);
        arms[arm].0 |= ByteSet::range(first, last);
    }
    arms
}

struct Threader<'f> {
    function: &'f mut Function,
    is_head: &'f [bool],
}

impl Threader<'_> {
    fn passable(&self, id: BlockId) -> Option<&Block> {
        let block = &self.function.blocks[id];
        let is_cheap = block.ops.len() <= MAX_COPIED && !block.ops.iter().any(Op::moves);
        (is_cheap && self.is_head.get(id) != Some(&true)).then_some(block)
    }

    /// A block that does what `to` does when only `next` can come, without its test if that is decided.
    fn follow(&mut self, next: ByteSet, to: BlockId) -> BlockId {
        let Some(block) = self.passable(to).filter(|block| !matches!(block.exit, Exit::Jump { .. })) else { return to };
        if next == ByteSet::ANYTHING
            || !matches!(block.exit, Exit::Switch { .. } | Exit::Run { .. } | Exit::Text { .. })
        {
            return to;
        }
        match narrowed(&block.exit, next) {
            Exit::Jump { to: beyond } if block.ops.is_empty() => beyond,
            exit @ Exit::Jump { .. } => self.function.add_block_like(to, block.ops.clone(), exit),
            _ => to,
        }
    }

    /// An arm that leads straight to another switch takes over that switch's arms.
    fn split(&mut self, arm: ByteSet, next: ByteSet, to: BlockId) -> Vec<(ByteSet, BlockId)> {
        match self.passable(to) {
            Some(Block { ops, exit: Exit::Switch { arms, .. }, .. }) if ops.is_empty() => {
                arms.iter().map(|&(set, beyond)| (set & arm, beyond)).collect()
            }
            _ => vec![(arm, self.follow(next, to))],
        }
    }
}
