//! Folds patterns.

use descent_compiler::syntax::ast::{Action, Class, ClassItem, Count, ExprKind, Pattern, PatternKind, Test};
use descent_compiler::syntax::source::Span;

use super::cells;
use super::generated::NodeKind as Kind;
use super::syntax::{Folded, Part};

/// More suffixes or prefixes than this on one item say nothing that fewer could not.
const MOST_AFFIXES: usize = 8;

/// The parts as one pattern, which `join` makes if there are several.
pub fn joined(mut parts: Vec<Pattern>, span: Span, join: fn(Vec<Pattern>) -> PatternKind) -> Pattern {
    match &parts[..] {
        [_] => parts.remove(0),
        [first, .., last] => Pattern { span: first.span.to(last.span), kind: join(parts) },
        [] => Pattern { span, kind: join(parts) },
    }
}

impl Part<'_> {
    /// The children, without the comments between them.
    fn proper_parts(&self) -> impl Iterator<Item = &Self> {
        self.parts.iter().filter(|part| part.kind != Kind::Comment)
    }

    /// For a `Choice`: the items of each alternative.
    pub fn alternatives(&self) -> Folded<Vec<Vec<Pattern>>> {
        self.proper_parts().map(|sequence| sequence.proper_parts().map(Part::item).collect()).collect()
    }

    /// For a `Choice`.
    pub fn pattern(&self) -> Folded<Pattern> {
        let sequences = self.alternatives()?.into_iter().map(|items| joined(items, self.span, PatternKind::Sequence));
        Ok(joined(sequences.collect(), self.span, PatternKind::Choice))
    }

    /// Prefixes, one operand, and suffixes. Suffixes bind more tightly.
    fn item(&self) -> Folded<Pattern> {
        let is_prefix = |part: &&Part| matches!(part.kind, Kind::PartLabel | Kind::Ahead | Kind::NotAhead);
        let is_suffix = |part: &&Part| matches!(part.kind, Kind::Optional | Kind::Many | Kind::Some | Kind::Count);
        let (prefixes, rest) = self.parts.split_at(self.parts.iter().take_while(is_prefix).count());
        let (operand, suffixes) = rest.split_at(rest.len() - rest.iter().rev().take_while(is_suffix).count());
        if prefixes.len() + suffixes.len() > MOST_AFFIXES {
            return self.mistake("this has too many signs before and after it");
        }

        // A closing bracket is in none of the operand's parts.
        let end = suffixes.first().map_or(self.span.end, |suffix| suffix.span.start);
        let mut pattern = self.operand(operand, end)?;
        for suffix in suffixes {
            let span = Span { start: rest[0].span.start, ..pattern.span.to(suffix.span) };
            pattern = Pattern { span, kind: PatternKind::Repeat { body: Box::new(pattern), count: suffix.count()? } };
        }
        for prefix in prefixes.iter().rev() {
            let (span, body) = (prefix.span.to(self.span), Box::new(pattern));
            let kind = match prefix.kind {
                Kind::PartLabel => PatternKind::Labelled { label: prefix.name(), body },
                sign => PatternKind::Lookahead { body, wanted: sign == Kind::Ahead },
            };
            pattern = Pattern { span, kind };
        }
        Ok(pattern)
    }

    fn operand(&self, parts: &[Part], end: u32) -> Folded<Pattern> {
        let [head, rest @ ..] = parts else { return self.mistake("expected a pattern") };
        let span = Span { end, ..head.span };
        let class = |item| PatternKind::Class(Class { span, items: vec![item] });
        let text = |quoted: &Part, ignore_case, raw| Ok(PatternKind::Text { bytes: quoted.bytes()?, ignore_case, raw });
        let kind = match (head.kind, rest) {
            (Kind::Group, _) => {
                return head.proper_parts().next().map_or(head.mistake("expected a pattern"), Part::pattern);
            }
            (Kind::Quoted, []) => text(head, false, false)?,
            (Kind::Quoted, [_, last]) => match (&head.units()?[..], &last.units()?[..]) {
                (&[first], &[last]) => class(ClassItem::Range(first, last)),
                _ => return head.mistake("a range has one character at each end"),
            },
            (Kind::Folded, [quoted]) => text(quoted, true, false)?,
            (Kind::MatchText | Kind::MatchFolded, [quoted @ Part { kind: Kind::Quoted, .. }]) => {
                text(quoted, head.kind == Kind::MatchFolded, true)?
            }
            (Kind::Class, []) => PatternKind::Class(head.class()?),
            (Kind::Category, []) => class(ClassItem::Category(head.name())),
            (Kind::MatchClass, [members]) => PatternKind::Class(members.class()?),
            (Kind::After, [members]) => PatternKind::After(members.class()?),
            (Kind::If, [condition]) => PatternKind::Guard(condition.expr()?),
            (Kind::Do, cells) => PatternKind::Do(self.actions(cells)?),
            (Kind::Cut, []) => PatternKind::Cut,
            (Kind::Name, arguments) => {
                let (mut patterns, mut values) = (Vec::new(), Vec::new());
                for list in arguments {
                    match list.kind {
                        Kind::Group => patterns = list.proper_parts().map(Part::pattern).collect::<Folded<_>>()?,
                        _ => values = list.arguments()?,
                    }
                }
                PatternKind::Name { name: head.name(), patterns, values }
            }
            _ => {
                return self
                    .mistake("a pattern cannot match a parameter's text; give the rule a pattern as a parameter");
            }
        };
        Ok(Pattern { span, kind })
    }

    fn actions(&self, cells: &[Part]) -> Folded<Vec<Action>> {
        let cells: Vec<_> = cells.iter().filter(|cell| !cell.parts.is_empty()).collect();
        let row = cells::row(&cells)?;
        if row.test != Test::Always || row.transition.is_some() || row.description.is_some() {
            return self.mistake("only actions can stand in `do[…]`");
        }
        Ok(row.actions)
    }

    fn count(&self) -> Folded<Count> {
        let bound = |part: &Part| match part.expr()?.kind {
            ExprKind::Number(count) => u32::try_from(count).or(part.mistake("this count is too large")),
            _ => part.mistake("a range of counts takes numbers"),
        };
        let (least, most) = match (self.kind, &self.parts[..]) {
            (Kind::Optional, _) => (0, Some(1)),
            (Kind::Many, _) => (0, None),
            (Kind::Some, _) => (1, None),
            (_, [count]) if count.kind == Kind::Expression => match count.expr()? {
                number if matches!(number.kind, ExprKind::Number(_)) => (bound(count)?, Some(bound(count)?)),
                computed => return Ok(Count::Computed(computed)),
            },
            (_, [Part { kind: Kind::Through, .. }, most]) => (0, Some(bound(most)?)),
            (_, [least, _]) => (bound(least)?, None),
            (_, [least, _, most]) => (bound(least)?, Some(bound(most)?)),
            _ => return self.mistake("expected a count, as in `{2}`, `{2,}` or `{2,4}`"),
        };
        if most.is_some_and(|most| most < least) {
            return self.mistake("this range of counts runs backwards");
        }
        Ok(Count::Fixed { least, most })
    }
}
