//! Which rules show their nodes. Events and the schema of typed trees both go by this, so they cannot drift apart.

use crate::syntax::ast::{Function, Grammar, RuleKind, TypeKind};

/// What becomes of the nodes of the rules that are called at some place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Nodes {
    Shown,
    /// Hidden, but for those of a `tight` or a `spaced` rule.
    Atomic,
    Hidden,
}

impl Nodes {
    /// The same inside a function that is called here. One of states cannot hide its events.
    pub fn inside(self, callee: &Function) -> Nodes {
        match (callee.rule.as_ref().map(|rule| rule.kind), self) {
            (None, _) => Nodes::Shown,
            (Some(RuleKind::Token), _) | (_, Nodes::Hidden) => Nodes::Hidden,
            (Some(RuleKind::Atomic), _) => Nodes::Atomic,
            (Some(RuleKind::Tight | RuleKind::Spaced), _) => Nodes::Shown,
            (Some(RuleKind::Rule | RuleKind::Operators), _) => self,
        }
    }

    /// Whether a function that is called here gives its own node, if it has one.
    pub fn shows(self, callee: &Function) -> bool {
        self == Nodes::Shown || self.inside(callee) == Nodes::Shown
    }

    /// The same within a function's own node. Only a bracket has nodes inside.
    pub fn within_node_of(self, function: &Function, grammar: &Grammar) -> Nodes {
        let is_leaf = !matches!(grammar.kind_of(function), None | Some(TypeKind::Bracket | TypeKind::Internal));
        if is_leaf { Nodes::Hidden } else { self }
    }
}
