//! Speeds up the rounds of a loop that no plain scan can stand for. See `rounds` for what a round is.
//!
//! A *short cut* passes many rounds' input at once, but only what is at hand, and the loop around it stays whole. So it
//! never waits, and whatever it leaves is dealt with as before. There are three kinds:
//!
//! - A byte outside ASCII leads to one for whole characters, and then to a copy of the switch.
//! - A round that notes the position, as `|VCHAR | -> | TERM |>>` does, passes its own bytes and those of the plain
//!   rounds, gives the latter back where they end the stretch, and then notes once.
//! - A plain round behind a guard passes the bytes of its arm, for which the guard would decide the same.

use regex_syntax::hir::ClassUnicode;

use super::rounds::{Loop, Round, steady_guard};
use crate::base::byte_set::ByteSet;
use crate::ir::calc::{and, eq, ge, gt, le, or, sub};
use crate::ir::{BlockId, CharSet, CharSetId, Exit, Expr, Function, Holds, IndexVec, Op, Place};

const MAX_GUARDS: usize = 4;
/// Bytes are given back one by one, which only pays for white space and the like.
const MAX_BYTES_GIVEN_BACK: usize = 6;

/// Gives the loop's arms, of which some now lead to short cuts. The switch itself is left to the caller.
pub fn to_loop(
    function: &mut Function,
    sets: &mut IndexVec<CharSetId, CharSet>,
    the_loop: &Loop,
) -> Vec<(ByteSet, BlockId)> {
    let plain = the_loop.bytes_with(function, &Round::default());
    let mut builder = Builder { function, the_loop, plain };
    let mut arms: Vec<_> = the_loop.arms.iter().map(|&(bytes, to)| (bytes, builder.for_bytes(bytes, to))).collect();

    let mut rounds = the_loop.char_rounds(builder.function, sets);
    rounds.retain(|(round, _)| round.stops.is_empty() && round.counters.is_empty());
    if let Some((round, chars)) =
        rounds.into_iter().max_by_key(|(_, chars)| chars.iter().map(|it| it.len()).sum::<usize>())
    {
        let chars = char_set(sets, &chars, &builder.function.name);
        let short_cut = builder.for_chars(&round, chars, &arms);
        let tests_chars =
            |to: BlockId| matches!(builder.function.blocks[to].exit, Exit::Char { .. } | Exit::Text { .. });
        let leads = arms.iter().filter(|&&(_, to)| tests_chars(to)).fold(ByteSet::EMPTY, |all, arm| all | arm.0);
        let leads = leads & ByteSet::NON_ASCII;
        for (bytes, _) in &mut arms {
            *bytes = *bytes - leads;
        }
        arms.retain(|(bytes, _)| !bytes.is_empty());
        arms.push((leads, short_cut));
    }
    arms
}

fn char_set(sets: &mut IndexVec<CharSetId, CharSet>, chars: &ClassUnicode, function: &str) -> CharSetId {
    let ranges: Vec<_> = chars.iter().map(|range| (range.start().into(), range.end().into())).collect();
    let ranges = without_surrogates(&ranges);
    let known = sets.position(|set| without_surrogates(&set.ranges) == ranges);
    known.unwrap_or_else(|| sets.push(CharSet { name: format!("passed_by_{function}"), ranges }))
}

/// Sets that differ only in whether a range spans the surrogates are the same.
fn without_surrogates(ranges: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let parts = ranges.iter().flat_map(|&(first, last)| [(first, last.min(0xd7ff)), (first.max(0xe000), last)]);
    parts.filter(|(first, last)| first <= last).collect()
}

struct Builder<'b> {
    function: &'b mut Function,
    the_loop: &'b Loop,
    /// The bytes whose rounds only consume.
    plain: ByteSet,
}

impl Builder<'_> {
    fn block(&mut self, ops: Vec<Op>, exit: Exit) -> BlockId {
        self.function.add_block_like(self.the_loop.head, ops, exit)
    }

    /// A block that stands for `row`, which a profile then counts as it does that.
    fn block_for(&mut self, row: BlockId, ops: Vec<Op>, exit: Exit) -> BlockId {
        let block = self.block(ops, exit);
        self.function.blocks[block].origin = self.function.blocks[row].origin.clone();
        block
    }

    /// Where an arm is to lead.
    fn for_bytes(&mut self, bytes: ByteSet, to: BlockId) -> BlockId {
        match self.the_loop.round(self.function, to) {
            Some(round) if round.stops.is_empty() && round.counters.is_empty() && !round.notes.is_empty() => {
                let set = self.the_loop.bytes_with(self.function, &round) | self.given_back();
                let note = self.note(&round, self.the_loop.head);
                self.block_for(to, vec![Op::advance(1), Op::Skip { set, chars: None }], Exit::Jump { to: note })
            }
            Some(_) => to,
            None => self.behind_guards(bytes, to, MAX_GUARDS),
        }
    }

    fn behind_guards(&mut self, bytes: ByteSet, to: BlockId, guards_left: usize) -> BlockId {
        if self.the_loop.round(self.function, to).is_some_and(|round| round.is_plain()) {
            let ops = vec![Op::advance(1), Op::Skip { set: bytes, chars: None }];
            return self.block_for(to, ops, Exit::Jump { to: self.the_loop.head });
        }
        if guards_left == 0 || steady_guard(self.function, to).is_none() {
            return to;
        }
        let mut exit = self.function.blocks[to].exit.clone();
        exit.retarget(|next| self.behind_guards(bytes, next, guards_left - 1));
        if exit == self.function.blocks[to].exit { to } else { self.block_for(to, Vec::new(), exit) }
    }

    /// It may pass nothing, so it goes on with a switch whose arms all consume or leave.
    fn for_chars(&mut self, round: &Round, chars: CharSetId, arms: &[(ByteSet, BlockId)]) -> BlockId {
        let switch = self.block(Vec::new(), Exit::switch(arms.iter().copied(), Some(self.the_loop.end)));
        let set = self.the_loop.bytes_with(self.function, round) | self.given_back();
        // No target need have a scan for no bytes, and these count for nothing here.
        let set = if set.is_empty() { ByteSet::NON_ASCII } else { set };
        let skip = Op::Skip { set, chars: Some(chars) };
        if round.is_plain() {
            return self.block(vec![skip], Exit::Jump { to: switch });
        }
        let start = Place::Local(self.function.add_temporary("start", Holds::Offset));
        let note = self.note(round, switch);
        self.block(vec![Op::assign(start, Expr::Pos), skip], Exit::branch(gt(Expr::Pos, start), note, switch))
    }

    /// The plain bytes that a short cut for another round passes too.
    fn given_back(&self) -> ByteSet {
        let ascii = self.plain - ByteSet::NON_ASCII;
        if ascii.len() <= MAX_BYTES_GIVEN_BACK { ascii } else { ByteSet::EMPTY }
    }

    /// Goes back to the end of the last round that notes, and notes. Such a round has just been passed.
    fn note(&mut self, round: &Round, then: BlockId) -> BlockId {
        let notes = round.notes.iter().map(|(place, value)| Op::assign(*place, value.clone())).collect();
        let note = self.block(notes, Exit::Jump { to: then });
        let in_range = |(first, last): (u8, u8)| match (i64::from(first), i64::from(last)) {
            (first, last) if first == last => eq(Expr::Prev, first),
            (first, last) => and(ge(Expr::Prev, first), le(Expr::Prev, last)),
        };
        let Some(is_plain) = self.given_back().ranges().into_iter().map(in_range).reduce(or) else { return note };
        let test = self.block(Vec::new(), Exit::Unwind);
        let back = self.block(vec![Op::Rewind { to: sub(Expr::Pos, 1) }], Exit::Jump { to: test });
        self.function.blocks[test].exit = Exit::branch(is_plain, back, note);
        test
    }
}
