//! Lowers going back: the attempt of an alternative, and lookaheads.
//!
//! Each saves only what its body can change before it fails. For a token, or anything without events, that is the
//! position. Only a body that can nest is counted against the budget, as no other can take more than polynomial time.

use super::Around;
use super::failures::{Way, Ways};
use crate::base::byte_set::ByteSet;
use crate::ir::analysis::lookahead::Rewind;
use crate::ir::build::Build;
use crate::ir::calc::{add, eq, sub};
use crate::ir::{BlockId, Covers, Exit, Expr, Holds, LocalId, Op, Place, Scope, Step};
use crate::lower::attempts::memory::Memory;
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Failure, Voice};
use crate::plan::{Facts, Follow, Node, NodeId};

/// An attempt that is being lowered.
struct Attempt {
    start: LocalId,
    memory: Memory,
    is_counted: bool,
    restores: Vec<BlockId>,
}

impl Lowerer<'_, '_> {
    /// Goes to `otherwise` if the body fails. What cannot fail at its end comes after the attempt, in the voice `after`.
    pub(super) fn try_pattern(
        &mut self,
        body: NodeId,
        next: BlockId,
        otherwise: BlockId,
        around: Around,
        after: Voice,
    ) -> BlockId {
        let rules = self.rules();
        let (body, tail) = rules.split_at_last_failure(body);
        let follow =
            rules.elements(tail).into_iter().rev().fold(around.follow.clone(), |all, part| all.before(part, rules));
        let facts = rules.facts(body);
        let next = self.pattern(tail, next, Around { voice: after, ..around });

        let mut attempt = self.new_attempt(body, facts, facts.clean);
        let (outer, failing) = (around.ways, self.registers().failing);
        let restore = self.restoring(&mut attempt, otherwise, outer.abort);
        let mut ways =
            Ways { miss: Way::To(if facts.opens { restore } else { otherwise }), fail: Way::To(restore), ..outer };
        let mut matched = next;
        if attempt.memory.checkpoint.is_some() {
            let pass_on = self.sorting(outer, &[Failure::Doomed]);
            let [commit, abandon] = [Step::Commit, Step::Abandon].map(|step| attempt.memory.step(step));
            matched = self.then(commit.clone(), next);
            let (commit, abandon) = (self.then(commit, pass_on), self.then(abandon, outer.abort));
            let abort = self.test(Exit::branch(eq(failing, 0), abandon, commit));
            ways = Ways { miss: Way::To(restore), fail: Way::To(restore), ..Ways::raising(abort) };
        }
        self.remembering(attempt, |this| this.pattern(body, matched, Around { ways, follow: &follow, ..around }))
    }

    /// Goes to `yes` if the body matches, and else to `no`, with nothing changed.
    pub(super) fn lookahead(&mut self, body: NodeId, yes: BlockId, no: BlockId, abort: BlockId) -> BlockId {
        let (facts, alternatives) = (self.rules().facts(body), self.rules().alternatives(body));
        if alternatives.iter().all(|&it| self.is_terminal(it) || matches!(self.rules()[it], Node::Next(_))) {
            let mut parts = vec![(ByteSet::ANYTHING, no)];
            for &alternative in alternatives.iter().rev() {
                match self.rules()[alternative] {
                    Node::Next(set) => self.refine(&mut parts, set, |_, _| yes),
                    _ => self.lay_terminal(&mut parts, alternative, yes, false),
                }
            }
            return self.switch_on(&parts, ByteSet::ANYTHING);
        }

        let mut attempt = self.new_attempt(body, facts, facts.is_pure());
        let [matched, failed] = [yes, no].map(|to| self.restoring(&mut attempt, to, abort));
        let mut ways = Ways {
            miss: Way::To(if facts.opens { failed } else { no }),
            fail: Way::To(failed),
            doomed: Way::To(matched),
            abort,
        };
        if attempt.memory.checkpoint.is_some() {
            let (failing, abandon) = (self.registers().failing, attempt.memory.step(Step::Abandon));
            let (abandon, caught) = (self.then(abandon, abort), self.then(vec![Op::assign(failing, 0)], failed));
            ways.abort = self.test(Exit::branch(eq(failing, 0), abandon, caught));
            ways.miss = ways.fail;
        }
        let around = Around { ways, follow: &Follow::open(), voice: Voice::None };
        let attempt = self.remembering(attempt, |this| this.pattern(body, matched, around));
        let mut parts = vec![(ByteSet::ANYTHING, attempt)];
        self.refine(&mut parts, facts.rejects, |_, _| no);
        self.refine(&mut parts, facts.succeeds, |_, _| yes);
        self.switch_on(&parts, ByteSet::ANYTHING)
    }

    /// If the body `is_clean`, it has nothing to undo but its moves and the function's own variables.
    fn new_attempt(&mut self, body: NodeId, facts: Facts, is_clean: bool) -> Attempt {
        let start = self.draft.function.add_temporary("start", Holds::Offset);
        let mut places = self.places_assigned(body, true);
        places.extend(self.registers().token_end.filter(|_| facts.effects.ends));
        if let Some(comments) = self.shared().comments.filter(|_| facts.effects.emits && !is_clean) {
            places.extend([comments.head, comments.tail, comments.from]);
        }
        let mut covers = Covers::EVENTS;
        if facts.effects.changes && !is_clean {
            places.extend(self.lasting_places());
            places.extend([Place::Mark, Place::Term]);
            covers = self.cx.all_that_can_be_covered();
        }
        let (checkpoint, counter) = (!is_clean).then_some((covers, self.registers().open)).unzip();
        let memory = Memory { checkpoint, counter, ..self.memory_of(places) };
        Attempt { start, memory, is_counted: facts.effects.nests, restores: Vec::new() }
    }

    pub(super) fn memory_of(&mut self, places: Vec<Place>) -> Memory {
        let mut memory = Memory::default();
        for place in places {
            memory.remember(place, &self.cx.program, &mut self.draft.function);
        }
        memory
    }

    /// The variables of the whole parser that can change, and the lengths of its stacks.
    pub(super) fn lasting_places(&self) -> Vec<Place> {
        self.cx.assigned_variables.iter().copied().chain(self.cx.stacks.iter().map(|stack| stack.length)).collect()
    }

    /// The function's own variables that a node may assign to, perhaps with those for the texts that it saves.
    pub(super) fn places_assigned(&mut self, body: NodeId, with_texts: bool) -> Vec<Place> {
        let mut places = indexmap::IndexSet::new();
        let is_bound = self.rules().shape(body).is_bound;
        for id in if is_bound { self.rules().family(body) } else { Vec::new() } {
            match self.rules()[id].clone() {
                Node::Do { actions, .. } => {
                    let actions = self.rules().actions[actions].clone();
                    let targets = actions.iter().filter_map(|action| action.target());
                    places.extend(targets.map(|target| self.place(target)).filter(|it| it.local().is_some()));
                }
                Node::Save { label, .. } if with_texts => places.extend(self.patterns.texts.places(&label)),
                _ => {}
            }
        }
        places.into_iter().collect()
    }

    /// The block that goes back to the start, and on to `next`. It stops the parse if that is over the budget.
    fn restoring(&mut self, attempt: &mut Attempt, next: BlockId, abort: BlockId) -> BlockId {
        let (registers, start) = (self.registers(), Place::Local(attempt.start));
        let (mut ops, mut exit) = (Vec::new(), Exit::Jump { to: next });
        if attempt.is_counted {
            ops.extend(registers.budget.charge(add(sub(Expr::Pos, start), 1)));
            let error = self.error_op("BacktrackLimit");
            let condition = registers.budget.is_spent();
            exit = Exit::Branch { condition, yes: self.then(vec![error], abort), no: next, guard: true };
        }
        ops.push(Op::Rewind { to: start.into() });
        ops.extend(attempt.memory.step(Step::Restore));
        let block = self.block(ops, exit);
        attempt.restores.push(block);
        block
    }

    /// The block that saves what the memory needs, and enters what `lower` makes.
    fn remembering(&mut self, attempt: Attempt, lower: impl FnOnce(&mut Self) -> BlockId) -> BlockId {
        self.patterns.attempts += 1;
        let body = self.keeping(&attempt.memory.pins(attempt.start), attempt.memory.checkpoint.is_some(), lower);
        self.patterns.attempts -= 1;
        let mut ops = vec![Op::assign(Place::Local(attempt.start), Expr::Pos)];
        ops.extend(attempt.memory.step(Step::Open));
        let start = self.then(ops, body);
        self.map.rewinds.push(Rewind { start, blocks: attempt.restores });
        start
    }

    /// Lowers a part that keeps the input from these offsets on and, if it `holds`, stands under a checkpoint.
    pub(super) fn keeping(
        &mut self,
        pins: &[LocalId],
        holds: bool,
        lower: impl FnOnce(&mut Self) -> BlockId,
    ) -> BlockId {
        let inner = Scope { in_attempt: holds, pins: pins.to_vec(), ..Scope::default() };
        let inner = self.draft.scope.around(&inner);
        let (outer, first) = (std::mem::replace(&mut self.draft.scope, inner), self.draft.function.blocks.next_idx());
        let start = lower(self);
        self.draft.scope = outer;
        if holds {
            for block in &mut self.draft.function.blocks[first..] {
                for op in &mut block.ops {
                    op.hold();
                }
                self.cx.sites.held_calls.extend(block.exit.callee());
            }
        }
        start
    }
}
