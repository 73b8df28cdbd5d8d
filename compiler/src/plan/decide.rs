//! Decides where a choice can commit.
//!
//! An alternative needs an attempt only while a later one could still match. In `'[' items ']' / number`, no number
//! starts with `[`, so on that byte a failure is the choice's own, and events can be delivered at once. Where one byte
//! is too little, as between a keyword and a name, a *guard* looks at the alternative's heads first.
//!
//! An option or a loop always has a way out: to match nothing. It can still commit if what *follows* it cannot start
//! there. But a PEG would then fail later, and outside the choices that it has left by then. With
//! `s = (x / 'abd') ';'` and `x = 'a' ('b' 'c')?`, on `abd;` it is `';'` that fails, and `'abd'` is never tried. So such
//! an alternative does not fail, but *dooms* the parse: it leaves as a success would, up to the first part of a sequence
//! that has to consume something, and only fails there.
//!
//! Invariant: committing never changes which inputs are accepted, only how early a bad one is refused.

use super::follow::Follow;
use super::nodes::{Node, NodeId, Rules};
use super::paths::Verdict;
use crate::base::byte_set::ByteSet;

/// An alternative of no more nodes than this can be lowered twice: for the bytes that commit, and for the others.
const MOST_DOUBLED: usize = 8;

/// How one alternative is entered. Its three sets of next bytes do not meet, and on any other it is passed over.
#[derive(Debug, Clone)]
pub struct Alternative {
    /// The conditions that it starts with. If one does not hold, the next alternative is tried.
    pub conditions: Vec<NodeId>,
    pub body: NodeId,
    pub direct: ByteSet,
    /// It commits on these if `guard` matches.
    pub guarded: ByteSet,
    pub guard: NodeId,
    pub attempted: ByteSet,
    /// If it fails once committed, the choice would have matched nothing.
    pub dooms: bool,
    /// A later alternative or something that follows, which can start as this one does.
    pub rival: Option<NodeId>,
}

impl Rules {
    /// The alternatives of a choice or a loop. A loop's last is its way out.
    pub fn ways_through(&mut self, id: NodeId) -> Option<Vec<NodeId>> {
        match self[id] {
            Node::Choice(_) => Some(self.alternatives(id)),
            Node::Star { body, .. } => Some([self.alternatives(body), vec![self.add(Node::Empty)]].concat()),
            _ => None,
        }
    }

    /// The part of a node that an attempt has to cover, and the rest, which cannot fail.
    pub fn split_at_last_failure(&mut self, id: NodeId) -> (NodeId, NodeId) {
        let mut parts = self.elements(id);
        let tail =
            parts.split_off(parts.iter().rposition(|&part| self.facts(part).can_fail()).map_or(0, |last| last + 1));
        (self.sequence(parts), self.sequence(tail))
    }

    /// `whole` is the choice or the loop that has these alternatives.
    pub fn decide(&mut self, whole: NodeId, alternatives: &[NodeId], follow: &Follow) -> Vec<Alternative> {
        // If the same node follows, as with a dangling `else`, it would only fail to match in the same way.
        let effects = self.facts(whole).effects;
        let may_differ = effects.depends && follow.nodes.iter().any(|&node| self.facts(node).acts_idly);
        let own = Some(whole).filter(|_| !effects.recalls && !may_differ);
        let refused = follow.refuses(self, own);
        let (mut decided, mut taken) = (Vec::new(), ByteSet::EMPTY);
        for (index, &alternative) in alternatives.iter().enumerate() {
            let later = &alternatives[index + 1..];
            let (facts, rest) = (self.facts(alternative), self.facts_of_choice(later));
            let live = facts.live() - taken;
            taken |= facts.succeeds;

            let elements = self.elements(alternative);
            let is_condition = |part: &&NodeId| {
                matches!(self[**part], Node::Guard { .. } | Node::After(_) | Node::Level(_) | Node::AtStart { .. })
            };
            let (conditions, body) = elements.split_at(elements.iter().take_while(is_condition).count());
            let body = self.sequence(body.to_vec());
            let hopeless = if rest.optional { rest.passes() & refused } else { rest.rejects };
            let direct = live & (hopeless | self.facts(body).succeeds);
            let mut way = Alternative {
                conditions: conditions.to_vec(),
                body,
                direct,
                guarded: ByteSet::EMPTY,
                guard: body,
                attempted: live - direct,
                dooms: rest.optional,
                rival: None,
            };
            if !way.attempted.is_empty() {
                let reached = 1 + later.iter().take_while(|&&it| !self.facts(it).optional).count();
                let mut rivals: Vec<_> = later.iter().copied().take(reached).collect();
                if rest.optional {
                    rivals.extend(follow.nodes.iter().filter(|&&node| Some(node) != own));
                }
                self.look_further(&mut way, &rivals, rest.optional && follow.is_open);
            }
            decided.push(way);
        }
        decided
    }

    /// Moves bytes from `attempted` to `guarded`. With `is_open`, there are rivals that nobody knows.
    fn look_further(&mut self, way: &mut Alternative, rivals: &[NodeId], is_open: bool) {
        let (facts, contested) = (self.facts(way.body), way.attempted);
        way.rival = rivals.iter().copied().find(|&rival| !contested.is_within(self.facts(rival).ignores()));
        // To try one token costs no more than to look for it.
        if facts.lexeme && facts.clean {
            (way.attempted, way.direct) = self.at_most_once(way.body, way.attempted, way.direct);
            return;
        }

        let mut settled = Vec::new();
        if !is_open && !facts.optional {
            way.attempted = ByteSet::EMPTY;
            for head in self.heads(way.body) {
                let live = self.facts(head).live() & contested;
                if live.is_empty() {
                    continue;
                }
                match rivals.iter().copied().find(|&rival| !self.rules_out(head, live, rival)) {
                    Some(rival) => (way.attempted, way.rival) = (way.attempted | live, Some(rival)),
                    None => settled.push(head),
                }
            }
        }
        (way.guarded, way.guard) = (contested - way.attempted, self.choice(settled));
        if way.attempted.is_empty() {
            return;
        }

        if (facts.effects.nests || facts.effects.cuts)
            && let Some(decider) = self.decider(way.body)
        {
            (way.guarded, way.guard, way.attempted) = (contested, decider, ByteSet::EMPTY);
        } else if self.shape(way.body).size > MOST_DOUBLED {
            (way.attempted, way.direct, way.guarded) = (contested | way.direct, ByteSet::EMPTY, ByteSet::EMPTY);
        }
    }

    /// The bytes to attempt and those to commit on, such that a large body is lowered only once.
    fn at_most_once(&self, body: NodeId, attempted: ByteSet, direct: ByteSet) -> (ByteSet, ByteSet) {
        if self.shape(body).size > MOST_DOUBLED { (attempted | direct, ByteSet::EMPTY) } else { (attempted, direct) }
    }

    /// Whether the input means nothing to `rival` where `head` matches on one of these bytes.
    fn rules_out(&mut self, head: NodeId, bytes: ByteSet, rival: NodeId) -> bool {
        let facts = self.facts(rival);
        let unmoved = if facts.optional { Verdict::Ends(0) } else { Verdict::Fails };
        bytes.is_within(facts.ignores())
            || self.run(rival, &self.path(head)) == unmoved
            || self.heads(rival).into_iter().all(|other| self.exclude_each_other(head, other))
    }
}
