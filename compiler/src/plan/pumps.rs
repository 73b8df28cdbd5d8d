//! Makes inputs that may drive an attempt into more than linear time.
//!
//! An attempt reads its text again when it fails. That adds up in two ways. If it can hold itself, each level doubles the
//! work, so the way from the attempt back to its own choice is repeated: `((((`. If it holds a loop and is itself tried
//! again further on, each try reads to the end, so a round of that loop is repeated, with or without what leads to it:
//! `aaaa` or `/*a/*a`. These are only guesses; the lint runs them.

use super::Rules;
use super::nodes::Node;
use crate::resolve::Resolved;
use crate::syntax::ast::FunctionId;

const MOST_LOOPS: usize = 4;

/// Inputs of the form `lead`, then `unit` many times.
pub struct Pump {
    /// The rule with the attempt, and that attempt as it is written.
    pub source: FunctionId,
    pub attempt: String,
    /// The index of the entry point.
    pub entry: usize,
    pub lead: Vec<u8>,
    pub unit: Vec<u8>,
}

pub fn pumps(resolved: &Resolved, rules: &Rules) -> Vec<Pump> {
    let mut rules = rules.clone();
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
    let entries = resolved.grammar.entry_points.iter().map(|name| rules.entries.get(&name.function()));
    let from_entries: Vec<_> = entries.map(|entry| entry.map(|&entry| rules.settings(entry, &shortest))).collect();
    let mut pumps = Vec::new();
    for (source, whole, tried) in attempts {
        let lead = from_entries
            .iter()
            .enumerate()
            .find_map(|(entry, ways)| Some((entry, ways.as_ref()?[whole].clone()?.before)));
        let Some((entry, lead)) = lead else { continue };
        let inside = rules.settings(tried, &shortest);
        let mut loops: Vec<_> = rules
            .ids()
            .filter_map(|id| match rules[id] {
                Node::Star { body, most: None } => Some((inside[id].clone()?.before, shortest[body].clone()?)),
                _ => None,
            })
            .collect();
        loops.sort_by_key(|(to_loop, round)| (round.trim_ascii().is_empty(), to_loop.len()));
        let mut forms: Vec<_> = inside[whole].iter().map(|nesting| (lead.clone(), nesting.before.clone())).collect();
        for (to_loop, round) in loops.into_iter().take(MOST_LOOPS) {
            forms.push(([&lead[..], &to_loop].concat(), round.clone()));
            forms.push((lead.clone(), [to_loop, round].concat()));
        }
        forms.dedup();
        for (lead, unit) in forms.into_iter().filter(|(_, unit)| !unit.is_empty()) {
            pumps.push(Pump { source, attempt: rules.show(tried, resolved), entry, lead, unit });
        }
    }
    pumps
}
