//! Lays a function out as a list of arms that go to each other. This works for any function.

use super::arms::Arms;
use super::writer::{Flow, Style, Writer};
use super::{NodeId, Nodes, Statement};
use crate::analysis::graph;
use crate::ir::Function;

pub struct Plan<'p> {
    pub style: Style,
    /// Where code is needed from: the function's first node, entries, or both.
    pub roots: &'p [NodeId],
    /// The roots that a ladder at the function's start leads to.
    pub entries: &'p [NodeId],
    /// A way to one of these is a `Goto`, but its code is not wanted, unless it is a root.
    pub stops: &'p [NodeId],
    /// An arm that goes on with the next needs no `Goto`.
    pub falls_through: bool,
}

struct Flat<'f>(Writer<'f>);

impl<'f> Flow<'f> for Flat<'f> {
    fn writer(&mut self) -> &mut Writer<'f> {
        &mut self.0
    }

    fn jump(&mut self, to: NodeId) {
        self.write(Statement::Goto(to));
    }
}

/// Each arm starts with its [`Statement::Label`].
pub fn lay_out<'f>(function: &'f Function, nodes: &'f Nodes, plan: &Plan) -> Vec<Statement<'f>> {
    let is_left_out = |node: NodeId| plan.stops.contains(&node) && !plan.roots.contains(&node);
    let successors = graph::filtered(&nodes.successors, |from, _| !is_left_out(from));
    let mut arms = Arms::new(function, nodes, &successors, plan.roots);
    for &stop in plan.stops {
        arms.is_arm[stop] = true;
    }

    let labels: Vec<_> = nodes.all.indices().filter(|&node| arms.is_arm[node] && !is_left_out(node)).collect();
    let mut flat = Flat(Writer { function, nodes, style: plan.style, arms, statements: Vec::new() });
    for (index, &label) in labels.iter().enumerate() {
        flat.write(Statement::Label(label));
        if label == NodeId::FIRST && !plan.entries.is_empty() {
            flat.write(Statement::Resume { outermost: true });
            for &entry in plan.entries {
                let onward = Some(entry).filter(|&entry| entry != NodeId::FIRST);
                flat.write(Statement::Route { entries: vec![entry], arrives: true, onward });
            }
            flat.write(Statement::End);
        }
        flat.node(label, labels.get(index + 1).copied().filter(|_| plan.falls_through));
    }
    flat.0.statements
}
