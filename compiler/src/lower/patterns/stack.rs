//! Lowers the stack of texts: `push(p)`, `pop`, `top` and their like.
//!
//! All of it lies in cells, above the declared stacks, so whatever undoes an attempt undoes it too. The first cell says
//! how many texts there are, and the second how many cells they take. Each text then has its length before and after
//! its bytes, so that the stack can be walked from either end.

use super::Around;
use super::failures::{Way, Ways};
use crate::ir::build::Build;
use crate::ir::calc::{add, gt, le, lt, sub};
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Holds, Measure, Op, Place};
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::TextStack;
use crate::plan::{NodeId, StackUse};

/// The cells that a text takes besides its bytes.
const FRAME: i64 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Up,
    Down,
}

fn cell(address: impl Into<Expr>) -> Expr {
    Expr::Cell(Box::new(address.into()))
}

impl TextStack {
    /// How many texts it holds.
    pub fn depth(self) -> Expr {
        cell(self.first_cell)
    }

    fn bottom(self) -> i64 {
        self.first_cell + 2
    }

    fn end(self) -> Expr {
        add(cell(self.first_cell + 1), self.bottom())
    }

    fn resize(self, depth: Expr, end: Expr) -> Vec<Op> {
        vec![
            Op::Store { address: (self.first_cell + 1).into(), value: sub(end, self.bottom()) },
            Op::Store { address: self.first_cell.into(), value: depth },
        ]
    }

    fn without_top(self) -> Vec<Op> {
        let length = cell(sub(self.end(), 1));
        self.resize(sub(self.depth(), 1), sub(self.end(), add(length, FRAME)))
    }
}

impl Lowerer<'_, '_> {
    fn text_stack(&mut self) -> TextStack {
        self.shared().stack.expect("the rules use the stack")
    }

    pub(super) fn push_match(&mut self, body: NodeId, next: BlockId, around: Around) -> BlockId {
        let pin = self.draft.function.add_temporary("text_start", Holds::Offset);
        let start = Place::Local(pin);
        // A body that ends by skipping space has noted where it ended before that.
        let trails = self.rules().facts(body).effects.ends;
        let end = self.registers().token_end.filter(|_| trails);
        let copy = self.aside(|this| {
            let length = this.stored("length", Holds::Integer, sub(end.map_or(Expr::Pos, Expr::from), start));
            let first = this.push_frame(length.into());
            let index = this.stored("index", Holds::Integer, 0);
            this.repeat_while(lt(index, length), |this| {
                let at = add(start, index);
                let byte = Expr::Measure(Measure::BigEndian, Box::new(at.clone()), Box::new(add(at, 1)));
                this.push(Op::Store { address: add(first, index), value: byte });
                this.push(Op::update(index, BinaryOp::Add, 1));
            });
            this.jump(next);
        });
        let entry = self.keeping(&[pin], false, |this| this.pattern(body, copy, around));
        let ops = [start].into_iter().chain(end).map(|place| Op::assign(place, Expr::Pos));
        self.then(ops.collect(), entry)
    }

    /// Pushes a text but for its bytes, and gives the address for the first of those.
    fn push_frame(&mut self, length: Expr) -> Place {
        let stack = self.text_stack();
        let first = self.stored("first", Holds::Integer, add(stack.end(), 1));
        let after = add(first, length.clone());
        self.push(Op::Store { address: sub(first, 1), value: length.clone() });
        self.push(Op::Store { address: after.clone(), value: length });
        for op in stack.resize(add(stack.depth(), 1), add(after, 1)) {
            self.push(op);
        }
        first
    }

    pub(super) fn use_stack(&mut self, how: StackUse, next: BlockId, around: Around) -> BlockId {
        let stack = self.text_stack();
        let on_top = match how {
            StackUse::PushText(bytes) => return self.push_literal(&bytes, next),
            StackUse::Slice(bounds) => return self.match_slice(bounds, next, around),
            StackUse::TopAll => return self.match_from_top(stack.depth(), next, around),
            StackUse::PopAll => {
                let clear = self.then(stack.resize(0.into(), stack.bottom().into()), next);
                return self.match_from_top(stack.depth(), clear, around);
            }
            StackUse::Drop => self.then(stack.without_top(), next),
            StackUse::Top => self.match_from_top(1.into(), next, around),
            StackUse::Pop => {
                let remove = self.then(stack.without_top(), next);
                self.match_from_top(1.into(), remove, around)
            }
        };
        let miss = self.way(around.ways.miss, around.ways.abort);
        self.test(Exit::branch(gt(stack.depth(), 0), on_top, miss))
    }

    fn push_literal(&mut self, bytes: &[u8], next: BlockId) -> BlockId {
        self.aside(|this| {
            let first = this.push_frame((bytes.len() as i64).into());
            for (index, &byte) in (0..).zip(bytes) {
                this.push(Op::Store { address: add(first, Expr::Const(index)), value: i64::from(byte).into() });
            }
            this.jump(next);
        })
    }

    fn match_from_top(&mut self, count: Expr, next: BlockId, around: Around) -> BlockId {
        let (cursor, left) = (self.temporary("cursor", Holds::Integer), self.temporary("left", Holds::Integer));
        let texts = self.match_texts(cursor, left, Direction::Down, next, around);
        let end = self.text_stack().end();
        self.then(vec![Op::assign(cursor, end), Op::assign(left, count)], texts)
    }

    /// `bounds` is one of the rules' `values`: nothing, the first index, or that and the one after the last.
    fn match_slice(&mut self, bounds: Option<usize>, next: BlockId, around: Around) -> BlockId {
        let stack = self.text_stack();
        let bounds = bounds.map(|bounds| self.rules().values[bounds].clone()).unwrap_or_default();
        let (cursor, left) = (self.temporary("cursor", Holds::Integer), self.temporary("left", Holds::Integer));
        let texts = self.match_texts(cursor, left, Direction::Up, next, around);
        let miss = self.way(around.ways.miss, around.ways.abort);
        self.aside(|this| {
            let from = this.stored("from", Holds::Integer, 0);
            let to = this.stored("to", Holds::Integer, stack.depth());
            for (index, bound) in [from, to].into_iter().zip(&bounds) {
                let bound = this.expr(bound);
                this.assign(index, bound);
                this.when(lt(index, 0), |this| this.push(Op::update(index, BinaryOp::Add, stack.depth())));
                let is_within = Expr::binary(le(0, index), BinaryOp::And, le(index, stack.depth()));
                this.continue_after(|_, within| Exit::branch(is_within, within, miss));
            }
            this.assign(left, sub(to, from));
            this.assign(cursor, stack.bottom());
            this.repeat_while(gt(from, 0), |this| {
                this.push(Op::update(cursor, BinaryOp::Add, add(cell(cursor), FRAME)));
                this.push(Op::update(from, BinaryOp::Subtract, 1));
            });
            this.jump(texts);
        })
    }

    /// Matches as many texts as `left` says, starting at the boundary that `cursor` holds.
    fn match_texts(&mut self, cursor: Place, left: Place, way: Direction, next: BlockId, around: Around) -> BlockId {
        let pin = self.draft.function.add_temporary("start", Holds::Offset);
        let (first, length) = (self.temporary("first", Holds::Integer), self.temporary("length", Holds::Integer));
        let locate = Op::assign(first, add(cursor, 1));
        let mut step = match way {
            Direction::Up => {
                vec![Op::assign(length, cell(cursor)), locate, Op::update(cursor, BinaryOp::Add, add(length, FRAME))]
            }
            Direction::Down => vec![
                Op::assign(length, cell(sub(cursor, 1))),
                Op::update(cursor, BinaryOp::Subtract, add(length, FRAME)),
                locate,
            ],
        };
        step.push(Op::update(left, BinaryOp::Subtract, 1));

        let miss = self.way(around.ways.miss, around.ways.abort);
        let miss = Way::To(self.then(vec![Op::Rewind { to: Place::Local(pin).into() }], miss));
        let around = Around { ways: Ways { miss, ..around.ways }, ..around };
        let head = self.keeping(&[pin], false, |this| {
            let head = this.empty_block();
            let text = this.match_stored(|index| cell(add(first, index)), length.into(), head, around);
            let round = this.then(step, text);
            this.draft.function.blocks[head].exit = Exit::branch(gt(left, 0), round, next);
            head
        });
        self.then(vec![Op::assign(Place::Local(pin), Expr::Pos)], head)
    }
}
