//! What each exit does.

use super::{Frame, Machine};
use crate::base::byte_set::ByteSet;
use crate::ir::{BlockId, CharSetId, Exit, Expr, FunctionId, LocalId, Place};

impl Machine<'_> {
    /// Returns false if the exit needs input that has not come yet.
    pub(super) fn take_exit(&mut self, exit: &Exit) -> bool {
        let choose = |holds: bool, yes: &BlockId, no: &BlockId| if holds { *yes } else { *no };
        let to = match exit {
            Exit::Jump { to } => Some(*to),
            Exit::Branch { condition, yes, no, guard: _ } => Some(choose(self.eval(condition) != 0, yes, no)),
            Exit::Switch { arms, end } => self.switch(arms, *end),
            Exit::Run { set, stops, found, end } => self.run(*set, stops).map(|is_found| choose(is_found, found, end)),
            Exit::Text { bytes, ignore_case, yes, no } => {
                self.has_text(bytes, *ignore_case).map(|has| choose(has, yes, no))
            }
            Exit::Char { set, behind, width, yes, no } => {
                self.has_char(*set, *behind, *width).map(|has| choose(has, yes, no))
            }
            Exit::Pause { next } => Some(*next),
            Exit::Keyword { subject, ignore_case, arms, miss } => {
                let (bytes, _) = self.content(subject);
                let bytes = if *ignore_case { bytes.to_ascii_lowercase() } else { bytes };
                Some(arms.iter().find(|(word, _)| *word == bytes).map_or(*miss, |&(_, to)| to))
            }
            Exit::Call { function, args, .. } => Some(self.call(*function, args)),
            Exit::Return { value } => {
                let value = value.as_ref().map_or(0, |value| self.eval(value));
                self.leave(Some(value))
            }
            Exit::Unwind => self.leave(None),
        };
        match (to, self.frames.last_mut()) {
            (Some(to), Some(frame)) => frame.block = to,
            (None, Some(_)) => return false,
            (_, None) => {}
        }
        true
    }

    /// Makes room for a function's locals, and gives where they start.
    pub(super) fn push_locals(&mut self, args: &[Expr], count: usize) -> usize {
        let first_local = self.locals.len();
        for arg in args {
            self.locals.push(self.eval(arg));
        }
        self.locals.resize(first_local + count, 0);
        first_local
    }

    fn call(&mut self, function: FunctionId, args: &[Expr]) -> BlockId {
        let first_local = self.push_locals(args, self.program.functions[function].locals.len());
        self.frames.push(Frame { function, block: BlockId::FIRST, first_local });
        BlockId::FIRST
    }

    /// Ends the innermost call, with no value if it unwinds. Gives the block where the caller goes on.
    fn leave(&mut self, value: Option<i64>) -> Option<BlockId> {
        self.locals.truncate(self.frames.pop()?.first_local);
        let caller = self.frames.last()?;
        self.first_local = caller.first_local;
        let Exit::Call { result, next, unwind, .. } = self.program.functions[caller.function].blocks[caller.block].exit
        else {
            unreachable!("a caller stands at its call")
        };
        let Some(value) = value else { return Some(unwind.expect("a callee that can unwind has a way back")) };
        if let Some(place) = result {
            self.set(place, value);
        }
        Some(next)
    }

    fn switch(&self, arms: &[(ByteSet, BlockId)], end: Option<BlockId>) -> Option<BlockId> {
        match self.input.from(self.pos).first() {
            Some(&byte) => Some(arms.iter().find(|(set, _)| set.contains(byte)).expect("the arms cover every byte").1),
            None => Some(end.expect("a switch with no end is only used where a byte is left"))
                .filter(|_| self.input.has_ended()),
        }
    }

    /// Whether a byte has stopped the run, once that can be told.
    fn run(&mut self, set: ByteSet, stops: &[Expr]) -> Option<bool> {
        let stops: Vec<_> = stops.iter().map(|stop| self.eval(stop)).collect();
        let is_skipped = |byte: &&u8| set.contains(**byte) && !stops.contains(&(**byte).into());
        self.pos += self.input.from(self.pos).iter().take_while(is_skipped).count();
        let is_found = !self.input.from(self.pos).is_empty();
        (is_found || self.input.has_ended()).then_some(is_found)
    }

    fn has_text(&self, bytes: &[u8], ignore_case: bool) -> Option<bool> {
        let rest = self.input.from(self.pos);
        let is_same = |(have, want): (&u8, &u8)| have == want || (ignore_case && have.to_ascii_lowercase() == *want);
        let (agrees, is_whole) = (rest.iter().zip(bytes).all(is_same), rest.len() >= bytes.len());
        (!agrees || is_whole || self.input.has_ended()).then_some(agrees && is_whole)
    }

    fn has_char(&mut self, set: CharSetId, behind: bool, width: LocalId) -> Option<bool> {
        if !behind && !self.input.has_ended() && self.input.cuts_char(self.pos) {
            return None;
        }
        let character = if behind { self.input.char_before(self.pos) } else { self.input.char_at(self.pos) };
        let length = character.filter(|&found| self.program.char_sets[set].contains(found)).map_or(0, char::len_utf8);
        self.set(Place::Local(width), length as i64);
        Some(length > 0)
    }
}
