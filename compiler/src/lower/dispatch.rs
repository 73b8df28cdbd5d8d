//! Turns a state's rows, which are tried one after another, into one switch on the next byte.

use super::builder::Builder;
use super::expectations::is_mistake;
use super::rows::Taken;
use crate::ast::{self, Test};
use crate::byte_set::ByteSet;
use crate::check::{Members, Special};
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Place};

/// Where each byte goes. Rows are laid over it from the last to the first.
pub type Parts = Vec<(ByteSet, BlockId)>;

/// Gives the block to go to once a member of this width has matched.
type OnMatch<'f, 'a, 'g> = &'f mut dyn FnMut(&mut Builder<'a, 'g>, Expr) -> BlockId;

const CARRIAGE_RETURN: [u8; 1] = *b"\r";

impl<'a, 'g> Builder<'a, 'g> {
    /// The block that picks a row. Without a match it goes to `unhandled`, or at the end of input to `inferred_end`.
    pub fn dispatch(
        &mut self,
        rows: &[Taken],
        eof: Option<BlockId>,
        unhandled: BlockId,
        inferred_end: BlockId,
    ) -> BlockId {
        // Guards at the top are tried without waiting for input, unless the end of input would outrank them.
        let leading = if eof.is_some() { 0 } else { rows.iter().take_while(|taken| taken.row.test.is_guard()).count() };
        let mut parts = vec![(ByteSet::BYTES, unhandled)];
        for (index, taken) in rows.iter().enumerate().skip(leading).rev() {
            self.lay_row(&mut parts, taken, &rows[..index]);
        }
        let end = eof.unwrap_or_else(|| self.guards(&rows[leading..], inferred_end));
        let switch = self.block(Vec::new(), Exit::switch(parts, Some(end)));
        self.guards(&rows[..leading], switch)
    }

    /// The block that tries those of the rows that are guards, and then goes to `otherwise`.
    pub fn guards(&mut self, rows: &[Taken], otherwise: BlockId) -> BlockId {
        let guards = rows.iter().filter(|taken| taken.row.test.is_guard());
        guards.rev().fold(otherwise, |otherwise, taken| self.test_guard(taken, otherwise))
    }

    fn lay_row(&mut self, parts: &mut Parts, taken: &Taken, above: &[Taken]) {
        let mut entries: Vec<(Expr, BlockId)> = Vec::new();
        let mut enter = |this: &mut Self, width: Expr| {
            let known = entries.iter().find(|(known, _)| *known == width).map(|&(_, block)| block);
            known.unwrap_or_else(|| {
                let block = this.enter_row(taken, width.clone());
                entries.push((width, block));
                block
            })
        };
        match &taken.row.test {
            Test::Class(class) => {
                let mut members = self.cx.checked.symbols.classes.members(class);
                if members.has_chars()
                    && self.only_skips(taken.row)
                    && !above.iter().any(|row| self.sees_inside_chars(row))
                {
                    members = members.bytewise();
                }
                self.test_class(parts, &members, &mut enter);
            }
            Test::Text { bytes, ignore_case } => {
                let yes = enter(self, Expr::Const(bytes.len() as i64));
                self.test_text(parts, bytes, *ignore_case, yes, None);
            }
            // A parameter that holds bytes only ever gets literals, so each of those is a row of its own.
            Test::TextParam { name, ignore_case } => {
                for bytes in self.param(name.bare()).literals.iter().filter(|bytes| !bytes.is_empty()) {
                    let is_held = Expr::binary(self.place(name.bare()), BinaryOp::Equal, self.literal(bytes.clone()));
                    let yes = enter(self, Expr::Const(bytes.len() as i64));
                    self.test_text(parts, bytes, *ignore_case, yes, Some(is_held));
                }
            }
            Test::Default => {
                *parts = vec![(ByteSet::BYTES, enter(self, Expr::Const(1)))];
                if let Some(whole) = self.chars_passed_whole(taken.row) {
                    self.test_class(parts, &whole, &mut enter);
                }
            }
            Test::Eof => {}
            _ => self.refine(parts, ByteSet::BYTES, |this, otherwise| this.test_guard(taken, otherwise)),
        }
    }

    fn test_text(&mut self, parts: &mut Parts, bytes: &[u8], ignore_case: bool, yes: BlockId, only_if: Option<Expr>) {
        let bytes = if ignore_case { bytes.to_ascii_lowercase() } else { bytes.to_vec() };
        let first = ByteSet::of([bytes[0], if ignore_case { bytes[0].to_ascii_uppercase() } else { bytes[0] }]);
        let ignore_case = ignore_case && bytes.iter().any(u8::is_ascii_lowercase);
        self.refine(parts, first, |this, no| {
            let test = match bytes.len() {
                1 => yes,
                _ => this.block(Vec::new(), Exit::Text { bytes: bytes.clone(), ignore_case, yes, no }),
            };
            match only_if.clone() {
                Some(condition) => this.block(Vec::new(), Exit::branch(condition, test, no)),
                None => test,
            }
        });
    }

    /// The characters that a `default` row consumes whole: those that a `NOT` of its state refuses. If the row stays
    /// and took only their first byte, that `NOT` would match the next.
    pub fn chars_passed_whole(&self, row: &ast::Row) -> Option<Members> {
        if row.test != Test::Default || !self.stays(row) {
            return None;
        }
        let mut whole: Option<Members> = None;
        for other in &self.source.states[self.state?].rows {
            let Test::Class(class) = &other.test else { continue };
            let members = self.cx.checked.symbols.classes.members(class);
            match members.refused() {
                Some(refused) => whole = whole.unwrap_or_default().union(refused),
                None if members.bytes.meets(ByteSet::CONTINUATION) => return None,
                None => {}
            }
        }
        whole
    }

    /// Whether a row would act differently if the position stopped between the bytes of a character.
    fn sees_inside_chars(&self, taken: &Taken) -> bool {
        let continuation_bytes = ByteSet::CONTINUATION;
        match &taken.row.test {
            Test::Class(class) => {
                let members = self.cx.checked.symbols.classes.members(class);
                members.bytes.meets(continuation_bytes) || !members.also.params.is_empty()
            }
            Test::Text { bytes, .. } => continuation_bytes.contains(bytes[0]),
            Test::Eof => false,
            _ => true,
        }
    }

    /// Sends the bytes of `set` to what `new` makes of the block that they went to.
    fn refine(&mut self, parts: &mut Parts, set: ByteSet, mut new: impl FnMut(&mut Self, BlockId) -> BlockId) {
        let mut refined: Parts = Vec::new();
        for (bytes, old) in std::mem::take(parts) {
            let inside = bytes.meets(set).then(|| (bytes & set, new(self, old)));
            for (bytes, to) in inside.into_iter().chain([(bytes - set, old)]).filter(|(bytes, _)| !bytes.is_empty()) {
                match refined.iter_mut().find(|(_, other)| *other == to) {
                    Some((all, _)) => *all |= bytes,
                    None => refined.push((bytes, to)),
                }
            }
        }
        *parts = refined;
    }

    /// Lays longer members over shorter ones, so that the longest that fits is the match.
    pub fn test_class(&mut self, parts: &mut Parts, members: &Members, on_match: OnMatch<'_, 'a, 'g>) {
        let Members { bytes, also, except, .. } = members;
        let one = on_match(self, Expr::Const(1));
        let carriage_return = ByteSet::of(CARRIAGE_RETURN);
        self.refine(parts, *bytes - carriage_return, |this, old| this.test_params(except, old, one));
        self.refine(parts, *bytes & carriage_return, |this, old| {
            let matched = this.test_params(except, old, one);
            if except.crlf { this.test_crlf(old, matched) } else { matched }
        });
        self.refine(parts, ByteSet::BYTES - *bytes, |this, old| this.test_params(also, one, old));
        if also.crlf {
            let two = on_match(self, Expr::Const(2));
            self.refine(parts, carriage_return, |this, old| {
                let matched = this.test_params(except, old, two);
                this.test_crlf(matched, old)
            });
        }
        if members.has_chars() {
            let (set, width) = (self.char_set(members), self.function.add_local("width"));
            let whole = on_match(self, Place::Local(width).into());
            // One comparison finds any byte outside ASCII, and the test of the character sorts them out anyway.
            let leads = Some(members.lead_bytes()).filter(|leads| leads.len() < 32).unwrap_or(ByteSet::NON_ASCII);
            self.refine(parts, leads, |this, no| {
                let test = this.block(Vec::new(), Exit::Char { set, behind: false, width, yes: whole, no });
                this.test_params(except, no, test)
            });
        }
    }

    fn char_set(&mut self, members: &Members) -> usize {
        let ranges = members.chars.iter().map(|range| (range.start() as u32, range.end() as u32));
        self.cx.char_sets.insert_full(ranges.collect()).0
    }

    fn test_crlf(&mut self, yes: BlockId, no: BlockId) -> BlockId {
        self.block(Vec::new(), Exit::Text { bytes: b"\r\n".to_vec(), ignore_case: false, yes, no })
    }

    fn test_params(&mut self, special: &Special, equal: BlockId, otherwise: BlockId) -> BlockId {
        self.compare_with_params(Expr::Peek, special, equal, otherwise)
    }

    fn compare_with_params(&mut self, byte: Expr, special: &Special, equal: BlockId, otherwise: BlockId) -> BlockId {
        special.params.iter().rev().fold(otherwise, |otherwise, param| {
            let condition = Expr::binary(byte.clone(), BinaryOp::Equal, self.place(param));
            self.block(Vec::new(), Exit::branch(condition, equal, otherwise))
        })
    }

    fn test_guard(&mut self, taken: &Taken, otherwise: BlockId) -> BlockId {
        let yes = taken.block;
        if taken.row.test == Test::Always {
            return yes;
        }
        self.aside(|this| {
            this.span = taken.row.span;
            match &taken.row.test {
                Test::Guard(condition) => {
                    let condition = this.expr(condition);
                    this.finish(Exit::branch(condition, yes, otherwise));
                }
                Test::After(class) => this.test_previous(class, yes, otherwise),
                Test::Attempt { peek, target, call } => {
                    let forbids = this.cx.can_fail && is_mistake(taken.row);
                    this.attempt(call, *peek, forbids, target.as_ref(), yes, otherwise);
                }
                _ => unreachable!("only guards are tested here"),
            }
        })
    }

    fn test_previous(&mut self, class: &ast::Class, yes: BlockId, no: BlockId) {
        let members = self.cx.checked.symbols.classes.members(class).bytewise();
        let mut otherwise = self.compare_with_params(Expr::Prev, &members.also, yes, no);
        if members.has_chars() {
            let (set, width) = (self.char_set(&members), self.function.add_local("width"));
            otherwise = self.block(Vec::new(), Exit::Char { set, behind: true, width, yes, no: otherwise });
        }
        for (first, last) in members.bytes.ranges().into_iter().rev() {
            let compare = |operator, byte: u8| Expr::binary(Expr::Prev, operator, i64::from(byte));
            let condition = match first == last {
                true => compare(BinaryOp::Equal, first),
                false => Expr::binary(
                    compare(BinaryOp::GreaterOrEqual, first),
                    BinaryOp::And,
                    compare(BinaryOp::LessOrEqual, last),
                ),
            };
            otherwise = self.block(Vec::new(), Exit::branch(condition, yes, otherwise));
        }
        if let Some(refused) = members.refused() {
            let (set, width) = (self.char_set(&refused), self.function.add_local("width"));
            otherwise = self.block(Vec::new(), Exit::Char { set, behind: true, width, yes: no, no: otherwise });
        }
        let to = self.compare_with_params(Expr::Prev, &members.except, no, otherwise);
        self.jump(to);
    }
}
