//! Puts the IR's graphs into forms that a template can print line by line, for any target.

mod crowded;
mod flat;
mod nested;
mod points;
mod scans;
mod statement;
mod tables;
mod writer;

use std::sync::{Arc, OnceLock};

pub use points::Point;
pub use scans::Scan;
pub use statement::{Arm, Line, Statement};
pub use tables::Tables;

use crate::analysis::liveness::Liveness;
use crate::ir::{BlockId, Exit, Function, FunctionId, Program};
use crate::passes::{drop_unreachable_blocks, drop_unused_functions};
use writer::Writer;

/// A larger function is laid out flat. That keeps the time to generate it linear.
pub const MAX_NESTED_BLOCKS: usize = 1200;

/// A loop at which a resumed call gets back to the fast code.
#[derive(Debug, Clone)]
struct Reentry {
    label: BlockId,
    locals: Vec<usize>,
}

#[derive(Debug)]
pub struct Layout {
    pub program: Program,
    pub tables: Tables,
    /// For each function. They are numbered through the program, after one number for each entry point.
    pub points: Vec<Vec<Point>>,
    reentries: Vec<Vec<Reentry>>,
    /// The resumable layout needs these too, to know whether there is a nested one to go back to.
    nested_with_reentry: Vec<OnceLock<Option<Arc<[Line]>>>>,
}

impl Layout {
    pub fn new(mut program: Program) -> Layout {
        crowded::move_locals_to_registers(&mut program);
        program.functions.iter_mut().for_each(isolate_waits);
        drop_unused_functions(&mut program);
        let (liveness, mut tables) = (Liveness::new(&program), Tables::new(&program));
        let (mut points, mut reentries, mut next_id) = (Vec::new(), Vec::new(), program.entries.len());
        for (id, function) in program.functions.iter().enumerate() {
            points.push(points::of_function(&program, &liveness, id, next_id));
            next_id += points[id].len();
            let reentry = |blocks: Vec<BlockId>| Reentry {
                label: blocks[0],
                locals: liveness.on_entry(id, blocks[0]).locals().collect(),
            };
            let loops = nested::busy_loops(function);
            loops.iter().for_each(|blocks| tables.note_loop(function, blocks));
            reentries.push(loops.into_iter().map(reentry).collect());
        }
        let nested_with_reentry = vec![OnceLock::new(); reentries.len()];
        Layout { tables, program, points, reentries, nested_with_reentry }
    }

    fn writer(&self, id: FunctionId) -> Writer<'_> {
        Writer {
            function: &self.program.functions[id],
            points: &self.points[id],
            tables: &self.tables,
            lines: Vec::new(),
            depth: 0,
            resumed: false,
        }
    }

    /// Loops and labelled blocks, if the function allows. With `reentry` it has ways in for [`Layout::resumable`].
    pub fn nested(&self, id: FunctionId, reentry: bool) -> Option<Arc<[Line]>> {
        let lay_out = |reentries| nested::lay_out(self.writer(id), reentries).map(Arc::from);
        match reentry {
            true => self.nested_with_reentry[id].get_or_init(|| lay_out(&self.reentries[id])).clone(),
            false => lay_out(&[]),
        }
    }

    /// Arms that start at label 0.
    pub fn flat(&self, id: FunctionId) -> Vec<Arm> {
        flat::lay_out(self.writer(id), &[0], &[])
    }

    /// Arms for every block at which the function goes on after a suspension.
    pub fn resumable(&self, id: FunctionId, reentry: bool) -> Vec<Arm> {
        let labels = |point: &Point| match &point.call {
            Some(call) => [Some(call.next), call.unwind],
            None => [Some(point.label), None],
        };
        let entries: Vec<_> = self.points[id].iter().flat_map(labels).flatten().collect();
        let writer = Writer { resumed: true, ..self.writer(id) };
        let hands_over = reentry && self.nested(id, true).is_some();
        flat::lay_out(writer, &entries, if hands_over { &self.reentries[id] } else { &[] })
    }
}

/// Gives each exit that can wait a block of its own, so that resuming there repeats no operation.
fn isolate_waits(function: &mut Function) {
    for id in 0..function.blocks.len() {
        if function.blocks[id].exit.awaits_input() && (id == 0 || !function.blocks[id].ops.is_empty()) {
            let exit = std::mem::take(&mut function.blocks[id].exit);
            function.blocks[id].exit = Exit::Jump { to: function.add_block_like(id, Vec::new(), exit) };
        }
    }
    drop_unreachable_blocks(function);
}
