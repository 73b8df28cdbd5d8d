//! Decides which nodes start an *arm*: a piece of code with a label, which is reached by jumping.
//!
//! A node with one way in is written where that way leads, so an arm is a tree of tests. A node starts its own arm if
//! it has several ways in, if a suspended call is resumed there, or if it would stand too deep in that tree.

use super::{Node, NodeId, Nodes};
use crate::base::graph;
use crate::ir::{Exit, Function, IndexVec};

/// How deep tests are nested inside an arm.
const MAX_DEPTH: usize = 4;
/// How many nodes in a row are written one after the other, which bounds the writer's recursion.
const MAX_CHAIN: usize = 48;
/// A node this light is written in place at any depth.
const LIGHT: usize = 6;

pub struct Arms {
    pub is_arm: IndexVec<NodeId, bool>,
    /// For each node that is no arm, about how many statements it and those that are written inside it take.
    weights: IndexVec<NodeId, usize>,
}

impl Arms {
    /// The first node and each of the `entries` start an arm, and only what they lead to is looked at.
    pub fn new(function: &Function, nodes: &Nodes, entries: &[NodeId]) -> Arms {
        let (successors, roots) = (&nodes.successors, [&[NodeId::FIRST], entries].concat());
        let reached = graph::walk(successors, roots.iter().copied()).reached;
        let predecessors = graph::reversed(&graph::filtered(successors, |from, _| reached[from]));
        // Such a block is cheaper to repeat than to jump to.
        let only_leaves = |node| matches!(nodes.all[node], Node::Block(block) if function.blocks[block].only_leaves());
        let needs_label = |(node, ways_in): (NodeId, &[NodeId])| match ways_in {
            [] => false,
            &[from] => from >= node,
            _ => !only_leaves(node),
        };
        let is_arm = predecessors.iter_enumerated().map(|(node, ways_in)| needs_label((node, ways_in))).collect();
        let mut arms = Arms { is_arm, weights: graph::filled(successors, 0) };
        for root in roots {
            arms.is_arm[root] = true;
        }
        for node in successors.indices().rev() {
            let own = if let Node::Block(block) = nodes.all[node] { 1 + function.blocks[block].ops.len() } else { 1 };
            arms.weights[node] = own + successors[node].iter().map(|&to| 1 + arms.weight(to)).sum::<usize>();
        }
        arms.limit_depth(function, nodes, &reached);
        arms
    }

    /// About how many statements a way to the node takes.
    pub fn weight(&self, node: NodeId) -> usize {
        if self.is_arm[node] { 0 } else { self.weights[node] }
    }

    fn limit_depth(&mut self, function: &Function, nodes: &Nodes, reached: &IndexVec<NodeId, bool>) {
        let successors = &nodes.successors;
        let mut places = graph::filled(successors, (0, 0));
        for node in successors.indices().filter(|&node| reached[node]) {
            let (depth, chain) = if self.is_arm[node] { (0, 0) } else { places[node] };
            let exit = &function.blocks[nodes.block(node)].exit;
            let has_cases =
                matches!(exit, Exit::Keyword { .. }) || matches!(exit, Exit::Switch { arms, .. } if arms.len() > 2);
            // After a test with two ways, the heavier one follows it and so stands no deeper.
            let heaviest = successors[node].iter().copied().max_by_key(|&to| self.weight(to));
            for &to in successors[node].iter().filter(|&&to| to > node) {
                let deeper = if has_cases { 2 } else { usize::from(Some(to) != heaviest) };
                places[to] = (depth + deeper, chain + 1);
                let is_too_far = depth + deeper > MAX_DEPTH || chain >= MAX_CHAIN;
                self.is_arm[to] |= is_too_far && self.weights[to] > LIGHT && matches!(nodes.all[to], Node::Block(_));
            }
        }
    }
}
