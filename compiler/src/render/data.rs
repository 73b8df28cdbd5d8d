//! The data that templates get. `docs/targets.md` describes it; a change that breaks templates needs a new version.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::analysis::graph;
use crate::ir::{self, Exit, Expr, Op, Program};
use crate::layout::{Layout, Point, Scan};

pub const VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Data<'a> {
    version: u32,
    name: &'a str,
    types: &'a [ir::Type],
    events: &'a [ir::Event],
    errors: &'a [ir::ErrorCode],
    entries: &'a [ir::Entry],
    functions: Vec<Function<'a>>,
    registers: &'a [ir::Register],
    cells: usize,
    slots: &'a [String],
    literals: &'a [Vec<u8>],
    /// Only those in use, by their numbers.
    char_sets: BTreeMap<usize, &'a [(u32, u32)]>,
    expectations: &'a [Vec<String>],
    traces: &'a [String],
    scans: Vec<&'a Scan>,
    tables: Vec<&'a Vec<u8>>,
    uses: Uses,
}

#[derive(Serialize)]
struct Function<'a> {
    id: usize,
    name: &'a str,
    params: usize,
    locals: Vec<&'a str>,
    recursive: bool,
    /// It is small enough, or called seldom enough, to be worth inlining at every call.
    inline: bool,
    points: &'a [Point],
}

/// Which parts of a runtime the program needs, so that a target can leave out the rest.
#[derive(Serialize, Default)]
struct Uses {
    prefix: bool,
    checkpoints: bool,
    expectations: bool,
    column: bool,
    line: bool,
    /// How many bytes before the position can be read.
    lookbehind: usize,
}

impl Uses {
    fn new(program: &Program) -> Uses {
        let mut uses = Uses::default();
        for block in program.blocks() {
            for op in &block.ops {
                uses.prefix |= matches!(op, Op::Prepend { .. } | Op::Keep { .. });
                uses.checkpoints |= matches!(op, Op::Checkpoint { .. });
                uses.expectations |= matches!(op, Op::Expect { .. });
            }
            for expr in block.exprs() {
                uses.column |= expr.any(|part| *part == Expr::Col);
                uses.line |= expr.any(|part| *part == Expr::Line);
                uses.lookbehind = uses.lookbehind.max(expr.any(|part| *part == Expr::Prev).into());
            }
            if matches!(block.exit, Exit::Char { behind: true, .. }) {
                uses.lookbehind = 4;
            }
        }
        uses
    }
}

fn worth_inlining(program: &Program) -> Vec<bool> {
    const SMALL: usize = 60;
    /// How much all the copies of a larger function may come to.
    const MAX_TOTAL: usize = 700;
    let calls = graph::of_calls(program);
    let (callers, recursive) = (graph::reversed(&calls), graph::on_cycle(&calls));
    // The size that each function adds to a caller.
    let mut added = vec![0; calls.len()];
    for id in graph::components(&calls).into_iter().flatten().filter(|&id| !callers[id].is_empty()) {
        let size = program.functions[id].size() + calls[id].iter().map(|&callee| added[callee]).sum::<usize>();
        // A cycle of calls needs a function that stays: one of which no copy could be made without another of itself.
        let closes_cycle = calls[id].iter().any(|&callee| callee == id || (recursive[callee] && added[callee] > 0));
        let is_blocked = recursive[id] && (closes_cycle || callers[id].iter().any(|&caller| added[caller] > 0));
        let pays =
            if recursive[id] { callers[id].len() == 1 } else { size <= SMALL || size * callers[id].len() <= MAX_TOTAL };
        added[id] = if pays && !is_blocked { size } else { 0 };
    }
    added.into_iter().map(|size| size > 0).collect()
}

impl<'a> Data<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let program = &layout.program;
        let (recursive, inline) = (graph::on_cycle(&graph::of_calls(program)), worth_inlining(program));
        let function = |(id, function): (usize, &'a ir::Function)| Function {
            id,
            name: &function.name,
            params: function.params,
            locals: function.locals.iter().map(|local| local.name.as_str()).collect(),
            recursive: recursive[id],
            inline: inline[id],
            points: &layout.points[id],
        };
        let char_set = |block: &ir::Block| {
            if let Exit::Char { set, .. } = block.exit { Some((set, &program.char_sets[set][..])) } else { None }
        };
        Data {
            version: VERSION,
            name: &program.name,
            types: &program.types,
            events: &program.events,
            errors: &program.errors,
            entries: &program.entries,
            functions: program.functions.iter().enumerate().map(function).collect(),
            registers: &program.registers,
            cells: program.cells,
            slots: &program.slots,
            literals: &program.literals,
            char_sets: program.blocks().filter_map(char_set).collect(),
            expectations: &program.expectations,
            traces: &program.traces,
            scans: layout.tables.scans.values().collect(),
            tables: layout.tables.dispatches.iter().collect(),
            uses: Uses::new(program),
        }
    }
}
