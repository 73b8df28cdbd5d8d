//! Checkpoints: how an attempt undoes what its locals cannot.
//!
//! | What | Is undone by |
//! |---|---|
//! | events | dropping those that have been held since. How many there were is kept in a local. |
//! | cells | a *trail* of each cell's old value, which is played backwards |
//! | the prefix and slots | a copy of each in one buffer of *snapshots* |
//!
//! The numbers that go with the last two are pushed on the array `saved`. Checkpoints close in the reverse of the order
//! that they were opened in, so that array, the trail and the snapshots are all stacks.

use super::{Runtime, describe};
use crate::base::graph;
use crate::ir::build::{Build, Draft};
use crate::ir::calc::{add, eq, gt, ne};
use crate::ir::{
    ArrayId, BinaryOp, BlockId, BufferId, Covers, Expr, Function, Holds, IndexVec, Op, Place, Source, Step, UNSET,
    edges,
};

pub const HOLDING: &str = "holding";
pub const CELLS: &str = "cells";

/// For each operation of a function on a checkpoint that holds events, the local that says how many events were held when it was opened.
pub struct HeldMarks(IndexVec<BlockId, Vec<Place>>);

impl HeldMarks {
    /// Checkpoints that are nested equally deep are never open together, so they share a local.
    pub fn new(function: &mut Function) -> HeldMarks {
        let mut marks = graph::filled(&function.blocks, Vec::new());
        let mut open_on_entry = graph::filled(&function.blocks, 0);
        let mut locals = Vec::new();
        let reached = graph::walk(&edges::of_blocks(function), [BlockId::FIRST]);
        let unreached = function.blocks.indices().filter(|&block| !reached.reached[block]);
        for block in reached.order.iter().copied().chain(unreached.collect::<Vec<_>>()) {
            let mut open: usize = open_on_entry[block];
            let step =
                |op: &Op| if let Op::Checkpoint { step, covers } = op { covers.events.then_some(*step) } else { None };
            for step in function.blocks[block].ops.iter().filter_map(step).collect::<Vec<_>>() {
                open = if step == Step::Open { open + 1 } else { open.max(1) };
                while locals.len() < open {
                    locals.push(Place::Local(function.add_temporary("held", Holds::Offset)));
                }
                marks[block].push(locals[open - 1]);
                open -= usize::from(step != Step::Open);
            }
            for to in function.blocks[block].exit.targets() {
                open_on_entry[to] = open;
            }
        }
        HeldMarks(marks)
    }

    pub fn of_block(&self, block: BlockId) -> impl Iterator<Item = Place> {
        self.0[block].iter().copied()
    }
}

/// An array that is used as a stack.
#[derive(Clone, Copy)]
struct Stack {
    array: ArrayId,
    length: Place,
}

impl Stack {
    fn push(self, draft: &mut Draft, value: impl Into<Expr>) {
        draft.push(Op::Write { array: self.array, address: self.length.into(), value: value.into() });
        draft.push(Op::update(self.length, BinaryOp::Add, 1));
    }

    /// What it gives holds until the next pop.
    fn pop(self, draft: &mut Draft) -> Expr {
        draft.push(Op::update(self.length, BinaryOp::Subtract, 1));
        Expr::Element(self.array, Box::new(self.length.into()))
    }
}

impl Runtime {
    fn stack(&mut self, name: &str) -> Stack {
        Stack { array: self.array(name), length: self.register(&format!("{name}_length"), 0, Holds::Integer) }
    }

    pub(super) fn holding(&mut self) -> Place {
        self.register(HOLDING, 0, Holds::Integer)
    }

    /// Where the comments start that were waiting when the outermost checkpoint was opened.
    pub(super) fn held_comments(&mut self) -> Place {
        self.register("held_comments_from", UNSET, Holds::Offset)
    }

    /// Counts the open checkpoints that cover cells but hold no events.
    fn trailing(&mut self) -> Place {
        self.register("trailing", 0, Holds::Integer)
    }

    /// How many checkpoints may need the trail.
    fn trail_users(&mut self) -> Expr {
        let counts = [self.uses.checkpoints.then(|| self.holding()), self.uses.trail_alone.then(|| self.trailing())];
        counts.into_iter().flatten().map(Expr::from).reduce(add).expect("some checkpoint covers the cells")
    }

    pub(super) fn store(&mut self, address: Expr, value: Expr) -> Op {
        let array = self.array(CELLS);
        if !self.uses.trail {
            return Op::Write { array, address, value };
        }
        self.call("store", vec![address, value], |runtime, draft| {
            describe(draft, "Writes a cell so that an open checkpoint can undo it.");
            let (address, value) = (draft.param("address", Holds::Integer), draft.param("value", Holds::Integer));
            let trail = runtime.stack("trail");
            draft.when(ne(runtime.trail_users(), 0), |draft| {
                trail.push(draft, Expr::Element(array, Box::new(address.into())));
                trail.push(draft, address);
            });
            draft.push(Op::Write { array, address: address.into(), value: value.into() });
        })
    }

    /// If it holds events, `mark` is the local for how many were held before.
    pub(super) fn checkpoint(&mut self, step: Step, covers: Covers, mark: Option<Place>) -> Vec<Op> {
        let parts = self.checkpoint_parts(step, covers);
        let Some(mark) = mark else {
            return parts.into_iter().chain(covers.cells.then(|| self.count_trailing(step))).collect();
        };
        let holding = self.holding();
        let mut ops = match step {
            Step::Open => {
                let keep = self.keep_comments().into_iter();
                keep.chain([Op::assign(mark, Expr::HeldCount), Op::update(holding, BinaryOp::Add, 1)]).collect()
            }
            Step::Commit => Vec::new(),
            Step::Restore => vec![Op::DropHeld { from: mark.into(), keeps_errors: false }],
            Step::Abandon => vec![Op::DropHeld { from: mark.into(), keeps_errors: true }],
        };
        ops.extend(parts);
        match step {
            Step::Open => {}
            // Nothing is left to deliver or to undo if that was the outermost.
            Step::Restore => ops.push(Op::update(holding, BinaryOp::Subtract, 1)),
            Step::Commit | Step::Abandon => ops.push(self.close_checkpoint()),
        }
        ops
    }

    fn keep_comments(&mut self) -> Option<Op> {
        let waiting = self.program.comments_from?;
        Some(self.call("keep_comments", Vec::new(), |runtime, draft| {
            describe(draft, "The event of a comment that lies before a checkpoint can be held under it.");
            let held = runtime.held_comments();
            draft.when(eq(runtime.holding(), 0), |draft| draft.assign(held, waiting));
        }))
    }

    fn count_trailing(&mut self, step: Step) -> Op {
        let trailing = self.trailing();
        if step == Step::Open {
            return Op::update(trailing, BinaryOp::Add, 1);
        }
        self.call("close_trail", Vec::new(), |runtime, draft| {
            describe(draft, "Forgets the trail once no checkpoint is open.");
            draft.push(Op::update(trailing, BinaryOp::Subtract, 1));
            let length = runtime.stack("trail").length;
            draft.when(eq(runtime.trail_users(), 0), |draft| draft.assign(length, 0));
        })
    }

    fn checkpoint_parts(&mut self, step: Step, Covers { events: _, cells, prefix, slots }: Covers) -> Vec<Op> {
        let mut parts = Vec::new();
        if cells {
            parts.push(self.checkpoint_cells(step));
        }
        if prefix && self.uses.prefix {
            let prefix = self.prefix();
            parts.push(self.checkpoint_buffer(step, prefix.bytes, [prefix.in_use, prefix.origin]));
        }
        for slot in self.program.slots.indices().filter(|_| slots) {
            let slot = self.slot(slot);
            parts.push(self.checkpoint_buffer(step, slot.bytes, [slot.start, slot.end]));
        }
        if step != Step::Open {
            parts.reverse();
        }
        parts
    }

    fn close_checkpoint(&mut self) -> Op {
        self.call("close_checkpoint", Vec::new(), |runtime, draft| {
            describe(draft, "Delivers the held events once no checkpoint is open.");
            let holding = runtime.holding();
            draft.push(Op::update(holding, BinaryOp::Subtract, 1));
            draft.when(eq(holding, 0), |draft| {
                if runtime.uses.trail_alone {
                    let length = runtime.stack("trail").length;
                    draft.when(eq(runtime.trailing(), 0), |draft| draft.assign(length, 0));
                } else if runtime.uses.trail {
                    draft.assign(runtime.stack("trail").length, 0);
                }
                draft.push(Op::Release);
            });
        })
    }

    fn checkpoint_cells(&mut self, step: Step) -> Op {
        self.call(&format!("{}_cells", verb(step)), Vec::new(), |runtime, draft| {
            describe(draft, "The cells' part of a checkpoint.");
            let (cells, trail, saved) = (runtime.array(CELLS), runtime.stack("trail"), runtime.stack("saved"));
            if step == Step::Open {
                return saved.push(draft, trail.length);
            }
            let length_before = saved.pop(draft);
            if step == Step::Restore {
                draft.repeat_while(gt(trail.length, length_before), |draft| {
                    draft.push(Op::update(trail.length, BinaryOp::Subtract, 2));
                    let entry = |index| Expr::Element(trail.array, Box::new(add(trail.length, index)));
                    draft.push(Op::Write { array: cells, address: entry(1), value: entry(0) });
                });
            }
        })
    }

    /// For a buffer and the two registers that go with it.
    fn checkpoint_buffer(&mut self, step: Step, buffer: BufferId, registers: [Place; 2]) -> Op {
        self.call(&format!("{}_{}", verb(step), self.program.buffers[buffer]), Vec::new(), |runtime, draft| {
            describe(draft, "One buffer's part of a checkpoint.");
            let (snapshots, saved) = (runtime.buffer("snapshots"), runtime.stack("saved"));
            if step == Step::Open {
                saved.push(draft, Expr::Length(snapshots));
                for register in registers {
                    saved.push(draft, register);
                }
                return draft.push(Op::Append { buffer: snapshots, source: Source::Buffer { buffer, from: 0.into() } });
            }
            for register in registers.into_iter().rev() {
                let value = saved.pop(draft);
                if step == Step::Restore {
                    draft.assign(register, value);
                }
            }
            let from = saved.pop(draft);
            if step == Step::Restore {
                draft.push(Op::Truncate { buffer, length: 0.into() });
                draft.push(Op::Append { buffer, source: Source::Buffer { buffer: snapshots, from: from.clone() } });
            }
            draft.push(Op::Truncate { buffer: snapshots, length: from });
        })
    }
}

fn verb(step: Step) -> &'static str {
    match step {
        Step::Open => "remember",
        Step::Commit | Step::Abandon => "forget",
        Step::Restore => "restore",
    }
}
