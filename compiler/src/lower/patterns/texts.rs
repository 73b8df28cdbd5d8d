//! Lowers text that is saved to be matched again: `tag:name … same(tag)`.
//!
//! The text is copied, so that a stream need not keep all that lies in between. The copies of all calls in progress
//! stand in one array, as on a stack: a call takes room at its top, and gives it back when it leaves.

use super::Around;
use super::failures::Way;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::{add, eq, gt, lt, mul, sub};
use crate::ir::{ArrayId, BinaryOp, BlockId, Exit, Expr, Holds, Measure, Op, Place};
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Text, Texts};
use crate::plan::{ClassId, Node, NodeId};

impl Texts {
    /// What saving a text changes.
    pub fn places(&self, label: &str) -> Vec<Place> {
        let Text { at, length, room } = self.labels[label];
        [at, length, room].into_iter().chain(self.store.map(|(_, top)| top)).collect()
    }

    fn store(&self) -> (ArrayId, Place) {
        self.store.expect("the function saves text")
    }
}

impl Lowerer<'_, '_> {
    /// Adds the locals for the labels of a function's body. Gives what the function does when it leaves.
    pub(super) fn declare_texts(&mut self, body: NodeId) -> Vec<Op> {
        for id in self.rules().family(body) {
            if let Node::Save { label, .. } | Node::Same(label) = self.rules()[id].clone()
                && !self.patterns.texts.labels.contains_key(&label)
            {
                let [at, length, room] = ["at", "length", "room"].map(|part| {
                    Place::Local(self.draft.function.add_variable(&format!("{label}_{part}"), Holds::Integer))
                });
                self.patterns.texts.labels.insert(label, Text { at, length, room });
            }
        }
        if self.patterns.texts.labels.is_empty() {
            return Vec::new();
        }
        let (array, top) = self.cx.saved_texts();
        self.patterns.texts.store = Some((array, top));
        vec![Op::assign(top, self.stored("texts_before", Holds::Integer, top))]
    }

    pub(super) fn save_text(&mut self, label: &str, body: NodeId, next: BlockId, around: Around) -> BlockId {
        let (text, (array, top)) = (self.patterns.texts.labels[label], self.patterns.texts.store());
        let pin = self.draft.function.add_temporary("text_start", Holds::Offset);
        let start = Place::Local(pin);
        // A body that ends by skipping space has noted where it ended before that.
        let trails = self.rules().facts(body).effects.ends;
        let end = self.registers().token_end.filter(|_| trails);
        let copy = self.aside(|this| {
            this.assign(text.length, sub(end.map_or(Expr::Pos, Expr::from), start));
            // An attempt that fails brings the old text back, so that has to stay.
            let needs_room = if this.patterns.attempts > 0 { 1.into() } else { gt(text.length, text.room) };
            this.when(needs_room, |this| {
                this.assign(text.at, top);
                this.assign(text.room, mul(text.length, 2));
                this.push(Op::update(top, BinaryOp::Add, text.room));
            });
            let index = this.stored("index", Holds::Integer, 0);
            this.repeat_while(lt(index, text.length), |this| {
                let byte =
                    Expr::Measure(Measure::BigEndian, Box::new(add(start, index)), Box::new(add(add(start, index), 1)));
                this.push(Op::Write { array, address: add(text.at, index), value: byte });
                this.push(Op::update(index, BinaryOp::Add, 1));
            });
            this.jump(next);
        });
        let entry = self.keeping(&[pin], false, |this| this.pattern(body, copy, around));
        let ops = [start].into_iter().chain(end).map(|place| Op::assign(place, Expr::Pos));
        self.then(ops.collect(), entry)
    }

    pub(super) fn match_text(&mut self, label: &str, next: BlockId, around: Around) -> BlockId {
        let (text, (array, _)) = (self.patterns.texts.labels[label], self.patterns.texts.store());
        self.match_stored(|index| Expr::Element(array, Box::new(add(text.at, index))), text.length.into(), next, around)
    }

    /// Refuses the body's match if that ends in the middle of a word.
    pub(super) fn whole_word(
        &mut self,
        body: NodeId,
        word: ClassId,
        longer_than: u8,
        next: BlockId,
        around: Around,
    ) -> BlockId {
        let pin = self.draft.function.add_temporary("word_start", Holds::Offset);
        let (start, miss) = (Place::Local(pin), self.way(around.ways.miss, around.ways.abort));
        let goes_on = self.then(vec![Op::Rewind { to: start.into() }], miss);
        let class = self.rules().classes[word].clone();
        let letter = self.rules().add(Node::Class { class: word, only: ByteSet::BYTES });
        let entry = self.keeping(&[pin], false, |this| {
            let ahead = this.lookahead(letter, goes_on, next, around.ways.abort);
            let behind = this.test_previous_in(class.members, &class.name, ahead, next);
            let matched = this.test(Exit::branch(gt(sub(Expr::Pos, start), i64::from(longer_than)), behind, next));
            this.pattern(body, matched, around)
        });
        self.then(vec![Op::assign(start, Expr::Pos)], entry)
    }

    /// Matches `length` bytes, each as `byte_at` gives it for the place that holds its index.
    pub(super) fn match_stored(
        &mut self,
        byte_at: impl Fn(Place) -> Expr,
        length: Expr,
        next: BlockId,
        around: Around,
    ) -> BlockId {
        let (pin, index) =
            (self.draft.function.add_temporary("start", Holds::Offset), self.temporary("index", Holds::Integer));
        let miss = self.way(around.ways.miss, around.ways.abort);
        let differs = Way::To(self.then(vec![Op::Rewind { to: Place::Local(pin).into() }], miss));
        let head = self.keeping(&[pin], false, |this| {
            let (head, differs) = (this.empty_block(), this.way(differs, around.ways.abort));
            let step = this.then(vec![Op::advance(1), Op::update(index, BinaryOp::Add, 1)], head);
            let compare = this.test(Exit::branch(eq(byte_at(index), Expr::Peek), step, differs));
            let round = this.by_next_byte(ByteSet::BYTES, compare, differs);
            this.draft.function.blocks[head].exit = Exit::branch(lt(index, length), round, next);
            head
        });
        self.then(vec![Op::assign(Place::Local(pin), Expr::Pos), Op::assign(index, 0)], head)
    }
}
