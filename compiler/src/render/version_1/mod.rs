//! Data version 1, for a folder with no manifest. It is released: what it has stays as it is.

mod lines;
mod points;

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;
use minijinja::{Environment, Value, context};

use super::sizes::{frame_words, worth_inlining};
use crate::analysis::liveness::Liveness;
use crate::analysis::{effects, graph};
use crate::ir::{Block, Content, Exit, Expr, FunctionId, IndexVec, Op, Program, UnaryOp};
use crate::layout::{self, Nodes, Scans};
use crate::targets::Manifest;
use crate::verify::{self, Stage};
use points::{Point, Reentry};

/// A program that is ready to be laid out when a template asks.
#[derive(Debug)]
struct Prepared {
    program: Program,
    manifest: Manifest,
    nodes: IndexVec<FunctionId, Nodes>,
    points: IndexVec<FunctionId, Vec<Point>>,
    reentries: IndexVec<FunctionId, Vec<Reentry>>,
    scans: Scans,
    tables: IndexSet<Vec<u8>>,
}

/// Names something in the program that this version has no line or expression for.
pub fn lacking_feature(program: &Program) -> Option<&'static str> {
    if program.has_messages {
        return Some("rules or messages");
    }
    let ignores_case = |exit: &Exit| matches!(exit, Exit::Keyword { ignore_case: true, .. });
    let features = [
        (program.events.iter().any(|event| event.number.is_some()), "numbers as events"),
        (program.can_pause, "pauses"),
        (!program.variables.is_empty(), "public variables"),
        (program.blocks().any(|block| ignores_case(&block.exit)), "keywords in any case"),
    ];
    let lacking = features.into_iter().find_map(|(is_used, feature)| is_used.then_some(feature));
    lacking.or_else(|| lacking_expression(program)).or_else(|| lacking_operation(program))
}

fn lacking_expression(program: &Program) -> Option<&'static str> {
    use crate::ir::BinaryOp::*;
    let lacking = |part: &Expr| match part {
        Expr::Const(_) | Expr::Get(_) | Expr::Pos | Expr::Available | Expr::Peek | Expr::Prev => None,
        Expr::Col | Expr::Line | Expr::Cell(_) | Expr::Unary(UnaryOp::Negate | UnaryOp::Not, _) => None,
        Expr::Binary(Add | Subtract | Multiply | Divide | Remainder | Min | Max | And | Or, ..) => None,
        Expr::Binary(Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual, ..) => None,
        Expr::Binary(BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight, ..) | Expr::Measure(..) => {
            Some("bit operators or built-in functions")
        }
        Expr::Furthest | Expr::HeldCount => Some("rules or messages"),
        Expr::Element(..) | Expr::Length(_) => Some("buffers"),
    };
    let mut found = None;
    for expr in program.blocks().flat_map(Block::exprs) {
        expr.walk(&mut |part| found = found.or(lacking(part)));
    }
    found
}

fn lacking_operation(program: &Program) -> Option<&'static str> {
    program.ops().find_map(|op| match op {
        Op::Narrow { .. } => Some("`WITHIN` or `LIMIT`"),
        Op::Flush { .. } => Some("fragments"),
        Op::Advance { .. } | Op::Repeat | Op::Rewind { .. } | Op::Assign { .. } | Op::Store { .. } => None,
        Op::Emit { content, .. } => match content {
            Content::None | Content::Literal(_) | Content::Capture(_) | Content::Saved(_) => None,
            // Its type has been refused already.
            Content::Number(_) => None,
            Content::At(_) | Content::Input { .. } => Some("rules or messages"),
            Content::Joined { .. } => Some("buffers"),
        },
        Op::Error { .. } | Op::Expect { .. } | Op::Trace { .. } => None,
        Op::Prepend { .. } | Op::Keep { .. } | Op::Save { .. } | Op::Checkpoint { .. } => None,
        Op::Explain { .. } | Op::Wrap { .. } => Some("rules or messages"),
        Op::Skip { .. } => Some("short cuts in scans"),
        Op::Write { .. } | Op::Append { .. } | Op::Truncate { .. } => Some("buffers"),
        Op::DropHeld { .. } | Op::Release | Op::Routine { .. } => Some("routines"),
    })
}

pub fn data(environment: &mut Environment, program: Program, manifest: &Manifest) -> Value {
    let prepared = Arc::new(prepare(program, manifest));
    lines::add_to(environment, &prepared);
    let program = &prepared.program;

    let (recursive, inline) = (graph::recursive(program), worth_inlining(program, &manifest.sizes));
    let mut functions = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        functions.push(context! {
            id,
            name => function.name,
            params => function.params,
            locals => function.locals.iter().map(|local| &local.name).collect::<Vec<_>>(),
            recursive => recursive[id],
            inline => inline[id],
            frame_words => frame_words(function, &manifest.sizes),
            points => prepared.points[id],
        });
    }
    let mut char_sets = BTreeMap::new();
    for block in program.blocks() {
        if let Exit::Char { set, .. } = block.exit {
            char_sets.insert(set.index(), &program.char_sets[set].ranges);
        }
    }
    let uses = context! {
        prefix => program.ops().any(|op| matches!(op, Op::Prepend { .. } | Op::Keep { .. })),
        checkpoints => program.ops().any(|op| matches!(op, Op::Checkpoint { .. })),
        expectations => program.ops().any(|op| matches!(op, Op::Expect { .. })),
        column => program.has_expr(|part| *part == Expr::Col),
        line => program.has_expr(|part| *part == Expr::Line),
        lookbehind => effects::lookbehind(program),
    };
    context! {
        version => 1,
        name => program.name,
        types => program.types,
        events => program.events,
        errors => program.errors,
        entries => program.entries,
        functions,
        registers => program.registers,
        cells => program.cells,
        slots => program.slots,
        literals => program.literals,
        char_sets,
        expectations => program.expectations,
        traces => program.traces,
        scans => prepared.scans.0.values().collect::<Vec<_>>(),
        tables => prepared.tables.iter().collect::<Vec<_>>(),
        uses,
    }
}

fn prepare(mut program: Program, manifest: &Manifest) -> Prepared {
    for function in &mut program.functions {
        layout::isolate_waits(function);
    }
    verify::in_debug_builds(&program, Stage::Lowered, "isolating waits");
    let nodes: IndexVec<FunctionId, _> = program.functions.iter().map(Nodes::new).collect();

    // Points are numbered through the program, after one number for each entry point.
    let (liveness, mut next_id) = (Liveness::as_written(&program), program.entries.len());
    let (mut points, mut reentries) = (IndexVec::new(), IndexVec::new());
    for (id, function) in program.functions.iter_enumerated() {
        let own = points::of_function(function, id, &nodes[id], &liveness, next_id);
        next_id += own.len();
        points.push(own);
        reentries.push(points::reentries(function, id, &nodes[id], &liveness));
    }

    let mut tables = IndexSet::new();
    for block in program.blocks() {
        if let Exit::Switch { arms, .. } = &block.exit {
            let cases: Vec<_> = layout::split_default(arms).0.into_iter().map(|(set, _)| set).collect();
            tables.extend(layout::dispatch_table(&cases, &manifest.switches));
        }
    }
    let scans = Scans::new(&program, &manifest.vectors);
    Prepared { program, manifest: manifest.clone(), nodes, points, reentries, scans, tables }
}
