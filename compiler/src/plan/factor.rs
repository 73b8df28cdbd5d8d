//! Parses the shared start of alternatives once: `term '+' sum / term` becomes `term ('+' sum)?`.
//!
//! A pattern matches the same whenever it is tried at one place, so this is always right. The shared part may lie
//! inside rules and their nodes. Those are then opened after it, with the start that they would have had:
//!
//! | The shared part | `Sum(term '+' sum) / term` becomes |
//! |---|---|
//! | has no events | `hold(term (Sum('+' sum) from the hold)?)` |
//! | has events | `hold(term ('+' sum wrap(Sum))?)`, which holds them back until that is known |

use super::nodes::{Args, HoldId, Holding, Node, NodeId, Rules};

/// How far into an alternative a shared start is looked for, and how often one is taken off.
const MOST_STEPS: usize = 24;
/// A rule is only unfolded while the alternatives stay smaller than this.
const MOST_NODES: usize = 600;

/// What the rests of some alternatives need around them.
struct Shared {
    prefix: NodeId,
    hold: HoldId,
    holds: Vec<(HoldId, Holding)>,
}

impl Rules {
    pub(super) fn factor(&mut self, mut alternatives: Vec<NodeId>, depth: usize) -> NodeId {
        let mut index = 0;
        while index < alternatives.len() && depth < MOST_STEPS {
            // Those in between cannot match where this one does, so it can move down past them.
            let live = self.facts(alternatives[index]).live();
            let rival =
                (index + 1..alternatives.len()).find(|&other| self.facts(alternatives[other]).live().meets(live));
            match rival.and_then(|rival| Some((rival, self.merged(alternatives[index], alternatives[rival], depth)?))) {
                Some((rival, both)) => {
                    alternatives[rival] = both;
                    alternatives.remove(index);
                }
                None => index += 1,
            }
        }
        self.choice(alternatives)
    }

    /// What is left of two alternatives after the largest start that they share, if they share one.
    pub(super) fn after_shared_start(&mut self, alternatives: [NodeId; 2]) -> Option<[NodeId; 2]> {
        let (prefix, spines) = self.shared_start(alternatives)?;
        let mut shared = Shared { prefix, hold: self.new_hold(), holds: Vec::new() };
        Some(spines.map(|spine| self.rest(&spine, &mut shared)))
    }

    /// That start, and the way down to it in each.
    fn shared_start(&self, alternatives: [NodeId; 2]) -> Option<(NodeId, [Vec<NodeId>; 2])> {
        let are_tokens = alternatives.iter().all(|&it| self.facts(it).lexeme);
        let [upper, lower] = alternatives.map(|alternative| self.spine(alternative, are_tokens));
        let prefix = *upper.iter().find(|step| lower.contains(step))?;
        Some((prefix, [upper, lower].map(|spine| spine.into_iter().take_while(|&step| step != prefix).collect())))
    }

    fn merged(&mut self, first: NodeId, second: NodeId, depth: usize) -> Option<NodeId> {
        let (prefix, [upper, lower]) = &self.shared_start([first, second])?;
        let in_token = |spine: &[NodeId]| spine.iter().any(|&step| matches!(self[step], Node::Token { .. }));
        let is_in_token = in_token(upper);
        let unfolded = upper.iter().chain(lower).filter(|&&step| self.callee(step).is_some());
        let growth: usize = unfolded.filter_map(|&call| self.inner(call)).map(|body| self.shape(body).size).sum();
        if is_in_token != in_token(lower) || growth + self.shape(first).size + self.shape(second).size > MOST_NODES {
            return None;
        }

        let mut shared = Shared { prefix: *prefix, hold: self.new_hold(), holds: Vec::new() };
        let rests = [upper, lower].map(|spine| self.rest(spine, &mut shared));
        let rests = rests
            .into_iter()
            .flat_map(|rest| if let Node::Choice(all) = &self[rest] { all.clone() } else { vec![rest] });
        let rests = self.factor(rests.collect(), depth + 1);
        let mut both = self.sequence([*prefix, rests]);
        for (id, holding) in shared.holds {
            both = self.add(Node::Hold { id, body: both, holding });
        }
        if is_in_token {
            both = self.add(Node::Token { type_id: None, body: both, trailing: false, from: None });
        }
        let original = self.choice([first, second]);
        let words = self.words(original);
        Some(if words == self.words(both) { both } else { self.add(Node::Described { words, body: both }) })
    }

    /// The node, what it starts with, what that starts with, and so on.
    fn spine(&self, id: NodeId, enters_tokens: bool) -> Vec<NodeId> {
        let step = |&id: &NodeId| match self[id] {
            Node::Sequence(ref parts) => Some(parts[0]),
            Node::Call { instance, args: Args::None } => {
                Some(self.instances[instance].body).filter(|&body| !self.shape(body).is_bound)
            }
            Node::Described { body, .. } | Node::Hold { body, .. } => Some(body),
            // An empty node ends where it starts, which is only known there.
            Node::Bracket { body, from, .. } => Some(body).filter(|_| from.is_some() || !self.facts(body).nullable),
            Node::Token { body, trailing: false, .. } => {
                Some(body).filter(|_| enters_tokens && self.facts(body).is_pure())
            }
            _ => None,
        };
        std::iter::successors(Some(id), step).take(MOST_STEPS).collect()
    }

    /// What is left of an alternative after the prefix. `spine` leads down to that.
    fn rest(&mut self, spine: &[NodeId], shared: &mut Shared) -> NodeId {
        let mut rest = self.add(Node::Empty);
        for &step in spine.iter().rev() {
            rest = match self[step].clone() {
                Node::Sequence(parts) => self.sequence([rest].into_iter().chain(parts[1..].iter().copied())),
                Node::Hold { id, holding, .. } => {
                    shared.keep(id, holding);
                    rest
                }
                Node::Bracket { type_id, trailing, from, .. } if self.facts(shared.prefix).effects.emits => {
                    let hold = shared.keep(shared.hold, Holding::UnplacedEvents);
                    let wrap = self.add(Node::Wrap { type_id, hold, from: from.unwrap_or(hold), trailing });
                    self.sequence([rest, wrap])
                }
                Node::Bracket { type_id, trailing, from, .. } => {
                    let from = from.or_else(|| Some(shared.keep(shared.hold, Holding::Offset)));
                    self.add(Node::Bracket { type_id, body: rest, trailing, from })
                }
                Node::Token { type_id, trailing, from, .. } => {
                    let from = from.or_else(|| type_id.map(|_| shared.keep(shared.hold, Holding::Input)));
                    self.add(Node::Token { type_id, body: rest, trailing, from })
                }
                _ => rest,
            };
        }
        rest
    }
}

impl Shared {
    fn keep(&mut self, id: HoldId, holding: Holding) -> HoldId {
        match self.holds.iter_mut().find(|(known, _)| *known == id) {
            Some((_, kept)) => *kept = holding.max(*kept),
            None => self.holds.push((id, holding)),
        }
        id
    }
}
