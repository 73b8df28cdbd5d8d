//! Says of each rule whether it scans, chooses by a byte or backtracks, and why.

use indexmap::IndexSet;

use super::decide::Alternative;
use super::follow::Follow;
use super::nodes::{Node, NodeId, Rules};
use crate::base::byte_set::{ByteSet, quote};
use crate::base::graph::filled;
use crate::resolve::Resolved;
use crate::syntax::ast::FunctionId;

/// A pattern is shown up to about so many characters.
const LONGEST_SHOWN: usize = 48;

/// What one rule does to match.
#[derive(Debug, Clone, PartialEq)]
pub struct Explanation {
    pub name: String,
    /// A few words, such as "scans, chooses by a byte", and then an indented line for each reason.
    pub text: String,
}

/// A choice or a loop, and how its alternatives are entered.
pub struct Decision {
    pub source: FunctionId,
    pub whole: NodeId,
    pub alternatives: Vec<Alternative>,
}

/// The ways to match, from the cheapest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    Scans,
    Chooses,
    LooksAhead,
    Retries,
    Holds,
    Backtracks,
}

impl Method {
    fn words(self) -> &'static str {
        match self {
            Method::Scans => "scans",
            Method::Chooses => "chooses by a byte",
            Method::LooksAhead => "looks ahead",
            Method::Retries => "rereads text",
            Method::Holds => "holds events",
            Method::Backtracks => "backtracks",
        }
    }
}

/// One for each rule, in the grammar's order.
pub fn explain(resolved: &Resolved, rules: &Rules) -> Vec<Explanation> {
    let mut rules = rules.clone();
    let mut found = filled(&resolved.grammar.functions, Vec::<(Method, String)>::new());
    for decision in rules.decisions() {
        for alternative in &decision.alternatives {
            found[decision.source].extend(methods(&mut rules, resolved, decision.whole, alternative));
        }
    }
    let mut has_function = filled(&found, false);
    for instance in rules.in_use() {
        let (source, body) = (rules.instances[instance].source, rules.instances[instance].body);
        has_function[source] = true;
        let holds = |id: &NodeId| matches!(rules[*id], Node::Hold { holding, .. } if holding >= super::Holding::Events);
        if rules.family(body).iter().any(holds) {
            found[source].push((
                Method::Holds,
                "a node's Start is only known after its first part, so that part's events wait".into(),
            ));
        }
    }

    let mut explanations = Vec::new();
    for (source, function) in resolved.grammar.functions.iter_enumerated().filter(|(_, it)| it.rule.is_some()) {
        found[source].sort_by_key(|(method, _)| *method);
        let summary: IndexSet<_> = found[source].iter().map(|(method, _)| method.words()).collect();
        let mut text = match Vec::from_iter(summary).join(", ") {
            _ if !rules.instances.iter().any(|instance| instance.source == source) => "is never used".to_owned(),
            _ if !has_function[source] => "is copied into the rules that use it".to_owned(),
            summary if summary.is_empty() => "has nothing to choose".to_owned(),
            summary => summary,
        };
        for reason in
            found[source].iter().map(|(_, reason)| reason).filter(|it| !it.is_empty()).collect::<IndexSet<_>>()
        {
            text += &format!("\n  {reason}");
        }
        explanations.push(Explanation { name: function.name.text.clone(), text });
    }
    explanations
}

/// Which bytes can start a character outside ASCII says nothing to a person.
fn shown_bytes(bytes: ByteSet) -> String {
    match bytes - ByteSet::NON_ASCII {
        ascii if ascii == bytes => format!("{bytes:?}"),
        ByteSet::EMPTY => "characters outside ASCII".to_owned(),
        ascii if ascii.len() > 96 => format!("{:?}", bytes | ByteSet::NON_ASCII),
        ascii => format!("{ascii:?} and characters outside ASCII"),
    }
}

fn methods(rules: &mut Rules, resolved: &Resolved, whole: NodeId, way: &Alternative) -> Vec<(Method, String)> {
    let (body, shown) = (way.body, rules.show(way.body, resolved));
    if let (Node::Star { most: None, .. }, Node::Class { .. }, true) =
        (&rules[whole], &rules[body], way.conditions.is_empty())
    {
        return vec![(Method::Scans, format!("it passes {} in one go", shown_bytes(rules.facts(body).first)))];
    }
    let mut found = Vec::new();
    let (tried, _) = rules.split_at_last_failure(body);
    let is_terminal = matches!(rules[tried], Node::Text { .. } | Node::Class { .. });
    if is_terminal || (!way.direct.is_empty() && !rules.facts(body).first.is_empty()) {
        found.push((Method::Chooses, String::new()));
    }
    let rival = match way.rival {
        Some(rival) if rules.is_skipping(rival) => "space is skipped before what follows too".to_owned(),
        Some(rival) => format!("`{}` can start there too", rules.show(rival, resolved)),
        None => "anything may follow".to_owned(),
    };
    if !way.guarded.is_empty() && !is_terminal {
        let guard = rules.show(way.guard, resolved);
        found.push((
            Method::LooksAhead,
            format!("on {} it looks for `{guard}` before it takes `{shown}`", shown_bytes(way.guarded)),
        ));
    }
    if !way.attempted.is_empty() && !is_terminal {
        let (facts, shown) = (rules.facts(tried), rules.show(tried, resolved));
        let bytes = rules.facts(body).live() & way.attempted;
        let on = if bytes == ByteSet::ANYTHING { "always".to_owned() } else { format!("on {}", shown_bytes(bytes)) };
        found.push(match facts.clean && !facts.effects.nests {
            true => (Method::Retries, format!("{on} it tries `{shown}` and keeps only a position: {rival}")),
            false => (Method::Backtracks, format!("{on} it attempts `{shown}`: {rival}")),
        });
    }
    found
}

impl Rules {
    /// Every choice and loop that a parse can reach.
    pub fn decisions(&mut self) -> Vec<Decision> {
        let mut found = Vec::new();
        for instance in self.in_use() {
            let source = self.instances[instance].source;
            let mut pending = vec![(self.instances[instance].body, self.instances[instance].follow.clone())];
            while let Some((id, follow)) = pending.pop() {
                pending.extend(self.parts_to_decide(id, &follow).into_iter().rev());
                if let Some(alternatives) = self.ways_through(id) {
                    found.push(Decision { source, whole: id, alternatives: self.decide(id, &alternatives, &follow) });
                }
            }
        }
        found
    }

    /// A choice that is directly inside a choice or a loop is decided with that.
    fn parts_to_decide(&self, id: NodeId, follow: &Follow) -> Vec<(NodeId, Follow)> {
        let mut parts = self.follows_inside(id, follow);
        if matches!(self[id], Node::Recover { .. }) {
            parts.truncate(1);
        }
        if !matches!(self[id], Node::Choice(_) | Node::Star { .. }) {
            return parts;
        }
        let open =
            |(part, follow): (NodeId, Follow)| self.alternatives(part).into_iter().map(move |it| (it, follow.clone()));
        parts.into_iter().flat_map(open).collect()
    }

    /// The node much as it would be written, cut off if it is long.
    pub fn show(&self, id: NodeId, resolved: &Resolved) -> String {
        let text = self.written(id, resolved, false);
        match text.char_indices().nth(LONGEST_SHOWN) {
            Some((cut, _)) => format!("{} …", text[..cut].rsplit_once(' ').map_or(&text[..cut], |(start, _)| start)),
            None => text,
        }
    }

    fn is_split_class(&self, id: NodeId) -> bool {
        let first = self[id].parts().first().copied().filter(|_| matches!(self[id], Node::Choice(_)));
        first.is_some_and(|first| matches!(self[first], Node::Class { only, .. } if only != ByteSet::BYTES))
    }

    /// It `is_operand` if it needs parentheses around several parts.
    fn written(&self, id: NodeId, resolved: &Resolved, is_operand: bool) -> String {
        let operand = |id: &NodeId| self.written(*id, resolved, true);
        let several = |parts: Vec<String>, between: &str| {
            let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
            if is_operand && parts.len() > 1 { format!("({})", parts.join(between)) } else { parts.join(between) }
        };
        match &self[id] {
            _ if self.is_skipping(id) => String::new(),
            Node::Text { bytes, ignore_case, .. } => format!("{}{}", if *ignore_case { "i" } else { "" }, quote(bytes)),
            Node::Class { class, .. } if self.classes[*class].members.first_bytes().meets(ByteSet::NON_ASCII) => {
                self.classes[*class].name.to_uppercase()
            }
            Node::Class { .. } => format!("{:?}", self.facts(id).first),
            Node::Next(ByteSet::END) => "eof".to_owned(),
            Node::Next(set) if set.has_end() => format!("!{:?}", ByteSet::ANYTHING - *set),
            Node::Next(set) => format!("&{set:?}"),
            Node::Sequence(parts) => several(parts.iter().map(operand).collect(), " "),
            Node::Choice(parts) => match &parts[..] {
                [body, last] if matches!(self[*last], Node::Empty | Node::Leave) => operand(body) + "?",
                _ => several(parts.iter().map(|&part| self.written(part, resolved, false)).collect(), " / "),
            },
            Node::Star { body, .. } | Node::Times { body, .. } => operand(body) + "*",
            Node::Lookahead { body, wanted } => format!("{}{}", if *wanted { "&" } else { "!" }, operand(body)),

            Node::Call { instance, .. } => {
                resolved.grammar.functions[self.instances[*instance].source].name.text.clone()
            }
            // This is `!'-->' ANY`, once it has been split.
            Node::Described { body, .. } if self.is_split_class(*body) => {
                self.written(self[*body].parts().pop().unwrap_or(*body), resolved, is_operand)
            }
            Node::Final(body) => format!("^ {}", self.written(*body, resolved, false)),
            Node::Guard { .. } => "if[…]".to_owned(),
            Node::AtStart { .. } => "sof".to_owned(),
            Node::WholeWord { body, .. } => self.written(*body, resolved, false),
            Node::After(_) => "after[…]".to_owned(),
            Node::Do { .. } => "do[…]".to_owned(),
            Node::Same(label) => format!("same({label})"),
            Node::Stack(how) => how.name().to_owned(),
            _ => self.inner(id).map(|inner| self.written(inner, resolved, is_operand)).unwrap_or_default(),
        }
    }
}
