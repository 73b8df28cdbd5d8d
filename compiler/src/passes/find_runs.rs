//! Turns a state that loops on a set of bytes into one scan. A loop that also counts gets the scan's length.

use super::merge_blocks::tidy;
use crate::analysis::graph;
use crate::byte_set::ByteSet;
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Function, Op, Place, Program};
use crate::layout::MAX_NESTED_BLOCKS;

/// A run of so few different bytes is white space or the like, and is often empty or one byte long.
const FEW_BYTES: usize = 6;
const MAX_BLOCKS_IN_LOOP: usize = 64;

/// What one round of a loop does besides consuming a byte.
#[derive(Default, PartialEq)]
struct Round {
    /// Values of the byte that end the loop.
    stops: Vec<Expr>,
    counters: Vec<(Place, i64)>,
}

pub fn run(program: &mut Program) {
    for function in &mut program.functions {
        // Testing the first bytes one by one copies a switch, which a huge function cannot afford.
        let may_peel = function.blocks.len() <= MAX_NESTED_BLOCKS;
        skip_repeats(function);
        (0..function.blocks.len()).for_each(|head| replace_loop(function, head, may_peel));
        tidy(function);
    }
}

/// A loop on the byte in a parameter has no set that is known here, but it does the same for each repeat of that byte.
fn skip_repeats(function: &mut Function) {
    for (test, ways_in) in graph::reversed(&graph::of_blocks(function)).into_iter().enumerate() {
        let without_ops = |id: BlockId| Some(&function.blocks[id].exit).filter(|_| function.blocks[id].ops.is_empty());
        if let [head] = ways_in[..]
            && let (Some(Exit::Switch { .. }), Some(Exit::Branch { condition, yes, no, .. })) =
                (without_ops(head), without_ops(test))
            && condition.peeked().is_some()
            && round(function, *yes, head) == Some(Round::default())
        {
            let (condition, no) = (condition.clone(), *no);
            let yes = function.add_block_like(head, vec![Op::advance(1), Op::Repeat], Exit::Jump { to: head });
            function.blocks[test].exit = Exit::branch(condition, yes, no);
        }
    }
}

fn replace_loop(function: &mut Function, head: BlockId, may_peel: bool) {
    let block = &function.blocks[head];
    let (Exit::Switch { arms, end: Some(end) }, []) = (block.exit.clone(), &block.ops[..]) else { return };
    let rounds: Vec<_> = arms.iter().filter_map(|&(set, to)| Some((set, round(function, to, head)?))).collect();
    let Some((_, widest)) = rounds.iter().max_by_key(|(set, _)| set.len()) else { return };
    let set = rounds.iter().filter(|(_, round)| round == widest).fold(ByteSet::EMPTY, |all, &(set, _)| all | set);

    // A counter takes off the position before the scan and adds it after, which needs no other variable.
    let count = |operator| -> Vec<_> {
        let scaled = |step| Expr::binary(Expr::Pos, BinaryOp::Multiply, step);
        widest.counters.iter().map(|&(counter, step)| Op::update(counter, operator, scaled(step))).collect()
    };
    let mut ways_out: Vec<_> =
        arms.iter().copied().filter(|(bytes, _)| !widest.stops.is_empty() || !bytes.meets(set)).collect();
    match ways_out.iter_mut().max_by_key(|(bytes, _)| bytes.len()) {
        Some((bytes, _)) if widest.stops.is_empty() => *bytes |= set,
        Some(_) => {}
        None => ways_out.push((ByteSet::BYTES, end)),
    }
    let found = function.add_block_like(head, count(BinaryOp::Add), Exit::switch(ways_out, None));
    let ended = function.add_block_like(head, count(BinaryOp::Add), Exit::Jump { to: end });
    let scan = Exit::Run { set, stops: widest.stops.clone(), found, end: ended };
    let before = count(BinaryOp::Subtract);
    if may_peel && set.len() <= FEW_BYTES && widest.stops.is_empty() && widest.counters.is_empty() {
        let leading_to = |more| {
            Exit::switch(arms.iter().map(|&(bytes, to)| (bytes, if bytes.meets(set) { more } else { to })), Some(end))
        };
        let mut more = function.add_block_like(head, vec![Op::advance(1)], scan);
        if set.contains(b' ') {
            more = function.add_block_like(head, vec![Op::advance(1)], leading_to(more));
        }
        function.blocks[head].exit = leading_to(more);
    } else {
        let to = function.add_block_like(head, before, scan);
        function.blocks[head].exit = Exit::Jump { to };
    }
}

/// Describes the way from `block` back to `head`, if it consumes one byte and does no more than count.
fn round(function: &Function, mut block: BlockId, head: BlockId) -> Option<Round> {
    let (mut round, mut consumed) = (Round::default(), false);
    for _ in 0..MAX_BLOCKS_IN_LOOP {
        if block == head {
            let stop_changes = round.counters.iter().any(|&(counter, _)| round.stops.contains(&counter.into()));
            return (consumed && !stop_changes).then_some(round);
        }
        for op in &function.blocks[block].ops {
            match op {
                Op::Advance { by: Expr::Const(1) } if !consumed => consumed = true,
                Op::Assign { place, value } => round.counters.push((*place, step(*place, value)?)),
                _ => return None,
            }
        }
        block = match &function.blocks[block].exit {
            Exit::Jump { to } => *to,
            Exit::Branch { condition, no, .. } if !consumed && round.counters.is_empty() => {
                round.stops.push(condition.peeked()?.clone());
                *no
            }
            _ => return None,
        };
    }
    None
}

/// The constant by which an assignment changes a variable.
pub fn step(place: Place, value: &Expr) -> Option<i64> {
    let Expr::Binary(operator, left, right) = value else { return None };
    match (operator, &**right) {
        _ if **left != place.into() || matches!(place, Place::Mark | Place::Term) => None,
        (BinaryOp::Add, Expr::Const(step)) => Some(*step),
        (BinaryOp::Subtract, Expr::Const(step)) => Some(step.wrapping_neg()),
        _ => None,
    }
}
