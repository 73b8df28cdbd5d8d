//! Refuses what pest refuses, and what has no exact translation. Left recursion is left to descent's own checker.

use descent_compiler::syntax::diagnostic::{Code, Report, nearest};
use descent_compiler::syntax::source::Span;

use super::syntax::{Expr, Kind, Modifier, Pest};
use super::{builtins, optimiser};

pub fn check(pest: &Pest, report: &mut Report) {
    if pest.rules.iter().all(|rule| rule.is_skipped()) {
        report.add(Code::MissingDeclaration, Span::new(0, 0..0), "the grammar has no rule to start from");
    }
    names(pest, report);
    if !report.has_errors() {
        endless_loops(pest, report);
        unreachable_alternatives(pest, report);
        spaced_skipping(pest, report);
        unrestored_stack(pest, report);
    }
}

fn names(pest: &Pest, report: &mut Report) {
    for rule in &pest.rules {
        let name = &rule.name;
        if name == "_" || builtins::KEYWORDS.iter().any(|(keyword, _)| keyword == name) {
            report.add(Code::BadName, rule.name_span, format!("`{name}` is a keyword of pest"));
        }
        if let Some(first) = pest.rule(name).filter(|first| first.name_span != rule.name_span) {
            report
                .add(Code::Duplicate, rule.name_span, format!("duplicate rule `{name}`"))
                .related(first.name_span, "first declared here");
        }
        for expr in rule.body.family() {
            let Some(name) = expr.name().filter(|name| pest.index(name).is_none()) else { continue };
            if !builtins::names().any(|builtin| builtin == name) {
                let known =
                    pest.rules.iter().map(|rule| rule.name.as_str()).chain(builtins::names().map(|it| -> &str { it }));
                report
                    .add(Code::Undefined, expr.span, format!("undefined rule `{name}`"))
                    .suggest(nearest(name, known));
            } else if builtins::pattern(name).is_none() {
                report
                    .add(Code::BadClass, expr.span, format!("descent's Unicode tables do not have `{name}`"))
                    .help("define a rule of that name, with the ranges of its characters");
            }
        }
    }
}

/// As in pest, what reads the stack is taken to get somewhere.
fn endless_loops(pest: &Pest, report: &mut Report) {
    let is_empty = |builtin: &Expr| matches!(builtin.name(), Some("SOI" | "EOI"));
    let empty = pest.empty_rules(is_empty);
    for rule in &pest.rules {
        let loops = rule.body.family().into_iter().filter(|expr| matches!(expr.kind, Kind::Repeat { most: None, .. }));
        let rounds = loops.map(|expr| &expr.parts()[0]).chain(rule.is_skipped().then_some(&rule.body));
        for round in rounds.filter(|round| pest.can_be_empty(round, &empty, is_empty)) {
            report.add(Code::BadValue, round.span, "this can match nothing, so pest would repeat it for ever");
        }
    }
}

fn unreachable_alternatives(pest: &Pest, report: &mut Report) {
    fn is_sure(pest: &Pest, expr: &Expr, rules: &[bool]) -> bool {
        let sure = |part: &Expr| is_sure(pest, part, rules);
        match &expr.kind {
            Kind::Text { text, .. } => text.is_empty(),
            Kind::Name(name) => pest.index(name).is_some_and(|index| rules[index]),
            Kind::Range(..) | Kind::Slice { .. } | Kind::Lookahead { wanted: false, .. } => false,
            Kind::PushLiteral(_) | Kind::Repeat { least: 0, .. } => true,
            Kind::Choice(parts) => parts.iter().any(sure),
            _ => expr.parts().iter().all(sure),
        }
    }
    let sure = pest.rules_where(|rule, known| is_sure(pest, &rule.body, known));
    for expr in pest.rules.iter().flat_map(|rule| rule.body.family()) {
        let Kind::Choice(parts) = &expr.kind else { continue };
        if let Some(part) = parts[..parts.len() - 1].iter().find(|part| is_sure(pest, part, &sure)) {
            report.add(Code::Misplaced, part.span, "this cannot fail, so the alternatives after it are never tried");
        }
    }
}

/// pest_derive makes such a rule atomic all the same, but gives its pair even inside an atomic rule.
fn spaced_skipping(pest: &Pest, report: &mut Report) {
    for skipped in pest.skipped().filter(|rule| rule.modifier == Modifier::NonAtomic) {
        let mut exprs = pest.rules.iter().flat_map(|rule| rule.body.family());
        if let Some(call) = exprs.find(|expr| expr.name() == Some(&skipped.name)) {
            let message = format!("`{}` has no exact translation, as it is marked `!` and also called", skipped.name);
            report
                .add(Code::Misplaced, skipped.name_span, message)
                .related(call.span, "called here")
                .help("pest skips nothing inside it in any case, so take the `!` away");
        }
    }
}

/// A `POP` or a `POP_ALL` that fails has still popped. pest undoes that when a sequence or a lookahead ends, and before
/// it goes on past an alternative that can lead to `PUSH`, `POP` or `DROP`. Anywhere else the loss shows.
fn unrestored_stack(pest: &Pest, report: &mut Report) {
    let restores = |expr: &Expr| matches!(expr.kind, Kind::Push(_)) || matches!(expr.name(), Some("POP" | "DROP"));
    let restored = pest.rules_leading_to(restores);
    let leaky = |wanted: &[&str], is_restored: &dyn Fn(usize) -> bool| {
        pest.rules_where(|rule, known| {
            let last = last_tried(&rule.body).name().unwrap_or_default();
            wanted.contains(&last) || pest.index(last).is_some_and(|callee| known[callee] && !is_restored(callee))
        })
    };
    let mut places = Vec::new();
    let popping = leaky(&["POP", "POP_ALL"], &|_| false);
    places.extend(
        pest.skipped().filter(|rule| pest.index(&rule.name).is_some_and(|it| popping[it])).map(|it| it.body.span),
    );

    let leaks = leaky(&["POP_ALL"], &|callee| restored[callee]);
    for rule in &pest.rules {
        for expr in optimiser::optimised(pest, rule).family() {
            let tried = match &expr.kind {
                Kind::Choice(parts) => &parts[..parts.len() - 1],
                Kind::Repeat { least, most, .. } if Some(*least) != *most => expr.parts(),
                _ => &[],
            };
            let is_leaky = |name| name == "POP_ALL" || pest.index(name).is_some_and(|it| leaks[it] && !restored[it]);
            places.extend(tried.iter().map(last_tried).filter(|it| it.name().is_some_and(is_leaky)).map(|it| it.span));
        }
    }
    for span in places {
        report
            .add(Code::Misplaced, span, "this has no exact translation: where it fails, pest loses part of the stack")
            .help("to keep the stack, test first, as in `&PEEK_ALL ~ POP_ALL`");
    }
}

/// What an expression has tried last if it fails, as far as no sequence stands around that.
fn last_tried(expr: &Expr) -> &Expr {
    match &expr.kind {
        Kind::Choice(parts) => last_tried(&parts[parts.len() - 1]),
        Kind::Repeat { body, least: 1, most: Some(1) } => last_tried(body),
        _ => expr,
    }
}
