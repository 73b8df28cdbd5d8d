//! Makes up inputs from rules. They are guesses: lookaheads and guards are taken to hold, so whoever uses one runs it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::nodes::{Node, NodeId, Rules};
use crate::base::{IndexVec, graph};
use crate::resolve::Resolved;

/// No text that is longer is of use in a message.
const LONGEST: usize = 200;

/// For each node, a short text that it is likely to match.
pub(super) type Texts = IndexVec<NodeId, Option<Vec<u8>>>;

/// What comes before a node and after it, in a short text that has it.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Setting {
    pub before: Vec<u8>,
    pub after: Vec<u8>,
}

/// For each alternative, and for two rounds of each loop, a short input that has it. Each comes with the index of its
/// entry point, and the shortest come first.
pub fn examples(resolved: &Resolved, rules: &Rules) -> Vec<(usize, Vec<u8>)> {
    let (shortest, mut found) = (rules.shortest_matches(), BTreeSet::new());
    for (entry, name) in resolved.grammar.entry_points.iter().enumerate() {
        let Some(&root) = rules.entries.get(&name.function()) else { continue };
        for (id, setting) in rules.settings(root, &shortest).into_iter_enumerated() {
            let Some(Setting { before, after }) = setting else { continue };
            let (parts, repeats) = match rules[id] {
                Node::Star { body, .. } => (rules.alternatives(body), 2),
                _ => (vec![id], 1),
            };
            for text in parts.into_iter().filter_map(|part| shortest[part].as_ref()) {
                let input = [&before[..], &text.repeat(repeats), &after].concat();
                found.insert((input.len(), entry, input));
            }
        }
    }
    found.into_iter().map(|(_, entry, input)| (entry, input)).collect()
}

impl Rules {
    pub(super) fn shortest_matches(&self) -> Texts {
        let mut texts: Texts = graph::filled(&self.facts, None);
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for id in self.ids() {
                let known = texts[id].as_ref().map_or(LONGEST, Vec::len);
                if let Some(text) = self.short_match(id, &texts).filter(|text| text.len() < known) {
                    (texts[id], has_moved) = (Some(text), true);
                }
            }
        }
        texts
    }

    fn short_match(&self, id: NodeId, texts: &Texts) -> Option<Vec<u8>> {
        match &self[id] {
            Node::Text { bytes, .. } => Some(bytes.clone()),
            // Where words matter, a space keeps them apart.
            Node::Ended if self.word.is_some() => Some(b" ".to_vec()),
            Node::Class { class, .. } => {
                let character =
                    || self.classes[*class].members.chars.iter().next().map(|it| it.start().to_string().into());
                self.facts(id).succeeds.example().map(|byte| vec![byte]).or_else(character)
            }
            Node::Sequence(parts) => {
                Some(parts.iter().map(|&part| texts[part].clone()).collect::<Option<Vec<_>>>()?.concat())
            }
            Node::Choice(parts) => parts.iter().filter_map(|&part| texts[part].clone()).min_by_key(Vec::len),
            Node::Final(body) | Node::Times { body, .. } => texts[*body].clone(),
            _ => self.inner(id).map_or(Some(Vec::new()), |inner| texts[inner].clone()),
        }
    }

    /// For each node that `root` can reach, a short setting within `root`.
    pub(super) fn settings(&self, root: NodeId, shortest: &Texts) -> IndexVec<NodeId, Option<Setting>> {
        let mut settings = graph::filled(shortest, None);
        let mut queue = BinaryHeap::from([Reverse((0, root, Setting::default()))]);
        while let Some(Reverse((length, id, setting))) = queue.pop() {
            if settings[id].is_some() || length > LONGEST {
                continue;
            }
            let parts = match self[id] {
                Node::Call { .. } | Node::Recover { .. } => Vec::from_iter(self.inner(id)),
                ref other => other.parts(),
            };
            let text = |parts: &[NodeId]| match self[id] {
                Node::Sequence(_) => {
                    parts.iter().flat_map(|&it| shortest[it].iter().flatten().copied()).take(LONGEST + 1).collect()
                }
                _ => Vec::new(),
            };
            for (index, &part) in parts.iter().enumerate() {
                let before = [setting.before.clone(), text(&parts[..index])].concat();
                let after = [text(&parts[index + 1..]), setting.after.clone()].concat();
                queue.push(Reverse((before.len() + after.len(), part, Setting { before, after })));
            }
            settings[id] = Some(setting);
        }
        settings
    }
}
