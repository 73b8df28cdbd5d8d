//! A pest grammar, as it was written.

use std::collections::HashMap;

use descent_compiler::syntax::source::Span;

pub const SKIPPED: [&str; 2] = ["WHITESPACE", "COMMENT"];

pub struct Pest {
    pub rules: Vec<Rule>,
    pub comments: Vec<Span>,
    /// The first rule of each name.
    indices: HashMap<String, usize>,
}

pub struct Rule {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    pub modifier: Modifier,
    pub body: Expr,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Modifier {
    None,
    Silent,
    Atomic,
    CompoundAtomic,
    NonAtomic,
}

/// Two expressions are equal wherever they stand, and whatever their tags.
#[derive(Clone)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
    pub tag: Option<String>,
    /// It is an `a+` of `grammar-extras`. Without that feature pest makes `a ~ a*` of it, which skips after one `a` too.
    pub is_plus: bool,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Text { text: String, ignore_case: bool },
    Range(char, char),
    Name(String),
    Slice { from: i32, to: Option<i32> },
    PushLiteral(String),
    Push(Box<Expr>),
    Lookahead { body: Box<Expr>, wanted: bool },
    Repeat { body: Box<Expr>, least: u32, most: Option<u32> },
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
}

impl Pest {
    pub fn new(mut rules: Vec<Rule>, comments: Vec<Span>) -> Pest {
        let mut exprs = rules.iter().flat_map(|rule| rule.body.family());
        let needs_extras = exprs.any(|expr| matches!(expr.kind, Kind::PushLiteral(_)));
        for rule in &mut rules {
            rule.body.bottom_up(&|expr| expr.is_plus &= needs_extras);
        }
        let indices = rules.iter().enumerate().rev().map(|(index, rule)| (rule.name.clone(), index)).collect();
        Pest { rules, comments, indices }
    }

    pub fn index(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    pub fn rule(&self, name: &str) -> Option<&Rule> {
        self.index(name).map(|index| &self.rules[index])
    }

    /// The rules that an expression names.
    pub fn callees(&self, expr: &Expr) -> Vec<usize> {
        expr.names().filter_map(|name| self.index(name)).collect()
    }

    /// The rules that are skipped between the parts of a sequence.
    pub fn skipped(&self) -> impl Iterator<Item = &Rule> {
        SKIPPED.iter().filter_map(|name| self.rule(name))
    }

    /// For each rule, whether it has a property that may depend on other rules having it. `holds` learns which are
    /// known to have it so far, and must not change its mind as they grow.
    pub fn rules_where(&self, holds: impl Fn(&Rule, &[bool]) -> bool) -> Vec<bool> {
        let mut callers = vec![Vec::new(); self.rules.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            for callee in self.callees(&rule.body) {
                callers[callee].push(index);
            }
        }
        let mut known = vec![false; self.rules.len()];
        let mut pending: Vec<_> = (0..self.rules.len()).collect();
        while let Some(index) = pending.pop() {
            if !known[index] && holds(&self.rules[index], &known) {
                known[index] = true;
                pending.extend(&callers[index]);
            }
        }
        known
    }

    /// For each rule, whether it or some rule that it leads to has an expression that passes the test.
    pub fn rules_leading_to(&self, test: impl Fn(&Expr) -> bool) -> Vec<bool> {
        self.rules_where(|rule, known| {
            rule.body.family().into_iter().any(&test) || self.callees(&rule.body).into_iter().any(|it| known[it])
        })
    }

    /// For each rule, whether it can succeed without consuming. `is_empty` says that of a built-in.
    pub fn empty_rules(&self, is_empty: fn(&Expr) -> bool) -> Vec<bool> {
        self.rules_where(|rule, known| self.can_be_empty(&rule.body, known, is_empty))
    }

    pub fn can_be_empty(&self, expr: &Expr, rules: &[bool], is_empty: fn(&Expr) -> bool) -> bool {
        let can = |part: &Expr| self.can_be_empty(part, rules, is_empty);
        match &expr.kind {
            Kind::Text { text, .. } => text.is_empty(),
            Kind::Range(..) => false,
            Kind::Name(name) => self.index(name).map_or_else(|| is_empty(expr), |index| rules[index]),
            Kind::Slice { .. } => is_empty(expr),
            Kind::PushLiteral(_) | Kind::Lookahead { .. } | Kind::Repeat { least: 0, .. } => true,
            Kind::Push(body) | Kind::Repeat { body, .. } => can(body),
            Kind::Sequence(parts) => parts.iter().all(can),
            Kind::Choice(parts) => parts.iter().any(can),
        }
    }
}

impl Rule {
    pub fn is_skipped(&self) -> bool {
        SKIPPED.contains(&self.name.as_str())
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.kind == other.kind && self.is_plus == other.is_plus
    }
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Expr {
        Expr { kind, span, tag: None, is_plus: false }
    }

    /// The parts as one expression, which `join` makes if there are several. There is at least one.
    pub fn joined(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Kind) -> Expr {
        let span = Span { end: parts.iter().map(|part| part.span.end).max().unwrap_or(0), ..parts[0].span };
        if parts.len() == 1 { parts.remove(0) } else { Expr::new(join(parts), span) }
    }

    pub fn repeated(self, least: u32, most: Option<u32>) -> Expr {
        let span = self.span;
        Expr::new(Kind::Repeat { body: Box::new(self), least, most }, span)
    }

    pub fn name(&self) -> Option<&str> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    pub fn parts(&self) -> &[Expr] {
        match &self.kind {
            Kind::Push(body) | Kind::Lookahead { body, .. } | Kind::Repeat { body, .. } => std::slice::from_ref(body),
            Kind::Sequence(parts) | Kind::Choice(parts) => parts,
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Expr] {
        match &mut self.kind {
            Kind::Push(body) | Kind::Lookahead { body, .. } | Kind::Repeat { body, .. } => std::slice::from_mut(body),
            Kind::Sequence(parts) | Kind::Choice(parts) => parts,
            _ => &mut [],
        }
    }

    /// The expression and all inside it.
    pub fn family(&self) -> Vec<&Expr> {
        let (mut found, mut done) = (vec![self], 0);
        while let Some(&next) = found.get(done) {
            found.extend(next.parts());
            done += 1;
        }
        found
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.family().into_iter().filter_map(Expr::name)
    }

    /// Changes each expression after those inside it.
    pub fn bottom_up(&mut self, change: &impl Fn(&mut Expr)) {
        for part in self.parts_mut() {
            part.bottom_up(change);
        }
        change(self);
    }

    /// Changes each expression, and then those that are inside it by then.
    pub fn top_down(&mut self, change: &impl Fn(&mut Expr)) {
        change(self);
        for part in self.parts_mut() {
            part.top_down(change);
        }
    }
}
