//! Lays a function out as a list of arms that go to each other. This works for any function.

use super::arms::Arms;
use super::writer::{Flow, Writer};
use super::{NodeId, Nodes, Statement};
use crate::ir::Function;

struct Flat<'f>(Writer<'f>);

impl<'f> Flow<'f> for Flat<'f> {
    fn writer(&mut self) -> &mut Writer<'f> {
        &mut self.0
    }

    fn jump(&mut self, to: NodeId) {
        self.write(Statement::Goto(to));
    }
}

/// Each arm starts with its [`Statement::Label`]. With `falls_through`, one that goes on with the next needs no `Goto`.
pub fn lay_out<'f>(
    function: &'f Function,
    nodes: &'f Nodes,
    entries: &[NodeId],
    falls_through: bool,
) -> Vec<Statement<'f>> {
    let arms = Arms::new(function, nodes, entries);
    let labels: Vec<_> = nodes.all.indices().filter(|&node| arms.is_arm[node]).collect();
    let mut flat = Flat(Writer { function, nodes, arms, statements: Vec::new() });
    for (index, &label) in labels.iter().enumerate() {
        flat.write(Statement::Label(label));
        if label == NodeId::FIRST && !entries.is_empty() {
            flat.write(Statement::Resume { outermost: true });
            for &entry in entries {
                let onward = Some(entry).filter(|&entry| entry != NodeId::FIRST);
                flat.write(Statement::Route { entries: vec![entry], arrives: true, onward });
            }
            flat.write(Statement::End);
        }
        flat.node(label, labels.get(index + 1).copied().filter(|_| falls_through));
    }
    flat.0.statements
}
