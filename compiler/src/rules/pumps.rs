//! Makes inputs that may drive an attempt into more than linear time.
//!
//! An attempt reads its text again when it fails. That adds up in two ways. If it can hold itself, each level doubles the
//! work, so the way from the attempt back to its own choice is repeated: `((((`. If it holds a loop and is itself tried
//! again further on, each try reads to the end, so a round of that loop is repeated, with or without what leads to it:
//! `aaaa` or `/*a/*a`. These are only guesses; the lint runs them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::nodes::{Node, NodeId, Rules};
use crate::analysis::graph;
use crate::check::Checked;
use crate::ir::IndexVec;

/// No text that is longer is of use in a message.
const LONGEST: usize = 200;
const MOST_LOOPS: usize = 4;

/// Inputs of the form `lead`, then `unit` many times.
pub struct Pump {
    /// The rule with the attempt, and that attempt as it is written.
    pub source: usize,
    pub attempt: String,
    /// The index of the entry point.
    pub entry: usize,
    pub lead: Vec<u8>,
    pub unit: Vec<u8>,
}

type Texts = IndexVec<NodeId, Option<Vec<u8>>>;

pub fn pumps(checked: &Checked) -> Vec<Pump> {
    let mut rules = checked.rules.clone();
    let mut attempts = Vec::new();
    for decision in rules.decisions() {
        for way in decision.alternatives.iter().filter(|way| !way.attempted.is_empty() || !way.guarded.is_empty()) {
            let tried = if way.attempted.is_empty() { way.guard } else { rules.split_at_last_failure(way.body).0 };
            attempts.push((decision.source, decision.whole, tried));
        }
    }
    attempts.retain(|&(_, _, tried)| rules.facts(tried).effects.loops || rules.facts(tried).effects.nests);
    if attempts.is_empty() {
        return Vec::new();
    }

    let shortest = rules.shortest_matches();
    let entries = checked.grammar.entry_points.iter().map(|name| rules.entries.get(&checked.function_id(name).index()));
    let from_entries: Vec<_> = entries.map(|entry| entry.map(|&entry| rules.ways_from(entry, &shortest))).collect();
    let mut pumps = Vec::new();
    for (source, whole, tried) in attempts {
        let lead =
            from_entries.iter().enumerate().find_map(|(entry, ways)| Some((entry, ways.as_ref()?[whole].clone()?)));
        let Some((entry, lead)) = lead else { continue };
        let inside = rules.ways_from(tried, &shortest);
        let mut loops: Vec<_> = rules
            .ids()
            .filter_map(|id| match rules[id] {
                Node::Star { body, most: None } => Some((inside[id].clone()?, shortest[body].clone()?)),
                _ => None,
            })
            .collect();
        loops.sort_by_key(|(to_loop, round)| (round.trim_ascii().is_empty(), to_loop.len()));
        let mut forms: Vec<_> = inside[whole].iter().map(|nesting| (lead.clone(), nesting.clone())).collect();
        for (to_loop, round) in loops.into_iter().take(MOST_LOOPS) {
            forms.push(([&lead[..], &to_loop].concat(), round.clone()));
            forms.push((lead.clone(), [to_loop, round].concat()));
        }
        forms.dedup();
        for (lead, unit) in forms.into_iter().filter(|(_, unit)| !unit.is_empty()) {
            pumps.push(Pump { source, attempt: rules.show(tried, checked), entry, lead, unit });
        }
    }
    pumps
}

impl Rules {
    /// For each node, a short text that it is likely to match. Lookaheads and guards are taken to hold.
    fn shortest_matches(&self) -> Texts {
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
            Node::Text { bytes, word, .. } => Some(bytes.iter().copied().chain(word.map(|_| b' ')).collect()),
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

    /// For each node, a short text that leads from the start of `root` to where that node is tried.
    fn ways_from(&self, root: NodeId, shortest: &Texts) -> Texts {
        let mut ways: Texts = graph::filled(shortest, None);
        let mut queue = BinaryHeap::from([Reverse((0, root, Vec::new()))]);
        while let Some(Reverse((_, id, mut text))) = queue.pop() {
            if ways[id].is_some() || text.len() > LONGEST {
                continue;
            }
            ways[id] = Some(text.clone());
            for part in self.callee(id).map_or_else(|| self[id].parts(), |callee| vec![self.instances[callee].body]) {
                queue.push(Reverse((text.len(), part, text.clone())));
                match (&self[id], &shortest[part]) {
                    (Node::Sequence(_), Some(matched)) => text.extend(matched),
                    (Node::Sequence(_), None) => break,
                    _ => {}
                }
            }
        }
        ways
    }
}
