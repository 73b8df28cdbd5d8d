//! The optimiser. Each pass keeps the events, the spans and the waits of every input, alone or in any company.
//!
//! A pass knows no grammar and no language: the sizes that it goes by come from the target's manifest.

mod add_short_cuts;
mod drop_dead_code;
mod find_runs;
mod inline_calls;
mod merge_blocks;
mod pass_depth;
mod relieve_crowding;
mod rounds;
mod simplify_captures;
mod specialise_calls;
mod structure_loops;
mod thread_jumps;

use crate::ir::{Program, tidy};

use crate::ir::verify::{self, Stage};
use crate::targets::Manifest;

#[derive(Debug, Clone, Copy)]
pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Program, &Manifest),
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
    find_runs,
    pass_depth,
    merge_blocks,
    structure_loops,
];

/// What runs last, even with no optimisation, so that the code is of a size that can be laid out.
pub const LAST: &[Pass] = &[
    Pass { name: "relieve_crowding", run: relieve_crowding::run },
    Pass { name: "drop_what_is_unreachable", run: |program, _| tidy::drop_what_is_unreachable(program) },
];

/// The name of each pass, once.
pub fn names() -> Vec<&'static str> {
    PASSES.iter().map(|pass| pass.name).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

pub fn named(name: &str) -> Option<Pass> {
    PASSES.iter().find(|pass| pass.name == name).copied()
}

/// A debug build verifies the IR before the first pass and after each.
pub fn optimise(program: &mut Program, passes: &[Pass], manifest: &Manifest) {
    verify::in_debug_builds(program, Stage::Lowered, "lowering");
    for pass in passes {
        (pass.run)(program, manifest);
        verify::in_debug_builds(program, Stage::Lowered, pass.name);
    }
}
