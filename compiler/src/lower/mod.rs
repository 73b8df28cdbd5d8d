//! From a checked grammar to IR. All that the language infers is decided here, and nowhere else.
//!
//! Each function is lowered by itself. Each of these files uses only those above it:
//!
//! | File | Lowers |
//! |---|---|
//! | `context`, `lowerer` | nothing: what all functions share, and the state of one |
//! | `exprs` | expressions, arguments and payloads |
//! | `matches` | a test for a class or a string |
//! | `actions`, `expectations`, `attempts` | an action; what a state would have matched; the blocks of a `try` |
//! | `guards` | a guard's test |
//! | `rows` | what a row does once it is taken |
//! | `dispatch` | the choice between a state's rows |
//! | `functions` | the entry, the states and the inferred end |
//!
//! The rest needs the whole program: `backtracking` completes the attempts, `limits` adds the guards that make every
//! parser end, and `waits` decides what a stream keeps.

mod actions;
mod attempts;
mod backtracking;
mod context;
mod dispatch;
mod expectations;
mod exprs;
mod functions;
mod guards;
mod limits;
mod lowerer;
mod matches;
mod rows;
mod source_map;
mod waits;

pub use source_map::{FunctionMap, RowMap, Site, SourceMap};
pub use waits::drop_idle_waits;

use crate::check::Checked;
use crate::ir::{FunctionId, Program};
use crate::source::Sources;
use context::Context;
use lowerer::Lowerer;

/// With `trace`, each row logs its line in those sources when it is taken.
pub fn lower(checked: &Checked, trace: Option<&Sources>) -> (Program, SourceMap) {
    let mut cx = Context::new(checked, trace);
    let mut map = SourceMap::default();
    for index in 0..checked.grammar.functions.len() {
        let mut lowerer = Lowerer::new(&mut cx, FunctionId::new(index));
        lowerer.lower_function();
        let (function, function_map) = lowerer.into_parts();
        cx.program.functions.push(function);
        map.add(function_map);
    }

    let (mut program, sites) = cx.into_parts();
    let under_checkpoint = backtracking::complete(&mut program, &sites, &mut map.rewinds);
    limits::require_progress(&mut program, &mut map);
    limits::limit_depth(&mut program, &mut map);
    backtracking::hold_events(&mut program, &under_checkpoint);
    waits::decide_what_is_kept(&mut program);
    map.cover(&program);
    (program, map)
}
