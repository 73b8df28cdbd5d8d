//! Runs a node on input of which only the start is known.
//!
//! Where the keyword `if` matches, the input is `i`, `f` and then no letter. Running `!keyword LETTER+` on that shows
//! that it fails, so a choice between the two can commit to the first once its keyword has been seen.

use super::nodes::{ClassId, Node, NodeId, Rules};
use crate::base::byte_set::ByteSet;

/// How many nodes one question may look at.
const FUEL: usize = 1000;
const MOST_DEPTH: usize = 64;

/// What is known of the input where some node matches.
#[derive(Default)]
pub struct Path {
    /// For each of the first bytes, what it can be.
    steps: Vec<ByteSet>,
    /// The last step starts no member of this class.
    boundary: Option<ClassId>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    Fails,
    /// It matches up to this step.
    Ends(usize),
    /// It matches, but how much is not known.
    Succeeds,
    Unknown,
}

impl Path {
    fn step(&self, at: usize) -> ByteSet {
        self.steps.get(at).copied().unwrap_or(ByteSet::ANYTHING)
    }

    fn boundary_at(&self, at: usize) -> Option<ClassId> {
        self.boundary.filter(|_| at + 1 == self.steps.len())
    }
}

impl Rules {
    pub(super) fn path(&self, head: NodeId) -> Path {
        let mut path = Path::default();
        for part in self.elements(head) {
            let facts = self.facts(part);
            match &self[part] {
                Node::Text { bytes, ignore_case, word } => {
                    path.steps.extend(bytes.iter().map(|&byte| ByteSet::cased(byte, *ignore_case)));
                    if let Some(word) = word {
                        path.steps.push(ByteSet::ANYTHING - self.classes[*word].members.sure_bytes());
                        path.boundary = Some(*word);
                        break;
                    }
                }
                Node::Class { class, .. } if self.takes_one_byte(*class, facts.first) => path.steps.push(facts.first),
                Node::Lookahead { wanted: false, .. } if facts.rejects.is_empty() => {}
                _ => {
                    path.steps.push(facts.live());
                    break;
                }
            }
        }
        path
    }

    fn takes_one_byte(&self, class: ClassId, next: ByteSet) -> bool {
        let members = &self.classes[class].members;
        let may_be_crlf = members.also.crlf && next.contains(b'\r');
        !may_be_crlf && !next.meets(members.lead_bytes())
    }

    pub(super) fn run(&self, id: NodeId, path: &Path) -> Verdict {
        Run { rules: self, path, fuel: FUEL, depth: 0 }.node(id, 0)
    }

    /// Whether the two heads never match at the same place.
    pub(super) fn exclude_each_other(&self, one: NodeId, other: NodeId) -> bool {
        !self.facts(one).live().meets(self.facts(other).live())
            || self.run(one, &self.path(other)) == Verdict::Fails
            || self.run(other, &self.path(one)) == Verdict::Fails
    }
}

struct Run<'r> {
    rules: &'r Rules,
    path: &'r Path,
    fuel: usize,
    depth: usize,
}

impl Run<'_> {
    fn node(&mut self, id: NodeId, at: usize) -> Verdict {
        let (facts, next) = (self.rules.facts(id), self.path.step(at));
        if next.is_within(facts.rejects) {
            return Verdict::Fails;
        }
        if next.is_within(facts.passes()) {
            return Verdict::Ends(at);
        }
        let mut verdict = Verdict::Unknown;
        if self.fuel > 0 && self.depth < MOST_DEPTH && at < self.path.steps.len() {
            (self.fuel, self.depth) = (self.fuel - 1, self.depth + 1);
            verdict = self.by_form(id, at);
            self.depth -= 1;
        }
        if verdict == Verdict::Unknown && next.is_within(facts.succeeds) { Verdict::Succeeds } else { verdict }
    }

    fn by_form(&mut self, id: NodeId, at: usize) -> Verdict {
        let rules = self.rules;
        match &rules[id] {
            Node::Text { bytes, ignore_case, word } => self.text(bytes, *ignore_case, *word, at),
            Node::Class { class, .. } => self.class(*class, rules.facts(id).succeeds, at),
            Node::Sequence(parts) => self.sequence(parts, at),
            Node::Choice(alternatives) => {
                let mut open = alternatives.iter().map(|&it| self.node(it, at)).filter(|it| *it != Verdict::Fails);
                match open.next() {
                    Some(Verdict::Unknown) if open.any(|later| later != Verdict::Unknown) => Verdict::Succeeds,
                    first => first.unwrap_or(Verdict::Fails),
                }
            }
            Node::Star { body, most: None } if !rules.can_leave(*body) => {
                let mut at = at;
                loop {
                    match self.node(*body, at) {
                        Verdict::Ends(end) if end > at => at = end,
                        Verdict::Ends(_) | Verdict::Fails => return Verdict::Ends(at),
                        Verdict::Succeeds | Verdict::Unknown => return Verdict::Succeeds,
                    }
                }
            }
            Node::Lookahead { body, wanted } => match self.node(*body, at) {
                Verdict::Unknown => Verdict::Unknown,
                verdict if (verdict != Verdict::Fails) == *wanted => Verdict::Ends(at),
                _ => Verdict::Fails,
            },
            _ => rules.inner(id).map_or(Verdict::Unknown, |inner| self.node(inner, at)),
        }
    }

    fn sequence(&mut self, parts: &[NodeId], mut at: usize) -> Verdict {
        let mut is_sure = true;
        for (index, &part) in parts.iter().enumerate() {
            match self.node(part, at) {
                Verdict::Fails => return Verdict::Fails,
                Verdict::Ends(end) => at = end,
                // Whatever a test says, the rest is tried at the same place or not at all.
                Verdict::Unknown if self.rules.facts(part).first.is_empty() => is_sure = false,
                Verdict::Succeeds if is_sure && !self.rules.facts_of_sequence(&parts[index + 1..]).can_fail() => {
                    return Verdict::Succeeds;
                }
                Verdict::Succeeds | Verdict::Unknown => return Verdict::Unknown,
            }
        }
        if is_sure { Verdict::Ends(at) } else { Verdict::Unknown }
    }

    fn text(&self, bytes: &[u8], ignore_case: bool, word: Option<ClassId>, at: usize) -> Verdict {
        let mut is_sure = true;
        for (index, &byte) in bytes.iter().enumerate() {
            let (wanted, next) = (ByteSet::cased(byte, ignore_case), self.path.step(at + index));
            if !next.meets(wanted) {
                return Verdict::Fails;
            }
            is_sure &= next.is_within(wanted);
        }
        let end = at + bytes.len();
        if let Some(word) = word {
            let (members, next) = (&self.rules.classes[word].members, self.path.step(end));
            if next.is_within(members.sure_bytes()) {
                return Verdict::Fails;
            }
            is_sure &= self.path.boundary_at(end) == Some(word) || !next.meets(members.first_bytes());
        }
        if is_sure { Verdict::Ends(end) } else { Verdict::Unknown }
    }

    fn class(&self, class: ClassId, sure: ByteSet, at: usize) -> Verdict {
        let (classes, next) = (&self.rules.classes, self.path.step(at));
        if self.path.boundary_at(at).is_some_and(|word| classes[class].members.is_within(&classes[word].members)) {
            return Verdict::Fails;
        }
        if next.is_within(sure) && self.rules.takes_one_byte(class, next) {
            Verdict::Ends(at + 1)
        } else {
            Verdict::Unknown
        }
    }
}
