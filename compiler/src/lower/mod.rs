//! From a checked grammar to IR. All that the language infers is decided here, and nowhere else.

mod actions;
mod attempts;
mod builder;
mod dispatch;
mod expectations;
mod exprs;
mod functions;
mod guards;
mod rows;
mod source_map;

pub use source_map::{FunctionMap, RowMap, SourceMap};

use crate::ast::{Transition, TypeKind};
use crate::check::Checked;
use crate::ir::{DEFAULT_MAX_DEPTH, Entry, Event, Op, Program, Role, Type};
use crate::source::Sources;
use builder::{Builder, Context, Stack};

/// Every parser has these codes, so that programs can name them whatever the grammar.
const STANDARD_ERRORS: [&str; 5] = ["UnexpectedEof", "UnexpectedChar", "TooDeep", "NoProgress", "TooLong"];

/// With `trace`, each row logs its line in those sources when it is taken.
pub fn lower(checked: &Checked, trace: Option<&Sources>) -> (Program, SourceMap) {
    let mut cx = declare(checked, trace);
    let mut map = SourceMap::default();
    for id in 0..checked.grammar.functions.len() {
        let mut builder = Builder::new(&mut cx, id);
        builder.lower_function();
        let Builder { function, map: function_map, .. } = builder;
        cx.program.functions.push(function);
        map.functions.push(function_map);
        map.rewinds.push(Vec::new());
    }
    let under_checkpoint = attempts::finish(&mut cx, &mut map.rewinds);
    for (function, map) in cx.program.functions.iter().zip(&mut map.functions) {
        map.extend_to(function);
    }
    let mut program = Program {
        literals: cx.literals.into_iter().collect(),
        char_sets: cx.char_sets.into_iter().collect(),
        expectations: cx.expectations.into_iter().collect(),
        ..cx.program
    };
    guards::require_progress(&mut program, &mut map);
    guards::limit_depth(&mut program, &mut map);
    hold_events(&mut program, &under_checkpoint);
    (program, map)
}

fn declare<'g>(checked: &'g Checked, trace: Option<&'g Sources>) -> Context<'g> {
    let grammar = &checked.grammar;
    let entry = |name: &String| Entry { name: name.clone(), function: checked.symbols.functions[name] };
    let mut program = Program {
        name: grammar.parsers[0].text.clone(),
        entries: grammar.entry_points.iter().map(|name| entry(&name.text)).collect(),
        slots: checked.slots.iter().cloned().collect(),
        ..Program::default()
    };
    for name in STANDARD_ERRORS {
        program.error_code(name);
    }
    program.add_register("depth_left", DEFAULT_MAX_DEPTH);
    for variable in &grammar.variables {
        program.add_register(&variable.name.text, variable.value);
    }
    let stacks = grammar.stacks.iter().map(|stack| {
        let first_cell = program.cells.max(1);
        program.cells = first_cell + stack.value as usize;
        let length = program.add_register(&format!("{}_length", stack.name.text), 0);
        Stack { length, first_cell: first_cell as i64, capacity: stack.value }
    });
    let stacks = stacks.collect();
    let first_events = grammar.types.iter().map(|declared| {
        let name = &declared.name.text;
        let events = match declared.kind {
            TypeKind::Internal => return None,
            TypeKind::Content => vec![(name.clone(), Role::Content)],
            TypeKind::Bracket => vec![(format!("{name}Start"), Role::Start), (format!("{name}End"), Role::End)],
        };
        let (first, type_id) = (program.events.len(), program.types.len());
        program.types.push(Type { name: name.clone(), is_bracket: declared.kind == TypeKind::Bracket });
        program.events.extend(events.into_iter().map(|(name, role)| Event { name, role, type_id }));
        Some(first)
    });
    let first_events = first_events.collect();
    let mut rows = grammar.functions.iter().flat_map(|function| function.all_rows());
    Context {
        checked,
        trace,
        can_fail: rows.any(|row| row.transition == Some(Transition::Fail)),
        program,
        first_events,
        stacks,
        literals: [Vec::new()].into(),
        char_sets: Default::default(),
        expectations: Default::default(),
        attempts: Vec::new(),
        failures: Vec::new(),
    }
}

fn hold_events(program: &mut Program, under_checkpoint: &[bool]) {
    let functions = program.functions.iter_mut().zip(under_checkpoint).filter(|(_, under)| **under);
    for op in functions.flat_map(|(function, _)| &mut function.blocks).flat_map(|block| &mut block.ops) {
        if let Op::Emit { held, .. } | Op::Error { held, .. } = op {
            *held = true;
        }
    }
}
