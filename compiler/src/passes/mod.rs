//! The optimiser. Each pass keeps the events and spans of every input, alone or in any company.

mod drop_dead_code;
mod find_runs;
mod inline_calls;
mod merge_blocks;
mod pass_depth;
mod simplify_captures;
mod specialise_calls;
mod structure_loops;
mod thread_jumps;

use crate::ir::Program;

#[derive(Debug, Clone, Copy)]
pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Program),
}

macro_rules! passes {
    ($($name:ident),* $(,)?) => { &[$(Pass { name: stringify!($name), run: $name::run }),*] };
}

/// In the order that they run. Functions are tidied before inlining, so that their true size decides.
pub const PASSES: &[Pass] = passes![
    specialise_calls,
    merge_blocks,
    thread_jumps,
    find_runs,
    simplify_captures,
    drop_dead_code,
    inline_calls,
    thread_jumps,
    simplify_captures,
    drop_dead_code,
    pass_depth,
    merge_blocks,
    structure_loops,
];

/// The name of each pass, once.
pub fn names() -> Vec<&'static str> {
    PASSES.iter().map(|pass| pass.name).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

pub fn named(name: &str) -> Option<Pass> {
    PASSES.iter().find(|pass| pass.name == name).copied()
}

pub fn optimise(program: &mut Program, passes: &[Pass]) {
    passes.iter().for_each(|pass| (pass.run)(program));
}

pub(crate) use drop_dead_code::{drop_unreachable_blocks, drop_unused_functions};
