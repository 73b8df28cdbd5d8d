//! A rule's pattern as the tracks of a railroad diagram, and those tracks as a graph.

use descent_compiler::syntax::ast::{BuiltinPattern, Count, Fixity, Meaning, Pattern, PatternKind, Rule};
use descent_compiler::syntax::source::{Sources, Span};

use super::states::visible;
use super::{Edge, Node};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// A string or a class.
    Terminal,
    Call,
    /// A test or an action, which consumes nothing.
    Aside,
}

pub enum Track {
    Station {
        text: String,
        style: Style,
        place: Span,
    },
    Sequence(Vec<Track>),
    Choice(Vec<Track>),
    Optional(Box<Track>),
    /// Once or more, by way of `back`.
    Loop {
        body: Box<Track>,
        back: Box<Track>,
    },
    Captioned {
        caption: String,
        body: Box<Track>,
    },
}

impl Track {
    fn optional(self) -> Track {
        Track::Optional(Box::new(self))
    }

    fn repeated(self, back: Track) -> Track {
        Track::Loop { body: Box::new(self), back: Box::new(back) }
    }

    fn many(self) -> Track {
        self.repeated(Track::Sequence(Vec::new()))
    }

    fn captioned(self, caption: String) -> Track {
        Track::Captioned { caption: visible(&caption), body: Box::new(self) }
    }
}

struct Builder<'b> {
    rule: &'b Rule,
    sources: &'b Sources,
}

pub fn of_rule(rule: &Rule, sources: &Sources) -> Track {
    let builder = Builder { rule, sources };
    let mut parts = Vec::new();
    parts.extend(builder.operators(&[Fixity::Prefix]).map(|prefixes| prefixes.many().optional()));
    parts.push(builder.track(&rule.pattern));
    parts.extend(builder.operators(&[Fixity::Postfix]).map(|postfixes| postfixes.many().optional()));
    match builder.operators(&[Fixity::Left, Fixity::Right]) {
        Some(infixes) => Track::Sequence(parts).repeated(infixes),
        None => Track::Sequence(parts),
    }
}

impl Builder<'_> {
    /// A choice between the lines of an operator table, each with its level. Level 1 binds most loosely.
    fn operators(&self, fixities: &[Fixity]) -> Option<Track> {
        let (mut lines, mut number) = (Vec::new(), 0);
        for level in &self.rule.levels {
            number += usize::from(!level.joins_previous);
            if fixities.contains(&level.fixity) {
                let fixity = format!("{:?}", level.fixity).to_lowercase();
                lines.push(self.track(&level.pattern).captioned(format!("{number}: {fixity} {}", level.node.text)));
            }
        }
        (!lines.is_empty()).then_some(Track::Choice(lines))
    }

    fn written(&self, span: Span) -> String {
        self.sources.slice(span).lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    fn station(&self, pattern: &Pattern, style: Style) -> Track {
        Track::Station { text: visible(&self.written(pattern.span)), style, place: pattern.span }
    }

    fn track(&self, pattern: &Pattern) -> Track {
        let parts = || pattern.parts().iter().map(|part| self.track(part)).collect();
        match &pattern.kind {
            PatternKind::Text { .. } | PatternKind::Class(_) => self.station(pattern, Style::Terminal),
            PatternKind::Name { patterns, .. } => self.named(pattern, patterns),
            PatternKind::Sequence(_) => Track::Sequence(parts()),
            PatternKind::Choice(_) => Track::Choice(parts()),
            PatternKind::Repeat { body, count } => self.repeat(self.track(body), count),
            PatternKind::Labelled { label, body } => match self.track(body) {
                Track::Station { text, style, place } => {
                    Track::Station { text: format!("{}:{text}", label.text), style, place }
                }
                group => group.captioned(label.text.clone()),
            },
            PatternKind::Lookahead { .. } => {
                Track::Station { text: visible(&self.lookahead(pattern)), style: Style::Aside, place: pattern.span }
            }
            _ => self.station(pattern, Style::Aside),
        }
    }

    /// Its span need not hold its sign.
    fn lookahead(&self, pattern: &Pattern) -> String {
        let (mut signs, mut inner) = (String::new(), pattern);
        while let PatternKind::Lookahead { body, wanted } = &inner.kind {
            signs.push(if *wanted { '&' } else { '!' });
            inner = body;
        }
        signs + self.written(pattern.span).trim_start_matches(['&', '!', ' '])
    }

    fn named(&self, pattern: &Pattern, given: &[Pattern]) -> Track {
        match (pattern.meaning(), given) {
            (Meaning::Pattern(BuiltinPattern::List1), [item, separator]) => {
                self.track(item).repeated(self.track(separator))
            }
            (Meaning::Pattern(BuiltinPattern::List), [item, separator]) => {
                self.track(item).repeated(self.track(separator)).optional()
            }
            (Meaning::Pattern(BuiltinPattern::Recover), _) => self.station(pattern, Style::Aside),
            (Meaning::Function(_) | Meaning::Param(_), _) => self.station(pattern, Style::Call),
            _ => self.station(pattern, Style::Terminal),
        }
    }

    fn repeat(&self, body: Track, count: &Count) -> Track {
        let (least, most) = match count {
            Count::Computed(times) => return body.many().captioned(format!("{} times", self.written(times.span))),
            Count::Fixed { least, most } => (*least, *most),
        };
        let track = match (least, most) {
            (0 | 1, Some(1)) => body,
            (0 | 1, None) => body.many(),
            (_, None) => body.many().captioned(format!("{least} or more times")),
            (_, Some(most)) if most == least => body.many().captioned(format!("{most} times")),
            (_, Some(most)) => body.many().captioned(format!("{least} to {most} times")),
        };
        if least == 0 { track.optional() } else { track }
    }
}

/// More ways than this into one track meet in a junction first, which keeps the number of edges linear.
const MOST_WAYS_IN: usize = 4;
const JUNCTION: &str = "•";

/// For the formats that lay out graphs: a node for each station, between the rule's name and its end.
pub fn as_graph(title: String, track: &Track) -> Vec<Node> {
    let mut graph = Graph(Vec::new());
    let start = graph.add(title, &[]);
    let ends = graph.lay(track, vec![start]);
    let end = graph.add("end".to_owned(), &ends);
    graph.0[start].stands_out = true;
    graph.0[end].stands_out = true;
    graph.0
}

struct Graph(Vec<Node>);

impl Graph {
    fn add(&mut self, title: String, from: &[usize]) -> usize {
        self.0.push(Node { title, stands_out: false, place: None, edges: Vec::new() });
        self.link(from, self.0.len() - 1);
        self.0.len() - 1
    }

    fn link(&mut self, from: &[usize], to: usize) {
        for &node in from {
            if !self.0[node].edges.iter().any(|edge| edge.to == to) {
                self.0[node].edges.push(Edge { caption: String::new(), to, place: None });
            }
        }
    }

    /// Lays a track after these nodes, and gives the nodes at which it can end.
    fn lay(&mut self, track: &Track, mut from: Vec<usize>) -> Vec<usize> {
        if from.len() > MOST_WAYS_IN {
            from = vec![self.add(JUNCTION.to_owned(), &from)];
        }
        match track {
            Track::Station { text, .. } => vec![self.add(text.clone(), &from)],
            Track::Sequence(parts) => parts.iter().fold(from, |from, part| self.lay(part, from)),
            Track::Choice(ways) => ways.iter().flat_map(|way| self.lay(way, from.clone())).collect(),
            Track::Optional(body) => [self.lay(body, from.clone()), from].concat(),
            Track::Captioned { caption, body } => {
                let heading = self.add(format!("({caption})"), &from);
                self.lay(body, vec![heading])
            }
            Track::Loop { body, back } => {
                let head = self.0.len();
                let ends = match &**body {
                    Track::Station { .. } => self.lay(body, from),
                    _ => {
                        self.add(JUNCTION.to_owned(), &from);
                        self.lay(body, vec![head])
                    }
                };
                let returning = self.lay(back, ends.clone());
                self.link(&returning, head);
                ends
            }
        }
    }
}
