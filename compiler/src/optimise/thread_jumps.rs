//! Uses what is known of the next byte, through states and calls, so that it is loaded and tested once.
//!
//! First each test loses the ways that the lookahead rules out. Then each way that is left skips the tests that it
//! decides: the arm for `-` of one state, which goes to a state that switches again, goes straight to that state's arm
//! for `-`. A few operations on the way are copied.
//!
//! Invariant: only a test whose byte is already at hand is skipped, so no wait is lost. And no jump goes past the head
//! of a loop, which would give the loop a second way in.

use crate::base::byte_set::ByteSet;
use crate::base::graph;
use crate::ir::analysis::lookahead::Lookahead;
use crate::ir::tidy::tidy;
use crate::ir::{Block, BlockId, Exit, Function, IndexVec, Op, Program, edges};
use crate::targets::Manifest;

const ROUNDS: usize = 2;
/// How many operations may be copied to get past a test.
const MAX_COPIED: usize = 4;

pub fn run(program: &mut Program, _: &Manifest) {
    for _ in 0..ROUNDS {
        let lookahead = Lookahead::new(program, None);
        let mut known: Vec<IndexVec<BlockId, ByteSet>> = Vec::new();
        for (id, function) in program.functions.iter_enumerated() {
            known.push(function.blocks.indices().map(|block| lookahead.at_exit(id, block)).collect());
        }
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

/// `known` is what can be next at each block's exit.
fn thread(function: &mut Function, known: &IndexVec<BlockId, ByteSet>) -> bool {
    let mut is_head = graph::filled(known, false);
    for (_, head) in graph::walk(&edges::of_blocks(function), [BlockId::FIRST]).back_edges {
        is_head[head] = true;
    }
    let mut changed = false;
    for id in known.indices().rev().filter(|&id| !known[id].is_empty()) {
        let exit = narrowed(&function.blocks[id].exit, known[id]);
        let exit = Threader { function, is_head: &is_head }.thread(exit, known[id]);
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
        Exit::Switch { .. } | Exit::Run { .. } | Exit::Text { .. } | Exit::Char { .. } => exit.clone(),
        Exit::Jump { .. } | Exit::Branch { .. } | Exit::Keyword { .. } => exit.clone(),
        Exit::Pause { .. } | Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => exit.clone(),
    }
}

/// Gives the bytes that cannot come to the arms where they make the tests simplest: a gap between two ranges of one
/// arm closes, and the rest goes with the arm that becomes the cheap `else`.
fn simplest_arms(arms: &[(ByteSet, BlockId)], next: ByteSet) -> Vec<(ByteSet, BlockId)> {
    let mut arms: Vec<_> = arms.iter().map(|&(set, to)| (set & next, to)).filter(|(set, _)| !set.is_empty()).collect();
    let widest = ByteSet::most_ordinary(arms.iter().map(|&(set, _)| set));
    for (first, last) in (ByteSet::BYTES - next).ranges() {
        let neighbours = [first.checked_sub(1), last.checked_add(1)];
        let surrounds =
            |(set, _): &(ByteSet, _)| neighbours.iter().all(|byte| byte.is_some_and(|byte| set.contains(byte)));
        let arm = arms.iter().position(surrounds).unwrap_or(widest);
        arms[arm].0 |= ByteSet::range(first, last);
    }
    arms
}

struct Threader<'f> {
    function: &'f mut Function,
    is_head: &'f IndexVec<BlockId, bool>,
}

impl Threader<'_> {
    fn thread(&mut self, mut exit: Exit, next: ByteSet) -> Exit {
        match &mut exit {
            Exit::Switch { arms, end } => {
                let arms: Vec<_> = arms.iter().flat_map(|&(set, to)| self.split(set, set & next, to)).collect();
                return Exit::switch(arms, end.map(|to| self.follow(ByteSet::END, to)));
            }
            Exit::Run { set, stops, found, end } => {
                *found = self.follow(if stops.is_empty() { ByteSet::BYTES - *set } else { ByteSet::BYTES }, *found);
                *end = self.follow(ByteSet::END, *end);
            }
            // None of these moves, so what was next still is.
            Exit::Jump { .. } | Exit::Branch { .. } | Exit::Text { .. } | Exit::Char { .. } | Exit::Keyword { .. } => {
                exit.retarget(|to| self.follow(next, to));
            }
            Exit::Pause { .. } | Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => {}
        }
        exit
    }

    fn passable(&self, id: BlockId) -> Option<&Block> {
        let block = &self.function.blocks[id];
        let is_cheap = block.ops.len() <= MAX_COPIED && !block.ops.iter().any(Op::moves);
        (is_cheap && self.is_head.get(id) != Some(&true)).then_some(block)
    }

    /// A block that does what `to` does when only `next` can come, without its test if that is decided.
    fn follow(&mut self, next: ByteSet, to: BlockId) -> BlockId {
        let tests_input =
            |block: &&Block| matches!(block.exit, Exit::Switch { .. } | Exit::Run { .. } | Exit::Text { .. });
        let Some(block) = self.passable(to).filter(tests_input).filter(|_| next != ByteSet::ANYTHING) else {
            return to;
        };
        match narrowed(&block.exit, next).jump_target() {
            None => to,
            Some(beyond) if block.ops.is_empty() => beyond,
            Some(beyond) => {
                let origin = block.origin.clone();
                let copy = self.function.add_block_like(to, block.ops.clone(), Exit::Jump { to: beyond });
                self.function.blocks[copy].origin = origin;
                copy
            }
        }
    }

    /// An arm that leads straight to another switch takes over that switch's arms.
    fn split(&mut self, arm: ByteSet, next: ByteSet, to: BlockId) -> Vec<(ByteSet, BlockId)> {
        if let Some(Block { ops, exit: Exit::Switch { arms, .. }, .. }) = self.passable(to)
            && ops.is_empty()
        {
            return arms.iter().map(|&(set, beyond)| (set & arm, beyond)).collect();
        }
        vec![(arm, self.follow(next, to))]
    }
}
