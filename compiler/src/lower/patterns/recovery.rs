//! Lowers `recover`, and what a choice or a loop has to do for one inside it.
//!
//! A `recover` catches a failure that no attempt can, undoes what its alternatives have changed, and skips. Their events
//! stay. It need not consume anything, as `recover(&';')` does not at a `;`. So that a loop still gets on, a round that
//! has only recovered is followed by one step.

use super::Around;
use super::failures::{Way, Ways};
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::{eq, ne, or};
use crate::ir::{BlockId, Covers, Exit, Expr, Op, Step};
use crate::lower::attempts::memory::Memory;
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Failure, Voice};
use crate::plan::{Follow, Node, NodeId};

impl Lowerer<'_, '_> {
    pub(super) fn recover(&mut self, body: NodeId, resume: NodeId, next: BlockId, around: Around) -> BlockId {
        let (registers, memory) = (self.registers(), self.memory_of_recovery(body));
        let [save, keep, mut restore] = [Step::Open, Step::Commit, Step::Restore].map(|step| memory.step(step));
        let resume = self.skipping(resume, next, next, around.ways.abort);
        restore.push(Op::assign(registers.failing, 0));
        let caught = self.then(restore, resume);
        let report = self.reporting(caught);
        let words = self.rules().words(body);
        let missed = self.recording(words, Way::Raise(Failure::Plain), report, Voice::All);
        let missed = self.way(missed, report);
        let catch = self.test(Exit::branch(eq(registers.failing, Failure::Miss), missed, report));
        let pass_on = self.sorting(around.ways, &Failure::CAUGHT);
        let [matched, pass_on] =
            [next, pass_on].map(|to| if keep.is_empty() { to } else { self.then(keep.clone(), to) });
        let abort = self.test(Exit::branch(or(eq(registers.failing, 0), ne(registers.open, 0)), pass_on, catch));
        let body = self.pattern(body, matched, Around { ways: Ways::raising(abort), ..around });
        self.then(save, body)
    }

    fn memory_of_recovery(&mut self, body: NodeId) -> Memory {
        let (mut places, mut checkpoint) = (self.places_assigned(body, false), None);
        if self.rules().facts(body).effects.changes {
            places.extend(self.lasting_places());
            let covers = Covers { events: false, ..self.cx.all_that_can_be_covered() };
            checkpoint = (covers != Covers::default()).then_some(covers);
        }
        Memory { checkpoint, ..self.memory_of(places) }
    }

    /// Lowers a node that passes bad input. Its own failure is no mistake.
    fn skipping(&mut self, node: NodeId, matched: BlockId, failed: BlockId, abort: BlockId) -> BlockId {
        let failed = Way::To(failed);
        let ways = Ways { miss: failed, fail: failed, doomed: failed, abort };
        self.pattern(node, matched, Around { ways, follow: &Follow::open(), voice: Voice::None })
    }

    /// Where a loop goes after a round that has consumed nothing: to `next` or, if it has recovered, a step on and `again`.
    pub(super) fn after_idle_recovery(
        &mut self,
        round: NodeId,
        again: BlockId,
        next: BlockId,
        around: Around,
    ) -> BlockId {
        let Some(step) = self.rules().recovery_step(round).filter(|_| !around.follow.is_open) else { return next };
        let step = self.skipping(step, again, next, around.ways.abort);
        let step = self.unless_something_follows(step, next, around);
        let reported_at = self.registers().reported_at;
        self.test(Exit::branch(eq(reported_at, Expr::Pos), step, next))
    }

    pub(super) fn unless_attempting(&mut self, recover: BlockId, otherwise: BlockId) -> BlockId {
        let open = self.registers().open;
        self.test(Exit::branch(eq(open, 0), recover, otherwise))
    }

    /// A loop that can recover does so rather than end, where nothing that may follow it can start either.
    pub(super) fn unless_something_follows(&mut self, recover: BlockId, next: BlockId, around: Around) -> BlockId {
        if around.follow.is_open {
            return next;
        }
        let rules = self.rules();
        let mut heads = indexmap::IndexSet::from([rules.add(Node::Next(ByteSet::END))]);
        // Where space is skipped late, it is what comes after the space that counts.
        let mut skips = Vec::new();
        for &node in &around.follow.nodes {
            match rules.is_skipping(node) {
                true => skips.push(node),
                false => heads.extend(rules.heads(node)),
            }
        }
        let directly = rules.choice(heads);
        let after_space: Vec<_> = skips.into_iter().map(|skip| rules.sequence([skip, directly])).collect();
        let heads = rules.choice([directly].into_iter().chain(after_space));
        let recover = self.unless_attempting(recover, next);
        self.lookahead(heads, next, recover, around.ways.abort)
    }
}
