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
use crate::ir::{BinaryOp, BlockId, Covers, Exit, Expr, Holds, LocalId, Op, Place, Scope, Step};
use crate::lower::backtracking::is_over_budget;
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Failure, Voice};
use crate::plan::{Facts, Follow, Node, NodeId};

/// What an attempt remembers.
struct Memory {
    start: LocalId,
    /// Each place, and the local that has its old value.
    saved: Vec<(Place, Place)>,
    pins: Vec<LocalId>,
    checkpoint: Option<Covers>,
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

        let mut memory = self.memory(body, facts, facts.clean);
        let (outer, failing) = (around.ways, self.registers().failing);
        let restore = self.restoring(&mut memory, otherwise, outer.abort);
        let mut ways =
            Ways { miss: Way::To(if facts.opens { restore } else { otherwise }), fail: Way::To(restore), ..outer };
        let mut matched = next;
        if memory.checkpoint.is_some() {
            let pass_on = self.sorting(outer, &[Failure::Doomed]);
            let [commit, abandon] = [Step::Commit, Step::Abandon].map(|step| self.step(&memory, step));
            matched = self.then(commit.clone(), next);
            let (commit, abandon) = (self.then(commit, pass_on), self.then(abandon, outer.abort));
            let abort = self.test(Exit::branch(eq(failing, 0), abandon, commit));
            ways = Ways { miss: Way::To(restore), fail: Way::To(restore), ..Ways::raising(abort) };
        }
        self.remembering(memory, |this| this.pattern(body, matched, Around { ways, follow: &follow, ..around }))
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

        let mut memory = self.memory(body, facts, facts.is_pure());
        let [matched, failed] = [yes, no].map(|to| self.restoring(&mut memory, to, abort));
        let mut ways = Ways {
            miss: Way::To(if facts.opens { failed } else { no }),
            fail: Way::To(failed),
            doomed: Way::To(matched),
            abort,
        };
        if memory.checkpoint.is_some() {
            let (failing, abandon) = (self.registers().failing, self.step(&memory, Step::Abandon));
            let (abandon, caught) = (self.then(abandon, abort), self.then(vec![Op::assign(failing, 0)], failed));
            ways.abort = self.test(Exit::branch(eq(failing, 0), abandon, caught));
            ways.miss = ways.fail;
        }
        let around = Around { ways, follow: &Follow::open(), voice: Voice::None };
        let attempt = self.remembering(memory, |this| this.pattern(body, matched, around));
        let mut parts = vec![(ByteSet::ANYTHING, attempt)];
        self.refine(&mut parts, facts.rejects, |_, _| no);
        self.refine(&mut parts, facts.succeeds, |_, _| yes);
        self.switch_on(&parts, ByteSet::ANYTHING)
    }

    /// If the body `is_clean`, it has nothing to undo but its moves and the function's own variables.
    fn memory(&mut self, body: NodeId, facts: Facts, is_clean: bool) -> Memory {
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
        let (mut saved, mut pins) = (Vec::new(), vec![start]);
        for place in places {
            let holds = self.cx.program.holds(&self.draft.function, place);
            let old = self.draft.function.add_temporary("old", holds);
            pins.extend((place == Place::Mark).then_some(old));
            saved.push((place, Place::Local(old)));
        }
        let checkpoint = (!is_clean).then_some(covers);
        Memory { start, saved, pins, checkpoint, is_counted: facts.effects.nests, restores: Vec::new() }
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

    fn step(&mut self, memory: &Memory, step: Step) -> Vec<Op> {
        let change = if step == Step::Open { BinaryOp::Add } else { BinaryOp::Subtract };
        let count = Op::update(self.registers().open, change, 1);
        memory.checkpoint.map(|covers| vec![Op::Checkpoint { step, covers }, count]).unwrap_or_default()
    }

    /// The block that goes back to the start, and on to `next`. It stops the parse if that is over the budget.
    fn restoring(&mut self, memory: &mut Memory, next: BlockId, abort: BlockId) -> BlockId {
        let (registers, start) = (self.registers(), Place::Local(memory.start));
        let (mut ops, mut exit) = (Vec::new(), Exit::Jump { to: next });
        if memory.is_counted {
            ops.push(Op::update(registers.furthest, BinaryOp::Max, Expr::Pos));
            ops.push(Op::update(registers.spent, BinaryOp::Add, add(sub(Expr::Pos, start), 1)));
            let error = self.error_op("BacktrackLimit");
            let condition = is_over_budget(registers.spent, registers.furthest);
            exit = Exit::Branch { condition, yes: self.then(vec![error], abort), no: next, guard: true };
        }
        ops.push(Op::Rewind { to: start.into() });
        ops.extend(memory.saved.iter().map(|&(place, old)| Op::assign(place, old)));
        ops.extend(self.step(memory, Step::Restore));
        let block = self.block(ops, exit);
        memory.restores.push(block);
        block
    }

    /// The block that saves what the memory needs, and enters what `lower` makes.
    fn remembering(&mut self, memory: Memory, lower: impl FnOnce(&mut Self) -> BlockId) -> BlockId {
        self.patterns.attempts += 1;
        let body = self.keeping(&memory.pins, memory.checkpoint.is_some(), lower);
        self.patterns.attempts -= 1;
        let mut ops = vec![Op::assign(Place::Local(memory.start), Expr::Pos)];
        ops.extend(memory.saved.iter().map(|&(place, old)| Op::assign(old, place)));
        ops.extend(self.step(&memory, Step::Open));
        let start = self.then(ops, body);
        self.map.rewinds.push(Rewind { start, blocks: memory.restores });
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
