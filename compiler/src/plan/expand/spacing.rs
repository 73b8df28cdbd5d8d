//! Where space is skipped, and the nodes that must leave it out.
//!
//! Space is skipped *after* each token, and once before the first. So a choice always sees the first byte of a token.

use super::{Expander, Mode, Nodes};
use crate::plan::nodes::{Args, Node, NodeId};
use crate::resolve::wording::Words;
use crate::syntax::ast::{Action, Function, TypeId};
use crate::syntax::source::Span;

impl Expander<'_, '_> {
    /// What is skipped is never what is missing, and nothing in it takes account of what follows.
    pub(super) fn skip_body(&mut self, mut round: NodeId, span: Span, mode: Mode) -> NodeId {
        self.written.loops.push((round, span));
        self.written.skipped = Some(round).filter(|_| !self.is_between);
        if !self.is_between && mode.nodes == Nodes::Shown {
            let alternatives = self.rules.alternatives(round).into_iter().map(|it| self.ending_its_node(it));
            let alternatives: Vec<_> = alternatives.collect();
            round = self.rules.choice(alternatives);
        }
        let rounds = self.rules.add(Node::Star { body: round, most: None });
        let body = self.token(None, rounds, mode);
        self.rules.add(Node::Described { words: Vec::new(), body })
    }

    /// The events of rules can wait until it is known which node they lie in, but those of actions cannot. They lie
    /// inside the node that is still open, so that one has to end after them.
    fn ending_its_node(&mut self, skipped: NodeId) -> NodeId {
        let (mut callees, mut emits_itself) = (Vec::new(), false);
        for id in self.rules.family(skipped) {
            callees.extend(self.rules.callee(id).map(|callee| self.rules.instances[callee].source));
            if let Node::Do { actions, .. } = self.rules[id] {
                let actions = &self.rules.actions[actions];
                let calls = actions.iter().filter_map(|action| self.resolved.call_in(action));
                callees.extend(calls.map(|call| call.name.function()));
                emits_itself |= actions.iter().any(Action::emits);
            }
        }
        let reached = self.resolved.reached_from(callees);
        let emits = |function: &Function| {
            (function.rule.is_none() && function.returns.is_some()) || function.all_actions().any(Action::emits)
        };
        let gives_events = emits_itself || reached.into_iter().any(|id| emits(&self.resolved.grammar.functions[id]));
        let ended = gives_events.then(|| self.rules.add(Node::Ended));
        self.rules.sequence([skipped].into_iter().chain(ended))
    }

    /// The call that skips space, if the grammar has any.
    pub(super) fn skip(&mut self, mode: Mode) -> NodeId {
        let Some(source) = self.resolved.skip else { return self.rules.add(Node::Empty) };
        let nodes = if mode.nodes == Nodes::Shown { Nodes::Shown } else { Nodes::Hidden };
        self.call_rule(source, Vec::new(), Args::None, Mode { nodes, ..Mode::TIGHT }).0
    }

    /// What comes after each token.
    pub(super) fn after_token(&mut self, mode: Mode) -> Vec<NodeId> {
        if !mode.spaced || self.skips_late || self.resolved.skip.is_none() {
            return Vec::new();
        }
        let ended = (!mode.peeking).then(|| self.rules.add(Node::Ended));
        ended.into_iter().chain([self.skip(mode)]).collect()
    }

    pub(super) fn terminal(&mut self, node: NodeId, mode: Mode) -> NodeId {
        let after = self.after_token(mode);
        self.rules.sequence([node].into_iter().chain(after))
    }

    /// The node without the skipping at its end, if it ends so.
    pub(super) fn without_skipping(&mut self, node: NodeId, mode: Mode) -> Option<NodeId> {
        let (elements, after) = (self.rules.elements(node), self.after_token(mode));
        let rest = elements.strip_suffix(&after[..]).filter(|_| !after.is_empty())?;
        Some(self.rules.sequence(rest.to_vec()))
    }

    /// Puts a node around a body, and the body's last skipping after it. `wrap` learns if some is left inside.
    pub(super) fn around(
        &mut self,
        body: NodeId,
        mode: Mode,
        wrap: impl FnOnce(&mut Self, NodeId, bool) -> NodeId,
    ) -> NodeId {
        match self.without_skipping(body, mode) {
            Some(body) => {
                let node = wrap(self, body, false);
                self.terminal(node, mode)
            }
            None => {
                let trailing = self.trails(mode);
                wrap(self, body, trailing)
            }
        }
    }

    /// Whether space has been skipped by the end of a node.
    pub(super) fn trails(&mut self, mode: Mode) -> bool {
        !self.after_token(mode).is_empty()
    }

    pub(super) fn bracket(&mut self, type_id: TypeId, body: NodeId, mode: Mode) -> NodeId {
        self.around(body, mode, |this, body, trailing| {
            this.rules.add(Node::Bracket { type_id, body, trailing, from: None })
        })
    }

    pub(super) fn token(&mut self, type_id: Option<TypeId>, body: NodeId, mode: Mode) -> NodeId {
        self.around(body, mode, |this, body, trailing| {
            this.rules.add(Node::Token { type_id, body, trailing, from: None })
        })
    }

    pub(super) fn described(&mut self, words: Words, body: NodeId, mode: Mode) -> NodeId {
        self.around(body, mode, |this, body, _| this.rules.add(Node::Described { words, body }))
    }

    /// If every alternative ends by skipping, that is done once.
    pub(super) fn choice(&mut self, alternatives: Vec<NodeId>, mode: Mode) -> NodeId {
        match alternatives.iter().map(|&it| self.without_skipping(it, mode)).collect::<Option<Vec<_>>>() {
            Some(bare) => {
                let choice = self.rules.choice(bare);
                self.terminal(choice, mode)
            }
            None => self.rules.choice(alternatives),
        }
    }

    /// What stands between two parts.
    pub(super) fn gap(&mut self, mode: Mode) -> Option<NodeId> {
        let skip = (mode.spaced && self.is_between).then(|| self.skip(mode))?;
        Some(if self.skips_late { skip } else { self.rules.add(Node::Gap(skip)) })
    }

    /// What starts a round of a loop, other than its first.
    pub(super) fn late_gap(&mut self, mode: Mode) -> Option<NodeId> {
        self.gap(mode).filter(|_| self.skips_late)
    }

    pub(super) fn joined(&mut self, parts: impl IntoIterator<Item = NodeId>, mode: Mode) -> NodeId {
        let (gap, mut all) = (self.gap(mode), Vec::new());
        for part in parts {
            all.extend(gap.filter(|_| !all.is_empty()));
            all.push(part);
        }
        self.rules.sequence(all)
    }
}
