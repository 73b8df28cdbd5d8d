//! Rewrites nodes into others that match the same, but lower to less.

use rustc_hash::FxHashMap;

use super::nodes::{Args, Node, NodeId, Rules};
use crate::base::byte_set::ByteSet;
use crate::base::graph;

/// A rule with no events is copied into its callers if it has no more nodes than this. That turns `digit+` into a scan.
const MOST_INLINED: usize = 6;
/// The same for a rule whose alternatives can join those of a loop or a lookahead around its call.
const MOST_JOINED: usize = 128;

/// How many nodes all the copies of a rule that only picks another may have.
const MOST_DISPATCHED: usize = 192;

type Rewrite = fn(&mut Rules, NodeId) -> NodeId;

impl Rules {
    pub(super) fn simplify(&mut self) {
        self.rewrite_all(Rules::simpler);
        self.uses = graph::reversed(&self.calls()).iter().map(|callers| callers.len()).collect();
        self.rewrite_all(Rules::without_dispatch);
    }

    /// Under `skip[between]`, space is still skipped after each token. A gap then only has to skip where no token may
    /// have come before it, and to count the space as read where none may come after it.
    pub(super) fn close_gaps(&mut self) {
        self.rewrite_all(|rules, id| {
            let (Node::Sequence(parts), mut closed) = (rules[id].clone(), Vec::new()) else { return id };
            let is_gap = |rules: &Rules, id: NodeId| matches!(rules[id], Node::Gap(_));
            for (index, &part) in parts.iter().enumerate() {
                let Node::Gap(skip) = rules[part] else {
                    closed.push(part);
                    continue;
                };
                let has_skipped = closed.iter().any(|&before| before == skip || !rules.facts(before).nullable);
                closed.extend((!has_skipped).then_some(skip));
                let rest: Vec<_> = parts[index..].iter().copied().filter(|&after| !is_gap(rules, after)).collect();
                if rules.facts_of_sequence(&rest).nullable {
                    closed.push(rules.add(Node::Ended));
                }
            }
            rules.sequence(closed)
        });
    }

    /// Rewrites callees before their callers, and each node after its parts.
    fn rewrite_all(&mut self, rewrite: Rewrite) {
        let mut done = FxHashMap::default();
        for instance in graph::bottom_up(&self.calls()) {
            self.instances[instance].body = self.rewritten(self.instances[instance].body, rewrite, &mut done);
        }
        for (source, entry) in self.entries.clone() {
            let entry = self.rewritten(entry, rewrite, &mut done);
            self.entries.insert(source, entry);
        }
    }

    fn rewritten(&mut self, id: NodeId, rewrite: Rewrite, done: &mut FxHashMap<NodeId, NodeId>) -> NodeId {
        if let Some(&known) = done.get(&id) {
            return known;
        }
        let mut node = self[id].clone();
        for part in node.parts_mut() {
            *part = self.rewritten(*part, rewrite, done);
        }
        let rebuilt = self.add(node);
        let new = rewrite(self, rebuilt);
        done.insert(id, new);
        new
    }

    fn simpler(&mut self, id: NodeId) -> NodeId {
        let facts = self.facts(id);
        match self[id].clone() {
            Node::Call { instance, args: Args::None } => {
                let body = self.instances[instance].body;
                let shape = self.shape(body);
                let is_tiny = shape.size <= MOST_INLINED || (self.joins_a_switch(body) && shape.size <= MOST_JOINED);
                if is_tiny && !self.keeps_calls && !shape.is_bound && facts.is_pure() && !facts.effects.nests {
                    return body;
                }
                // A rule often comes out the same in two places, such as in a token and outside it.
                let source = self.instances[instance].source;
                let twin = self.instances.position(|other| other.source == source && other.body == body);
                self.add(Node::Call { instance: twin.unwrap_or(instance), args: Args::None })
            }
            Node::Lookahead { .. } if facts.is_pure() && (facts.rejects | facts.succeeds) == ByteSet::ANYTHING => {
                let (words, body) = (self.words(id), self.add(Node::Next(facts.succeeds)));
                if words.is_empty() { body } else { self.add(Node::Described { words, body }) }
            }
            Node::Sequence(parts) => {
                let parts = self.join_trailers(parts);
                let id = self.sequence(parts.clone());
                self.split_class(id, &parts)
            }
            Node::Choice(alternatives) => self.factor(alternatives, 0),
            Node::Star { body, most: None } => self.flatten_loop(id, body),
            _ => id,
        }
    }

    /// A rule such as `value = object / array / number` only picks another. Its callers can do that, and then a number
    /// costs no call of a function that has to be ready to recurse.
    fn without_dispatch(&mut self, id: NodeId) -> NodeId {
        let Node::Call { instance, args: Args::None } = self[id] else { return id };
        let body = self.instances[instance].body;
        let (shape, alternatives) = (self.shape(body), self.alternatives(body));
        let nesting = alternatives.iter().filter(|&&it| self.facts(it).effects.nests).count();
        let is_thin = alternatives.iter().all(|&it| self.shape(it).size <= 2 * MOST_INLINED);
        let pays = (1..alternatives.len()).contains(&nesting) && shape.size * self.uses[instance] <= MOST_DISPATCHED;
        let is_plain =
            self.family(body).into_iter().all(|it| !matches!(self[it], Node::Choice(_)) || self.needs_no_attempt(it));
        if is_thin && pays && is_plain && !shape.is_bound && !self.keeps_calls { body } else { id }
    }

    /// Whether no two alternatives of a choice start alike, unless the first is one token.
    fn needs_no_attempt(&self, choice: NodeId) -> bool {
        let alternatives = self.alternatives(choice);
        alternatives.iter().enumerate().all(|(index, &alternative)| {
            let facts = self.facts(alternative);
            facts.lexeme || !facts.live().meets(self.facts_of_choice(&alternatives[index + 1..]).first)
        })
    }

    /// Whether some alternative is a class, or all are strings.
    fn joins_a_switch(&self, id: NodeId) -> bool {
        let alternatives = self.alternatives(id);
        alternatives.iter().any(|&it| matches!(self[it], Node::Class { .. }))
            || alternatives.iter().all(|&it| matches!(self[it], Node::Text { .. }))
    }

    /// In `(',' item)* ','?`, each item would need an attempt, as its comma could be the last. As `(',' (item / leave))*`
    /// it needs none. The same goes for `(item ',')* item?`.
    fn join_trailers(&mut self, mut parts: Vec<NodeId>) -> Vec<NodeId> {
        for index in (1..parts.len()).rev() {
            let (Node::Star { body, most: None }, Node::Choice(ways)) = (&self[parts[index - 1]], &self[parts[index]])
            else {
                continue;
            };
            let (round, (&last, ways)) = (self.elements(*body), ways.split_last().expect("a choice has alternatives"));
            let trailer = self.choice(ways.to_vec());
            let start = self.elements(trailer);
            let Some(rest) = round.strip_prefix(&start[..]) else { continue };
            let rest = self.sequence(rest.to_vec());
            if self[last] != Node::Empty || self.facts(trailer).nullable || self.can_leave(rest) {
                continue;
            }
            let ways = [rest, self.add(Node::Leave)];
            let round = [trailer, self.choice(ways)];
            let body = self.sequence(round);
            parts.splice(index - 1..=index, [self.add(Node::Star { body, most: None })]);
        }
        parts
    }

    /// Whether a round of a loop can end that loop.
    pub fn can_leave(&self, round: NodeId) -> bool {
        let last = self.elements(round).last().and_then(|&last| self.alternatives(last).pop());
        last.is_some_and(|last| self[last] == Node::Leave)
    }

    /// `!'-->' ANY` becomes `c[NOT '-'] / !'-->' '-'`, so that a loop over it tests only at each `-`.
    fn split_class(&mut self, id: NodeId, parts: &[NodeId]) -> NodeId {
        let Some((&last, tests)) = parts.split_last() else { return id };
        let &[undescribed] = &self.alternatives(last)[..] else { return id };
        let Node::Class { class, only } = self[undescribed] else { return id };
        let before = self.facts_of_sequence(tests);
        if !before.is_test() || tests.iter().any(|&test| matches!(self[test], Node::Do { .. } | Node::Probe(_))) {
            return id;
        }
        let mut alternatives = Vec::new();
        for (only, tests) in [(only & before.succeeds, &[][..]), (only - before.succeeds - before.rejects, tests)] {
            if self.classes[class].members.first_bytes().meets(only) {
                let class = self.add(Node::Class { class, only });
                alternatives.push(self.sequence(tests.iter().copied().chain([class])));
            }
        }
        let (words, body) = (self.words(last), self.choice(alternatives));
        self.add(Node::Described { words, body })
    }

    /// `(a+ / b)*` becomes `(a / b)*`, as long as nothing before `a` can match where it does.
    fn flatten_loop(&mut self, id: NodeId, body: NodeId) -> NodeId {
        let (mut flat, mut earlier, mut has_changed) = (Vec::new(), ByteSet::EMPTY, false);
        for alternative in self.alternatives(body) {
            let live = self.facts(alternative).live();
            match self.elements(alternative)[..] {
                [once, more]
                    if self[more] == (Node::Star { body: once, most: None })
                        && !live.meets(earlier)
                        && !self.facts(once).nullable =>
                {
                    flat.extend(self.alternatives(once));
                    has_changed = true;
                }
                _ => flat.push(alternative),
            }
            earlier |= live;
        }
        if !has_changed {
            return id;
        }
        let described = Node::Described { words: self.words(body), body: self.choice(flat) };
        let body = self.add(described);
        self.add(Node::Star { body, most: None })
    }
}
