//! Makes a node of each label that no accessor could find otherwise.
//!
//! | The label stands on | It becomes |
//! |---|---|
//! | a pattern that gives no node | content |
//! | a pattern with labels of its own | a bracket, which has those as its parts |
//! | a part that cannot be told from its siblings | a bracket, which accessors look through |

use std::collections::HashSet;

use heck::ToUpperCamelCase;
use indexmap::IndexSet;

use super::positions;
use super::shapes::{Shape, part_name};
use super::survey::{Label, Survey};
use crate::resolve::Resolved;
use crate::syntax::ast::{BuiltinPattern, Count, Name, Pattern, PatternKind, Rule, TypeId, TypeKind};
use crate::syntax::source::Span;

/// Whether `same` names the label, which is then its purpose.
fn is_saved(rule: &Rule, label: &Name) -> bool {
    rule.all_patterns().any(|pattern| match pattern.builtin() {
        Some((BuiltinPattern::Same, [given])) => given.as_name().is_some_and(|name| name.text == label.text),
        _ => false,
    })
}

/// Whether a pattern has labelled parts.
pub fn is_group(rule: &Rule, pattern: &Pattern) -> bool {
    let labels_a_part =
        |it: &Pattern| matches!(&it.kind, PatternKind::Labelled { label, .. } if !is_saved(rule, label));
    pattern.family().into_iter().any(labels_a_part)
}

/// Reads `a:b?` as `(a:b)?`, so that an absent part has no node, and `a:(b:c d)*` as a node for each round.
pub fn move_inwards(resolved: &mut Resolved) {
    let mut moving = HashSet::new();
    for rule in resolved.grammar.functions.iter().filter_map(|function| function.rule.as_ref()) {
        for pattern in rule.all_patterns() {
            if let PatternKind::Labelled { label, body } = &pattern.kind
                && let PatternKind::Repeat { count, .. } = &body.kind
                && (*count == Count::Fixed { least: 0, most: Some(1) } || is_group(rule, body))
                && !is_saved(rule, label)
            {
                moving.insert(pattern.span);
            }
        }
    }
    for rule in resolved.grammar.functions.iter_mut().filter_map(|function| function.rule.as_mut()) {
        for pattern in rule.levels.iter_mut().map(|level| &mut level.pattern).chain([&mut rule.pattern]) {
            swap_with_repeats(pattern, &moving);
        }
    }
}

fn swap_with_repeats(pattern: &mut Pattern, moving: &HashSet<Span>) {
    if moving.contains(&pattern.span)
        && let PatternKind::Labelled { label, body } = &pattern.kind
        && let PatternKind::Repeat { body, count } = &body.kind
    {
        let kind = PatternKind::Labelled { label: label.clone(), body: body.clone() };
        pattern.kind = PatternKind::Repeat { body: Box::new(Pattern { span: body.span, kind }), count: count.clone() };
    }
    match &mut pattern.kind {
        PatternKind::Name { patterns: parts, .. } | PatternKind::Sequence(parts) | PatternKind::Choice(parts) => {
            for part in parts {
                swap_with_repeats(part, moving);
            }
        }
        PatternKind::Repeat { body, .. } | PatternKind::Labelled { body, .. } => swap_with_repeats(body, moving),
        _ => {}
    }
}

/// Says whether it made any. Shapes have then changed, and have to be surveyed again.
pub fn make_nodes(resolved: &mut Resolved, survey: &Survey) -> bool {
    let is_new = |label: &&Label| !resolved.label_types.contains_key(&label.name.span);
    let is_saved = |label: &Label| {
        let rule = resolved.grammar.functions[label.function].rule.as_ref();
        rule.is_some_and(|rule| is_saved(rule, &label.name))
    };
    let needs_node = |label: &&Label| (label.is_group || !label.has_nodes) && !is_saved(label);
    let mut chosen: Vec<_> = survey.labels.values().filter(is_new).filter(needs_node).collect();
    if chosen.is_empty() {
        chosen = ambiguous(survey).iter().map(|span| &survey.labels[span]).filter(is_new).collect();
    }
    chosen.sort_by_key(|label| label.name.span);
    for label in &chosen {
        let kind = declare(resolved, label);
        resolved.label_types.insert(label.name.span, kind);
    }
    !chosen.is_empty()
}

fn ambiguous(survey: &Survey) -> IndexSet<Span> {
    let mut found = IndexSet::new();
    let contents = survey.contents.iter().map(|shapes| Shape::Choice(shapes.clone()));
    for shape in contents.chain(survey.roots.iter().cloned()) {
        let leaves = shape.leaves();
        let parts: IndexSet<_> = leaves.iter().filter(|leaf| leaf.label.is_some()).map(|leaf| &leaf.name).collect();
        for part in parts {
            let own = || leaves.iter().filter(|leaf| leaf.name == *part);
            // One mention can have its node for the sake of another caller. Then all need one.
            if own().any(|leaf| leaf.inside.is_some()) || positions::find(&shape, part, &survey.skipped).is_none() {
                found.extend(own().filter_map(|leaf| leaf.label));
            }
        }
    }
    found
}

/// The type is named after the label or, if that is taken, after its rule too. Labels of one name share it.
fn declare(resolved: &mut Resolved, label: &Label) -> TypeId {
    let kind = if label.has_nodes || label.is_group { TypeKind::Bracket } else { TypeKind::Content };
    let short = part_name(&label.name.text).to_upper_camel_case();
    let long = part_name(&resolved.grammar.functions[label.function].name.text).to_upper_camel_case() + &short;
    let numbered = (2..).map(|number| format!("{long}{number}"));
    for name in [short, long.clone()].into_iter().chain(numbered) {
        let can_share = |resolved: &Resolved, known: TypeId| {
            let is_of_a_label = resolved.label_types.values().any(|&it| it == known);
            is_of_a_label && resolved.grammar.types[known].kind == kind && !label.is_group
        };
        match resolved.add_type(Name::new(name, label.name.span), kind) {
            Ok(new) => return new,
            Err(Some(known)) if can_share(resolved, known) => return known,
            Err(_) => {}
        }
    }
    unreachable!("the numbers never end")
}
