//! Lowers choices and loops to one switch on the next byte.
//!
//! Alternatives are laid from the last to the first. One that is tried and fails goes to a second switch, over those
//! after it.

use super::Around;
use super::failures::{Way, Ways};
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::{eq, lt, ne};
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Holds, Op};
use crate::lower::lowerer::Lowerer;
use crate::lower::matches::Parts;
use crate::lower::pattern_state::Voice;
use crate::plan::{Alternative, Follow, Node, NodeId};
use crate::syntax::ast::ExprKind;

impl Lowerer<'_, '_> {
    pub(super) fn choice(&mut self, id: NodeId, next: BlockId, around: Around) -> BlockId {
        let alternatives = self.rules().alternatives(id);
        self.choose(id, &alternatives, [next, next], around.follow, around)
    }

    pub(super) fn star(
        &mut self,
        id: NodeId,
        body: NodeId,
        most: Option<u32>,
        next: BlockId,
        around: Around,
    ) -> BlockId {
        let (facts, head) = (self.rules().facts(body), self.empty_block());
        let start = (facts.nullable || facts.recovers).then(|| self.temporary("round_start", Holds::Offset));
        let mut notes: Vec<_> = start.map(|start| Op::assign(start, Expr::Pos)).into_iter().collect();
        let mut stalled = self.after_idle_recovery(body, head, next, around);
        // A round that leaves the stack of texts lower has got somewhere too.
        if let Some(stack) = self.shared().stack.filter(|_| start.is_some() && facts.effects.changes) {
            let depth = self.temporary("round_depth", Holds::Integer);
            notes.push(Op::assign(depth, stack.depth()));
            stalled = self.test(Exit::branch(lt(stack.depth(), depth), head, stalled));
        }
        let again = start.map_or(head, |start| self.test(Exit::branch(eq(Expr::Pos, start), stalled, head)));

        let mut alternatives = self.rules().ways_through(id).unwrap_or_default();
        if most.is_none() {
            self.pass_bytes_not_characters(&mut alternatives);
        }

        let follow = around.follow.before(id, self.rules());
        self.patterns.after_loops.push(next);
        let mut round = self.choose(id, &alternatives, [again, next], &follow, around);
        self.patterns.after_loops.pop();
        round = self.then(notes, round);
        let Some(most) = most else {
            self.draft.function.blocks[head].exit = Exit::Jump { to: round };
            return head;
        };
        let rounds = self.temporary("rounds", Holds::Integer);
        let round = self.then(vec![Op::update(rounds, BinaryOp::Add, 1)], round);
        self.draft.function.blocks[head].exit = Exit::branch(lt(rounds, i64::from(most)), round, next);
        self.then(vec![Op::assign(rounds, 0)], head)
    }

    /// A loop that takes every byte outside ASCII need not know where characters end.
    fn pass_bytes_not_characters(&mut self, alternatives: &mut [NodeId]) {
        let rules = self.rules();
        let Some(first) = alternatives.iter_mut().find(|it| rules.facts(**it).live().meets(ByteSet::NON_ASCII)) else {
            return;
        };
        if let Node::Class { class, only } = rules[*first]
            && ByteSet::NON_ASCII.is_within(rules.facts(*first).succeeds)
        {
            let mut bytewise = rules.classes[class].clone();
            bytewise.members = bytewise.members.bytewise();
            let class = rules.classes.push(bytewise);
            *first = rules.add(Node::Class { class, only });
        }
    }

    pub(super) fn times(&mut self, body: NodeId, count: usize, next: BlockId, around: Around) -> BlockId {
        let (left, head) = (self.temporary("left", Holds::Integer), self.empty_block());
        let (ways, words) = (around.ways, self.rules().words(body));
        let miss = self.recording(words, ways.fail, ways.abort, around.voice);
        // A round that consumes nothing would be the same each time. A fixed count is as if written out, effects and all.
        let (facts, is_fixed) =
            (self.rules().facts(body), matches!(self.rules().exprs[count].kind, ExprKind::Number(_)));
        let can_stop = (facts.nullable || facts.recovers) && (facts.is_pure() || !is_fixed);
        let start = can_stop.then(|| self.temporary("round_start", Holds::Offset));
        let again = start.map_or(head, |start| self.test(Exit::branch(eq(Expr::Pos, start), next, head)));
        let round =
            self.pattern(body, again, Around { ways: Ways { miss, ..ways }, follow: &Follow::open(), ..around });
        let counting =
            [Op::update(left, BinaryOp::Subtract, 1)].into_iter().chain(start.map(|it| Op::assign(it, Expr::Pos)));
        let round = self.then(counting.collect(), round);
        // A count is unsigned, so one that looks negative is larger than any input.
        self.draft.function.blocks[head].exit = Exit::branch(ne(left, 0), round, next);
        self.aside(|this| {
            let count = this.rules().exprs[count].clone();
            let count = this.expr(&count);
            this.assign(left, count);
            this.jump(head);
        })
    }

    /// An alternative goes on at `matched`, but the last at `last`. `inside` is what follows an alternative.
    fn choose(
        &mut self,
        whole: NodeId,
        alternatives: &[NodeId],
        [matched, last]: [BlockId; 2],
        inside: &Follow,
        around: Around,
    ) -> BlockId {
        let decided = self.rules().decide(whole, alternatives, around.follow);
        let within = Around { follow: inside, ..around };
        // One that comes after a way out has not been tried, and so might match.
        let rules = self.rules();
        let mut tried = decided.iter().take_while(|it| !rules.facts(it.body).optional);
        let recovering = tried.find(|it| rules.facts(it.body).recovers && it.conditions.is_empty()).map(|it| it.body);
        let mut parts = vec![(ByteSet::ANYTHING, self.way(around.ways.miss, around.ways.abort))];
        let mut recovery = None;
        if let Some(body) = recovering {
            // It is entered only to fail, and so to recover.
            let dooms = self.rules().facts(whole).optional;
            let entry = self.committed(body, dooms, None, matched, within);
            recovery = Some((body, entry));
            parts[0].1 = self.unless_attempting(entry, parts[0].1);
        }

        for (index, alternative) in decided.iter().enumerate().rev() {
            let mut next = if index + 1 == decided.len() { last } else { matched };
            if let Some((_, entry)) =
                recovery.filter(|_| matches!(self.rules()[alternative.body], Node::Empty | Node::Leave))
            {
                next = self.pattern(alternative.body, next, around);
                next = self.unless_something_follows(entry, next, around);
            }
            let as_empty = Alternative { body: self.rules().add(Node::Empty), ..alternative.clone() };
            let is_way_out = recovery.is_some() && self.rules()[alternative.body] == Node::Leave;
            let alternative = if is_way_out { &as_empty } else { alternative };
            let shared = recovery.filter(|&(body, _)| body == alternative.body).map(|(_, entry)| entry);
            self.named(alternative.body, |this| {
                this.lay_alternative(&mut parts, alternative, shared, next, within);
                next
            });
        }
        self.switch_on(&parts, ByteSet::ANYTHING)
    }

    /// `committed` is the way into the alternative without an attempt, if that has been lowered already.
    fn lay_alternative(
        &mut self,
        parts: &mut Parts,
        alternative: &Alternative,
        committed: Option<BlockId>,
        next: BlockId,
        around: Around,
    ) {
        let &Alternative { body, direct, guarded, guard, attempted, dooms, .. } = alternative;
        let live = direct | guarded | attempted;
        if live.is_empty() {
            return;
        }
        let (tried, tail) = self.rules().split_at_last_failure(body);
        if alternative.conditions.is_empty() && committed.is_none() && self.is_terminal(tried) {
            let tail = self.pattern(tail, next, around);
            return self.lay_terminal(parts, tried, tail, true);
        }
        let (facts, later) = (self.rules().facts(body), parts.clone());
        let mut entries = Vec::new();
        if !(direct | guarded).is_empty() {
            let passed_over = (!facts.opens).then(|| self.switch_on(&later, direct | guarded));
            let entry = committed.unwrap_or_else(|| self.committed(body, dooms, passed_over, next, around));
            entries.push((direct, entry));
            if !guarded.is_empty() {
                let otherwise = self.switch_on(&later, guarded);
                entries.push((guarded, self.lookahead(guard, entry, otherwise, around.ways.abort)));
            }
        }
        if !attempted.is_empty() {
            let otherwise = self.switch_on(&later, attempted);
            let is_quiet = around.voice != Voice::All || facts.lexeme;
            let voice = if is_quiet { Voice::None } else { Voice::All };
            entries
                .push((attempted, self.try_pattern(body, next, otherwise, Around { voice, ..around }, around.voice)));
        }
        for (bytes, entry) in entries.into_iter().filter(|(bytes, _)| !bytes.is_empty()) {
            let mut entry = entry;
            if !alternative.conditions.is_empty() {
                let otherwise = self.switch_on(&later, bytes);
                entry = alternative.conditions.iter().rev().fold(entry, |yes, &it| self.condition(it, yes, otherwise));
            }
            self.refine(parts, bytes, |_, _| entry);
        }
    }

    /// `passed_over` leads to the later alternatives, if a miss leaves nothing to undo.
    fn committed(
        &mut self,
        body: NodeId,
        dooms: bool,
        passed_over: Option<BlockId>,
        next: BlockId,
        around: Around,
    ) -> BlockId {
        let mut ways = around.ways;
        if dooms {
            ways.fail = ways.doomed;
            if passed_over.is_none() {
                let words = self.rules().words(body);
                ways.miss = self.recording(words, ways.doomed, ways.abort, around.voice);
            }
        }
        ways.miss = passed_over.map_or(ways.miss, Way::To);
        self.pattern(body, next, Around { ways, ..around })
    }
}
