//! Checks the invariants of the IR, which the targets rely on without testing them.
//!
//! | File | Invariant |
//! |---|---|
//! | `shape` | Every id names something, the arms of a switch cover each byte once, and calls match their callees. |
//! | `bytes` | A byte is only read or passed where it is known to be there. |
//! | `locals` | A temporary is assigned before it is read. |
//! | `scopes` | Brackets and checkpoints pair up on every path, and each scope lists what is really open. |
//!
//! A debug build, and so every test, runs this after lowering and after each step that changes the IR.

mod bytes;
mod locals;
mod scopes;
mod shape;

use std::fmt;

use crate::ir::analysis::lookahead::Lookahead;
use crate::ir::{BlockId, Function, Program};

/// What is wrong, and in which block.
type Fault = (BlockId, String);

/// A broken invariant. It is a fault of the compiler, never of a grammar.
#[derive(Debug, PartialEq, Eq)]
pub struct Violation {
    pub function: String,
    pub block: BlockId,
    pub cause: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in b{} of `{}`, {}", self.block, self.function, self.cause)
    }
}

/// Whether the rules of the run time have been replaced by primitives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Lowered,
    Expanded,
}

pub fn verify(program: &Program, stage: Stage) -> Result<(), Violation> {
    let within = |function: &Function| {
        let function = function.name.clone();
        move |(block, cause): Fault| Violation { function, block, cause }
    };
    // The other checks follow the ids, so these come first.
    for function in &program.functions {
        shape::check(program, function, stage).map_err(within(function))?;
    }
    for routine in &program.routines {
        shape::check(program, routine, stage).and_then(|()| shape::check_routine(routine)).map_err(within(routine))?;
        locals::check(routine).map_err(within(routine))?;
    }
    let lookahead = Lookahead::new(program, None);
    for (id, function) in program.functions.iter_enumerated() {
        bytes::check(function, id, &lookahead).map_err(within(function))?;
        locals::check(function).map_err(within(function))?;
        if stage == Stage::Lowered {
            scopes::check(program, function).map_err(within(function))?;
        }
    }
    Ok(())
}

/// Stops a debug build if the step that has just run has broken the program.
pub(crate) fn in_debug_builds(program: &Program, stage: Stage, step: &str) {
    if cfg!(debug_assertions)
        && let Err(violation) = verify(program, stage)
    {
        panic!("the IR is broken after {step}: {violation}\n{program}");
    }
}

fn require(holds: bool, block: BlockId, cause: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err((block, cause.to_owned())) }
}
