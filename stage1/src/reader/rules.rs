//! Folds the declarations that hold a pattern, and the lines that continue one.

use descent_compiler::syntax::ast::*;
use descent_compiler::syntax::source::Span;

use super::generated::NodeKind as Kind;
use super::patterns::joined;
use super::syntax::{Folded, Part};

/// A pattern that later lines may add to, and where it belongs.
pub struct OpenPattern {
    place: Place,
    /// The declaration's first word.
    span: Span,
    /// The items of each alternative.
    alternatives: Vec<Vec<Pattern>>,
}

#[derive(PartialEq)]
enum Place {
    Rule,
    Level,
    Skip,
}

fn rule_kind(kind: Kind) -> Option<RuleKind> {
    Some(match kind {
        Kind::Rule => RuleKind::Rule,
        Kind::Token => RuleKind::Token,
        Kind::Tight => RuleKind::Tight,
        Kind::Spaced => RuleKind::Spaced,
        Kind::Atomic => RuleKind::Atomic,
        Kind::Operators => RuleKind::Operators,
        _ => return None,
    })
}

fn fixity(kind: Kind) -> Option<Fixity> {
    Some(match kind {
        Kind::Left => Fixity::Left,
        Kind::Right => Fixity::Right,
        Kind::Prefix => Fixity::Prefix,
        Kind::Postfix => Fixity::Postfix,
        _ => return None,
    })
}

/// Whether a cell that starts with such a node declares something that holds a pattern.
pub fn holds_pattern(kind: Kind) -> bool {
    rule_kind(kind).is_some() || fixity(kind).is_some() || kind == Kind::Skip
}

pub fn last_rule(grammar: &mut Grammar) -> Option<&mut Rule> {
    grammar.functions.last_mut()?.rule.as_mut()
}

/// Adds what the cell declares, with an empty pattern for now.
pub fn declare(cell: &Part, grammar: &mut Grammar) -> Folded<OpenPattern> {
    let (head, rest) = (&cell.parts[0], &cell.parts[1..]);
    let is_subject = |part: &&Part| !matches!(part.kind, Kind::Choice | Kind::Error(_));
    let subject = &rest[..rest.iter().take_while(is_subject).count()];
    let pattern = Pattern { span: head.span, kind: PatternKind::Sequence(Vec::new()) };
    let place = if let Some(kind) = rule_kind(head.kind) {
        grammar.functions.push(function(cell, subject, Rule::new(kind, pattern))?);
        Place::Rule
    } else if let Some(fixity) = fixity(head.kind) {
        let (node, joins_previous) = match subject {
            [node] => (node, false),
            [node, option] if option.text == ":same" => (node, true),
            _ => return cell.mistake(format!("expected `{}[Type]`, perhaps `:same`, and a pattern", head.text)),
        };
        let Some(table) = last_rule(grammar).filter(|rule| rule.kind == RuleKind::Operators) else {
            return cell.mistake("an operator's line needs `|operators[name] operand` above it");
        };
        table.levels.push(Level { fixity, node: node.name(), pattern, joins_previous });
        Place::Level
    } else {
        if !matches!(subject, [] | [Part { text: "between", .. }]) {
            return cell.mistake("expected `skip` or `skip[between]`, and a pattern");
        }
        grammar.skips.push(Skip { pattern, between: !subject.is_empty() });
        Place::Skip
    };
    Ok(OpenPattern { place, span: head.span, alternatives: Vec::new() })
}

/// The subject is `name(patterns):Type :integers`.
fn function(cell: &Part, subject: &[Part], mut rule: Rule) -> Folded<Function> {
    let is_plain = |part: &Part| part.kind == Kind::Name && !part.text.starts_with(':');
    let Some((name, mut rest)) = subject.split_first().filter(|(name, _)| is_plain(name)) else {
        return cell.mistake(format!("expected `{}[name]`, and a pattern", cell.parts[0].text));
    };
    if let [params @ Part { kind: Kind::Arguments, .. }, after @ ..] = rest {
        rule.params = params.parts.iter().filter(|part| is_plain(part)).map(Part::name).collect();
        rest = after;
    }
    let mut returns = None;
    if let [Part { kind: Kind::Returns, .. }, node, after @ ..] = rest {
        (returns, rest) = (Some(node.name()), after);
    }
    let params = rest.iter().filter(|part| part.kind == Kind::Name).map(Part::name).collect();
    Ok(Function { name: name.name(), returns, params, rule: Some(rule), ..Function::default() })
}

impl OpenPattern {
    /// Adds the pattern of a line's first cell, and the description that may follow it.
    pub fn extend(&mut self, cells: &[&Part], grammar: &mut Grammar) -> Folded<()> {
        let parts = &cells[0].parts;
        if let Some(choice) = parts.iter().find(|part| part.kind == Kind::Choice) {
            let mut alternatives = choice.alternatives()?.into_iter();
            let starts_alternative = parts.iter().any(|part| part.kind == Kind::Alternative);
            if let Some(last) = self.alternatives.last_mut().filter(|_| !starts_alternative) {
                last.extend(alternatives.next().into_iter().flatten());
            }
            self.alternatives.extend(alternatives);
        }
        for cell in &cells[1..] {
            let description = match &cell.parts[..] {
                [description @ Part { kind: Kind::Label, .. }] => description.text.to_owned(),
                [Part { kind: Kind::Label, .. }, quoted] => quoted.string()?,
                _ => {
                    return cell
                        .mistake("only a description, as in `| .a value`, can follow a pattern; a choice is `a / b`");
                }
            };
            match last_rule(grammar).filter(|_| self.place == Place::Rule) {
                Some(rule) => rule.description = Some(description),
                None => return cell.mistake("only a rule can have a description"),
            }
        }
        Ok(())
    }

    /// Puts the pattern in its place. Gives the declaration's word if no line has held a pattern.
    pub fn close(self, grammar: &mut Grammar) -> Result<(), Span> {
        let OpenPattern { place, span, alternatives } = self;
        if alternatives.is_empty() {
            return Err(span);
        }
        let sequences = alternatives.into_iter().map(|items| joined(items, span, PatternKind::Sequence));
        let slot = match place {
            Place::Rule => last_rule(grammar).map(|rule| &mut rule.pattern),
            Place::Level => last_rule(grammar).and_then(|rule| rule.levels.last_mut()).map(|level| &mut level.pattern),
            Place::Skip => grammar.skips.last_mut().map(|skip| &mut skip.pattern),
        };
        if let Some(slot) = slot {
            *slot = joined(sequences.collect(), span, PatternKind::Choice);
        }
        Ok(())
    }
}
