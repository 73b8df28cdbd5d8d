//! Makes the longest operator win.
//!
//! A table is a choice, so by itself the first line to match would be taken. An operator's *rivals* are those whose
//! match it can be the start of:
//!
//! | Operator | Rival | What is done |
//! |---|---|---|
//! | `'<'` | a longer string, such as `'<<'` | The operator is not tried where that stands. |
//! | `'.' name` | more parts, such as `'.' name '(' ')'` | The rival is tried first or, if its level forbids that, looked for. |
//! | postfix `'..'` | the same between two operands | The operator is not tried where an operand follows it. |
//!
//! Rivals come from the table itself and from its *neighbours*: whatever can follow it, such as the `'&&'` of an outer
//! table, and for a prefix operator whatever an operand can start with.

use std::collections::{BTreeMap, BTreeSet};

use super::{Expander, Mode, Nodes};
use crate::base::graph;
use crate::plan::nodes::{Node, NodeId, Rules};
use crate::syntax::ast::{Count, Fixity, FunctionId, Level, Meaning, Pattern, PatternKind, Rule, RuleKind};

/// Bound the work on an operator that names large rules.
const MOST_SPELLINGS: usize = 256;
const DEEPEST: usize = 3;
/// A class with no more members than this counts as so many strings.
const MOST_MEMBERS: usize = 16;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Text {
    bytes: Vec<u8>,
    ignore_case: bool,
}

impl Text {
    fn is_start_of(&self, other: &Text) -> bool {
        let Some(start) = other.bytes.get(..self.bytes.len()).filter(|start| start.len() < other.bytes.len()) else {
            return false;
        };
        if self.ignore_case || other.ignore_case {
            start.eq_ignore_ascii_case(&self.bytes)
        } else {
            start == self.bytes
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Atom {
    Text(Text),
    /// Any other pattern, as it is written but for its spaces.
    Other(String),
}

/// One way through an operator's choices and options.
type Spelling = Vec<Atom>;

struct Operator<'g> {
    pattern: &'g Pattern,
    spellings: Vec<Spelling>,
}

impl Operator<'_> {
    fn first_texts(&self) -> BTreeSet<Text> {
        let first =
            |spelling: &Spelling| if let Atom::Text(text) = spelling.first()? { Some(text.clone()) } else { None };
        self.spellings.iter().filter_map(first).collect()
    }

    fn is_start_of(&self, other: &Operator) -> bool {
        // After the same start, two rules in the same place may well match the same text.
        let may_agree = |pair: (&Atom, &Atom)| pair.0 == pair.1 || matches!(pair, (Atom::Other(_), Atom::Other(_)));
        let goes_on = |own: &Spelling, rival: &Spelling| {
            rival.len() > own.len() && rival[0] == own[0] && own.iter().zip(rival).all(may_agree)
        };
        let starts = |own: &Spelling| other.spellings.iter().any(|rival| goes_on(own, rival));
        self.spellings.iter().filter(|own| !own.is_empty()).any(starts)
    }
}

#[derive(Default)]
pub struct Neighbours {
    /// The strings that can follow the table, and those that an operand can start with.
    after: BTreeSet<Text>,
    operands: BTreeSet<Text>,
    /// The other tables whose operators can follow it.
    tables: BTreeSet<FunctionId>,
}

/// A line of a table.
pub struct Line<'g> {
    pub level: &'g Level,
    /// Its level, counted from 1 for the loosest.
    pub number: u32,
    /// In the order to try them in, each with the tests that leave its rivals alone.
    pub operators: Vec<(&'g Pattern, Vec<NodeId>)>,
}

/// A line before its tests are known.
struct Spelt<'g> {
    level: &'g Level,
    number: u32,
    operators: Vec<Operator<'g>>,
}

impl Spelt<'_> {
    fn is_prefix(&self) -> bool {
        self.level.fixity == Fixity::Prefix
    }

    fn is_infix(&self) -> bool {
        matches!(self.level.fixity, Fixity::Left | Fixity::Right)
    }
}

/// Moves each item before the first one that is the start of it.
fn longest_first<T>(items: impl IntoIterator<Item = T>, is_start_of: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let mut ordered = Vec::new();
    for item in items {
        let place = ordered.iter().position(|earlier| is_start_of(earlier, &item));
        ordered.insert(place.unwrap_or(ordered.len()), item);
    }
    ordered
}

impl<'g> Expander<'g, '_> {
    fn table(&self, source: FunctionId) -> &'g Rule {
        self.resolved.grammar.functions[source].rule.as_ref().expect("only rules have instances")
    }

    /// The lines of the table that is being expanded, in the order to try them in.
    pub(super) fn lines(&mut self, mode: Mode) -> Vec<Line<'g>> {
        let source = self.rules.instances[self.instance].source;
        let neighbours = self.neighbours.remove(&source).unwrap_or_default();
        let outer: Vec<_> = neighbours.tables.iter().flat_map(|&table| self.borrowed_operators(table)).collect();
        let (prefixes, others): (Vec<_>, Vec<_>) = self.spelt(source).into_iter().partition(Spelt::is_prefix);
        let mut lines = self.with_tests(&prefixes, &neighbours.operands, &[], mode);
        lines.extend(self.with_tests(&others, &neighbours.after, &outer, mode));
        self.neighbours.insert(source, neighbours);
        lines
    }

    fn spelt(&self, source: FunctionId) -> Vec<Spelt<'g>> {
        let (rule, mut number, mut lines) = (self.table(source), 0, Vec::new());
        for level in &rule.levels {
            number += u32::from(!level.joins_previous);
            let operator = |pattern| Operator { pattern, spellings: self.spellings(pattern, 0) };
            let operators = longest_first(level.pattern.alternatives().iter().map(operator), Operator::is_start_of);
            lines.push(Spelt { level, number, operators });
        }
        let (prefixes, others): (Vec<_>, Vec<_>) = lines.into_iter().partition(Spelt::is_prefix);
        // The tightest come first. What fails in an inner call then fails the same way in the calls around it.
        longest_first(prefixes.into_iter().chain(others.into_iter().rev()), |own, other| {
            let can_swap = own.is_prefix() == other.is_prefix() && (own.is_prefix() || own.number == other.number);
            can_swap && own.operators.iter().any(|it| other.operators.iter().any(|rival| it.is_start_of(rival)))
        })
    }

    /// The operators after an operand that another table can look for, as they need nothing of their own rule.
    fn borrowed_operators(&self, source: FunctionId) -> Vec<Operator<'g>> {
        let lines = self.spelt(source).into_iter().filter(|line| !line.is_prefix());
        let is_portable = |operator: &Operator| {
            operator.pattern.family().iter().all(|part| match part.kind {
                PatternKind::Name { .. } => {
                    part.as_name().is_some_and(|name| matches!(name.meaning, Meaning::Function(_) | Meaning::Class))
                }
                PatternKind::Repeat { count: Count::Computed(_), .. } => false,
                PatternKind::Guard(_) | PatternKind::Do(_) => false,
                _ => true,
            })
        };
        lines.flat_map(|line| line.operators).filter(is_portable).collect()
    }

    /// `texts` and `outer` are the rivals that may come from outside the table.
    fn with_tests(
        &mut self,
        spelt: &[Spelt<'g>],
        texts: &BTreeSet<Text>,
        outer: &[Operator],
        mode: Mode,
    ) -> Vec<Line<'g>> {
        let all: Vec<_> = spelt.iter().flat_map(|line| &line.operators).collect();
        let texts: BTreeSet<_> = all.iter().flat_map(|it| it.first_texts()).chain(texts.iter().cloned()).collect();
        let (mut lines, mut tried) = (Vec::new(), 0);
        for &Spelt { level, number, ref operators } in spelt {
            let mut tested = Vec::new();
            for operator in operators {
                tried += 1;
                let mut tests = self.refuse_longer_texts(operator, &texts, mode);
                for rival in all[tried..].iter().copied().chain(outer).filter(|rival| operator.is_start_of(rival)) {
                    let body = self.ahead(rival.pattern, mode);
                    tests.push(self.rules.add(Node::Lookahead { body, wanted: false }));
                }
                let mut infixes = spelt.iter().filter(|line| line.is_infix()).flat_map(|line| &line.operators);
                let is_twin = |infix: &Operator| infix.spellings.iter().any(|it| operator.spellings.contains(it));
                if level.fixity == Fixity::Postfix && infixes.any(is_twin) {
                    tests.push(self.refuse_before_operand(operator.pattern, mode));
                }
                tested.push((operator.pattern, tests));
            }
            lines.push(Line { level, number, operators: tested });
        }
        lines
    }

    fn refuse_before_operand(&mut self, operator: &Pattern, mode: Mode) -> NodeId {
        let (_, table) = self.source();
        let prefixes = table.levels.iter().filter(|level| level.fixity == Fixity::Prefix).map(|level| &level.pattern);
        let starts: Vec<_> = prefixes.chain([&table.pattern]).map(|start| self.ahead(start, mode)).collect();
        let peeking = Mode { nodes: Nodes::Hidden, peeking: true, ..mode };
        let parts = [self.pattern(operator, peeking), self.rules.choice(starts)];
        let body = self.joined(parts, peeking);
        self.rules.add(Node::Lookahead { body, wanted: false })
    }

    fn refuse_longer_texts(&mut self, operator: &Operator, texts: &BTreeSet<Text>, mode: Mode) -> Vec<NodeId> {
        let (own, mut tests) = (operator.first_texts(), Vec::new());
        for rival in texts.difference(&own) {
            if !own.iter().any(|text| self.would_cut(text, rival, mode)) {
                continue;
            }
            // Between `<` and `<<=` of one operator, the `<<` of another only wins over the first.
            let yet_longer = own.iter().filter(|text| rival.is_start_of(text));
            let exceptions: Vec<_> = yet_longer.map(|text| self.refuse(&[], text, mode)).collect();
            tests.push(self.refuse(&exceptions, rival, mode));
        }
        tests
    }

    /// Whether the text would match at the start of the rival. A keyword does not where its word goes on.
    fn would_cut(&self, text: &Text, rival: &Text, mode: Mode) -> bool {
        let goes_on = |word| self.is_keyword(&rival.bytes[..=text.bytes.len()], word, mode);
        let is_guarded = |word| self.is_keyword(&text.bytes, word, mode) && goes_on(word);
        text.is_start_of(rival) && !self.rules.word.is_some_and(is_guarded)
    }

    /// A test that fails where the `tests` hold and the text comes next.
    fn refuse(&mut self, tests: &[NodeId], text: &Text, mode: Mode) -> NodeId {
        let word = self.rules.word.filter(|&word| self.is_keyword(&text.bytes, word, mode));
        let text = self.rules.add(Node::Text { bytes: text.bytes.clone(), ignore_case: text.ignore_case, word });
        let body = self.rules.sequence(tests.iter().copied().chain([text]));
        self.rules.add(Node::Lookahead { body, wanted: false })
    }

    fn spellings(&self, pattern: &Pattern, depth: usize) -> Vec<Spelling> {
        let of = |part: &Pattern| self.spellings(part, depth);
        let as_written = || vec![Atom::Other(self.report.sources.slice(pattern.span).split_whitespace().collect())];
        let text = |bytes: &[u8], ignore_case: bool| {
            let ignore_case = ignore_case && bytes.iter().any(u8::is_ascii_alphabetic);
            let bytes = if ignore_case { bytes.to_ascii_lowercase() } else { bytes.to_vec() };
            Spelling::from_iter((!bytes.is_empty()).then_some(Atom::Text(Text { bytes, ignore_case })))
        };
        let mut spellings = match &pattern.kind {
            PatternKind::Text { bytes, ignore_case, .. } => vec![text(bytes, *ignore_case)],
            PatternKind::Class(class) => match self.resolved.classes.members(class) {
                members if members.count() <= MOST_MEMBERS && !members.has_chars() && members.also.is_empty() => {
                    members.bytes.bytes().map(|byte| text(&[byte], false)).collect()
                }
                _ => vec![as_written()],
            },
            PatternKind::Sequence(parts) => parts.iter().fold(vec![Vec::new()], |starts, part| {
                let ends = of(part);
                let joined = starts.iter().flat_map(|start| ends.iter().map(move |end| [&start[..], end].concat()));
                joined.take(MOST_SPELLINGS).collect()
            }),
            PatternKind::Choice(alternatives) => alternatives.iter().flat_map(of).collect(),
            PatternKind::Labelled { body, .. } => of(body),
            PatternKind::Repeat { body, count: Count::Fixed { least: 0, most: Some(1) } } => {
                [vec![Vec::new()], of(body)].concat()
            }
            PatternKind::Repeat { count: Count::Fixed { least: 0, .. }, .. } => vec![Vec::new(), as_written()],
            PatternKind::Repeat { .. } => vec![as_written()],
            PatternKind::Name { .. } => [vec![as_written()], self.spellings_of_callee(pattern, depth)].concat(),
            PatternKind::Lookahead { .. }
            | PatternKind::Cut
            | PatternKind::Guard(_)
            | PatternKind::After(_)
            | PatternKind::Do(_) => vec![Vec::new()],
        };
        spellings.truncate(MOST_SPELLINGS);
        spellings
    }

    /// A token counts where it is one string.
    fn spellings_of_callee(&self, call: &Pattern, depth: usize) -> Vec<Spelling> {
        let meaning = call.as_name().map(|name| name.meaning);
        let Some(Meaning::Function(id)) = meaning.filter(|_| depth < DEEPEST) else { return Vec::new() };
        let Some(callee) = self.resolved.grammar.functions[id].rule.as_ref().filter(|it| it.levels.is_empty()) else {
            return Vec::new();
        };
        let mut spellings = self.spellings(&callee.pattern, depth + 1);
        if callee.kind != RuleKind::Rule {
            spellings.retain(|spelling| matches!(spelling[..], [Atom::Text(_)]));
        }
        spellings
    }

    /// The neighbours of each table that has a rival among them.
    pub(super) fn rival_neighbours(&self) -> BTreeMap<FunctionId, Neighbours> {
        let is_table = |source: FunctionId| !self.table(source).levels.is_empty();
        if self.report.is_broken() || !self.rules.instances.iter().any(|instance| is_table(instance.source)) {
            return BTreeMap::new();
        }
        let mut rules = self.rules.clone();
        rules.solve_facts();
        if !graph::cycles(&rules.first_calls()).is_empty() {
            return BTreeMap::new();
        }
        rules.find_heads_and_words();
        rules.solve_follows();

        let tables = rules.instances.iter().filter(|instance| is_table(instance.source) && !instance.is_part);
        let tables: Vec<_> = tables.map(|instance| (instance.clone(), rules.family(instance.body))).collect();
        let mut found = BTreeMap::<FunctionId, Neighbours>::new();
        for (instance, _) in &tables {
            let neighbours = found.entry(instance.source).or_default();
            for &next in &instance.follow.nodes {
                let owners =
                    tables.iter().filter(|(other, nodes)| other.source != instance.source && nodes.contains(&next));
                neighbours.tables.extend(owners.map(|(other, _)| other.source));
                neighbours.after.extend(first_texts(&mut rules, next));
            }
            neighbours.operands.extend(first_texts(&mut rules, instance.body));
        }
        found.retain(|&source, neighbours| self.has_rival(source, neighbours));
        found
    }

    fn has_rival(&self, source: FunctionId, neighbours: &Neighbours) -> bool {
        let outer: Vec<_> = neighbours.tables.iter().flat_map(|&table| self.borrowed_operators(table)).collect();
        self.spelt(source).iter().any(|line| {
            let texts = if line.is_prefix() { &neighbours.operands } else { &neighbours.after };
            line.operators.iter().any(|operator| {
                let is_cut = |rival: &Text| operator.first_texts().iter().any(|text| text.is_start_of(rival));
                texts.iter().any(is_cut) || outer.iter().any(|rival| operator.is_start_of(rival))
            })
        })
    }
}

/// The strings that a node can start with. What is skipped has gone by the time that an operator is tried.
fn first_texts(rules: &mut Rules, node: NodeId) -> Vec<Text> {
    let heads = if rules.is_skipping(node) { Vec::new() } else { rules.heads(node) };
    let first_text = |head: NodeId| {
        let first = rules.elements(head).into_iter().find(|&part| !rules.facts(part).is_test())?;
        let Node::Text { bytes, ignore_case, .. } = rules[first].clone() else { return None };
        Some(Text { bytes, ignore_case })
    };
    heads.into_iter().filter_map(first_text).collect()
}
