//! Lowers strings and classes. As for a state's rows, they are laid over one switch, in which the end of input is a
//! part like any other. They never need an attempt: until one has matched, nothing has moved.

use super::Around;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::{BlockId, Content, Exit, Expr, Holds, LocalId, Op, Place};
use crate::lower::lowerer::Lowerer;
use crate::lower::matches::Parts;
use crate::plan::{ClassId, Keywords, Node, NodeId};

impl Lowerer<'_, '_> {
    /// The block that goes where the parts say, given that the next byte is one of `possible`.
    pub(super) fn switch_on(&mut self, parts: &Parts, possible: ByteSet) -> BlockId {
        let live: Parts =
            parts.iter().map(|&(set, to)| (set & possible, to)).filter(|(set, _)| !set.is_empty()).collect();
        let end = parts.iter().find(|(set, _)| set.has_end()).map_or(parts[0].1, |&(_, to)| to);
        if live.iter().all(|&(_, to)| to == end) {
            return end;
        }
        let mut arms: Parts = live.into_iter().map(|(set, to)| (set & ByteSet::BYTES, to)).collect();
        arms.push((ByteSet::BYTES - possible, end));
        self.test(Exit::switch(arms, Some(end)))
    }

    pub(super) fn by_next_byte(&mut self, set: ByteSet, yes: BlockId, no: BlockId) -> BlockId {
        self.switch_on(&vec![(set, yes), (ByteSet::ANYTHING - set, no)], ByteSet::ANYTHING)
    }

    pub(super) fn is_terminal(&mut self, id: NodeId) -> bool {
        matches!(self.rules()[id], Node::Text { .. } | Node::Class { .. })
    }

    /// Sends a match to `next`, past it if it `consumes`, and all else where it went before.
    pub(super) fn lay_terminal(&mut self, parts: &mut Parts, id: NodeId, next: BlockId, consumes: bool) {
        let pass = |this: &mut Self, width| if consumes { this.then(vec![Op::advance(width)], next) } else { next };
        match self.rules()[id].clone() {
            Node::Text { bytes, ignore_case, word: None } => {
                let yes = pass(self, (bytes.len() as i64).into());
                self.lay_text(parts, &bytes, ignore_case, yes, None);
            }
            Node::Text { bytes, ignore_case, word: Some(word) } => {
                self.refine(parts, ByteSet::cased(bytes[0], ignore_case), |this, no| {
                    let yes = this.word_end(bytes.len(), word, next, no, consumes);
                    this.test(Exit::Text { bytes: bytes.clone(), ignore_case, yes, no })
                });
            }
            Node::Class { class, only } => self.lay_members(parts, class, only, &mut { pass }),
            _ => unreachable!("only strings and classes are laid here"),
        }
    }

    fn lay_members(
        &mut self,
        parts: &mut Parts,
        class: ClassId,
        only: ByteSet,
        on_match: &mut dyn FnMut(&mut Self, Expr) -> BlockId,
    ) {
        let class = self.rules().classes[class].clone();
        let within = |set: ByteSet| -> Parts {
            parts.iter().map(|&(bytes, to)| (bytes & set, to)).filter(|(bytes, _)| !bytes.is_empty()).collect()
        };
        let (mut laid, others) = (within(only), within(ByteSet::ANYTHING - only));
        self.lay_class(&mut laid, &class.members, &class.name, on_match);
        *parts = [laid, others].concat();
    }

    fn word_start(&mut self) -> LocalId {
        let function = &mut self.draft.function;
        *self.patterns.word_start.get_or_insert_with(|| function.add_temporary("word_start", Holds::Offset))
    }

    /// Matches a word's first character and its others, unless they are one of the keywords.
    pub(super) fn word_but_keywords(
        &mut self,
        [first, more]: [NodeId; 2],
        keywords: Keywords,
        next: BlockId,
        around: Around,
    ) -> BlockId {
        let (start, miss) = (self.word_start(), self.way(around.ways.miss, around.ways.abort));
        let from = Expr::from(Place::Local(start));
        let refused = self.then(vec![Op::Rewind { to: from.clone() }], miss);
        let arms = keywords.words.into_iter().map(|keyword| (keyword, refused)).collect();
        let subject = Content::Input { from, to: Expr::Pos };
        let test = self.test(Exit::Keyword { subject, ignore_case: keywords.ignore_case, arms, miss: next });
        let word = self.keeping(&[start], false, |this| {
            let more = this.pattern(more, test, around);
            this.pattern(first, more, around)
        });
        self.then(vec![Op::assign(Place::Local(start), Expr::Pos)], word)
    }

    /// After a keyword's text has matched: looks whether the word goes on.
    fn word_end(&mut self, length: usize, word: ClassId, yes: BlockId, no: BlockId, consumes: bool) -> BlockId {
        let start = self.word_start();
        let back = |this: &mut Self, to| this.then(vec![Op::Rewind { to: Place::Local(start).into() }], to);
        let (ends, goes_on) = (if consumes { yes } else { back(self, yes) }, back(self, no));
        self.draft.scope.pins.push(start);
        let mut parts = vec![(ByteSet::ANYTHING, ends)];
        self.lay_members(&mut parts, word, ByteSet::BYTES, &mut |_, _| goes_on);
        let test = self.switch_on(&parts, ByteSet::ANYTHING);
        self.draft.scope.pins.pop();
        self.then(vec![Op::assign(Place::Local(start), Expr::Pos), Op::advance(length as i64)], test)
    }
}
