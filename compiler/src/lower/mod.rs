//! From a checked grammar to IR. All that the language infers is decided here, and nowhere else.
//!
//! Each function is lowered by itself. Each of these files uses only those above it:
//!
//! | File | Lowers |
//! |---|---|
//! | `pattern_state`, `context`, `lowerer` | nothing: what all functions share, and the state of one |
//! | `exprs` | expressions, arguments and payloads |
//! | `matches`, `steps` | a test for a class or a string; a call, a count or a refusal |
//! | `numbers`, `builtins` | built-in functions |
//! | `bounds`, `fragments` | `TIMES`, `WITHIN` and `LIMIT`; a FRAGMENT function |
//! | `actions`, `expectations`, `attempts` | an action; what a state would have matched; the blocks of a `try` |
//! | `guards` | a guard's test |
//! | `rows` | what a row does once it is taken |
//! | `dispatch` | the choice between a state's rows |
//! | `functions` | the entry, the states and the inferred end |
//! | `patterns` | rules |
//!
//! The rest needs the whole program: `attempts` adds what each attempt saves and restores, `limits` adds the guards
//! that make every parser end, `pauses` keeps pauses out of attempts, and `waits` decides what a stream keeps.

mod actions;
mod attempts;
#[deny(clippy::wildcard_enum_match_arm)]
mod bounds;
mod builtins;
mod context;
mod dispatch;
mod expectations;
mod exprs;
#[deny(clippy::wildcard_enum_match_arm)]
mod fragments;
mod functions;
mod guards;
#[deny(clippy::wildcard_enum_match_arm)]
mod limits;
mod lowerer;
mod matches;
mod numbers;
mod pattern_state;
mod patterns;
#[deny(clippy::wildcard_enum_match_arm)]
mod pauses;
mod rows;
#[deny(clippy::wildcard_enum_match_arm)]
pub mod runtime;
mod source_map;
mod steps;
#[deny(clippy::wildcard_enum_match_arm)]
mod waits;

pub use source_map::{FunctionMap, RowMap, Site, SourceMap};
pub use waits::drop_idle_waits;

use crate::ir::{FunctionId, Program};
use crate::plan::Plan;
use crate::resolve::Resolved;
use crate::syntax::source::Sources;
use context::Context;
use lowerer::Lowerer;

/// With `trace`, each row logs its line in those sources when it is taken.
pub fn lower(resolved: &Resolved, plan: &Plan, trace: Option<&Sources>) -> (Program, SourceMap) {
    lower_in(Context::new(resolved, plan, trace, trace), plan)
}

/// The same program, whose source map also lists each rule and each alternative as a row that is taken once it matches.
pub fn lower_with_probes(resolved: &Resolved, plan: &Plan, sources: &Sources) -> (Program, SourceMap) {
    lower_in(Context::new(resolved, plan, None, Some(sources)), plan)
}

fn lower_in(mut cx: Context, plan: &Plan) -> (Program, SourceMap) {
    let plain = (cx.probes && cx.patterns.is_some()).then(|| lower(cx.resolved, plan, None).0);
    let mut map = SourceMap::default();
    let mut add = |cx: &mut Context, (function, function_map)| {
        cx.program.functions.push(function);
        map.add(function_map);
    };
    for (index, function) in cx.resolved.grammar.functions.iter().enumerate() {
        let mut lowerer = Lowerer::new(&mut cx, FunctionId::new(index));
        match function.rule {
            Some(_) => lowerer.lower_named_rule(),
            None => lowerer.lower_function(),
        }
        let lowered = lowerer.into_parts();
        add(&mut cx, lowered);
    }
    while let Some(lowered) = patterns::next_function(&mut cx) {
        add(&mut cx, lowered);
    }

    let (mut program, sites) = cx.into_parts();
    bounds::enforce_limits(&mut program, &sites, &map);
    let under_checkpoint = attempts::complete(&mut program, &sites, &mut map.rewinds);
    pauses::forbid_in_attempts(&mut program, &sites);
    limits::require_progress(&mut program, &mut map);
    limits::limit_depth(&mut program, &mut map, plain.as_ref());
    attempts::hold_events(&mut program, &under_checkpoint);
    fragments::keep_order(&mut program, &sites);
    waits::decide_what_is_kept(&mut program);
    map.cover(&program);
    (program, map)
}
