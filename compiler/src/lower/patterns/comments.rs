//! Lowers the events of what is skipped, such as a comment with a type.
//!
//! Space is skipped as soon as a token has been read. In `x # why`, the node `name '!'?` is then still open, and only
//! the next token tells whether the comment lies inside it or beside it. So while skipping, events go into a queue. Each
//! other event first gives those that lie before it, and a node's End lies at its last token.
//!
//! An entry takes three cells: its event, and the two offsets of its span. An attempt saves the queue's two ends, so the
//! cells are only used again while none is open.

use std::collections::BTreeSet;

use crate::ir::build::Build;
use crate::ir::calc::{add, and, eq, gt, le, lt, min, or, sub};
use crate::ir::{BinaryOp, BlockId, Content, EventId, Exit, Expr, Function, Holds, Op, Place, Role, UNSET};
use crate::lower::context::Context;
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Added, Comments};
use crate::lower::source_map::FunctionMap;

const CELLS: i64 = 3;

impl Comments {
    fn cell(self, entry: impl Into<Expr>, index: i64) -> Expr {
        Expr::Element(self.queue, Box::new(add(entry, index)))
    }

    fn write(self, entry: impl Into<Expr>, values: [Expr; CELLS as usize]) -> Vec<Op> {
        let entry = entry.into();
        let write =
            |(index, value)| Op::Write { array: self.queue, address: add(entry.clone(), Expr::Const(index)), value };
        (0..).zip(values).map(write).collect()
    }

    /// Fills in an entry, and makes the queue one longer.
    fn add(self, entry: impl Into<Expr>, event: EventId, from: Expr, to: Expr) -> Vec<Op> {
        let mut ops = self.write(entry, [Expr::Const(event.index() as i64), from.clone(), to]);
        ops.extend([Op::update(self.tail, BinaryOp::Add, CELLS), Op::assign(self.from, min(self.from, from))]);
        ops
    }
}

/// The function that gives the events of the comments that start before an offset.
pub fn giving_function(cx: &mut Context) -> (Function, FunctionMap) {
    let mut this = Lowerer::bare(cx, "give_comments");
    let (comments, attempts) = (this.comments(), this.registers().open);
    let Comments { head, tail, .. } = comments;
    let before = this.param("before", Holds::Offset);
    let open = this.stored("open", Holds::Integer, 0);
    let is_due = or(gt(open, 0), lt(comments.cell(head, 1), before));
    this.repeat_while(and(lt(head, tail), is_due), |this| {
        let from = this.stored("from", Holds::Offset, comments.cell(head, 1));
        let to = this.stored("to", Holds::Offset, comments.cell(head, 2));
        let queued = this.stored("event", Holds::Integer, comments.cell(head, 0));
        this.push(Op::update(head, BinaryOp::Add, CELLS));
        for event in this.events_of_comments() {
            this.when(eq(queued, event.index() as i64), |this| match this.cx.program.events[event].role {
                Role::Content | Role::Number => {
                    this.push(Op::emit(event, Content::Input { from: from.into(), to: to.into() }))
                }
                half => {
                    this.push(Op::update(open, BinaryOp::Add, if half == Role::Start { 1 } else { -1 }));
                    this.push(Op::emit(event, Content::At(from.into())));
                }
            });
        }
    });
    let has_more = |this: &mut Lowerer| this.assign(comments.from, comments.cell(head, 1));
    this.either(lt(head, tail), has_more, |this| {
        this.assign(comments.from, UNSET);
        this.when(eq(attempts, 0), |this| {
            this.assign(head, 0);
            this.assign(tail, 0);
        });
    });
    this.finish(Exit::Return { value: None });
    this.into_parts()
}

impl Lowerer<'_, '_> {
    fn comments(&mut self) -> Comments {
        self.shared().comments.expect("comments have to wait")
    }

    fn events_of_comments(&mut self) -> BTreeSet<EventId> {
        let (skip, mut events) = (self.comments().skip, BTreeSet::new());
        let rules = self.rules();
        for type_id in rules.reached_from(skip).filter_map(|id| rules[id].type_id()).collect::<Vec<_>>() {
            let event = self.event_of(type_id);
            events.insert(event);
            events.extend((self.cx.program.events[event].role == Role::Start).then_some(event + 1));
        }
        events
    }

    /// The block that queues an event of a comment, which has a span and perhaps the input there as its content.
    pub(super) fn queue_comment(&mut self, event: EventId, content: Content, next: BlockId) -> BlockId {
        let (from, to) = match content {
            Content::Input { from, to } => (from, to),
            Content::At(offset) => (offset.clone(), offset),
            _ => unreachable!("rules give no other content"),
        };
        let comments = self.comments();
        self.then(comments.add(comments.tail, event, from, to), next)
    }

    /// The block that puts a Start into the queue, before the entries from `first` on.
    pub(super) fn wrap_comments(&mut self, event: EventId, first: Expr, start: Expr, next: BlockId) -> BlockId {
        let comments = self.comments();
        self.aside(|this| {
            let entry = this.stored("entry", Holds::Integer, comments.tail);
            this.repeat_while(gt(entry, first), |this| {
                for op in comments.write(entry, [0, 1, 2].map(|index| comments.cell(entry, index - CELLS))) {
                    this.push(op);
                }
                this.push(Op::update(entry, BinaryOp::Subtract, CELLS));
            });
            for op in comments.add(entry, event, start.clone(), start) {
                this.push(op);
            }
            this.jump(next);
        })
    }

    /// The place that a node's first event will have: among the held ones or, in a comment, in the queue.
    pub(super) fn next_event(&mut self) -> Expr {
        let Some(Comments { head, tail, .. }) = self.shared().comments else { return Expr::HeldCount };
        if self.patterns.in_comment {
            return tail.into();
        }
        // The comments that are waiting will come before it.
        add(Expr::HeldCount, Expr::binary(sub(tail, head), BinaryOp::Divide, CELLS))
    }

    /// The block that gives the comments before an event, which lies at `offset` or else at the position.
    pub(super) fn after_comments(&mut self, offset: Option<Expr>, next: BlockId) -> BlockId {
        match offset {
            _ if self.patterns.in_comment => next,
            Some(offset) => self.giving_comments(lt, offset.clone(), offset, next),
            None => self.after_all_comments(next),
        }
    }

    /// The block that empties the queue, also from inside a comment.
    pub(super) fn after_all_comments(&mut self, next: BlockId) -> BlockId {
        self.giving_comments(le, Expr::Pos, add(Expr::Pos, 1), next)
    }

    /// The test compares two offsets, as only those can be unset.
    fn giving_comments(&mut self, test: fn(Place, Expr) -> Expr, offset: Expr, before: Expr, next: BlockId) -> BlockId {
        let Some(comments) = self.shared().comments else { return next };
        let give = self.call_helper(Added::GiveComments, vec![before], next);
        self.test(Exit::branch(test(comments.from, offset), give, next))
    }
}
