//! A byte is only read or passed where it is known to be there. Generated code has no other bounds check.
//!
//! That one byte is there comes from the lookahead, which sees across calls. That more are is followed here, within
//! the function: a string that has matched is there, and so is the width that a character's test has stored. What was
//! there when an attempt started is there again when it goes back.
//!
//! Bytes behind the position are not checked here: a stream keeps those by its scopes, which `scopes` checks.

use super::{Fault, require};
use crate::base::graph;
use crate::ir::analysis::lookahead::Lookahead;
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Function, FunctionId, LocalId, Op, Place};

/// What is known to be at hand after the position.
#[derive(Debug, Clone, Default, PartialEq)]
struct AtHand {
    count: i64,
    /// Locals whose value is no more than that.
    widths: Vec<LocalId>,
    /// The byte before the position has just been passed.
    has_advanced: bool,
    /// Locals that hold an earlier position, each with the count there.
    starts: Vec<(LocalId, i64)>,
}

impl AtHand {
    fn covers(&self, count: &Expr) -> bool {
        let is_clamped = matches!(count, Expr::Binary(BinaryOp::Min, _, most) if **most == Expr::Available);
        is_clamped
            || count.constant().is_some_and(|count| count <= self.count)
            || count.place().and_then(Place::local).is_some_and(|local| self.widths.contains(&local))
    }

    fn can_evaluate(&self, expr: &Expr) -> bool {
        !expr.any(|part| {
            if let Expr::Measure(_, _, end) = part {
                return distance_ahead(end).is_some_and(|count| !self.covers(count));
            }
            *part == Expr::Peek && self.count == 0
        })
    }

    fn set(&mut self, local: LocalId, is_width: bool) {
        self.widths.retain(|&other| other != local);
        self.widths.extend(is_width.then_some(local));
        self.starts.retain(|&(other, _)| other != local);
    }

    fn move_to(&mut self, count: i64) {
        (self.count, self.has_advanced) = (count, false);
        self.widths.clear();
    }

    /// Goes past an operation, and says whether it is allowed.
    fn step(&mut self, op: &Op) -> bool {
        let mut is_allowed = op.exprs().into_iter().all(|expr| self.can_evaluate(expr));
        if let Op::Advance { by } = op {
            is_allowed &= self.covers(by);
            self.move_to(by.constant().map_or(0, |passed| (self.count - passed).max(0)));
            self.has_advanced = true;
        } else if let Op::Rewind { to } = op {
            let start = self.starts.iter().find(|&&(local, _)| to.place() == Some(Place::Local(local)));
            self.move_to(start.map_or(0, |&(_, count)| count));
        } else if op.moves() {
            is_allowed &= *op != Op::Repeat || self.has_advanced;
            self.move_to(0);
        } else if let Op::Assign { place: Place::Local(local), value } = op {
            self.set(*local, self.covers(value));
            self.starts.extend((*value == Expr::Pos && self.count > 0).then_some((*local, self.count)));
        }
        is_allowed
    }

    fn join(&mut self, other: AtHand) -> bool {
        let before = self.clone();
        self.count = self.count.min(other.count);
        self.widths.retain(|local| other.widths.contains(local));
        self.has_advanced &= other.has_advanced;
        let in_both = |&(local, count): &(LocalId, i64)| {
            other.starts.iter().find(|start| start.0 == local).map(|start| (local, count.min(start.1)))
        };
        self.starts = self.starts.iter().filter_map(in_both).collect();
        *self != before
    }
}

/// The `n` of `POS + n`.
fn distance_ahead(offset: &Expr) -> Option<&Expr> {
    if let Expr::Binary(BinaryOp::Add, start, count) = offset
        && **start == Expr::Pos
    {
        return Some(count);
    }
    None
}

pub fn check(function: &Function, id: FunctionId, lookahead: &Lookahead) -> Result<(), Fault> {
    let taken = lookahead.taken_edges(id);
    let enter = |block: BlockId, known: &AtHand| {
        let has_byte = !lookahead.on_entry(id, block).has_end();
        AtHand { count: known.count.max(has_byte.into()), ..known.clone() }
    };
    let step = |block: BlockId, known: &AtHand| {
        let mut known = enter(block, known);
        for op in &function.blocks[block].ops {
            known.step(op);
        }
        let exit = &function.blocks[block].exit;
        taken[block].iter().map(|&to| (to, after(exit, to, &known))).collect()
    };
    let on_entry = graph::flow_forward(function.blocks.len(), AtHand::default(), step, |_, old, new| old.join(new));

    for (block_id, block) in function.blocks.iter_enumerated().filter(|&(block, _)| lookahead.reaches(id, block)) {
        let Some(known) = &on_entry[block_id] else { continue };
        let mut known = enter(block_id, known);
        for op in &block.ops {
            require(known.step(op), block_id, "an operation reads or passes a byte that may not be there")?;
        }
        let is_allowed = (known.count > 0 || !block.exit.needs_byte())
            && block.exit.exprs().iter().all(|expr| known.can_evaluate(expr));
        require(is_allowed, block_id, "the exit reads a byte that may not be there")?;
    }
    Ok(())
}

/// What is known on the way from an exit to one of its targets.
fn after(exit: &Exit, to: BlockId, before: &AtHand) -> AtHand {
    let mut known = before.clone();
    match exit {
        Exit::Switch { end, .. } => known.count = known.count.max((*end != Some(to)).into()),
        Exit::Text { bytes, no, .. } if to != *no => known.count = known.count.max(bytes.len() as i64),
        Exit::Char { width, behind, .. } => known.set(*width, !behind),
        Exit::Run { .. } | Exit::Call { .. } | Exit::Pause { .. } => known.move_to(0),
        Exit::Branch { condition: Expr::Binary(BinaryOp::Less, left, count), yes, .. }
            if **left == Expr::Available && to != *yes =>
        {
            known.count = known.count.max(count.constant().unwrap_or(0));
        }
        Exit::Jump { .. } | Exit::Branch { .. } | Exit::Text { .. } | Exit::Keyword { .. } => {}
        Exit::Return { .. } | Exit::Unwind => {}
    }
    known
}
