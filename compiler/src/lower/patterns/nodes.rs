//! Lowers what gives events: brackets, tokens, and the holds from which they can start late.
//!
//! In `1 + 2` it is only known at the `+` that a node began at the `1`. A *hold* notes such a place, and keeps what a
//! late start needs: the offset, perhaps the input from there on, perhaps the events too. A wrap then puts a Start in
//! front of the events that are held.
//!
//! Invariant: every way out of a bracket gives its End, and every way out of a hold delivers or drops its events.

use super::Around;
use super::failures::Ways;
use crate::ir::build::Build;
use crate::ir::calc::{and, lt};
use crate::ir::{BlockId, Content, Covers, EventId, Exit, Expr, Holds, Op, Place, Step};
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Comments, Failure, Hold, Voice};
use crate::plan::{Follow, HoldId, Holding, Node, NodeId};
use crate::syntax::ast::TypeId;

/// What a bracket or a token holds, and where its span comes from; see [`Node`].
#[derive(Clone, Copy)]
struct Extent {
    body: NodeId,
    trailing: bool,
    from: Option<HoldId>,
}

/// For half of a bracket, at this offset or else at the position.
fn at(offset: Option<Expr>) -> Content {
    offset.map_or(Content::None, Content::At)
}

impl Lowerer<'_, '_> {
    pub(super) fn node(&mut self, id: NodeId, next: BlockId, around: Around) -> BlockId {
        match self.rules()[id] {
            Node::Bracket { type_id, body, trailing, from } => {
                let event = self.event_of(type_id);
                let start = self.bracket(event, Extent { body, trailing, from }, next, around);
                let facts = self.rules().facts(body);
                if facts.recovers {
                    return start;
                }
                // A node that cannot start here is not opened.
                let miss = self.way(around.ways.miss, around.ways.abort);
                self.by_next_byte(facts.rejects, miss, start)
            }
            Node::Token { type_id, body, trailing, from } => {
                let event = type_id.map(|type_id| self.event_of(type_id));
                self.token(event, Extent { body, trailing, from }, next, around)
            }
            Node::Hold { id, body, holding } => self.hold(id, body, holding, next, around),
            Node::Wrap { type_id, hold, from, trailing } => {
                let event = self.event_of(type_id);
                let (first, start) = (self.held(hold).first_event.into(), self.held(from).start.into());
                let end = self.end_of_node(trailing);
                if self.patterns.in_comment {
                    let end = self.queue_comment(event + 1, Content::At(end.unwrap_or(Expr::Pos)), next);
                    return self.wrap_comments(event, first, start, end);
                }
                let ops = vec![Op::Wrap { event, first, start }, Op::emit(event + 1, at(end.clone()))];
                let wrap = self.then(ops, next);
                self.after_comments(end, wrap)
            }
            Node::Ended => {
                let note = self.note_end();
                self.then(note.into_iter().collect(), next)
            }
            _ => unreachable!("only nodes with events are lowered here"),
        }
    }

    pub(super) fn event_of(&self, type_id: TypeId) -> EventId {
        self.cx.first_events[type_id].expect("a rule's type is not INTERNAL")
    }

    fn held(&self, id: HoldId) -> Hold {
        self.patterns.holds.iter().rfind(|(known, _)| *known == id).expect("a hold stands around its uses").1
    }

    fn note_end(&mut self) -> Option<Op> {
        self.registers().token_end.map(|end| Op::assign(end, Expr::Pos))
    }

    /// Where a node ends, if that is not the position.
    fn end_of_node(&mut self, trailing: bool) -> Option<Expr> {
        self.registers().token_end.filter(|_| trailing).map(Expr::from)
    }

    fn bracket(&mut self, event: EventId, extent: Extent, next: BlockId, around: Around) -> BlockId {
        let Extent { body, trailing, from } = extent;
        let end = self.end_of_node(trailing);
        let matched = self.half(event + 1, end.clone(), next);
        let pass_on = self.sorting(around.ways, &[Failure::Plain, Failure::Doomed]);
        let closed = self.half(event + 1, None, pass_on);

        let outer = self.draft.scope.clone();
        if !outer.in_attempt && !self.patterns.in_comment {
            self.draft.scope.brackets.push(event + 1);
        }
        let (matched, closed) = (self.after_comments(end, matched), self.after_comments(None, closed));
        let abort = self.reporting(closed);
        // Once the node is open, even a miss is reported inside it. Otherwise it would look whole.
        let (mut ways, words) = (Ways::raising(abort), self.rules().words(body));
        ways.miss = self.recording(words, ways.fail, abort, around.voice);
        let inside = self.pattern(body, matched, Around { ways, ..around });
        self.draft.scope = outer;

        let opening = self.opening(extent);
        let noted = opening.clone().map_or(inside, |note| self.then(vec![note], inside));
        let start = self.half(event, from.map(|from| self.held(from).start.into()), noted);
        let start = self.after_comments(None, start);
        match self.shared().comments.filter(|_| opening.is_some() && !self.patterns.in_comment) {
            // A node that stays empty stands before the comments, so that those around it need not take them in.
            Some(Comments { from: first_comment, held_at, .. }) => {
                let token_end = self.end_of_node(trailing);
                let early = self.half(event, token_end.clone(), inside);
                let heads = self.rules().heads(body);
                let heads = self.rules().choice(heads);
                let look = self.lookahead(heads, start, early, around.ways.abort);
                let follows_comment = and(lt(first_comment, Expr::Pos), lt(held_at, Expr::Pos));
                let test = self.test(Exit::branch(follows_comment, look, start));
                self.after_comments(token_end, test)
            }
            None => start,
        }
    }

    fn half(&mut self, event: EventId, offset: Option<Expr>, next: BlockId) -> BlockId {
        if self.patterns.in_comment {
            return self.queue_comment(event, Content::At(offset.unwrap_or(Expr::Pos)), next);
        }
        self.then(vec![Op::Emit { event, content: at(offset), held: false, scoped: true }], next)
    }

    /// A node that turns out empty ends where it starts.
    fn opening(&mut self, Extent { body, trailing, from }: Extent) -> Option<Op> {
        let may_be_empty = trailing && from.is_none() && self.rules().facts(body).nullable;
        self.note_end().filter(|_| may_be_empty)
    }

    fn token(&mut self, event: Option<EventId>, extent: Extent, next: BlockId, around: Around) -> BlockId {
        let Extent { body, trailing, from } = extent;
        let voice = if around.voice == Voice::All { Voice::Committed } else { around.voice };
        let inside = Around { follow: &Follow::open(), voice, ..around };
        let Some(event) = event else { return self.pattern(body, next, inside) };
        let own = from.is_none().then(|| self.draft.function.add_temporary("token_start", Holds::Offset));
        let start = from.map(|from| self.held(from).start).or(own.map(Place::Local)).expect("it has one or the other");
        let end = self.end_of_node(trailing);
        let content = Content::Input { from: start.into(), to: end.clone().unwrap_or(Expr::Pos) };
        let emit = match self.patterns.in_comment {
            true => self.queue_comment(event, content, next),
            false => self.then(vec![Op::emit(event, content)], next),
        };
        let emit = self.after_comments(end, emit);
        let entry = self.keeping(own.as_slice(), false, |this| this.pattern(body, emit, inside));
        let ops = own.map(|_| Op::assign(start, Expr::Pos)).into_iter().chain(self.opening(extent));
        self.then(ops.collect(), entry)
    }

    fn hold(&mut self, id: HoldId, body: NodeId, holding: Holding, next: BlockId, around: Around) -> BlockId {
        let start = self.draft.function.add_temporary("node_start", Holds::Offset);
        let hold = Hold { start: Place::Local(start), first_event: self.temporary("first_event", Holds::Offset) };
        let (mut ops, mut pins) = (vec![Op::assign(hold.start, Expr::Pos)], Vec::new());
        ops.extend(self.shared().comments.map(|comments| Op::assign(comments.held_at, Expr::Pos)));
        pins.extend((holding >= Holding::Input).then_some(start));
        let (mut next, mut around) = (next, around);
        let holds_events = holding >= Holding::Events && !self.patterns.in_comment;
        if holding >= Holding::Events {
            ops.push(Op::assign(hold.first_event, self.next_event()));
        }
        if holds_events {
            let step = |step| Op::Checkpoint { step, covers: Covers::EVENTS };
            ops.push(step(Step::Open));
            // A held event may borrow from the capture.
            if self.rules().facts(body).effects.changes {
                let mark = self.draft.function.add_temporary("old_mark", Holds::Offset);
                ops.push(Op::assign(Place::Local(mark), Place::Mark));
                pins.push(mark);
            }

            next = self.then(vec![step(Step::Commit)], next);
            let pass_on = self.sorting(around.ways, &Failure::CAUGHT);
            let on_failure = if holding == Holding::UnplacedEvents { Step::Abandon } else { Step::Commit };
            around.ways = Ways::raising(self.then(vec![step(on_failure)], pass_on));
        }
        self.patterns.holds.push((id, hold));
        let entry = self.keeping(&pins, holds_events, |this| this.pattern(body, next, around));
        self.patterns.holds.pop();
        self.then(ops, entry)
    }
}
