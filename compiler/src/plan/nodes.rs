//! Patterns as a graph of a few kinds of node. Equal nodes are stored once, so comparing two ids compares two patterns.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::facts::Facts;
use super::follow::Follow;
use crate::base::IndexVec;
use crate::base::byte_set::ByteSet;
use crate::base::graph::{self, Graph};
use crate::resolve::Members;
use crate::resolve::wording::{END_OF_INPUT, Words};
use crate::syntax::ast::{Action, Class, Expr, FunctionId, TypeId};
use crate::syntax::source::Span;

index_vec::define_index_type! { pub struct NodeId = u32; }
index_vec::define_index_type! { pub struct InstanceId = u32; }
index_vec::define_index_type! { pub struct ClassId = u32; }
index_vec::define_index_type! { pub struct HoldId = u32; }

/// A `type_id` is an index into the grammar's types. With `trailing`, space has been skipped by the time that the node
/// closes, so it ends where the last [`Node::Ended`] stood. With `from`, it starts where that [`Node::Hold`] does.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Empty,
    /// Tests the next byte, and consumes nothing.
    Next(ByteSet),
    /// With a `word`, no member of that class may follow.
    Text {
        bytes: Vec<u8>,
        ignore_case: bool,
        word: Option<ClassId>,
    },
    /// The members of a class that start with one of the bytes in `only`.
    Class {
        class: ClassId,
        only: ByteSet,
    },
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    /// As often as it matches. A round that consumes nothing is the last.
    Star {
        body: NodeId,
        most: Option<u32>,
    },
    /// Matches nothing, and ends the loop whose round it ends.
    Leave,
    /// Exactly as often as one of the `exprs` says.
    Times {
        body: NodeId,
        count: usize,
    },
    Lookahead {
        body: NodeId,
        wanted: bool,
    },
    Call {
        instance: InstanceId,
        args: Args,
    },

    Bracket {
        type_id: TypeId,
        body: NodeId,
        trailing: bool,
        from: Option<HoldId>,
    },
    /// One piece of text, with or without an event. Nothing inside it takes account of what follows it.
    Token {
        type_id: Option<TypeId>,
        body: NodeId,
        trailing: bool,
        from: Option<HoldId>,
    },
    /// A place where nodes start that are only known later.
    Hold {
        id: HoldId,
        body: NodeId,
        holding: Holding,
    },
    /// Puts a bracket around the events since `hold`.
    Wrap {
        type_id: TypeId,
        hold: HoldId,
        from: HoldId,
        trailing: bool,
    },
    /// Notes the position, before space is skipped.
    Ended,
    /// Notes where the first token starts, after the space that an entry rule skips.
    Began,
    /// Tests for the start of the text, which is after a byte-order mark. With `after_space`, also for that first token.
    AtStart {
        after_space: bool,
    },
    /// Stands between two parts under `skip[between]`, until it is known what that takes. It holds the skipping.
    Gap(NodeId),

    /// Gives messages other words for its body.
    Described {
        words: Words,
        body: NodeId,
    },
    /// Its failure is not one that a choice can catch.
    Final(NodeId),
    /// If the body fails: reports that and runs `resume`. A loop whose round has then consumed nothing takes a `step`.
    Recover {
        body: NodeId,
        resume: NodeId,
        step: NodeId,
    },

    /// Tests one of the `exprs`, which `is_local` if it reads the rule's own variables.
    Guard {
        condition: usize,
        is_local: bool,
    },
    /// Tests one of the `behinds`.
    After(usize),
    /// Tests that an operator table may take operators of this level.
    Level(u32),
    /// Runs one of the `actions`.
    Do {
        actions: usize,
        deeds: Deeds,
    },
    Save {
        label: String,
        body: NodeId,
    },
    Same(String),
    /// Its body, which only matches text. If that is over `longer_than` bytes and ends in a word, the word must end too.
    WholeWord {
        body: NodeId,
        word: ClassId,
        longer_than: u8,
    },
    /// Puts what its body has matched on the stack of texts.
    Push(NodeId),
    Stack(StackUse),
    /// Tells a trace that this part of the grammar has matched.
    Probe(Span),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Args {
    None,
    /// One of the `values`, which `is_local` if it reads the rule's own variables.
    Values {
        list: usize,
        is_local: bool,
    },
    /// The loosest level that an operator table may take.
    Level(u32),
}

/// What a pattern does with the stack of texts. Each is named after the built-in.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum StackUse {
    PushText(Vec<u8>),
    Top,
    Pop,
    Drop,
    TopAll,
    PopAll,
    /// For `pushed`, with its bounds among the `values`.
    Slice(Option<usize>),
}

impl StackUse {
    pub fn name(&self) -> &'static str {
        match self {
            StackUse::PushText(_) => "push_text",
            StackUse::Top => "top",
            StackUse::Pop => "pop",
            StackUse::Drop => "drop",
            StackUse::TopAll => "top_all",
            StackUse::PopAll => "pop_all",
            StackUse::Slice(_) => "pushed",
        }
    }
}

/// What a [`Node::Hold`] keeps, from the least to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Holding {
    Offset,
    Input,
    Events,
    /// The same, but a failure drops them: without the node that they were to be in, they would pass for its siblings.
    UnplacedEvents,
}

/// What actions may do, from the least to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Deeds {
    /// They assign to the rule's own variables.
    Local,
    /// They emit, or change what other functions see.
    Lasting,
    /// They may consume or fail.
    Anything,
}

#[derive(Debug, Clone)]
pub struct ClassInfo {
    pub members: Members,
    /// What generated code calls it.
    pub name: String,
    pub words: Words,
}

/// A rule with certain patterns for its parameters, in a place where it skips or not, and has nodes or not.
#[derive(Debug, Clone)]
pub struct Instance {
    /// The index of the rule among the grammar's functions.
    pub source: FunctionId,
    /// What tells it from the rule's other instances.
    pub variant: String,
    /// It is not the whole rule, but a part that was too large to copy.
    pub is_part: bool,
    pub body: NodeId,
    pub follow: Follow,
}

/// What is known of a node without looking into calls.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    /// How many nodes it has, with each repeat counted.
    pub size: usize,
    /// It uses variables, parameters or labels, and so cannot move to another rule.
    pub is_bound: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Rules {
    nodes: IndexSet<Node, FxBuildHasher>,
    shapes: IndexVec<NodeId, Shape>,
    pub(super) facts: IndexVec<NodeId, Facts>,
    pub instances: IndexVec<InstanceId, Instance>,
    /// For each rule that is an entry point or that an action or a row calls, all that such a call does.
    pub entries: BTreeMap<FunctionId, NodeId>,
    /// The characters of a word, if the grammar has keywords.
    pub word: Option<ClassId>,
    /// Someone follows the parse, so no rule is copied into its callers.
    pub(super) keeps_calls: bool,

    pub classes: IndexVec<ClassId, ClassInfo>,
    pub exprs: Vec<Expr>,
    pub behinds: Vec<Class>,
    pub values: Vec<Vec<Expr>>,
    pub actions: Vec<Vec<Action>>,
    holds: usize,
    /// For each instance, how many others call it.
    pub(super) uses: IndexVec<InstanceId, usize>,

    pub(super) heads: FxHashMap<NodeId, Vec<NodeId>>,
    pub(super) words: FxHashMap<NodeId, Words>,
    pub(super) pending: FxHashMap<InstanceId, Words>,
}

impl std::ops::Index<NodeId> for Rules {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

macro_rules! parts_of {
    ($node:expr) => {
        match $node {
            Node::Sequence(parts) | Node::Choice(parts) => parts.into_iter().collect(),
            Node::Star { body, .. } | Node::Times { body, .. } | Node::Lookahead { body, .. } => vec![body],
            Node::Bracket { body, .. } | Node::Token { body, .. } | Node::Hold { body, .. } => vec![body],
            Node::Described { body, .. } | Node::Final(body) | Node::Save { body, .. } | Node::Gap(body) => vec![body],
            Node::Push(body) | Node::WholeWord { body, .. } => vec![body],
            Node::Recover { body, resume, step } => vec![body, resume, step],
            Node::Empty | Node::Next(_) | Node::Text { .. } | Node::Class { .. } | Node::Call { .. } => Vec::new(),
            Node::Wrap { .. } | Node::Ended | Node::Guard { .. } | Node::After(_) | Node::Level(_) => Vec::new(),
            Node::Do { .. } | Node::Same(_) | Node::Stack(_) | Node::Probe(_) | Node::Leave => Vec::new(),
            Node::Began | Node::AtStart { .. } => Vec::new(),
        }
    };
}

impl Node {
    /// The nodes directly inside it.
    pub fn parts(&self) -> Vec<NodeId> {
        let parts: Vec<&NodeId> = parts_of!(self);
        parts.into_iter().copied().collect()
    }

    /// The type of the events that it gives itself.
    pub fn type_id(&self) -> Option<TypeId> {
        match *self {
            Node::Bracket { type_id, .. } | Node::Wrap { type_id, .. } => Some(type_id),
            Node::Token { type_id, .. } => type_id,
            _ => None,
        }
    }

    pub(super) fn parts_mut(&mut self) -> Vec<&mut NodeId> {
        parts_of!(self)
    }
}

impl Rules {
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub fn shape(&self, id: NodeId) -> Shape {
        self.shapes[id]
    }

    pub fn facts(&self, id: NodeId) -> Facts {
        self.facts[id]
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        let node = match node {
            Node::Sequence(parts) => match &self.spliced(parts, Rules::elements)[..] {
                [] => Node::Empty,
                [only] => return *only,
                parts => Node::Sequence(parts.to_vec()),
            },
            Node::Choice(parts) => match &self.spliced(parts, Rules::own_alternatives)[..] {
                [] => Node::Next(ByteSet::EMPTY),
                [only] => return *only,
                parts => Node::Choice(parts.to_vec()),
            },
            other => other,
        };
        if let Some(known) = self.nodes.get_index_of(&node) {
            return NodeId::new(known);
        }
        self.shapes.push(self.shape_of(&node));
        self.facts.push(self.facts_of(&node));
        NodeId::new(self.nodes.insert_full(node).0)
    }

    pub fn sequence(&mut self, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.add(Node::Sequence(parts.into_iter().collect()))
    }

    pub fn choice(&mut self, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.add(Node::Choice(parts.into_iter().collect()))
    }

    pub fn optional(&mut self, body: NodeId) -> NodeId {
        let empty = self.add(Node::Empty);
        self.choice([body, empty])
    }

    pub fn eof(&mut self) -> NodeId {
        let body = self.add(Node::Next(ByteSet::END));
        self.add(Node::Described { words: vec![END_OF_INPUT.to_owned()], body })
    }

    /// Whether its last part is `eof`, as far as that shows without a choice.
    pub fn ends_at_eof(&self, id: NodeId) -> bool {
        let last_part = |&id: &NodeId| match &self[id] {
            Node::Sequence(parts) => parts.iter().rfind(|&&part| !matches!(self[part], Node::Probe(_))).copied(),
            Node::Final(body) => Some(*body),
            Node::Recover { .. } => None,
            _ => self.inner(id),
        };
        // A rule can end with a call of itself.
        let mut last_parts = std::iter::successors(Some(id), last_part).take(self.nodes.len());
        last_parts.any(|id| self[id] == Node::Next(ByteSet::END))
    }

    pub(super) fn new_hold(&mut self) -> HoldId {
        self.holds += 1;
        HoldId::new(self.holds)
    }

    fn spliced(&self, parts: Vec<NodeId>, open: fn(&Rules, NodeId) -> Vec<NodeId>) -> Vec<NodeId> {
        parts.into_iter().flat_map(|part| open(self, part)).collect()
    }

    /// The node as a sequence.
    pub fn elements(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id] {
            Node::Sequence(parts) => parts.clone(),
            Node::Empty => Vec::new(),
            _ => vec![id],
        }
    }

    fn own_alternatives(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id] {
            Node::Choice(parts) => parts.clone(),
            Node::Next(ByteSet::EMPTY) => Vec::new(),
            _ => vec![id],
        }
    }

    /// The node as a choice, whatever labels stand around its alternatives.
    pub fn alternatives(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id] {
            Node::Choice(parts) => parts.iter().flat_map(|&part| self.alternatives(part)).collect(),
            Node::Described { body, .. } => self.alternatives(*body),
            _ => vec![id],
        }
    }

    /// The node that this one matches by, if it only adds an event, a name or a call to that.
    pub fn inner(&self, id: NodeId) -> Option<NodeId> {
        match self[id] {
            Node::Call { instance, .. } => Some(self.instances[instance].body),
            Node::Bracket { body, .. } | Node::Token { body, .. } | Node::Hold { body, .. } => Some(body),
            Node::Described { body, .. } | Node::Recover { body, .. } | Node::Save { body, .. } => Some(body),
            _ => None,
        }
    }

    /// The node and all inside it, each once. It does not look into calls.
    pub fn family(&self, id: NodeId) -> Vec<NodeId> {
        let mut found: IndexSet<NodeId, FxBuildHasher> = [id].into_iter().collect();
        let mut done = 0;
        while let Some(&next) = found.get_index(done) {
            found.extend(self[next].parts());
            done += 1;
        }
        found.into_iter().collect()
    }

    /// Whether some node ends before space that has been skipped.
    pub fn tracks_ends(&self) -> bool {
        let nodes = self.in_use().into_iter().flat_map(|instance| self.family(self.instances[instance].body));
        nodes.into_iter().any(|id| match self[id] {
            Node::Bracket { trailing, .. } | Node::Wrap { trailing, .. } => trailing,
            Node::Token { type_id, trailing, .. } => trailing && type_id.is_some(),
            Node::Save { body, .. } | Node::Push(body) => self.facts(body).effects.ends,
            _ => false,
        })
    }

    /// The step of the `recover` that can catch a failure at the node's very start.
    pub fn recovery_step(&self, id: NodeId) -> Option<NodeId> {
        if let Node::Recover { step, .. } = self[id] {
            return Some(step);
        }
        let parts = if self.callee(id).is_some() { Vec::from_iter(self.inner(id)) } else { self[id].parts() };
        self.recovery_step(parts.into_iter().find(|&part| self.facts(part).recovers)?)
    }

    /// Whether it is the skipping of space, called or copied in.
    pub fn is_skipping(&self, id: NodeId) -> bool {
        let body = self.callee(id).map_or(id, |callee| self.instances[callee].body);
        matches!(&self[body], Node::Described { words, body } if words.is_empty() && matches!(self[*body], Node::Token { .. }))
            && self.facts(id).optional
    }

    /// Whether all of it lies in a token.
    pub fn is_one_token(&self, id: NodeId) -> bool {
        matches!(self[id], Node::Token { .. })
            || self.inner(id).is_some_and(|inner| self.callee(inner).is_none() && self.is_one_token(inner))
    }

    pub fn callee(&self, id: NodeId) -> Option<InstanceId> {
        if let Node::Call { instance, .. } = self[id] { Some(instance) } else { None }
    }

    pub fn calls(&self) -> Graph<InstanceId> {
        let callees = |body| self.family(body).into_iter().filter_map(|id| self.callee(id)).collect();
        self.instances.iter().map(|instance| callees(instance.body)).collect()
    }

    /// The instances that a parse can reach, each before those that it calls where that can be.
    pub fn in_use(&self) -> Vec<InstanceId> {
        let roots = self.entries.values().flat_map(|&entry| self.family(entry)).filter_map(|id| self.callee(id));
        graph::walk(&self.calls(), roots.collect::<Vec<_>>()).order
    }

    /// The nodes of all instances of a rule, and of all that those call.
    pub fn reached_from(&self, source: FunctionId) -> impl Iterator<Item = NodeId> {
        let roots: Vec<_> = self.in_use().into_iter().filter(|&id| self.instances[id].source == source).collect();
        graph::walk(&self.calls(), roots).order.into_iter().flat_map(|id| self.family(self.instances[id].body))
    }

    fn shape_of(&self, node: &Node) -> Shape {
        let is_bound = match node {
            Node::Class { class, .. } => {
                let members = &self.classes[*class].members;
                !members.also.params.is_empty() || !members.except.params.is_empty()
            }
            Node::Times { count, .. } => !matches!(self.exprs[*count].kind, crate::syntax::ast::ExprKind::Number(_)),
            Node::Call { args, .. } => matches!(args, Args::Values { is_local: true, .. }),
            Node::Stack(how) => matches!(how, StackUse::Slice(Some(_))),
            Node::After(class) => crate::resolve::has_params(&self.behinds[*class]),
            Node::Guard { is_local, .. } => *is_local,
            Node::Level(_) | Node::Do { .. } | Node::Save { .. } | Node::Same(_) => true,
            _ => false,
        };
        node.parts().into_iter().fold(Shape { size: 1, is_bound }, |all, part| Shape {
            size: all.size.saturating_add(self.shapes[part].size),
            is_bound: all.is_bound || self.shapes[part].is_bound,
        })
    }
}
