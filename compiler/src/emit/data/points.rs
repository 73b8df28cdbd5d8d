//! The places where a call can be suspended, and where each is taken up again.
//!
//! A call that lacks input saves its point and its live locals, and leaves. So do its callers, each at its call. Later
//! the frames are resumed one at a time, from the innermost, so a chunk costs nothing for the depth.
//!
//! Each place where a call is taken up needs a label, which hinders the target's optimiser. So a test that only other
//! tests lead to has none: in `switch; if text 'true'`, a wait for the rest of "true" goes back to the switch, which
//! then decides as it did before.

use crate::base::graph;
use crate::emit::layout::{NodeId, Nodes};
use crate::ir::analysis::liveness::Liveness;
use crate::ir::{BlockId, Exit, Function, FunctionId, IndexVec, LocalId, MarkUse, RegisterId, Scope, edges};

#[derive(Debug, PartialEq)]
pub struct Point {
    pub entry: NodeId,
    pub scope: Scope,
    pub locals: Vec<LocalId>,
}

#[derive(Debug)]
pub struct Points {
    pub all: Vec<Point>,
    /// The index of the point at each block's exit.
    pub at: IndexVec<BlockId, Option<usize>>,
    /// The index of the point of a call that has not begun.
    pub start: Option<usize>,
}

/// Why calls are suspended.
pub struct Reasons {
    pub waits: bool,
    /// For each function, whether a call can be suspended before it begins.
    pub at_start: IndexVec<FunctionId, bool>,
    /// For each function, whether a call of it can be suspended at all.
    pub in_callee: IndexVec<FunctionId, bool>,
    /// The variables that the program can set while they are.
    pub public: Vec<RegisterId>,
}

impl Points {
    pub fn new(function: &Function, id: FunctionId, nodes: &Nodes, liveness: &Liveness, reasons: &Reasons) -> Points {
        let mut points = Points { all: Vec::new(), at: graph::filled(&function.blocks, None), start: None };
        if reasons.at_start[id] {
            // Nothing is known of the capture yet but that it begins at the start of the input.
            let scope = Scope { mark: MarkUse::Reads, ..Scope::default() };
            points.start = Some(0);
            points.all.push(Point { entry: NodeId::FIRST, scope, locals: function.params().collect() });
        }
        let taken_up_at = where_waits_are_taken_up(function, &reasons.public);
        // The points that are taken up at each block.
        let mut sharing = graph::filled(&function.blocks, Vec::<usize>::new());
        for (block_id, block) in function.blocks.iter_enumerated() {
            let scope = block.scope.clone();
            if block.exit.callee().is_some_and(|callee| reasons.in_callee[callee]) {
                let locals = liveness.after_exit(id, block_id).locals().collect();
                points.at[block_id] = Some(points.all.len());
                points.all.push(Point { entry: nodes.returned(block_id), scope, locals });
            } else if reasons.waits && block.exit.awaits_input() {
                let first = taken_up_at[block_id].unwrap_or(block_id);
                let known = sharing[first].iter().copied().find(|&point| points.all[point].scope == scope);
                points.at[block_id] = known.or(Some(points.all.len()));
                if known.is_none() {
                    sharing[first].push(points.all.len());
                    let locals = liveness.on_entry(id, first).locals().collect();
                    points.all.push(Point { entry: nodes.of(first), scope, locals });
                }
            }
        }
        points
    }

    pub fn entries(&self) -> Vec<NodeId> {
        let mut entries: Vec<_> = self.all.iter().map(|point| point.entry).collect();
        entries.sort_unstable();
        entries.dedup();
        entries
    }
}

/// For each block that is a wait, or that only tests lead to from one: the first such wait.
fn where_waits_are_taken_up(function: &Function, public: &[RegisterId]) -> IndexVec<BlockId, Option<BlockId>> {
    let predecessors = graph::reversed(&edges::of_blocks(function));
    let is_pause = |id: BlockId| matches!(function.blocks[id].exit, Exit::Pause { .. });
    let mut first_wait = graph::filled(&function.blocks, None);
    for (id, block) in function.blocks.iter_enumerated().filter(|(_, block)| block.ops.is_empty()) {
        // A test of a PUBLIC variable might decide otherwise the second time.
        let is_test = block.exit.is_test() && !block.exit.exprs().iter().any(|expr| expr.reads_any_of(public));
        first_wait[id] = match predecessors[id][..] {
            [from] if is_test && first_wait[from].is_some() && !is_pause(from) => first_wait[from],
            _ => block.exit.awaits_input().then_some(id),
        };
    }
    first_wait
}
