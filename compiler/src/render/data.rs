//! The data that templates get. `docs/targets.md` describes it; a change that breaks templates needs a new version.

use std::collections::BTreeMap;

use serde::Serialize;

use super::sizes::{frame_words, worth_inlining};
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
    frame_words: usize,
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
            frame_words: frame_words(function),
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
