//! Decides what each rule becomes: its keyword, its pattern, and whether it is an entry point.

use super::optimiser;
use super::syntax::{Expr, Kind, Modifier, Pest, Rule};

pub struct Planned {
    pub keyword: &'static str,
    pub body: Expr,
    /// Why the pattern is not the one that was written.
    pub note: Option<&'static str>,
}

pub fn plan(pest: &Pest) -> Vec<Planned> {
    // Inside an atomic rule, only these give pairs.
    let always_shows = |rule: &Rule| matches!(rule.modifier, Modifier::CompoundAtomic | Modifier::NonAtomic);
    let shows_in_atomic = pest.rules_where(|rule, known| {
        matched_rules(pest, &rule.body).into_iter().any(|callee| known[callee] || always_shows(&pest.rules[callee]))
    });
    let has_pairs = pest.rules_where(|rule, known| {
        let is_shown = |callee: usize| known[callee] || pest.rules[callee].modifier != Modifier::Silent;
        matched_rules(pest, &rule.body).into_iter().any(is_shown)
    });
    let skips = pest.skipped().next().is_some();
    let has_gaps = pest.rules_leading_to(|expr| match expr.kind {
        Kind::Sequence(_) => skips,
        Kind::Repeat { most, .. } => skips && most != Some(1),
        _ => false,
    });
    let is_empty = |builtin: &Expr| builtin.name().is_none_or(|name| name != "ANY" && is_keyword(name));
    let empty = pest.empty_rules(is_empty);

    let plan_rule = |(index, rule): (usize, &Rule)| {
        let is_atomic = rule.modifier == Modifier::Atomic || rule.is_skipped();
        let keyword = match rule.modifier {
            Modifier::CompoundAtomic => "tight",
            _ if is_atomic && shows_in_atomic[index] => "atomic",
            _ if is_atomic => "token",
            Modifier::NonAtomic => "spaced",
            Modifier::None if !has_pairs[index] && !has_gaps[index] => "token",
            _ => "rule",
        };
        let reinterpreted = optimiser::reinterpreted(pest, rule);
        let note = reinterpreted.is_some().then_some("pest reads `(a ~ b)* ~ a` as `a ~ (b ~ a)*`, and so does this.");
        let mut body = reinterpreted.unwrap_or_else(|| rule.body.clone());
        if rule.modifier == Modifier::Atomic
            && let Some(looped) = as_loop(&rule.name, &body, |round| pest.can_be_empty(round, &empty, is_empty))
        {
            body = looped;
        }
        body.bottom_up(&|expr| keep_empty_rounds(expr, |round| pest.can_be_empty(round, &empty, is_empty)));
        Planned { keyword, body, note }
    };
    pest.rules.iter().enumerate().map(plan_rule).collect()
}

fn is_keyword(name: &str) -> bool {
    super::builtins::KEYWORDS.iter().any(|(keyword, _)| *keyword == name)
}

/// The rules that an expression calls outside of lookaheads.
fn matched_rules(pest: &Pest, expr: &Expr) -> Vec<usize> {
    match &expr.kind {
        Kind::Name(name) => pest.index(name).into_iter().collect(),
        Kind::Lookahead { .. } => Vec::new(),
        _ => expr.parts().iter().flat_map(|part| matched_rules(pest, part)).collect(),
    }
}

/// `inner = @{ plain ~ (escape ~ inner)? }` is the usual string in pest. As `plain (escape plain)*` it matches the
/// same, and has no limit on its escapes.
fn as_loop(name: &str, body: &Expr, can_be_empty: impl Fn(&Expr) -> bool) -> Option<Expr> {
    let Kind::Sequence(parts) = &body.kind else { return None };
    let (option, start) = parts.split_last()?;
    let Kind::Repeat { body: more, least: 0, most: Some(1) } = &option.kind else { return None };
    let Kind::Sequence(more) = &more.kind else { return None };
    let (_, between) = more.split_last().filter(|(call, _)| call.name() == Some(name))?;
    let round = Expr::joined([between, start].concat(), Kind::Sequence);
    if can_be_empty(&round) {
        return None;
    }
    let rounds = Expr { span: option.span, ..round.repeated(0, None) };
    Some(Expr::joined([start, &[rounds]].concat(), Kind::Sequence))
}

/// In `a{1,3}` pest tries every round, whereas descent stops after one that consumes nothing. In `a a?{2}` it does not.
fn keep_empty_rounds(expr: &mut Expr, can_be_empty: impl Fn(&Expr) -> bool) {
    let Kind::Repeat { ref body, least, most: Some(most) } = expr.kind else { return };
    if most - least < 2 || !can_be_empty(body) {
        return;
    }
    let needed = (least > 0).then(|| body.clone().repeated(least, Some(least)));
    let options = body.clone().repeated(0, Some(1)).repeated(most - least, Some(most - least));
    expr.kind = Expr::joined(needed.into_iter().chain([options]).collect(), Kind::Sequence).kind;
}

/// Each rule that no other uses. Of rules that only use each other, it is the first.
pub fn default_entries(pest: &Pest) -> Vec<usize> {
    let calls: Vec<_> = pest.rules.iter().map(|rule| pest.callees(&rule.body)).collect();
    let mut is_used: Vec<_> = pest.rules.iter().map(Rule::is_skipped).collect();
    for (caller, callees) in calls.iter().enumerate() {
        for &callee in callees.iter().filter(|&&callee| callee != caller) {
            is_used[callee] = true;
        }
    }
    let all = 0..pest.rules.len();
    let skipped = all.clone().filter(|&index| pest.rules[index].is_skipped());
    let unused = all.clone().filter(|&index| !is_used[index]);

    let (mut entries, mut is_reached) = (Vec::new(), vec![false; pest.rules.len()]);
    for root in unused.chain(skipped).chain(all.clone()) {
        if !is_reached[root] && !pest.rules[root].is_skipped() {
            entries.push(root);
        }
        let mut pending = vec![root];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_reached[index], true) {
                pending.extend(&calls[index]);
            }
        }
    }
    if entries.is_empty() {
        entries.extend(all.clone().find(|&index| !pest.rules[index].is_skipped()));
    }
    entries
}
