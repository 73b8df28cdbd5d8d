//! Brackets and checkpoints pair up on every path, and each scope lists what is really open.

use super::{Fault, require};
use crate::base::graph;
use crate::ir::{BlockId, Covers, EventId, Exit, Function, IndexVec, Op, Program, Role, Step, edges};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Open {
    /// With its End.
    Bracket(EventId),
    Checkpoint(Covers),
}

impl Open {
    fn holds_events(&self) -> bool {
        matches!(self, Open::Checkpoint(covers) if covers.events)
    }
}

pub fn check(program: &Program, function: &Function) -> Result<(), Fault> {
    let mut on_entry: IndexVec<BlockId, Option<Vec<Open>>> = graph::filled(&function.blocks, None);
    on_entry[BlockId::FIRST] = Some(Vec::new());
    // In this order, some way to a block has always been seen before the block.
    for id in edges::block_order(function) {
        let (block, mut open) = (&function.blocks[id], on_entry[id].clone().unwrap_or_default());
        for op in &block.ops {
            require(step(program, op, &mut open), id, "an operation closes what is not open innermost")?;
        }
        if matches!(block.exit, Exit::Return { .. } | Exit::Unwind) {
            require(open.is_empty(), id, "the function is left with a bracket or a checkpoint open")?;
        }
        if block.exit.can_suspend() {
            let delivered = open.iter().take_while(|open| !open.holds_events());
            let brackets: Vec<_> =
                delivered.filter_map(|open| if let Open::Bracket(end) = open { Some(*end) } else { None }).collect();
            let in_attempt = open.iter().any(Open::holds_events);
            let is_listed = block.scope.brackets == brackets && block.scope.in_attempt == in_attempt;
            require(is_listed, id, "the scope does not list what is open")?;
            require(!in_attempt || !block.scope.pins.is_empty(), id, "an open attempt pins no input")?;
        }
        for to in block.exit.targets() {
            let known = on_entry[to].get_or_insert_with(|| open.clone());
            require(*known == open, to, "two ways lead here with different brackets or checkpoints open")?;
        }
    }
    Ok(())
}

/// Goes past an operation, and says whether it is allowed.
fn step(program: &Program, op: &Op, open: &mut Vec<Open>) -> bool {
    if op.is_held() == Some(false) && open.iter().any(Open::holds_events) {
        return false;
    }
    if let Op::Emit { event, scoped: true, .. } = *op {
        if program.events[event].role == Role::End {
            return open.pop() == Some(Open::Bracket(event));
        }
        open.push(Open::Bracket(event + 1));
    } else if let Op::Error { code, scoped: true, .. } = *op {
        let closes = program.errors[code].closes;
        return matches!(open.pop(), Some(Open::Bracket(end)) if closes == Some(program.events[end].type_id));
    } else if let Op::Checkpoint { step, covers } = *op {
        if step != Step::Open {
            return open.pop() == Some(Open::Checkpoint(covers));
        }
        open.push(Open::Checkpoint(covers));
    }
    true
}
