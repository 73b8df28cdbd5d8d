//! Turns a state's rows, which are tried one after another, into one switch on the next byte.
//!
//! The rows are laid over each other from the last to the first, as `matches` describes, so an earlier row gets the
//! first chance at each byte. A guard among them is laid over all bytes. The guards at the very top come before the
//! switch instead, so that a stream need not wait for a byte to decide them. For `if[n]`, `c['a']` and `default`, that
//! gives a test of `n`, and then a switch with one arm for `a` and one for the rest.
//!
//! Invariant: the row that is taken is the one that trying them in order would take.

use super::lowerer::Lowerer;
use super::matches::Parts;
use super::rows::Taken;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::eq;
use crate::ir::{BlockId, Exit, Expr};
use crate::resolve::wording::class_word;
use crate::syntax::ast::Test;

impl Lowerer<'_, '_> {
    /// The block that picks a row. Without a match it goes to `unhandled`, or at the end of input to `inferred_end`.
    pub fn dispatch(&mut self, rows: &[Taken], unhandled: BlockId, inferred_end: BlockId) -> BlockId {
        let eof = rows.iter().find(|taken| taken.row.test == Test::Eof).map(|taken| taken.block);
        // Guards at the top are tried without waiting for input, unless the end of input would outrank them.
        let leading = if eof.is_some() { 0 } else { rows.iter().take_while(|taken| taken.row.test.is_guard()).count() };

        let mut parts = vec![(ByteSet::BYTES, unhandled)];
        for (index, taken) in rows.iter().enumerate().skip(leading).rev() {
            self.lay_row(&mut parts, taken, &rows[..index]);
        }
        let end = eof.unwrap_or_else(|| self.try_guards(&rows[leading..], inferred_end));
        let switch = self.test(Exit::switch(parts, Some(end)));
        self.try_guards(&rows[..leading], switch)
    }

    fn lay_row(&mut self, parts: &mut Parts, taken: &Taken, above: &[Taken]) {
        let mut ways_in: Vec<(Expr, BlockId)> = Vec::new();
        let mut enter = |this: &mut Self, width: Expr| {
            if let Some(&(_, block)) = ways_in.iter().find(|(known, _)| *known == width) {
                return block;
            }
            let block = this.enter_row(taken, width.clone());
            ways_in.push((width, block));
            block
        };
        match &taken.row.test {
            Test::Class(class) => {
                let mut members = self.members(class);
                // A loop that only skips need not know where characters end, unless another row would notice.
                if members.has_chars()
                    && self.only_skips(taken.row)
                    && !above.iter().any(|row| self.sees_inside_chars(row))
                {
                    members = members.bytewise();
                }
                self.lay_class(parts, &members, &class_word(class), &mut enter);
            }
            Test::Text { bytes, ignore_case } => {
                let yes = enter(self, Expr::Const(bytes.len() as i64));
                self.lay_text(parts, bytes, *ignore_case, yes, None);
            }
            // A parameter that holds bytes only ever gets literals, so each of those is a row of its own.
            Test::TextParam { name, ignore_case } => {
                for bytes in self.param_facts(name).literals.iter().filter(|bytes| !bytes.is_empty()) {
                    let is_held = eq(self.place(name), self.cx.literal(bytes.clone()));
                    let yes = enter(self, Expr::Const(bytes.len() as i64));
                    self.lay_text(parts, bytes, *ignore_case, yes, Some(is_held));
                }
            }
            Test::Default => {
                *parts = vec![(ByteSet::BYTES, enter(self, Expr::Const(1)))];
                if let Some(whole) = self.chars_passed_whole(taken.row) {
                    self.lay_class(parts, &whole, "refused", &mut enter);
                }
            }
            Test::Eof => {}
            _ => self.refine(parts, ByteSet::BYTES, |this, no| this.test_guard(taken.row, taken.block, no)),
        }
    }

    /// Whether a row would act differently if the position stopped between the bytes of a character.
    fn sees_inside_chars(&self, taken: &Taken) -> bool {
        match &taken.row.test {
            Test::Class(class) => {
                let members = self.members(class);
                members.bytes.meets(ByteSet::CONTINUATION) || !members.also.params.is_empty()
            }
            Test::Text { bytes, .. } => ByteSet::CONTINUATION.contains(bytes[0]),
            Test::Eof => false,
            _ => true,
        }
    }
}
