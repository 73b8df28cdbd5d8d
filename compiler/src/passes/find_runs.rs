//! Turns a state that loops on a set of bytes into one scan.
//!
//! For each switch, it follows every arm back to the switch. An arm that gets there having consumed one byte and done
//! no more than count is a *round*. The bytes of the widest kind of round are then skipped at once, and the switch
//! only sorts out the byte that stopped the scan. So `|DIGIT | -> | n += 1 |>>` becomes
//! `n -= POS; run <0-9>; n += POS`.
//!
//! Invariant: the scan waits where the switch did, with the same scope.

use super::tidy::tidy;
use crate::analysis::graph;
use crate::byte_set::ByteSet;
use crate::ir::calc::mul;
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Function, Op, Place, Program};
use crate::targets::Manifest;

/// A run of so few different bytes is white space or the like, and is often empty or one byte long.
const FEW_BYTES: usize = 6;
const MAX_BLOCKS_IN_ROUND: usize = 64;

/// What one round of a loop does besides consuming a byte.
#[derive(Default, PartialEq)]
struct Round {
    /// Values of the byte that end the loop.
    stops: Vec<Expr>,
    counters: Vec<(Place, i64)>,
}

pub fn run(program: &mut Program, manifest: &Manifest) {
    for function in &mut program.functions {
        skip_repeats(function);
        for head in function.blocks.indices() {
            replace_loop(function, head, manifest.vectors.short_cuts);
        }
        tidy(function);
    }
}

/// A loop on the byte in a parameter has no set that is known here, but it does the same for each repeat of that byte.
fn skip_repeats(function: &mut Function) {
    for (test, ways_in) in graph::reversed(&graph::of_blocks(function)).into_iter_enumerated() {
        let without_ops = |id: BlockId| Some(&function.blocks[id].exit).filter(|_| function.blocks[id].ops.is_empty());
        if let [head] = ways_in[..]
            && let Some(Exit::Switch { .. }) = without_ops(head)
            && let Some(Exit::Branch { condition, yes, no, .. }) = without_ops(test)
            && condition.peeked().is_some()
            && round(function, *yes, head) == Some(Round::default())
        {
            let (condition, no) = (condition.clone(), *no);
            let yes = function.add_block_like(head, vec![Op::advance(1), Op::Repeat], Exit::Jump { to: head });
            function.blocks[test].exit = Exit::branch(condition, yes, no);
        }
    }
}

fn replace_loop(function: &mut Function, head: BlockId, has_short_cuts: bool) {
    let block = &function.blocks[head];
    let (Exit::Switch { arms, end: Some(end) }, []) = (block.exit.clone(), &block.ops[..]) else { return };
    let rounds: Vec<_> = arms.iter().filter_map(|&(set, to)| Some((set, round(function, to, head)?))).collect();
    let Some((_, widest)) = rounds.iter().max_by_key(|(set, _)| set.len()) else { return };
    let set = rounds.iter().filter(|(_, round)| round == widest).fold(ByteSet::EMPTY, |all, &(set, _)| all | set);

    if has_short_cuts && set.len() <= FEW_BYTES && *widest == Round::default() {
        // The switch stays in front, so that no scan is started where there is nothing to skip.
        let more =
            function.add_block_like(head, vec![Op::advance(1), Op::Skip { set, text: false }], Exit::Jump { to: head });
        let arms = arms.iter().map(|&(bytes, to)| (bytes, if bytes.meets(set) { more } else { to }));
        function.blocks[head].exit = Exit::switch(arms, Some(end));
        return;
    }

    // A counter takes off the position before the scan and adds it after, which needs no other variable.
    let count = |operator| -> Vec<_> {
        widest.counters.iter().map(|&(counter, step)| Op::update(counter, operator, mul(Expr::Pos, step))).collect()
    };
    let found = function.add_block_like(head, count(BinaryOp::Add), ways_out(&arms, set, widest, end));
    let ended = function.add_block_like(head, count(BinaryOp::Add), Exit::Jump { to: end });
    let scan = Exit::Run { set, stops: widest.stops.clone(), found, end: ended };
    function.blocks[head].exit = Exit::Jump { to: function.add_block_like(head, count(BinaryOp::Subtract), scan) };
}

/// The switch on the byte that has stopped a scan.
fn ways_out(arms: &[(ByteSet, BlockId)], skipped: ByteSet, round: &Round, end: BlockId) -> Exit {
    if !round.stops.is_empty() {
        return Exit::switch(arms.iter().copied(), None);
    }
    // The skipped bytes cannot come, so they go with the arm that needs no test.
    let mut others: Vec<_> = arms.iter().copied().filter(|(bytes, _)| !bytes.meets(skipped)).collect();
    match others.iter_mut().max_by_key(|(bytes, _)| bytes.len()) {
        Some((bytes, _)) => *bytes |= skipped,
        None => others.push((ByteSet::BYTES, end)),
    }
    Exit::switch(others, None)
}

/// Describes the way from `block` back to `head`, if it consumes one byte and does no more than count.
fn round(function: &Function, mut block: BlockId, head: BlockId) -> Option<Round> {
    let (mut round, mut consumed) = (Round::default(), false);
    for _ in 0..MAX_BLOCKS_IN_ROUND {
        if block == head {
            let stop_changes = round.counters.iter().any(|&(counter, _)| round.stops.contains(&counter.into()));
            return (consumed && !stop_changes).then_some(round);
        }
        for op in &function.blocks[block].ops {
            if *op == Op::advance(1) && !consumed {
                consumed = true;
            } else if let Op::Assign { place: place @ (Place::Local(_) | Place::Register(_)), value } = op {
                round.counters.push((*place, value.step_from(*place)?));
            } else {
                return None;
            }
        }
        let exit = &function.blocks[block].exit;
        block = if let Exit::Branch { condition, no, .. } = exit
            && !consumed
            && round.counters.is_empty()
        {
            round.stops.push(condition.peeked()?.clone());
            *no
        } else {
            exit.jump_target()?
        };
    }
    None
}
