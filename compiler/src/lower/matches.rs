//! Lowers the test for a class or a string, as a refinement of where each next byte goes.
//!
//! [`Parts`] starts as "every byte goes to the way out". Laying a match over it sends the bytes that can start the
//! match to a test, whose miss leads to where those bytes went before. So matches are laid from the last to the first,
//! and the result is one switch. For `c['a']` above `s['bc']`: `a` is taken at once, `b` leads to a test for "bc",
//! and all else to the way out.

use super::lowerer::Lowerer;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::*;
use crate::ir::{BlockId, Exit, Expr, Holds, LocalId, Measure, Place};
use crate::resolve::wording::class_word;
use crate::resolve::{Members, Special};
use crate::syntax::ast::Class;

/// Where each byte goes.
pub type Parts = Vec<(ByteSet, BlockId)>;

/// Gives the block to go to once a member of this width has matched.
pub type OnMatch<'f, 'a, 'g> = &'f mut dyn FnMut(&mut Lowerer<'a, 'g>, Expr) -> BlockId;

impl<'a, 'g> Lowerer<'a, 'g> {
    /// Sends the bytes of `set` to what `new` makes of the block that they went to.
    pub fn refine(&mut self, parts: &mut Parts, set: ByteSet, mut new: impl FnMut(&mut Self, BlockId) -> BlockId) {
        let mut refined: Parts = Vec::new();
        let mut add = |bytes: ByteSet, to: BlockId| match refined.iter_mut().find(|(_, other)| *other == to) {
            Some((all, _)) => *all |= bytes,
            None => refined.push((bytes, to)),
        };
        for &(bytes, old) in parts.iter() {
            if bytes.meets(set) {
                add(bytes & set, new(self, old));
            }
            if !bytes.is_within(set) {
                add(bytes - set, old);
            }
        }
        *parts = refined;
    }

    /// Lays longer members over shorter ones, so that the longest that fits is the match.
    pub fn lay_class(&mut self, parts: &mut Parts, members: &Members, name: &str, on_match: OnMatch<'_, 'a, 'g>) {
        let Members { bytes, also, except, .. } = members;
        let one = on_match(self, Expr::Const(1));
        let carriage_return = ByteSet::of(*b"\r");
        self.refine(parts, *bytes - carriage_return, |this, old| this.test_params(Expr::Peek, except, old, one));
        self.refine(parts, *bytes & carriage_return, |this, old| {
            let matched = this.test_params(Expr::Peek, except, old, one);
            if except.crlf { this.test_crlf(old, matched) } else { matched }
        });
        self.refine(parts, ByteSet::BYTES - *bytes, |this, old| this.test_params(Expr::Peek, also, one, old));
        if also.crlf {
            let two = on_match(self, Expr::Const(2));
            self.refine(parts, carriage_return, |this, old| {
                let matched = this.test_params(Expr::Peek, except, old, two);
                this.test_crlf(matched, old)
            });
        }
        if members.has_chars() {
            let (set, width) = (self.cx.char_set(members, name), self.width());
            let whole = on_match(self, Place::Local(width).into());
            // One comparison finds any byte outside ASCII, and the test of the character sorts them out anyway.
            let leads = Some(members.lead_bytes()).filter(|leads| leads.len() < 32).unwrap_or(ByteSet::NON_ASCII);
            self.refine(parts, leads, |this, no| {
                let test = this.test(Exit::Char { set, behind: false, width, yes: whole, no });
                this.test_params(Expr::Peek, except, no, test)
            });
        }
    }

    /// With a condition, the string only counts where that holds.
    pub fn lay_text(
        &mut self,
        parts: &mut Parts,
        bytes: &[u8],
        ignore_case: bool,
        yes: BlockId,
        only_if: Option<Expr>,
    ) {
        let bytes = if ignore_case { bytes.to_ascii_lowercase() } else { bytes.to_vec() };
        let ignore_case = ignore_case && bytes.iter().any(u8::is_ascii_lowercase);
        self.refine(parts, ByteSet::cased(bytes[0], ignore_case), |this, no| {
            let test = match bytes.len() {
                1 => yes,
                _ => this.test(Exit::Text { bytes: bytes.clone(), ignore_case, yes, no }),
            };
            match only_if.clone() {
                Some(condition) => this.test(Exit::branch(condition, test, no)),
                None => test,
            }
        });
    }

    /// The block that tests the byte or the character before the position.
    pub fn test_previous(&mut self, class: &Class, yes: BlockId, no: BlockId) -> BlockId {
        self.test_previous_in(self.members(class), &class_word(class), yes, no)
    }

    pub fn test_previous_in(&mut self, members: Members, name: &str, yes: BlockId, no: BlockId) -> BlockId {
        let members = members.bytewise();
        let mut next_test = self.test_params(Expr::Prev, &members.also, yes, no);
        if members.has_chars() {
            let (set, width) = (self.cx.char_set(&members, name), self.width());
            next_test = self.test(Exit::Char { set, behind: true, width, yes, no: next_test });
        }
        for (first, last) in members.bytes.ranges().into_iter().rev() {
            let (first, last) = (i64::from(first), i64::from(last));
            let condition =
                if first == last { eq(Expr::Prev, first) } else { and(ge(Expr::Prev, first), le(Expr::Prev, last)) };
            next_test = self.test(Exit::branch(condition, yes, next_test));
        }
        if let Some(refused) = members.refused() {
            let (set, width) = (self.cx.char_set(&refused, &format!("refused_by_{name}")), self.width());
            next_test = self.test(Exit::Char { set, behind: true, width, yes: no, no: next_test });
        }
        self.test_params(Expr::Prev, &members.except, no, next_test)
    }

    fn width(&mut self) -> LocalId {
        self.draft.function.add_temporary("width", Holds::Offset)
    }

    fn test_crlf(&mut self, yes: BlockId, no: BlockId) -> BlockId {
        self.test(Exit::Text { bytes: b"\r\n".to_vec(), ignore_case: false, yes, no })
    }

    fn test_params(&mut self, byte: Expr, special: &Special, equal: BlockId, mut otherwise: BlockId) -> BlockId {
        for param in special.params.iter().rev() {
            otherwise =
                self.test(Exit::branch(eq(byte.clone(), self.place(self.class_param(param))), equal, otherwise));
        }
        otherwise
    }
}

/// Whether the bytes at hand, which must be fewer than those of the text, are its first: all the tests hold.
///
/// Each test reads up to four of them as one number, and shifts the bytes that are missing out of the text's. So with
/// two bytes at hand, "HTTP/" gives `0x4854 == 0x48545450 >> 16`. To ignore case, it sets the bit 0x20 of each letter.
pub fn begins_text(text: &[u8], ignore_case: bool) -> Vec<Expr> {
    const WORD: usize = 4;
    let as_number = |bytes: &mut dyn Iterator<Item = u8>| bytes.fold(0, |value, byte| value << 8 | i64::from(byte));
    let mut tests = Vec::new();
    for (part, start) in text[..text.len() - 1].chunks(WORD).zip((0..).step_by(WORD)) {
        let end = start + part.len() as i64;
        let [from, to] = [start, end].map(|offset| add(Expr::Pos, min(offset, Expr::Available)));
        let missing_bits = mul(sub(end, min(end, Expr::Available)), 8);
        let case_bit = |byte: &u8| if ignore_case && byte.is_ascii_lowercase() { 0x20 } else { 0 };
        let case_bits = as_number(&mut part.iter().map(case_bit));
        let case_bits = if case_bits == 0 { Expr::Const(0) } else { shift_right(case_bits, missing_bits.clone()) };
        let found = bit_or(measure(Measure::BigEndian, from, to), case_bits);
        tests.push(eq(found, shift_right(as_number(&mut part.iter().copied()), missing_bits)));
    }
    tests
}
