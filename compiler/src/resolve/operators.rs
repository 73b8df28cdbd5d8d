//! Which text of an operator gives an `Operator` event.
//!
//! An operator that names no rule is one event. In any other, the rules give theirs and most strings say nothing: every
//! `'[' index ']'` has its brackets. But a string that is optional, or one of several, *tells* two inputs apart, as the
//! `not` in `'not'? 'in' list` does. Such a string gets the label `operator` here, which makes an event of it.

use std::collections::HashMap;

use crate::syntax::ast::*;
use crate::syntax::source::Span;

/// The type of an operator that is written out in its table.
pub const OPERATOR: &str = "Operator";

/// How many rules deep a string is looked for.
const DEEPEST: usize = 4;

/// Whether an operator holds no other rule, so that all of it can be one `Operator`.
pub fn is_plain_operator(operator: &Pattern) -> bool {
    operator.family().iter().all(|part| !matches!(part.kind, PatternKind::Name { .. }))
}

/// Gives the places of the labels that it has added, and declares their type.
pub fn label_telling_strings(grammar: &mut Grammar) -> Vec<Span> {
    let untyped = grammar.functions.iter().filter(|function| function.returns.is_none());
    let rules = untyped.filter_map(|function| Some((function.name.text.clone(), function.rule.as_ref()?)));
    let patterns = rules.filter(|(_, rule)| rule.levels.is_empty()).map(|(name, rule)| (name, rule.pattern.clone()));
    let mut labeller = Labeller { untyped: patterns.collect(), labels: Vec::new() };
    for level in grammar.functions.iter_mut().flat_map(|function| &mut function.rule).flat_map(|rule| &mut rule.levels)
    {
        if let PatternKind::Choice(operators) = &mut level.pattern.kind {
            labeller.choice(operators, is_plain_operator);
        } else if !is_plain_operator(&level.pattern) {
            labeller.pattern(&mut level.pattern);
        }
    }
    let is_declared = grammar.types.iter().any(|declared| declared.name.text == OPERATOR);
    if let Some(&span) = labeller.labels.first().filter(|_| !is_declared) {
        grammar.types.push(Type { name: Name::new(OPERATOR.to_owned(), span), kind: TypeKind::Content });
    }
    labeller.labels
}

/// How many members a class has, if it is only a short way to write strings, as `c['*/']` is.
fn marks(class: &Class) -> Option<usize> {
    let is_mark = |unit: &Unit| matches!(unit, Unit::Char(character) if !character.is_whitespace());
    let count = |item: &ClassItem| match item {
        ClassItem::Plain(unit) => is_mark(unit).then_some(1),
        ClassItem::Quoted(units) => units.iter().all(is_mark).then_some(units.len()),
        ClassItem::Group(group) => marks(group),
        ClassItem::Name(name) => ["P", "L", "R"].contains(&name.text.as_str()).then_some(1),
        ClassItem::Space => Some(0),
        _ => None,
    };
    class.items.iter().map(count).sum()
}

struct Labeller {
    /// The patterns of the rules that have no type.
    untyped: HashMap<String, Pattern>,
    labels: Vec<Span>,
}

impl Labeller {
    fn pattern(&mut self, pattern: &mut Pattern) {
        // An option that is left out gives no event, also if it has a rule of its own.
        if let Some(test) = self.test_for_option(pattern) {
            let (span, mut call) = (pattern.span, pattern.clone());
            self.label(&mut call);
            let body = Box::new(Pattern { span, kind: PatternKind::Sequence(vec![test, call]) });
            pattern.kind = PatternKind::Repeat { body, count: Count::Fixed { least: 0, most: Some(1) } };
            return;
        }
        let is_one_part = matches!(pattern.kind, PatternKind::Name { .. } | PatternKind::Class(_));
        if is_one_part && self.is_text(pattern, 0) && self.varies(pattern) {
            return self.label(pattern);
        }
        match &mut pattern.kind {
            PatternKind::Choice(alternatives) => self.choice(alternatives, |_| false),
            PatternKind::Repeat { body, .. } if self.is_text(body, 0) => self.label(body),
            PatternKind::Repeat { body, count: Count::Fixed { least: 0, most: Some(1) } } => {
                self.pattern(body);
                self.label_first_string(body);
            }
            // A label is an event already, and nothing in a lookahead is.
            PatternKind::Labelled { .. } | PatternKind::Lookahead { .. } => {}
            _ => {
                for part in pattern.parts_mut() {
                    self.pattern(part);
                }
            }
        }
    }

    /// For a call of a rule such as `'not'?`, the lookahead `&'not'`. A name in that could mean something else here.
    fn test_for_option(&self, call: &Pattern) -> Option<Pattern> {
        let PatternKind::Repeat { body, count: Count::Fixed { least: 0, .. } } = &self.callee(call)?.kind else {
            return None;
        };
        let kind = PatternKind::Lookahead { body: body.clone(), wanted: true };
        (self.is_text(body, 0) && is_plain_operator(body)).then_some(Pattern { span: call.span, kind })
    }

    /// Where all alternatives but one are text, that one is told by having none.
    fn choice(&mut self, alternatives: &mut [Pattern], has_event: fn(&Pattern) -> bool) {
        let is_mixed = |it: &&Pattern| !has_event(it) && !self.is_text(it, 0);
        let mixed = alternatives.iter().filter(is_mixed).count();
        for alternative in alternatives.iter_mut().filter(|it| !has_event(it)) {
            if self.is_text(alternative, 0) {
                self.label(alternative);
                continue;
            }
            self.pattern(alternative);
            if mixed > 1 {
                self.label_first_string(alternative);
            }
        }
    }

    fn label_first_string(&mut self, pattern: &mut Pattern) {
        let PatternKind::Sequence(parts) = &mut pattern.kind else { return };
        // One that starts with a label has an event to show it.
        let shows = |part: &&mut Pattern| matches!(part.kind, PatternKind::Text { .. } | PatternKind::Labelled { .. });
        if let Some(first) = parts.iter_mut().find(shows).filter(|part| matches!(part.kind, PatternKind::Text { .. })) {
            self.label(first);
        }
    }

    fn label(&mut self, pattern: &mut Pattern) {
        let label = Name::new("operator".to_owned(), pattern.span);
        pattern.kind = PatternKind::Labelled { label, body: Box::new(pattern.clone()) };
        self.labels.push(pattern.span);
    }

    fn callee(&self, pattern: &Pattern) -> Option<&Pattern> {
        self.untyped.get(&pattern.as_name()?.text)
    }

    /// Whether it is made of strings alone, written out or in rules with no type.
    fn is_text(&self, pattern: &Pattern, depth: usize) -> bool {
        let is_test = |part: &&Pattern| matches!(part.kind, PatternKind::Lookahead { .. } | PatternKind::Cut);
        match &pattern.kind {
            PatternKind::Text { bytes, .. } => !bytes.is_empty(),
            PatternKind::Class(class) => marks(class).is_some(),
            PatternKind::Name { .. } => {
                depth < DEEPEST && self.callee(pattern).is_some_and(|it| self.is_text(it, depth + 1))
            }
            PatternKind::Sequence(_) | PatternKind::Choice(_) | PatternKind::Repeat { .. } => {
                let mut matched = pattern.parts().iter().filter(|part| !is_test(part)).peekable();
                matched.peek().is_some() && matched.all(|part| self.is_text(part, depth))
            }
            _ => false,
        }
    }

    /// Whether such text can be spelt in more than one way.
    fn varies(&self, text: &Pattern) -> bool {
        match &text.kind {
            PatternKind::Choice(_) | PatternKind::Repeat { .. } => true,
            PatternKind::Class(class) => marks(class).is_some_and(|count| count > 1),
            PatternKind::Sequence(parts) => parts.iter().any(|part| self.varies(part)),
            _ => self.callee(text).is_some_and(|callee| self.varies(callee)),
        }
    }
}
