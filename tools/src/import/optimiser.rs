//! Follows pest's optimiser, as far as that changes what a grammar means.
//!
//! One of its passes does: it turns `(a ~ b)* ~ a` into `a ~ (b ~ a)*`, and only the second matches the start of `a b`.
//! Whether it finds that shape depends on the passes before it, so those are run here too. A rule that it does not
//! touch is translated as it was written.
//!
//! pest's sequences and choices have two parts, and nest to the right. Here such a chain is one list, so a list's last
//! part is never of the list's own kind.

use super::syntax::{Expr, Kind, Modifier, Pest, Rule};

/// A count that would take more expressions than this is not written out.
const MOST_UNROLLED: usize = 256;
/// How many rules are followed to see whether a name stands for strings.
const MOST_FOLLOWED: usize = 8;

/// The body as pest runs it.
pub fn optimised(pest: &Pest, rule: &Rule) -> Expr {
    listed(pest, rule, before_listing(rule, rule.body.clone()))
}

/// A body that means what pest makes of the rule, if the one that was written does not.
pub fn reinterpreted(pest: &Pest, rule: &Rule) -> Option<Expr> {
    let wanted = optimised(pest, rule);
    if wanted == before_listing(rule, rule.body.clone()) {
        return None;
    }
    // Most often that one pass is enough, and the rest can stay as its author knows it.
    let plain = listed(pest, rule, flattened(rule.body.clone()));
    let is_enough = flattened(before_listing(rule, plain.clone())) == flattened(wanted.clone());
    Some(if is_enough { plain } else { wanted })
}

fn before_listing(rule: &Rule, body: Expr) -> Expr {
    let mut body = flattened(body);
    body.bottom_up(&unroll);
    if rule.modifier == Modifier::Atomic {
        body.bottom_up(&concatenate);
    }
    let is_atomic = matches!(rule.modifier, Modifier::Atomic | Modifier::CompoundAtomic);
    body.top_down(&|expr| factor(expr, is_atomic));
    body
}

fn flattened(mut body: Expr) -> Expr {
    body.bottom_up(&|expr| {
        let own = std::mem::discriminant(&expr.kind);
        let (Kind::Sequence(parts) | Kind::Choice(parts)) = &mut expr.kind else { return };
        let open =
            |part: Expr| if std::mem::discriminant(&part.kind) == own { part.parts().to_vec() } else { vec![part] };
        *parts = parts.drain(..).flat_map(open).collect();
    });
    body
}

fn sequence(mut parts: Vec<Expr>) -> Expr {
    if let Some(last) = parts.pop_if(|last| matches!(last.kind, Kind::Sequence(_))) {
        parts.extend_from_slice(last.parts());
    }
    Expr::joined(parts, Kind::Sequence)
}

fn choice(mut parts: Vec<Expr>) -> Expr {
    if let Some(last) = parts.pop_if(|last| matches!(last.kind, Kind::Choice(_))) {
        parts.extend_from_slice(last.parts());
    }
    Expr::joined(parts, Kind::Choice)
}

/// Whether `expr` is the chain of these parts.
fn is_chain(expr: &Expr, parts: &[Expr], join: fn(Vec<Expr>) -> Kind) -> bool {
    let is_of_kind = std::mem::discriminant(&expr.kind) == std::mem::discriminant(&join(Vec::new()));
    if let [only] = parts { expr == only } else { is_of_kind && expr.parts() == parts }
}

/// A sequence's first part, and all after that.
fn split(expr: &Expr) -> Option<(&Expr, Expr)> {
    let Kind::Sequence(parts) = &expr.kind else { return None };
    Some((&parts[0], sequence(parts[1..].to_vec())))
}

fn unroll(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Repeat { least: 0, most: None | Some(1), .. } => {}
        Kind::Repeat { .. } if expr.is_plus => {}
        Kind::Repeat { body, least, most } => {
            let rest = most.map_or(1, |most| most - *least) as usize;
            if body.family().len().saturating_mul(*least as usize + rest) <= MOST_UNROLLED {
                let mut parts = vec![(**body).clone(); *least as usize];
                parts.extend(vec![body.clone().repeated(0, most.map(|_| 1)); rest]);
                *expr = sequence(parts);
            }
        }
        Kind::Sequence(parts) => expr.kind = sequence(std::mem::take(parts)).kind,
        Kind::Choice(parts) => expr.kind = choice(std::mem::take(parts)).kind,
        _ => {}
    }
}

/// Joins the strings at the end of a sequence.
fn concatenate(expr: &mut Expr) {
    let Kind::Sequence(parts) = &mut expr.kind else { return };
    while let [.., first, second] = &mut parts[..]
        && let Kind::Text { text, ignore_case } = &mut first.kind
        && let Kind::Text { text: more, ignore_case: also } = &second.kind
        && ignore_case == also
    {
        *text += more;
        parts.pop();
    }
    *expr = sequence(std::mem::take(parts));
}

/// Takes out the start that an alternative shares with all that comes after it.
fn factor(expr: &mut Expr, is_atomic: bool) {
    let Kind::Choice(parts) = &mut expr.kind else { return };
    for index in 0..parts.len() - 1 {
        let (own, later) = (&parts[index], &parts[index + 1..]);
        let other = if let [only] = later { split(only) } else { None };
        let factored = match (split(own), other) {
            (Some((head, tail)), Some((same, other))) if head == same => {
                sequence(vec![head.clone(), choice(vec![tail, other])])
            }
            (Some((head, tail)), None) if is_atomic && is_chain(head, later, Kind::Choice) => {
                sequence(vec![head.clone(), tail.repeated(0, Some(1))])
            }
            (None, Some((head, _))) if head == own => own.clone(),
            _ => continue,
        };
        parts.truncate(index);
        parts.push(factored);
        *expr = choice(std::mem::take(parts));
        return;
    }
}

fn listed(pest: &Pest, rule: &Rule, mut body: Expr) -> Expr {
    body.bottom_up(&|expr| {
        let Kind::Sequence(parts) = &mut expr.kind else { return };
        for index in (0..parts.len() - 1).rev() {
            let Kind::Repeat { body: round, least: 0, most: None } = &parts[index].kind else { continue };
            let Some((item, separator)) = split(round) else { continue };
            let is_scan = rule.modifier == Modifier::Atomic && is_scan(pest, item, &separator);
            if !is_scan && is_chain(item, &parts[index + 1..], Kind::Sequence) {
                let item = item.clone();
                let last = sequence(parts.split_off(index + 1));
                parts[index] = item;
                parts.push(sequence(vec![separator, last]).repeated(0, None));
            }
        }
    });
    body
}

/// In an atomic rule, an earlier pass has made one step of `(!("a" | "b") ~ ANY)*`.
fn is_scan(pest: &Pest, test: &Expr, step: &Expr) -> bool {
    fn is_strings(pest: &Pest, expr: &Expr, followed: usize) -> bool {
        match &expr.kind {
            Kind::Text { ignore_case, .. } => !ignore_case,
            // The rules that it follows still nest to the left, so it finds no more than two strings in one.
            Kind::Choice(parts) if followed == 0 || parts.len() == 2 => {
                parts.iter().all(|part| is_strings(pest, part, followed))
            }
            Kind::Name(name) if followed < MOST_FOLLOWED => {
                pest.rule(name).is_some_and(|rule| is_strings(pest, &rule.body, followed + 1))
            }
            _ => false,
        }
    }
    let Kind::Lookahead { body, wanted: false } = &test.kind else { return false };
    step.name() == Some("ANY") && is_strings(pest, body, 0)
}
