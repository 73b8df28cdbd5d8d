//! The places where a stream can be suspended, and what it must keep at each.

use serde::Serialize;

use crate::analysis::liveness::Liveness;
use crate::ir::{BlockId, Exit, FunctionId, Place, Program, Scope};

#[derive(Debug, Clone, Serialize)]
pub struct Point {
    pub id: usize,
    /// The block whose exit waits for input, or makes the call.
    pub label: BlockId,
    pub call: Option<CallPoint>,
    /// The locals that are still needed.
    pub locals: Vec<usize>,
    /// Those of them that hold offsets from which on the input must be kept.
    pub pins: Vec<usize>,
    /// The call may yet read the capture as it is now.
    pub reads_mark: bool,
    /// The call may end with the capture as it is now, so that its caller decides.
    pub keeps_mark: bool,
    #[serde(flatten)]
    pub scope: Scope,
}

/// Where a call goes on when its callee is back.
#[derive(Debug, Clone, Serialize)]
pub struct CallPoint {
    pub result: Option<Place>,
    pub next: BlockId,
    pub unwind: Option<BlockId>,
}

/// A function's points, in the order of their blocks, numbered from `first_id`.
pub fn of_function(program: &Program, liveness: &Liveness, function: FunctionId, first_id: usize) -> Vec<Point> {
    let mut points = Vec::new();
    for (label, block) in program.functions[function].blocks.iter().enumerate() {
        let (live, call) = match block.exit {
            Exit::Call { result, next, unwind, .. } => {
                (liveness.after_exit(function, label), Some(CallPoint { result, next, unwind }))
            }
            _ if block.exit.awaits_input() => (liveness.at_exit(function, label), None),
            _ => continue,
        };
        points.push(Point {
            id: first_id + points.len(),
            label,
            call,
            locals: live.locals().collect(),
            pins: live.locals().filter(|&local| program.functions[function].locals[local].pins_input).collect(),
            reads_mark: live.reads_mark(),
            keeps_mark: live.keeps_mark(),
            scope: block.scope.clone(),
        });
    }
    points
}
