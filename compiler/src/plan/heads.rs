//! Short tests that tell whether a node is worth entering, where one byte cannot.
//!
//! The *heads* of a node are such that, if none matches, the input means nothing to the node: it fails or, if it is
//! optional, matches nothing. Those of `'if' condition / name '='` are the keyword, and the start of a name with its
//! test for keywords. A head has no effects and uses no variables, so it can be tried anywhere.

use super::nodes::{Args, Node, NodeId, Rules};
use crate::base::byte_set::ByteSet;
use crate::base::graph::{self, Graph};

/// A node with more heads than this goes by its first byte alone.
const MOST_HEADS: usize = 256;
/// How many nodes may be looked at, or copied, to make a test that decides an alternative.
const MOST_IN_DECIDER: usize = 96;

/// The words that a name must not be.
pub struct Keywords {
    pub words: indexmap::IndexSet<Vec<u8>>,
    pub ignore_case: bool,
}

impl Rules {
    /// For each instance, those that it can call before it has consumed anything.
    pub(super) fn first_calls(&self) -> Graph<super::InstanceId> {
        let mut calls: Graph<_> = graph::filled(&self.instances, Default::default());
        for (id, instance) in self.instances.iter_enumerated() {
            let mut pending = vec![instance.body];
            while let Some(node) = pending.pop() {
                calls[id].extend(self.callee(node));
                let parts = self[node].parts();
                pending.extend(match self[node] {
                    Node::Sequence(_) => {
                        &parts[..parts.len().min(1 + parts.iter().take_while(|&&it| self.facts(it).nullable).count())]
                    }
                    Node::Recover { .. } => &parts[..1],
                    _ => &parts,
                });
            }
        }
        calls
    }

    /// Works both out for callees first, so that no chain of rules is followed by recursion.
    pub(super) fn find_heads_and_words(&mut self) {
        self.heads.clear();
        self.words.clear();
        for instance in graph::bottom_up(&self.first_calls()) {
            self.heads(self.instances[instance].body);
            self.words(self.instances[instance].body);
        }
    }

    pub fn heads(&mut self, id: NodeId) -> Vec<NodeId> {
        if let Some(known) = self.heads.get(&id) {
            return known.clone();
        }
        let found = self.heads_by_form(id).map(|heads| heads.into_iter().collect::<indexmap::IndexSet<_>>());
        let heads = match found.filter(|heads| heads.len() <= MOST_HEADS) {
            Some(heads) => heads.into_iter().collect(),
            None => match ByteSet::ANYTHING - self.facts(id).ignores() {
                ByteSet::EMPTY => Vec::new(),
                heeded => vec![self.add(Node::Next(heeded))],
            },
        };
        self.heads.insert(id, heads.clone());
        heads
    }

    fn heads_by_form(&mut self, id: NodeId) -> Option<Vec<NodeId>> {
        match self[id].clone() {
            Node::Text { .. } | Node::Class { .. } => self.is_portable(id).then(|| vec![id]),
            Node::Choice(alternatives) => {
                let reached = 1 + alternatives.iter().take_while(|&&it| !self.facts(it).optional).count();
                Some(alternatives.into_iter().take(reached).flat_map(|it| self.heads(it)).collect())
            }
            Node::Sequence(parts) => Some(self.heads_of_sequence(&parts)),
            Node::Lookahead { body, wanted: false } if self.facts(body).optional => None,
            Node::Star { body, .. } | Node::Lookahead { body, .. } => Some(self.heads(body)),
            _ => self.inner(id).map(|inner| self.heads(inner)),
        }
    }

    fn heads_of_sequence(&mut self, parts: &[NodeId]) -> Vec<NodeId> {
        let Some(needed) = parts.iter().position(|&part| !self.facts(part).optional) else {
            return parts.iter().flat_map(|&part| self.heads(part)).collect();
        };
        // Whether or not the tests at its start hold, it fails without what they guard.
        let tests = parts[..needed].iter().take_while(|&&part| self.facts(part).first.is_empty()).count();
        let leading: Vec<_> = parts[..tests].iter().copied().filter(|&test| self.is_portable(test)).collect();
        let is_short = |part: &&NodeId| {
            self.is_portable(**part)
                && matches!(
                    self[**part],
                    Node::Text { .. } | Node::Class { .. } | Node::Lookahead { .. } | Node::Next(_)
                )
        };
        let mut short: Vec<_> = parts[tests..].iter().take_while(is_short).copied().collect();
        if tests > 0 && self.other_word(&parts[tests - 1..]).is_some() {
            short = parts[tests..tests + 2].to_vec();
        }
        let heads = if short.is_empty() || tests < needed {
            parts[tests..=needed].iter().flat_map(|&part| self.heads(part)).collect()
        } else {
            vec![self.sequence(short)]
        };
        heads.into_iter().map(|head| self.sequence(leading.iter().copied().chain([head]))).collect()
    }

    /// If the parts start with `!('if' / 'do') LETTER WORD*`, those keywords. Such a test can wait until the word has been
    /// read, and is then one comparison of all of it.
    pub fn other_word(&self, parts: &[NodeId]) -> Option<Keywords> {
        let (&[test, first, more], word) = (parts.first_chunk()?, self.word?);
        let members =
            |id: NodeId| match self[*self.alternatives(id).first().filter(|_| self.alternatives(id).len() == 1)?] {
                Node::Class { class, only: ByteSet::BYTES } => Some(&self.classes[class].members),
                _ => None,
            };
        let (Node::Lookahead { body: keywords, wanted: false }, Node::Star { body: rest, most: None }) =
            (&self[test], &self[more])
        else {
            return None;
        };
        let letters = &self.classes[word].members;
        if !members(first)?.is_within(letters) || members(*rest)? != letters || !letters.also.is_empty() {
            return None;
        }
        let alternatives = self.alternatives(*keywords);
        let folds = matches!(self[alternatives[0]], Node::Text { ignore_case: true, .. });
        let is_letter = |byte: &u8| byte.is_ascii() && ByteSet::cased(*byte, folds).is_within(letters.bytes);
        let keyword = |id: NodeId| match &self[id] {
            Node::Text { bytes, ignore_case, word: Some(_) } if *ignore_case == folds => {
                bytes.iter().all(is_letter).then(|| bytes.clone())
            }
            _ => None,
        };
        Some(Keywords { words: alternatives.into_iter().map(keyword).collect::<Option<_>>()?, ignore_case: folds })
    }

    fn is_portable(&self, id: NodeId) -> bool {
        self.can_be_copied(id) && !self.facts(id).effects.cuts && !self.facts(id).effects.depends
    }

    /// Whether it can be tried ahead of time, at the place where it would be tried anyway.
    fn can_be_copied(&self, id: NodeId) -> bool {
        let facts = self.facts(id);
        facts.is_pure()
            && !(facts.effects.nests || facts.effects.ends || self.shape(id).is_bound)
            && !matches!(self[id], Node::Probe(_))
    }

    /// A test that matches exactly where the node would not fail, or only finally: `name '=' ^ value` has `name '='`.
    pub(super) fn decider(&mut self, id: NodeId) -> Option<NodeId> {
        self.silenced(id, true, &mut { MOST_IN_DECIDER })
    }

    /// The node without its events. If it `is_last`, also without what cannot fail at its end.
    fn silenced(&mut self, id: NodeId, is_last: bool, fuel: &mut usize) -> Option<NodeId> {
        *fuel = fuel.checked_sub(1)?;
        let is_silent = matches!(self[id], Node::Ended | Node::Wrap { .. } | Node::Probe(_));
        if is_silent || (is_last && !self.facts(id).can_fail()) {
            return Some(self.add(Node::Empty));
        }
        if self.can_be_copied(id) && !(is_last && self.facts(id).effects.cuts) {
            return Some(id);
        }
        let mut node = self[id].clone();
        match &mut node {
            Node::Sequence(parts) => {
                let needed = parts.iter().rposition(|&part| self.facts(part).can_fail()).filter(|_| is_last);
                parts.truncate(needed.map_or(parts.len(), |last| last + 1));
                for (index, part) in parts.iter_mut().enumerate() {
                    *part = self.silenced(*part, Some(index) == needed, fuel)?;
                }
            }
            Node::Choice(alternatives) => {
                for alternative in alternatives {
                    *alternative = self.silenced(*alternative, is_last, fuel)?;
                }
            }
            Node::Star { body, .. } if self.can_leave(*body) => return None,
            Node::Star { body, .. } => *body = self.silenced(*body, false, fuel)?,
            Node::Call { args: Args::Values { .. } | Args::Level(_), .. } | Node::Save { .. } => return None,
            Node::Call { .. } => {
                let whole = self.can_be_copied(id).then_some(id);
                return self.silenced(self.inner(id)?, is_last, fuel).or(whole);
            }
            _ => return self.silenced(self.inner(id)?, is_last, fuel),
        }
        Some(self.add(node))
    }
}
