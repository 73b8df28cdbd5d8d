//! Finds the text in a rule that skipping would spoil.
//!
//! A rule skips after each string and each class. But nobody who writes one of these means `1 2` or `" a"` to lose a space:
//!
//! | Written | Is |
//! |---|---|
//! | `DIGIT+`, `(LETTER / '_')*`, `(!'--' ANY)+` | a *repeated class*, which is one token |
//! | `LETTER LABEL_CONT*`, `DIGIT+ '.'? DIGIT*` | one token too, as the first class has members of the last |
//! | `'"' c[NOT '"']* '"'`, `'<' text '>'` | a *quotation*: an opener, a run that can take a space, and a closer |
//!
//! `skip[between]` is pest's way of skipping, and has none of these.

use super::{Expander, Mode};
use crate::base::byte_set::ByteSet;
use crate::plan::nodes::{Node, NodeId};
use crate::syntax::ast::{
    self, BuiltinPattern, ClassItem, Count, FunctionId, Meaning, Pattern, PatternKind, Rule, RuleKind,
};

/// How many rules deep a class or a string is looked for.
const DEEPEST: usize = 6;
const QUOTES: &[u8] = b"\"'`";
/// Of the 94 visible characters of ASCII.
const WIDE: usize = 84;

/// How a part of a sequence is joined to its neighbours.
#[derive(Clone, Copy, PartialEq)]
pub enum Joint {
    Loose,
    /// Nothing is skipped after it.
    Opens,
    /// Nor inside it. It can also be the start of a word.
    Quoted,
    /// It is the rest of the token that the part before it opens.
    Ends,
}

/// A pattern, the rule that it stands in, and how many calls lead there.
#[derive(Clone, Copy)]
struct Site<'p> {
    pattern: &'p Pattern,
    rule: &'p Rule,
    depth: usize,
}

impl<'p> Site<'p> {
    fn at(self, pattern: &'p Pattern) -> Site<'p> {
        Site { pattern, ..self }
    }

    /// What it repeats, if it can match that more than once.
    fn round(self) -> Option<Site<'p>> {
        match &self.pattern.without_labels().kind {
            PatternKind::Repeat { body, count: Count::Fixed { most: Some(0 | 1), .. } } => self.at(body).round(),
            PatternKind::Repeat { body, .. } => Some(self.at(body)),
            _ => None,
        }
    }
}

fn consumes(pattern: &Pattern) -> bool {
    use PatternKind::{After, Cut, Do, Guard, Lookahead};
    !matches!(pattern.kind, Cut | Lookahead { .. } | Guard(_) | After(_) | Do(_))
}

fn is_optional(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Repeat { count: Count::Fixed { most: Some(0 | 1), .. }, .. })
}

/// Whether the closer has the opener's bracket the other way round, or another of its marks.
fn mirrors(opener: &[u8], closer: &[u8]) -> bool {
    let mirror = |mark: u8| b"([{<".iter().position(|&open| open == mark).map_or(mark, |index| b")]}>"[index]);
    let mut marks = opener.iter().filter(|mark| mark.is_ascii_punctuation() && !b",;:=".contains(mark));
    marks.any(|&mark| closer.contains(&mirror(mark))) || (!opener.is_ascii() && !closer.is_ascii())
}

impl<'g> Expander<'g, '_> {
    fn site<'p>(&self, pattern: &'p Pattern) -> Site<'p>
    where
        'g: 'p,
    {
        Site { pattern, rule: self.source().1, depth: 0 }
    }

    pub(super) fn skips_after_tokens(&self, mode: Mode) -> bool {
        mode.spaced && !self.is_between
    }

    /// Whether a repeat is a repeated class.
    pub(super) fn is_one_token(&self, repeat: &Pattern, mode: Mode) -> bool {
        self.skips_after_tokens(mode) && !is_optional(repeat) && self.repeated_bytes(self.site(repeat)).is_some()
    }

    pub(super) fn repeated_class(&mut self, class: &Pattern, count: &Count, mode: Mode) -> NodeId {
        // An empty token would still have the node around it end after the space before it.
        if let Count::Fixed { least: 0, most } = *count {
            let token = self.repeated_class(class, &Count::Fixed { least: 1, most }, mode);
            return self.rules.optional(token);
        }
        let tight = Mode { spaced: false, ..mode };
        let round = self.pattern(class, tight);
        // A pattern that the rule is given comes with its skipping.
        let round = self.without_skipping(round, mode).unwrap_or(round);
        self.written.tokens.push((round, class.span));
        let run = self.repeat_node(round, class.span, count, tight);
        self.terminal(run, mode)
    }

    pub(super) fn jointed(&mut self, part: &Pattern, joint: Joint, mode: Mode) -> NodeId {
        match joint {
            Joint::Loose => self.pattern(part, mode),
            Joint::Opens => {
                let node = self.pattern(part, mode);
                // A plain rule has its skipping inside.
                self.without_skipping(node, mode).unwrap_or_else(|| self.jointed(part, Joint::Quoted, mode))
            }
            Joint::Quoted => self.pattern(part, Mode { spaced: false, quoted: true, ..mode }),
            Joint::Ends => {
                let node = self.pattern(part, Mode { spaced: false, ..mode });
                self.terminal(node, mode)
            }
        }
    }

    /// One for each part of a sequence.
    pub(super) fn joints(&self, parts: &[Pattern], mode: Mode) -> Vec<Joint> {
        let mut joints = vec![Joint::Loose; parts.len()];
        if !self.skips_after_tokens(mode) {
            return joints;
        }
        let matched: Vec<_> = (0..parts.len()).filter(|&index| consumes(&parts[index])).collect();
        let site = |place: usize| matched.get(place).map(|&index| self.site(&parts[index]));
        let mut place = 0;
        while let (Some(first), Some(second)) = (site(place), site(place + 1)) {
            let third = site(place + 2);
            let is_first_quote = || (0..place).filter_map(site).all(|earlier| !self.has_quote(earlier));
            if third.is_some_and(|third| self.is_quotation([first, second, third], place == 0)) {
                (joints[matched[place]], joints[matched[place + 1]]) = (Joint::Opens, Joint::Quoted);
                // A closer opens nothing.
                place += 2;
            } else if self.has_quote(first) && self.starts_with_run(second) && is_first_quote() {
                joints[matched[place]] = Joint::Opens;
            } else if self.is_one_word(first, second) {
                (joints[matched[place]], joints[matched[place + 1]]) = (Joint::Quoted, Joint::Ends);
                place += 1;
            } else if self.is_optional_mark(second) && third.is_some_and(|third| self.is_one_word(first, third)) {
                joints[matched[place]..matched[place + 2]].fill(Joint::Quoted);
                joints[matched[place + 2]] = Joint::Ends;
                place += 2;
            }
            place += 1;
        }
        joints
    }

    /// Whether a rule skips even in a quotation: it has other rules for its parts, and is neither text nor an escape.
    pub(super) fn has_tokens(&self, source: FunctionId) -> bool {
        let Some(rule) = &self.resolved.grammar.functions[source].rule else { return false };
        let site = Site { pattern: &rule.pattern, rule, depth: 1 };
        let calls = rule.all_patterns().any(|pattern| self.is_call(site.at(pattern)));
        let first_text = |it: &Pattern| self.string(site.at(it.elements().first()?));
        let is_escape =
            rule.pattern.alternatives().iter().all(|it| first_text(it).is_some_and(|text| text[0] == b'\\'));
        !rule.levels.is_empty() || (calls && !self.takes_space(site) && (self.is_delimited(source) || !is_escape))
    }

    /// Whether each of a rule's alternatives starts and ends with a mark.
    pub(super) fn is_delimited(&self, source: FunctionId) -> bool {
        let Some(rule) = &self.resolved.grammar.functions[source].rule else { return false };
        let is_mark = |pattern| {
            let text = self.string(Site { pattern, rule, depth: 1 });
            text.is_some_and(|text| !text.iter().any(u8::is_ascii_alphanumeric))
        };
        let has_marks =
            |it: &'g Pattern| matches!(it.elements(), [first, _, .., last] if is_mark(first) && is_mark(last));
        rule.levels.is_empty() && rule.pattern.alternatives().iter().all(has_marks)
    }

    /// Parts with labels are meant to be two.
    fn is_one_word(&self, first: Site, rest: Site) -> bool {
        let has_label = |it: Site| matches!(it.pattern.kind, PatternKind::Labelled { .. });
        let can_be_empty =
            matches!(rest.pattern.kind, PatternKind::Repeat { count: Count::Fixed { least: 0, .. }, .. });
        let start = self.class_bytes(first).or_else(|| self.repeated_bytes(first).filter(|_| can_be_empty));
        let shares_members = start.zip(self.repeated_bytes(rest)).is_some_and(|(start, more)| start.meets(more));
        shares_members && !has_label(first) && !has_label(rest)
    }

    fn is_optional_mark(&self, site: Site) -> bool {
        is_optional(site.pattern) && self.character(site.at(&site.pattern.parts()[0])).is_some()
    }

    /// Whether it is a string with a quote in it, or a choice or a class of quotes.
    fn has_quote(&self, site: Site) -> bool {
        let site = site.at(site.pattern.without_labels());
        let is_quote = |it: &Pattern| match self.string(site.at(it)) {
            Some(text) => text.iter().any(|byte| QUOTES.contains(byte)),
            None => self.class_bytes(site.at(it)).is_some_and(|set| set.bytes().all(|byte| QUOTES.contains(&byte))),
        };
        site.pattern.alternatives().iter().all(is_quote)
    }

    fn starts_with_run(&self, site: Site) -> bool {
        let site = self.through_calls(site);
        let first = site.pattern.elements().first().filter(|_| site.pattern.elements().len() > 1);
        first.map_or_else(|| self.is_run(site), |first| self.starts_with_run(site.at(first)))
    }

    /// Whether it repeats a class of nearly everything, as `c[NOT '> ']` is.
    fn is_wide(&self, site: Site) -> bool {
        self.repeated_bytes(site).is_some_and(|bytes| bytes.bytes().filter(u8::is_ascii_graphic).count() >= WIDE)
    }

    fn is_quotation(&self, [opener, text, closer]: [Site; 3], is_first: bool) -> bool {
        let Some(open) = self.first_string(opener) else {
            return self.is_earlier_text(closer) && self.is_run(text);
        };
        let Some(close) = self.first_string(closer) else { return false };
        let in_quotes = QUOTES.iter().any(|quote| open.contains(quote) && close.contains(quote));
        // In `name '=' value ';'` the space after the `=` is no part of the value, nor is that after a keyword, nor
        // that before the rest of a line.
        let ends_line = close.ends_with(b"\n") || close.ends_with(b"\r");
        let starts_alone = is_first && !ends_line && !open.last().is_some_and(u8::is_ascii_alphanumeric);
        let inside = self.through_calls(text);
        (in_quotes && self.takes_space(text))
            || (mirrors(&open, &close) && (self.is_run(inside) || self.is_wide(inside)))
            || (starts_alone && self.is_run(text))
    }

    /// The same as [`Self::string`], or that of a choice's first alternative, as in `')' / eof`.
    fn first_string(&self, site: Site) -> Option<Vec<u8>> {
        self.string(site).or_else(|| self.string(site.at(site.pattern.alternatives().first()?)))
    }

    /// Whether it repeats a class that takes a space, perhaps beside escapes and calls.
    fn is_run(&self, site: Site) -> bool {
        let Some(round) = site.round() else { return false };
        let alternatives = || round.pattern.alternatives().iter().map(|it| round.at(it));
        let is_statement = |it: Site| {
            let starts_with_mark = |text: Vec<u8>| text.first().is_some_and(u8::is_ascii_punctuation);
            let [first, _, ..] = it.pattern.elements() else { return false };
            let calls = it.pattern.elements().iter().any(|part| self.is_call(it.at(part.without_labels())));
            calls && !self.string(it.at(first)).is_some_and(starts_with_mark)
        };
        let takes_space =
            |it: Site| self.class_bytes(it.round().unwrap_or(it)).is_some_and(|bytes| bytes.contains(b' '));
        alternatives().any(takes_space) && !alternatives().any(is_statement)
    }

    /// Whether a space can be all of one of its rounds or alternatives.
    fn takes_space(&self, site: Site) -> bool {
        if let Some(bytes) = self.class_bytes(site) {
            return bytes.contains(b' ');
        }
        match &site.pattern.kind {
            PatternKind::Choice(_) | PatternKind::Repeat { .. } | PatternKind::Labelled { .. } => {
                site.pattern.parts().iter().any(|part| self.takes_space(site.at(part)))
            }
            _ => self.callee(site).is_some_and(|callee| self.takes_space(callee)),
        }
    }

    /// The first bytes of a repeated class. Line ends are no text: `NL+` passes blank lines, whatever is skipped there.
    fn repeated_bytes(&self, site: Site) -> Option<ByteSet> {
        let bytes = self.class_bytes(site.round()?)?;
        let has_text = bytes.bytes().any(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
        (has_text || !bytes.meets(ByteSet::of(*b"\r\n"))).then_some(bytes)
    }

    /// The bytes that it can start with, if it always matches one character and gives no node.
    fn class_bytes(&self, site: Site) -> Option<ByteSet> {
        let classes = &self.resolved.classes;
        match &site.pattern.kind {
            PatternKind::Class(class) => Some(classes.members(class).first_bytes()),
            PatternKind::Choice(alternatives) => {
                let (mut all, mut has_class) = (ByteSet::EMPTY, false);
                for alternative in alternatives.iter().map(|it| site.at(it)) {
                    let class = self.class_bytes(alternative);
                    let bytes = class.or_else(|| self.character(alternative))?;
                    has_class |= class.is_some() || bytes.is_within(ByteSet::range(b'0', b'9'));
                    all |= bytes;
                }
                has_class.then_some(all)
            }
            PatternKind::Sequence(parts) => {
                let (last, tests) = parts.split_last()?;
                let mut bytes = self.class_bytes(site.at(last))?;
                for test in tests {
                    let PatternKind::Lookahead { body, wanted } = &test.kind else { return None };
                    for refused in body.alternatives().iter().filter(|_| !wanted).map(|it| site.at(it)) {
                        bytes = bytes - self.class_bytes(refused).or(self.character(refused)).unwrap_or(ByteSet::EMPTY);
                    }
                }
                Some(bytes)
            }
            PatternKind::Name { name, .. } => match name.meaning {
                Meaning::Class => {
                    let class = ast::Class { span: name.span, items: vec![ClassItem::Name(name.clone())] };
                    Some(classes.members(&class).first_bytes())
                }
                Meaning::Pattern(BuiltinPattern::Any | BuiltinPattern::Byte) => Some(ByteSet::BYTES),
                Meaning::Param(index) => self.given_class(index).filter(|_| site.depth == 0),
                Meaning::Function(id) => {
                    let is_plain = |callee: &Site| callee.rule.kind == RuleKind::Rule;
                    let callee = self.callee(site).filter(is_plain)?;
                    self.class_bytes(callee).filter(|_| self.resolved.grammar.functions[id].returns.is_none())
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The same for the pattern that this instance has for a parameter.
    fn given_class(&self, index: usize) -> Option<ByteSet> {
        let Node::Class { class, .. } = *self.given(index)? else { return None };
        Some(self.rules.classes[class].members.first_bytes())
    }

    /// What this instance has for a parameter, if that is one string or class.
    fn given(&self, index: usize) -> Option<&Node> {
        let elements = self.rules.elements(self.args[index][1]);
        let is_skip =
            |id: &NodeId| self.rules.callee(*id).map(|it| self.rules.instances[it].source) == self.resolved.skip;
        let (&first, rest) = elements.split_first()?;
        let &[only] = &self.rules.alternatives(first)[..] else { return None };
        rest.iter().all(is_skip).then_some(&self.rules[only])
    }

    /// For a string of one character, its first byte.
    fn character(&self, site: Site) -> Option<ByteSet> {
        let PatternKind::Text { bytes, ignore_case, .. } = &site.pattern.kind else { return None };
        (String::from_utf8_lossy(bytes).chars().count() == 1).then(|| ByteSet::cased(bytes[0], *ignore_case))
    }

    /// The one text that it matches, if it is a string, a class of one character, or a rule of such.
    fn string(&self, site: Site) -> Option<Vec<u8>> {
        let site = site.at(site.pattern.without_labels());
        if let PatternKind::Text { bytes, .. } = &site.pattern.kind {
            return Some(bytes.clone()).filter(|bytes| !bytes.is_empty());
        }
        if let (0, Meaning::Param(index)) = (site.depth, site.pattern.meaning())
            && let Some(Node::Text { bytes, .. }) = self.given(index)
        {
            return Some(bytes.clone());
        }
        match self.callee(site) {
            Some(callee) => self.string(callee),
            None => self.class_bytes(site).filter(|set| set.len() == 1).map(|set| set.bytes().collect()),
        }
    }

    fn is_earlier_text(&self, site: Site) -> bool {
        let builtin = site.pattern.builtin();
        matches!(builtin, Some((BuiltinPattern::Same | BuiltinPattern::Pop | BuiltinPattern::Top, _)))
    }

    fn is_call(&self, site: Site) -> bool {
        matches!(site.pattern.meaning(), Meaning::Function(_) | Meaning::Param(_))
    }

    /// The pattern of the rule that it calls, unless that is an operator table.
    fn callee<'p>(&self, site: Site<'p>) -> Option<Site<'p>>
    where
        'g: 'p,
    {
        let Meaning::Function(id) = site.pattern.as_name()?.meaning else {
            return None;
        };
        let rule = self.resolved.grammar.functions[id].rule.as_ref()?;
        (site.depth < DEEPEST && rule.levels.is_empty()).then_some(Site {
            pattern: &rule.pattern,
            rule,
            depth: site.depth + 1,
        })
    }

    /// What is left of it without labels, options and calls.
    fn through_calls<'p>(&self, site: Site<'p>) -> Site<'p>
    where
        'g: 'p,
    {
        let site = site.at(site.pattern.without_labels());
        let inner = if is_optional(site.pattern) { Some(site.at(&site.pattern.parts()[0])) } else { self.callee(site) };
        inner.map_or(site, |inner| self.through_calls(inner))
    }
}
