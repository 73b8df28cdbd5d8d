//! Turns a state that loops on a set of bytes into one scan.
//!
//! For each switch, it follows every arm back to the switch, as `rounds` describes. The bytes of the widest kind of
//! round that does no more than count are then skipped at once, and the switch only sorts out the byte that stopped the
//! scan. So `|DIGIT | -> | n += 1 |>>` becomes `n -= POS; run <0-9>; n += POS`. Other rounds get short cuts.
//!
//! Invariant: the scan waits where the switch did, with the same scope.

use super::add_short_cuts;
use super::rounds::{Loop, Round};
use crate::base::byte_set::ByteSet;
use crate::base::graph;
use crate::ir::calc::mul;
use crate::ir::tidy::tidy;
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Function, Op, Origin, Program, Usage, edges};

use crate::targets::Manifest;

/// A run of so few different bytes is white space or the like, and is often empty or one byte long.
const FEW_BYTES: usize = 6;
/// Shares of the runs in a profile.
const HARDLY_EVER: f64 = 0.02;
const OFTEN: f64 = 0.3;
const MOSTLY: f64 = 0.8;

pub fn run(program: &mut Program, manifest: &Manifest) {
    let has_short_cuts = manifest.vectors.short_cuts;
    for function in &mut program.functions {
        let successors = edges::of_blocks(function);
        let (predecessors, on_cycle) = (graph::reversed(&successors), graph::on_cycle(&successors));
        for head in successors.indices().filter(|&head| on_cycle[head]) {
            let Some(mut the_loop) = Loop::at(function, &predecessors, head, &program.variables) else { continue };
            skip_repeats(function, &mut the_loop);
            if has_short_cuts {
                the_loop.arms = add_short_cuts::to_loop(function, &mut program.char_sets, &the_loop);
            }
            function.blocks[head].exit = Exit::switch(the_loop.arms.iter().copied(), Some(the_loop.end));
            replace_loop(function, &the_loop, has_short_cuts);
        }
        tidy(function);
    }
}

/// A loop on the byte in a parameter has no set that is known here, but it does the same for each repeat of that byte.
fn skip_repeats(function: &mut Function, the_loop: &mut Loop) {
    for arm in 0..the_loop.arms.len() {
        let test = the_loop.arms[arm].1;
        if let (Exit::Branch { condition, yes, no, .. }, []) =
            (&function.blocks[test].exit, &function.blocks[test].ops[..])
            && condition.peeked().is_some()
            && the_loop.round(function, *yes).is_some_and(|round| round.is_plain())
        {
            let (condition, no, head) = (condition.clone(), *no, the_loop.head);
            let yes = function.add_block_like(head, vec![Op::advance(1), Op::Repeat], Exit::Jump { to: head });
            the_loop.arms[arm].1 = function.add_block_like(test, Vec::new(), Exit::branch(condition, yes, no));
        }
    }
}

fn replace_loop(function: &mut Function, the_loop: &Loop, has_short_cuts: bool) {
    let Loop { head, ref arms, end, .. } = *the_loop;
    let rounds = arms.iter().filter_map(|&(set, to)| Some((set, the_loop.round(function, to)?)));
    let widest = rounds.filter(|(_, round)| round.notes.is_empty()).max_by_key(|(set, _)| set.len());
    let Some((_, widest)) = &widest else { return };
    let set = the_loop.bytes_with(function, widest);

    if has_short_cuts && widest.is_plain() && replace_short_runs(function, the_loop, set) {
        return;
    }

    // A counter takes off the position before the scan and adds it after, which needs no other variable.
    let count = |operator| -> Vec<_> {
        widest.counters.iter().map(|&(counter, step)| Op::update(counter, operator, mul(Expr::Pos, step))).collect()
    };
    let found = function.add_block_like(head, count(BinaryOp::Add), ways_out(arms, set, widest, end));
    let ended = function.add_block_like(head, count(BinaryOp::Add), Exit::Jump { to: end });
    let scan = Exit::Run { set, stops: widest.stops.clone(), found, end: ended };
    function.blocks[head].exit = Exit::Jump { to: function.add_block_like(head, count(BinaryOp::Subtract), scan) };
}

/// A scan takes a while to give its answer, so none is started where there is often nothing to skip. Says whether this
/// is such a place.
fn replace_short_runs(function: &mut Function, the_loop: &Loop, set: ByteSet) -> bool {
    let Loop { head, ref arms, end, .. } = *the_loop;
    let runs = function.blocks[head].exit_origin.usage.and_then(|usage| usage.runs).unwrap_or_default();
    let (skip, longer) = (Op::Skip { set, chars: None }, runs.share_of(2));
    if set.len() > FEW_BYTES && longer.is_none_or(|share| share >= OFTEN) {
        return false;
    }
    let is_before_switch = longer.is_some_and(|share| share >= MOSTLY);
    let is_one_byte = (runs.at_least(2) as f64) < runs.at_least(1) as f64 * HARDLY_EVER;
    let mut ops = vec![Op::advance(1)];
    if is_before_switch {
        function.blocks[head].ops.push(skip);
    } else if !is_one_byte {
        ops.push(skip);
    }

    let more = function.add_block_like(head, ops, Exit::Jump { to: head });
    if let Some(&(_, row)) = arms.iter().find(|(bytes, _)| bytes.meets(set)) {
        let mut origin = Origin::clone(&function.blocks[row].origin);
        origin.usage = if is_before_switch { Some(Usage::default()) } else { origin.usage };
        function.blocks[more].origin = origin.into();
    }
    let arms = arms.iter().map(|&(bytes, to)| (bytes, if bytes.meets(set) { more } else { to }));
    function.blocks[head].exit = Exit::switch(arms, Some(end));
    true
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
