//! The schema of typed trees: which parts each type of node has, how many of each, and how to find them.
//!
//! Events do not say which part a node is. So an accessor picks among a node's children by their types and their order.
//! Where that cannot single out a labelled part, the label becomes a node of its own.
//!
//! | File | Does |
//! |---|---|
//! | `shapes` | holds what a pattern gives, as a regular expression over nodes |
//! | `survey` | finds the shape of each type's children |
//! | `positions` | decides how a part is told from its siblings |
//! | `labels` | makes nodes of labels |
//! | `views` | names the parts and the choices |
//!
//! Invariant: a part is found by counting from the first child, so a node that an error cuts short can lack parts, but
//! never shows one as another.

mod labels;
mod positions;
mod shapes;
mod survey;
mod views;

use serde::Serialize;

use crate::resolve::Resolved;

crate::base::ids! {
    /// Counts the types that have events, which INTERNAL ones do not.
    EventTypeId,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Schema {
    /// First one for each type, in their order.
    pub views: Vec<View>,
    /// For each entry point, its root as a part of an imagined parent of the outermost nodes.
    pub roots: Vec<Part>,
    /// Only rules give events, so brackets balance and no part is missing unless there is an error.
    pub is_certain: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct View {
    pub name: String,
    pub role: Role,
    pub kinds: Vec<EventTypeId>,
    pub parts: Vec<Part>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Node,
    /// The imagined parent, for an entry point that does not give exactly one node.
    Root,
    Choice,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Part {
    pub name: String,
    pub count: Count,
    pub view: usize,
    /// The part lies inside the children of this type, which stands for its label.
    pub within: Option<EventTypeId>,
    /// Unless this is empty: of the children with these types, the part is the `take` that follow the first `skip`.
    pub among: Vec<EventTypeId>,
    pub skip: usize,
    pub take: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Count {
    One,
    Optional,
    Many,
}

/// Gives the schema of a grammar with rules, and declares the types of the labels that have to be nodes.
pub fn derive(resolved: &mut Resolved) -> Option<Schema> {
    if resolved.grammar.functions.iter().all(|function| function.rule.is_none()) {
        return None;
    }
    labels::move_inwards(resolved);
    loop {
        let survey = survey::survey(resolved);
        if !labels::make_nodes(resolved, &survey) {
            return Some(views::schema(resolved, &survey));
        }
    }
}
