//! Rules and their patterns, as they were written. Part of the [`crate::syntax::ast`].

use serde::Serialize;

use crate::syntax::ast::{Action, Class, Expr, Name};
use crate::syntax::source::Span;

/// What makes a function a rule. Its name, its type and its integer parameters are the function's.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Rule {
    pub kind: RuleKind,
    /// The parameters that stand for patterns.
    pub params: Vec<Name>,
    /// What error messages call it.
    pub description: Option<String>,
    /// For an operator table, the operand.
    pub pattern: Pattern,
    /// The lines of an operator table, the loosest first.
    pub levels: Vec<Level>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum RuleKind {
    Rule,
    /// Skips nothing inside, and has no nodes inside.
    Token,
    /// Skips nothing inside.
    Tight,
    /// Skips, wherever it is called from.
    Spaced,
    /// As a token, but the `Tight` and `Spaced` rules inside keep their nodes.
    Atomic,
    Operators,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Level {
    pub fixity: Fixity,
    pub node: Name,
    pub pattern: Pattern,
    /// It binds as tightly as the line above it.
    pub joins_previous: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Fixity {
    Left,
    Right,
    Prefix,
    Postfix,
}

/// A `skip` line.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Skip {
    pub pattern: Pattern,
    /// Skip only between the parts of a sequence or a repetition, not around the whole.
    pub between: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum PatternKind {
    Text {
        bytes: Vec<u8>,
        ignore_case: bool,
        /// Written `s[…]` or `si[…]`, so never a keyword.
        raw: bool,
    },
    Class(Class),
    /// A parameter, a rule, a function, a class or a built-in pattern: `name(patterns)[values]`.
    Name {
        name: Name,
        patterns: Vec<Pattern>,
        values: Vec<Expr>,
    },
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Repeat {
        body: Box<Pattern>,
        count: Count,
    },
    /// `&body` or `!body`
    Lookahead {
        body: Box<Pattern>,
        wanted: bool,
    },
    /// `^`: the rest of the sequence must match.
    Cut,
    Labelled {
        label: Name,
        body: Box<Pattern>,
    },
    Guard(Expr),
    After(Class),
    Do(Vec<Action>),
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Count {
    /// `?`, `*`, `+`, `{2}`, `{2,}` or `{2,4}`
    Fixed { least: u32, most: Option<u32> },
    /// `{n}`
    Computed(Expr),
}

impl Pattern {
    /// The patterns directly inside it.
    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Name { patterns: parts, .. } | PatternKind::Sequence(parts) | PatternKind::Choice(parts) => {
                parts
            }
            PatternKind::Repeat { body, .. }
            | PatternKind::Lookahead { body, .. }
            | PatternKind::Labelled { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Pattern] {
        match &mut self.kind {
            PatternKind::Name { patterns: parts, .. } | PatternKind::Sequence(parts) | PatternKind::Choice(parts) => {
                parts
            }
            PatternKind::Repeat { body, .. }
            | PatternKind::Lookahead { body, .. }
            | PatternKind::Labelled { body, .. } => std::slice::from_mut(body),
            _ => &mut [],
        }
    }

    /// Its parts, or itself if it is no sequence.
    pub fn elements(&self) -> &[Pattern] {
        if let PatternKind::Sequence(elements) = &self.kind { elements } else { std::slice::from_ref(self) }
    }

    pub fn without_labels(&self) -> &Pattern {
        if let PatternKind::Labelled { body, .. } = &self.kind { body.without_labels() } else { self }
    }

    /// This pattern and all inside it, each before its parts.
    pub fn family(&self) -> Vec<&Pattern> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(pattern) = pending.pop() {
            found.push(pattern);
            pending.extend(pattern.parts().iter().rev());
        }
        found
    }

    /// Its alternatives, or itself if it is no choice.
    pub fn alternatives(&self) -> &[Pattern] {
        if let PatternKind::Choice(alternatives) = &self.kind { alternatives } else { std::slice::from_ref(self) }
    }

    /// The name, if it is only a name.
    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            PatternKind::Name { name, patterns, values } if patterns.is_empty() && values.is_empty() => Some(name),
            _ => None,
        }
    }
}

impl Rule {
    pub fn new(kind: RuleKind, pattern: Pattern) -> Rule {
        Rule { kind, params: Vec::new(), description: None, pattern, levels: Vec::new() }
    }

    /// Its own pattern, and those of its operators.
    pub fn top_patterns(&self) -> impl Iterator<Item = &Pattern> {
        std::iter::once(&self.pattern).chain(self.levels.iter().map(|level| &level.pattern))
    }

    pub fn all_patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.top_patterns().flat_map(Pattern::family)
    }

    /// What its `do[…]` hold.
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.all_patterns()
            .flat_map(|pattern| if let PatternKind::Do(actions) = &pattern.kind { &actions[..] } else { &[] })
    }
}
