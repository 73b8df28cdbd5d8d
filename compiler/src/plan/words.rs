//! Words for what a node would have matched, as in "expected `)`, `,` or an operator".
//!
//! Nothing is recorded while a parse succeeds, not even when a loop ends. What that loop would have taken is known
//! here instead, and is added to the words of whatever fails directly after it.

use super::nodes::{Node, NodeId, Rules, StackUse};
use crate::base::{graph, naming};
use crate::resolve::Resolved;
use crate::resolve::wording::{Words, literal, merged};

/// How often what rules leave open is worked out, so that it gets round those that call each other.
const ROUNDS: usize = 4;

fn common(one: Words, other: &Words) -> Words {
    one.into_iter().filter(|word| other.contains(word)).collect()
}

impl Rules {
    /// What the node can start with.
    pub fn words(&mut self, id: NodeId) -> Words {
        if let Some(known) = self.words.get(&id) {
            return known.clone();
        }
        let words = match self[id].clone() {
            Node::Described { words, .. } => words,
            Node::Text { bytes, .. } => vec![literal(&bytes)],
            Node::Class { class, .. } => merged([self.classes[class].words.clone()]),
            Node::Same(label) => vec![format!("the same {} as before", label.replace('_', " "))],
            Node::Stack(StackUse::PushText(_) | StackUse::Drop) => Vec::new(),
            Node::Stack(_) => vec!["the same text as before".to_owned()],
            Node::Sequence(parts) => self.words_of_sequence(&parts),
            Node::Lookahead { wanted: false, .. } => Vec::new(),
            Node::Call { .. } | Node::Recover { .. } => self.inner(id).map(|it| self.words(it)).unwrap_or_default(),
            other => merged(other.parts().into_iter().map(|part| self.words(part))),
        };
        self.words.insert(id, words.clone());
        words
    }

    pub fn words_of_sequence(&mut self, parts: &[NodeId]) -> Words {
        let reached = 1 + parts.iter().take_while(|&&it| self.facts(it).optional && self.facts(it).nullable).count();
        merged(parts.iter().take(reached).map(|&part| self.words(part)))
    }

    /// What could have come in place of `rest`, after `before`. An option at the end of that has been taken.
    pub fn expected(&mut self, before: &[NodeId], rest: &[NodeId]) -> Words {
        merged([self.left_open(before, true), self.words_of_sequence(rest)])
    }

    /// What these parts would surely have taken more of, just where they ended.
    fn left_open(&mut self, parts: &[NodeId], is_taken: bool) -> Words {
        let is_silent = |rules: &mut Rules, part| rules.facts(part).nullable && rules.words(part).is_empty();
        let Some(index) = parts.iter().rposition(|&part| !is_silent(self, part)) else {
            return Vec::new();
        };
        let (before, last) = (&parts[..index], parts[index]);
        let if_taken = self.left_open_by(last);
        let is_loop = matches!(self[last], Node::Star { .. });
        if matches!(self[last], Node::Star { body, .. } if self.can_leave(body)) {
            return Vec::new();
        }
        if !self.facts(last).nullable || (is_taken && !is_loop) {
            return if_taken;
        }
        let if_not = merged([self.words(last), self.left_open(before, false)]);
        common(if_taken, &if_not)
    }

    /// The same for one node that has consumed something.
    fn left_open_by(&mut self, id: NodeId) -> Words {
        match self[id].clone() {
            Node::Call { instance, .. } => self.pending.get(&instance).cloned().unwrap_or_default(),
            Node::Token { .. } => Vec::new(),
            Node::Star { body, most: None } if self.can_leave(body) => Vec::new(),
            Node::Star { body, most: None } => merged([self.words(body), self.left_open_by(body)]),
            Node::Sequence(parts) => self.left_open(&parts, false),
            Node::Choice(alternatives) => {
                let consuming: Vec<_> =
                    alternatives.into_iter().filter(|&it| !self.facts(it).first.is_empty()).collect();
                let each = consuming.into_iter().map(|it| self.left_open_by(it));
                each.reduce(|all, more| common(all, &more)).unwrap_or_default()
            }
            Node::Final(body) => self.left_open_by(body),
            _ => self.inner(id).map(|inner| self.left_open_by(inner)).unwrap_or_default(),
        }
    }

    pub(super) fn find_what_is_left_open(&mut self) {
        for instance in graph::bottom_up(&self.calls()).repeat(ROUNDS) {
            let words = self.left_open_by(self.instances[instance].body);
            self.pending.insert(instance, words);
        }
    }

    /// What generated code calls a node.
    pub fn word_for(&self, id: NodeId, resolved: &Resolved) -> String {
        match &self[id] {
            Node::Text { bytes, .. } => naming::of_text(bytes),
            Node::Class { class, .. } => self.classes[*class].name.clone(),
            Node::Call { instance, .. } => {
                resolved.grammar.functions[self.instances[*instance].source].name.text.clone()
            }
            other => {
                let consuming = other
                    .parts()
                    .into_iter()
                    .find(|&part| !self.facts(part).first.is_empty() || self.callee(part).is_some());
                consuming.map(|part| self.word_for(part, resolved)).unwrap_or_default()
            }
        }
    }
}
