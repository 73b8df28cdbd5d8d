//! The places where a stream can be suspended: in this version, every wait and every call.

use serde::Serialize;

use crate::analysis::liveness::Liveness;
use crate::ir::{EventId, Exit, Function, FunctionId, LocalId, MarkUse, Place};
use crate::layout::{self, NodeId, Nodes};

#[derive(Debug, Clone, Serialize)]
pub struct Point {
    pub id: usize,
    /// The arm whose exit waits for input, or makes the call.
    pub label: NodeId,
    pub call: Option<CallPoint>,
    locals: Vec<LocalId>,
    pins: Vec<LocalId>,
    reads_mark: bool,
    keeps_mark: bool,
    brackets: Vec<EventId>,
    in_attempt: bool,
}

/// Where a call goes on when its callee is back.
#[derive(Debug, Clone, Serialize)]
pub struct CallPoint {
    result: Option<Place>,
    pub next: NodeId,
    pub unwind: Option<NodeId>,
}

/// A loop at which a resumed call gets back to the nested code.
#[derive(Debug, Clone)]
pub struct Reentry {
    pub label: NodeId,
    pub locals: Vec<LocalId>,
}

/// A function's points, in the order of their blocks, numbered from `first_id`.
pub fn of_function(
    function: &Function,
    id: FunctionId,
    nodes: &Nodes,
    liveness: &Liveness,
    first_id: usize,
) -> Vec<Point> {
    let mut points = Vec::new();
    for (block_id, block) in function.blocks.iter_enumerated().filter(|(_, block)| block.exit.can_suspend()) {
        let (live, call) = if let Exit::Call { result, next, unwind, .. } = block.exit {
            let call = CallPoint { result, next: nodes.of(next), unwind: unwind.map(|to| nodes.of(to)) };
            (liveness.after_exit(id, block_id), Some(call))
        } else {
            (liveness.at_exit(id, block_id), None)
        };
        points.push(Point {
            id: first_id + points.len(),
            label: nodes.of(block_id),
            call,
            locals: live.locals().collect(),
            pins: block.scope.pins.clone(),
            reads_mark: block.scope.mark == MarkUse::Reads,
            keeps_mark: block.scope.mark == MarkUse::Keeps,
            brackets: block.scope.brackets.clone(),
            in_attempt: block.scope.in_attempt,
        });
    }
    points
}

pub fn reentries(function: &Function, id: FunctionId, nodes: &Nodes, liveness: &Liveness) -> Vec<Reentry> {
    let tops = layout::busy_loops(function).into_iter().map(|blocks| blocks[0]);
    tops.map(|top| Reentry { label: nodes.of(top), locals: liveness.on_entry(id, top).locals().collect() }).collect()
}
