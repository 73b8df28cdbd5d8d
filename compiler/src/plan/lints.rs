//! What goes wrong quietly in rules: left recursion, a loop over nothing, and parts that never match or never recover.

use std::collections::{BTreeMap, BTreeSet};

use super::decide::Alternative;
use super::expand::Written;
use super::nodes::{Node, NodeId, Rules};
use super::paths::Verdict;
use crate::base::graph;
use crate::resolve::Resolved;
use crate::syntax::diagnostic::{Code, Report};
use crate::syntax::source::{Origin, Span};

/// How many parts that two alternatives share are taken off, to see whether one hides the other.
const MOST_SHARED_STARTS: usize = 8;

pub fn left_recursion(rules: &Rules, resolved: &Resolved, report: &mut Report) {
    let mut reported = Vec::new();
    for cycle in graph::cycles(&rules.first_calls()) {
        let mut sources: Vec<_> = cycle.iter().map(|&instance| rules.instances[instance].source).collect();
        sources.sort();
        sources.dedup();
        if reported.contains(&sources) {
            continue;
        }
        let names: Vec<_> = sources.iter().map(|&source| &resolved.grammar.functions[source].name).collect();
        let message = format!("`{}` is called again before anything is consumed", names[0].text);
        let diagnostic = report.add(Code::LeftRecursion, names[0].span, message);
        for other in names.iter().skip(1).take(4) {
            diagnostic.related(other.span, "through this rule");
        }
        diagnostic
            .help("for operators that nest to the left, write an `|operators` table; for a list, a loop: `a (',' a)*`");
        reported.push(sources);
    }
}

pub fn check(rules: &mut Rules, written: &Written, resolved: &Resolved, report: &mut Report) {
    unused_rules(resolved, report);
    let is_empty = |body: NodeId| rules.facts(body).nullable && !rules.facts(body).effects.depends;
    let empty: BTreeMap<_, _> = written.loops.iter().filter(|it| is_empty(it.0)).map(|it| (key(it.1), it.1)).collect();
    for span in empty.into_values() {
        report
            .add(Code::EmptyLoop, span, "this is repeated, but it can match nothing")
            .help("a round that consumes nothing ends the loop; make it need at least one character");
    }

    if let Some(round) = written.skipped {
        let is_eaten = |&&(token, _): &&(NodeId, Span)| {
            let (token_facts, round_facts) = (rules.facts(token), rules.facts(round));
            let sure = token_facts.succeeds;
            (!sure.is_empty() && sure.is_within(round_facts.succeeds) && token_facts.first.is_within(round_facts.first))
                || (matches!(rules[token], Node::Text { .. }) && rules.matches_where(round, token))
        };
        let eaten: BTreeMap<_, _> = written.tokens.iter().filter(is_eaten).map(|it| (key(it.1), it.1)).collect();
        for span in eaten.into_values().filter(|_| !rules.facts(round).nullable) {
            report
                .add(Code::SkippedToken, span, "this never matches, as `skip` takes it first")
                .help("take it out of the `skip` line, or match it in a `tight` rule or a token");
        }
    }

    // An alternative of a rule with several instances is in use if it is in any.
    let mut hidden: BTreeMap<_, Option<(Span, Span)>> = BTreeMap::new();
    for choice in &written.choices {
        for (index, &(later, span)) in choice.iter().enumerate() {
            let live = rules.facts(later).live();
            let rivals = choice[..index].iter().filter(|earlier| rules.facts(earlier.0).live().meets(live));
            let by = rivals.copied().collect::<Vec<_>>().into_iter().find(|earlier| rules.hides(earlier.0, later));
            let found = by.map(|earlier| (span, earlier.1));
            hidden.entry(key(span)).and_modify(|known| *known = known.and(found)).or_insert(found);
        }
    }
    for (span, by) in hidden.into_values().flatten() {
        report
            .add(Code::HiddenAlternative, span, "this alternative is never taken")
            .related(by, "this one matches first")
            .help("a choice takes the first alternative that matches, so put the longer one first");
    }
}

/// Recovery is off inside an attempt. A loop that anything may follow has nothing but attempts.
pub fn idle_recovery(rules: &mut Rules, resolved: &Resolved, report: &mut Report) {
    if !rules.ids().any(|id| matches!(rules[id], Node::Recover { .. })) {
        return;
    }
    let mut sources = BTreeSet::new();
    for decision in rules.decisions() {
        let is_idle =
            |way: &Alternative| !way.attempted.is_empty() && way.rival.is_none() && rules.facts(way.body).recovers;
        sources.extend(decision.alternatives.iter().any(is_idle).then_some(decision.source));
    }
    for name in sources.into_iter().map(|source| &resolved.grammar.functions[source].name) {
        report
            .add(
                Code::IdleRecovery,
                name.span,
                format!("`{}` never recovers: where a round fails, its loop just ends", name.text),
            )
            .help("anything may follow the loop, so that is no mistake; end the entry rule with `eof`");
    }
}

fn key(span: Span) -> (u32, u32, u32) {
    (span.file, span.start, span.end)
}

fn unused_rules(resolved: &Resolved, report: &mut Report) {
    let entries = resolved.grammar.entry_points.iter().map(|name| name.function());
    let used = resolved.reached_from(entries.chain(resolved.skip));
    for (id, function) in resolved.grammar.functions.iter_enumerated() {
        let name = &function.name;
        if function.rule.is_some() && !used.contains(&id) && report.sources.origin(name.span.file) == Origin::Root {
            report.add(Code::UnreachableFunction, name.span, format!("the rule `{}` is never used", name.text));
        }
    }
}

impl Rules {
    /// Whether `earlier` matches wherever `later` does.
    fn hides(&mut self, earlier: NodeId, later: NodeId) -> bool {
        let [first, second] = [earlier, later].map(|id| self.elements(id));
        let shared = first.iter().zip(&second).take_while(|(one, other)| one == other).count();
        let mut rests = [first, second].map(|elements| self.sequence(elements[shared..].to_vec()));
        // More may be shared inside the rules that they call.
        for _ in 0..MOST_SHARED_STARTS {
            let [earlier, later] = rests;
            if self.hides_at_once(earlier, later) {
                return true;
            }
            let Some(shorter) = self.after_shared_start(rests) else { break };
            rests = shorter;
        }
        false
    }

    fn hides_at_once(&mut self, earlier: NodeId, later: NodeId) -> bool {
        if !self.facts(earlier).can_fail() {
            return true;
        }
        let is_plain = !self.facts(later).optional && !matches!(self[later], Node::Next(_));
        let heads = self.heads(later);
        is_plain && !heads.is_empty() && heads.into_iter().all(|head| self.matches_where(earlier, head))
    }

    fn matches_where(&self, node: NodeId, head: NodeId) -> bool {
        matches!(self.run(node, &self.path(head)), Verdict::Ends(_) | Verdict::Succeeds)
    }
}
