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
use crate::ast::{Count, Name, Pattern, PatternKind, Rule, Type, TypeKind};
use crate::check::{Builtin, Checked};
use crate::source::Span;

/// Whether `same` names the label, which is then its purpose.
fn is_saved(checked: &Checked, rule: &Rule, label: &Name) -> bool {
    rule.all_patterns().any(|pattern| match checked.symbols.builtin(rule, pattern) {
        Some((Builtin::Same, [given])) => given.as_name().is_some_and(|name| name.text == label.text),
        _ => false,
    })
}

/// Whether a pattern has labelled parts.
pub fn is_group(checked: &Checked, rule: &Rule, pattern: &Pattern) -> bool {
    let labels_a_part =
        |it: &Pattern| matches!(&it.kind, PatternKind::Labelled { label, .. } if !is_saved(checked, rule, label));
    pattern.family().into_iter().any(labels_a_part)
}

/// Reads `a:b?` as `(a:b)?`, so that an absent part has no node, and `a:(b:c d)*` as a node for each round.
pub fn move_inwards(checked: &mut Checked) {
    let mut moving = HashSet::new();
    for rule in checked.grammar.functions.iter().filter_map(|function| function.rule.as_ref()) {
        for pattern in rule.all_patterns() {
            if let PatternKind::Labelled { label, body } = &pattern.kind
                && let PatternKind::Repeat { count, .. } = &body.kind
                && (*count == Count::Fixed { least: 0, most: Some(1) } || is_group(checked, rule, body))
                && !is_saved(checked, rule, label)
            {
                moving.insert(pattern.span);
            }
        }
    }
    for rule in checked.grammar.functions.iter_mut().filter_map(|function| function.rule.as_mut()) {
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
pub fn make_nodes(checked: &mut Checked, survey: &Survey) -> bool {
    let is_new = |label: &&Label| !checked.label_types.contains_key(&label.name.span);
    let is_saved = |label: &Label| {
        let rule = checked.grammar.functions[label.function].rule.as_ref();
        rule.is_some_and(|rule| is_saved(checked, rule, &label.name))
    };
    let needs_node = |label: &&Label| (label.is_group || !label.has_nodes) && !is_saved(label);
    let mut chosen: Vec<_> = survey.labels.values().filter(is_new).filter(needs_node).collect();
    if chosen.is_empty() {
        chosen = ambiguous(survey).iter().map(|span| &survey.labels[span]).filter(is_new).collect();
    }
    chosen.sort_by_key(|label| label.name.span);
    for label in &chosen {
        let kind = declare(checked, label);
        checked.label_types.insert(label.name.span, kind);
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
fn declare(checked: &mut Checked, label: &Label) -> usize {
    let Checked { grammar, symbols, label_types, .. } = checked;
    let kind = if label.has_nodes || label.is_group { TypeKind::Bracket } else { TypeKind::Content };
    let short = part_name(&label.name.text).to_upper_camel_case();
    let long = part_name(&grammar.functions[label.function].name.text).to_upper_camel_case() + &short;
    let numbered = (2..).map(|number| format!("{long}{number}"));
    for name in [short, long.clone()].into_iter().chain(numbered) {
        if let Some(&known) = symbols.types.get(&name) {
            let is_of_a_label = label_types.values().any(|&it| it == known);
            if is_of_a_label && grammar.types[known].kind == kind && !label.is_group {
                return known;
            }
            continue;
        }
        let takes_a_half = ["Start", "End"].iter().any(|half| symbols.types.contains_key(&format!("{name}{half}")));
        if name != "Error" && !takes_a_half && symbols.bracket_half(grammar, &name).is_none() {
            symbols.types.insert(name.clone(), grammar.types.len());
            grammar.types.push(Type { name: Name { text: name, span: label.name.span }, kind });
            break;
        }
    }
    grammar.types.len() - 1
}
