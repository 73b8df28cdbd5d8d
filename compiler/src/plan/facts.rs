//! What each node does, as far as the next byte tells.
//!
//! For `'-'? DIGIT`: it may consume on `-` or a digit, it surely succeeds on a digit, and it surely fails on any other
//! byte and at the end. Rules call each other, so the facts are worked out again and again until they stand still.
//! Effects start from none and grow. All else starts from knowing nothing, so it is true at every step.
//!
//! Recovery is left out of what a node matches: choices commit as if it were absent.

use super::nodes::{Deeds, Node, NodeId, Rules, StackUse};
use crate::base::byte_set::ByteSet;
use crate::base::graph;
use crate::syntax::ast::{ActionKind, Expr, ExprKind};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Facts {
    /// The next bytes on which it may consume.
    pub first: ByteSet,
    /// Those on which it surely fails. As everywhere here, the end of input counts as a byte.
    pub rejects: ByteSet,
    /// Those on which it surely does not fail, or only finally.
    pub succeeds: ByteSet,
    /// It may succeed without consuming.
    pub nullable: bool,
    /// On input that means nothing to it, it matches nothing and succeeds. Any other node fails there.
    pub optional: bool,
    /// When it fails, it has emitted nothing and changed nothing that lasts.
    pub clean: bool,
    /// It may open a node, or note where one ends, and then still fail at its very start.
    pub opens: bool,
    /// It can only fail within one token.
    pub lexeme: bool,
    /// It can recover from a failure at its very start.
    pub recovers: bool,
    /// It may change what other functions see, and succeed, without consuming.
    pub acts_idly: bool,
    pub effects: Effects,
}

/// What a node may do, itself or through calls.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Effects {
    pub emits: bool,
    /// It changes what other functions see: variables, stacks or the capture.
    pub changes: bool,
    /// What it matches may depend on what other functions have done.
    pub depends: bool,
    /// What it matches depends on the variables or the labels of the rule that it stands in.
    pub recalls: bool,
    /// It holds a [`Node::Ended`].
    pub ends: bool,
    pub cuts: bool,
    /// It can nest to any depth.
    pub nests: bool,
    /// It can match input of any length.
    pub loops: bool,
}

impl Effects {
    const ALL: Effects = Effects {
        emits: true,
        changes: true,
        depends: true,
        recalls: true,
        ends: true,
        cuts: true,
        nests: true,
        loops: true,
    };

    fn join(self, other: Effects) -> Effects {
        Effects {
            emits: self.emits || other.emits,
            changes: self.changes || other.changes,
            depends: self.depends || other.depends,
            recalls: self.recalls || other.recalls,
            ends: self.ends || other.ends,
            cuts: self.cuts || other.cuts,
            nests: self.nests || other.nests,
            loops: self.loops || other.loops,
        }
    }
}

/// A number, or a name in capitals.
fn is_constant(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Name(name) => name.text.starts_with(char::is_uppercase),
        other => matches!(other, ExprKind::Number(_)),
    }
}

impl Facts {
    fn unknown() -> Facts {
        Facts {
            first: ByteSet::ANYTHING,
            clean: false,
            lexeme: false,
            acts_idly: true,
            opens: true,
            ..Facts::test(ByteSet::EMPTY, ByteSet::EMPTY)
        }
    }

    /// For a node that consumes nothing.
    fn test(succeeds: ByteSet, rejects: ByteSet) -> Facts {
        Facts {
            first: ByteSet::EMPTY,
            rejects,
            succeeds,
            nullable: rejects != ByteSet::ANYTHING,
            optional: true,
            clean: true,
            lexeme: true,
            recovers: false,
            acts_idly: false,
            opens: false,
            effects: Effects::default(),
        }
    }

    fn empty() -> Facts {
        Facts::test(ByteSet::ANYTHING, ByteSet::EMPTY)
    }

    fn terminal(first: ByteSet, succeeds: ByteSet) -> Facts {
        Facts { first, nullable: false, optional: false, ..Facts::test(succeeds, ByteSet::ANYTHING - first) }
    }

    /// The bytes on which it may do anything but fail.
    pub fn live(&self) -> ByteSet {
        ByteSet::ANYTHING - self.rejects
    }

    /// The bytes on which it surely succeeds without consuming.
    pub fn passes(&self) -> ByteSet {
        self.succeeds - self.first
    }

    /// The bytes that mean nothing to it, so that it passes or fails as [`Facts::optional`] says.
    pub fn ignores(&self) -> ByteSet {
        if self.optional { self.passes() } else { self.rejects }
    }

    pub fn can_fail(&self) -> bool {
        self.succeeds != ByteSet::ANYTHING
    }

    pub fn is_pure(&self) -> bool {
        !self.effects.emits && !self.effects.changes
    }

    /// It only looks.
    pub fn is_test(&self) -> bool {
        self.first.is_empty() && self.is_pure() && !self.effects.ends
    }

    /// For this and then `next`.
    pub fn then(self, next: Facts) -> Facts {
        let stays = ByteSet::ANYTHING - self.first;
        Facts {
            first: self.first | if self.nullable { next.first - self.rejects } else { ByteSet::EMPTY },
            rejects: self.rejects | (stays & next.rejects),
            succeeds: if next.can_fail() { self.passes() & next.succeeds } else { self.succeeds },
            nullable: self.nullable && next.nullable,
            optional: self.optional && next.optional,
            clean: if next.can_fail() { self.is_pure() && next.clean } else { self.clean },
            lexeme: if next.can_fail() { self.first.is_empty() && next.lexeme } else { self.lexeme },
            recovers: self.recovers || (self.nullable && next.recovers),
            opens: self.opens || (self.is_test() && next.opens),
            acts_idly: self.nullable && next.nullable && (self.acts_idly || next.acts_idly),
            effects: self.effects.join(next.effects),
        }
    }

    /// For this or else `other`.
    pub fn or(self, other: Facts) -> Facts {
        Facts {
            first: self.first | (other.first - self.succeeds),
            rejects: self.rejects & other.rejects,
            succeeds: self.succeeds | other.succeeds,
            nullable: self.nullable || other.nullable,
            optional: self.optional || other.optional,
            clean: self.clean && other.clean,
            lexeme: self.lexeme && other.lexeme,
            recovers: self.recovers || other.recovers,
            acts_idly: self.acts_idly || other.acts_idly,
            opens: self.opens || other.opens,
            effects: self.effects.join(other.effects),
        }
    }
}

impl Rules {
    pub fn facts_of_sequence(&self, parts: &[NodeId]) -> Facts {
        parts.iter().rev().fold(Facts::empty(), |rest, &part| self.facts[part].then(rest))
    }

    pub fn facts_of_choice(&self, parts: &[NodeId]) -> Facts {
        let never = Facts::terminal(ByteSet::EMPTY, ByteSet::EMPTY);
        parts.iter().rev().fold(never, |rest, &part| self.facts[part].or(rest))
    }

    pub(super) fn solve_facts(&mut self) {
        self.facts.raw.fill(Facts::unknown());
        for (instance, nests) in graph::on_cycle(&self.calls()).into_iter_enumerated() {
            self.facts[self.instances[instance].body].effects.nests |= nests;
        }
        self.repeat_until_still(|rules, id| Facts {
            effects: rules.facts[id].effects.join(rules.effects_of(&rules[id])),
            ..rules.facts[id]
        });
        self.repeat_until_still(|rules, id| Facts { effects: rules.facts[id].effects, ..rules.facts_of(&rules[id]) });
    }

    fn repeat_until_still(&mut self, step: fn(&Rules, NodeId) -> Facts) {
        let callees_first = graph::bottom_up(&self.calls());
        let mut order = Vec::new();
        for instance in callees_first {
            let mut family = self.family(self.instances[instance].body);
            family.sort();
            order.extend(family);
        }
        order.extend(self.ids());
        // Only left recursion, which is refused next, can keep the facts moving.
        for _ in 0..=2 * self.instances.len() + 8 {
            let mut has_moved = false;
            for &id in &order {
                let facts = step(self, id);
                has_moved |= std::mem::replace(&mut self.facts[id], facts) != facts;
            }
            if !has_moved {
                return;
            }
        }
    }

    fn effects_of(&self, node: &Node) -> Effects {
        let none = Effects::default();
        let inside = node.parts().into_iter().fold(none, |all, part| all.join(self.facts[part].effects));
        inside.join(match node {
            Node::Call { instance, args } => {
                let callee = self.facts[self.instances[*instance].body].effects;
                let (is_given, recalls) = match args {
                    super::Args::Values { is_local, .. } => (true, *is_local),
                    _ => (false, false),
                };
                Effects { depends: callee.depends || is_given, recalls, ..callee }
            }
            Node::Bracket { trailing, .. } | Node::Token { type_id: Some(_), trailing, .. } => {
                Effects { emits: true, ends: *trailing, ..none }
            }
            Node::Wrap { .. } | Node::Recover { .. } => Effects { emits: true, ..none },
            Node::Ended | Node::Gap(_) => Effects { ends: true, ..none },
            Node::Star { most, .. } => Effects { loops: most.is_none(), ..none },
            Node::Final(_) => Effects { cuts: true, ..none },
            Node::Class { class, .. } => {
                let members = &self.classes[*class].members;
                Effects { recalls: !members.also.params.is_empty() || !members.except.params.is_empty(), ..none }
            }
            Node::Times { count, .. } if matches!(self.exprs[*count].kind, ExprKind::Number(_)) => none,
            Node::Times { .. } => Effects { depends: true, recalls: true, loops: true, ..none },
            Node::Same(_) => Effects { recalls: true, loops: true, ..none },
            Node::Push(_) => Effects { changes: true, depends: true, ..none },
            Node::Stack(how) => {
                let changes = matches!(how, StackUse::PushText(_) | StackUse::Pop | StackUse::Drop | StackUse::PopAll);
                Effects {
                    changes,
                    depends: true,
                    recalls: matches!(how, StackUse::Slice(Some(_))),
                    loops: true,
                    ..none
                }
            }
            Node::AtStart { .. } => Effects { depends: true, ..none },
            Node::Guard { is_local, .. } => Effects { depends: true, recalls: *is_local, ..none },
            Node::After(class) => Effects { recalls: crate::resolve::has_params(&self.behinds[*class]), ..none },
            Node::Do { deeds: Deeds::Local, .. } => Effects { depends: true, recalls: true, ..none },
            Node::Do { deeds: Deeds::Lasting, actions } => {
                let reads_locals = self.actions[*actions]
                    .iter()
                    .any(|action| !matches!(&action.kind, ActionKind::Assign { value, .. } if is_constant(value)));
                Effects { emits: true, changes: true, depends: true, recalls: reads_locals, ..none }
            }
            Node::Do { deeds: Deeds::Anything, .. } => Effects::ALL,
            _ => none,
        })
    }

    pub(super) fn facts_of(&self, node: &Node) -> Facts {
        let of = |id: &NodeId| self.facts[*id];
        let mut facts = match node {
            Node::Empty | Node::Leave | Node::Ended | Node::Wrap { .. } | Node::Probe(_) => Facts::empty(),
            Node::Began => Facts::empty(),
            Node::AtStart { .. } => Facts::test(ByteSet::EMPTY, ByteSet::EMPTY),
            Node::Do { deeds: Deeds::Local | Deeds::Lasting, .. } => Facts { acts_idly: true, ..Facts::empty() },
            Node::Do { deeds: Deeds::Anything, .. } => Facts { optional: false, ..Facts::unknown() },
            Node::Same(_) => Facts { optional: false, lexeme: true, ..Facts::unknown() },
            Node::Push(body) => Facts { acts_idly: of(body).acts_idly || of(body).nullable, ..of(body) },
            Node::Stack(StackUse::PushText(_)) => Facts { acts_idly: true, ..Facts::empty() },
            Node::Stack(StackUse::Drop) => Facts { acts_idly: true, ..Facts::test(ByteSet::EMPTY, ByteSet::EMPTY) },
            Node::Stack(_) => Facts { optional: false, acts_idly: true, clean: true, lexeme: true, ..Facts::unknown() },
            Node::Next(set) => Facts { optional: set.len() > 128, ..Facts::test(*set, ByteSet::ANYTHING - *set) },
            Node::Guard { .. } | Node::After(_) | Node::Level(_) => Facts::test(ByteSet::EMPTY, ByteSet::EMPTY),
            Node::Text { bytes, ignore_case, word } => {
                let first = ByteSet::cased(bytes[0], *ignore_case);
                Facts::terminal(first, if bytes.len() == 1 && word.is_none() { first } else { ByteSet::EMPTY })
            }
            Node::Class { class, only } => {
                let members = &self.classes[*class].members;
                Facts::terminal(members.first_bytes() & *only, members.sure_bytes() & *only)
            }
            Node::Sequence(parts) => self.facts_of_sequence(parts),
            Node::Choice(parts) => self.facts_of_choice(parts),
            Node::Star { body, .. } | Node::Gap(body) => of(body).or(Facts::empty()),
            Node::Times { body, count } => {
                let body = of(body);
                let is_entered = matches!(self.exprs[*count].kind, ExprKind::Number(1..));
                Facts {
                    first: body.first,
                    rejects: if is_entered { body.rejects } else { ByteSet::EMPTY },
                    nullable: body.nullable || !is_entered,
                    optional: false,
                    ..Facts::unknown()
                }
            }
            Node::Lookahead { body, wanted: true } => {
                Facts { optional: of(body).optional, ..Facts::test(of(body).succeeds, of(body).rejects) }
            }
            Node::Lookahead { body, wanted: false } => Facts::test(of(body).rejects, of(body).succeeds),
            Node::Call { instance, .. } => of(&self.instances[*instance].body),
            Node::Bracket { body, .. } => Facts { opens: true, clean: false, lexeme: false, ..of(body) },
            Node::Token { body, trailing, .. } => {
                Facts { lexeme: true, opens: *trailing || of(body).opens, ..of(body) }
            }
            Node::Save { body, .. } => Facts { opens: of(body).opens || of(body).effects.ends, ..of(body) },
            Node::Hold { body, .. } | Node::Described { body, .. } => of(body),
            Node::WholeWord { body, .. } => Facts { succeeds: ByteSet::EMPTY, ..of(body) },
            Node::Final(body) => {
                Facts { succeeds: ByteSet::ANYTHING, nullable: of(body).nullable, optional: false, ..Facts::unknown() }
            }
            Node::Recover { body, .. } => {
                Facts { recovers: true, opens: true, clean: false, lexeme: false, ..of(body) }
            }
        };
        facts.effects = self.effects_of(node);
        facts.optional &= facts.nullable;
        facts.acts_idly &= facts.effects.changes && facts.nullable;
        facts.clean |= facts.is_pure() || (!facts.can_fail() && !facts.effects.changes);
        facts
    }
}
