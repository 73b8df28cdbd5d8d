//! What can come after a node: all that the parser may try next, before it has consumed anything more.
//!
//! In `'[' items? ']'`, it is `']'` that follows the option. In `a b? c`, both `b?` and `c` follow `a`, as the first may
//! match nothing. What follows a rule is gathered from all its calls.

use std::collections::BTreeSet;

use super::nodes::{InstanceId, Node, NodeId, Rules};
use crate::base::byte_set::ByteSet;
use crate::base::graph::Worklist;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Follow {
    pub nodes: BTreeSet<NodeId>,
    /// Anything may follow: this can be the end of an entry rule, a token or a lookahead.
    pub is_open: bool,
}

impl Follow {
    pub fn open() -> Follow {
        Follow { nodes: BTreeSet::new(), is_open: true }
    }

    /// What follows the place before a node, if this follows the node.
    pub fn before(&self, node: NodeId, rules: &Rules) -> Follow {
        let mut follow = if rules.facts(node).optional { self.clone() } else { Follow::default() };
        follow.nodes.insert(node);
        follow
    }

    /// The bytes on which all that follows surely fails. `own` is a node that is known to match nothing there.
    pub fn refuses(&self, rules: &Rules, own: Option<NodeId>) -> ByteSet {
        let others = self.nodes.iter().filter(|&&node| Some(node) != own);
        let all = if self.is_open { ByteSet::EMPTY } else { ByteSet::ANYTHING };
        others.fold(all, |all, &node| all & rules.facts(node).ignores())
    }

    fn join(&mut self, other: Follow) -> bool {
        let before = (self.nodes.len(), self.is_open);
        self.nodes.extend(other.nodes);
        self.is_open |= other.is_open;
        before != (self.nodes.len(), self.is_open)
    }
}

impl Rules {
    pub(super) fn solve_follows(&mut self) {
        let mut work = Worklist::new(self.instances.len(), self.in_use());
        for entry in self.entries.values().copied().collect::<Vec<_>>() {
            self.pass_on(entry, &Follow::open(), &mut work);
        }
        while let Some(instance) = work.pop() {
            let (body, follow) = (self.instances[instance].body, self.instances[instance].follow.clone());
            self.pass_on(body, &follow, &mut work);
        }
    }

    fn pass_on(&mut self, id: NodeId, follow: &Follow, work: &mut Worklist<InstanceId>) {
        if let Some(callee) = self.callee(id)
            && self.instances[callee].follow.join(follow.clone())
        {
            work.push(callee);
        }
        for (part, follow) in self.follows_inside(id, follow) {
            self.pass_on(part, &follow, work);
        }
    }

    /// Each part of a node, and what follows it.
    pub fn follows_inside(&self, id: NodeId, follow: &Follow) -> Vec<(NodeId, Follow)> {
        match self[id] {
            Node::Sequence(ref parts) => {
                let (mut follow, mut found) = (follow.clone(), Vec::new());
                for &part in parts.iter().rev() {
                    let before = follow.before(part, self);
                    found.push((part, std::mem::replace(&mut follow, before)));
                }
                found.reverse();
                found
            }
            Node::Star { body, .. } => vec![(body, follow.before(id, self))],
            Node::Token { body, .. } | Node::Lookahead { body, .. } | Node::Times { body, .. } => {
                vec![(body, Follow::open())]
            }
            Node::Recover { body, resume, step } => {
                vec![(body, follow.clone()), (resume, Follow::open()), (step, Follow::open())]
            }
            ref other => other.parts().into_iter().map(|part| (part, follow.clone())).collect(),
        }
    }
}
