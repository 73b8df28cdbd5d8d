//! Finds what goes wrong quietly in a state machine, from the IR across calls.

mod backtracking;
mod brackets;
mod captures;
pub mod explore;
mod flow;
mod overlap;
mod progress;
mod reach;
mod slips;
mod witness;

use crate::ir::analysis::lookahead::Lookahead;
use crate::ir::{FunctionId, Program};
use crate::lower::SourceMap;
use crate::plan::Plan;
use crate::resolve::Resolved;
use crate::syntax::ast::Function;
use crate::syntax::diagnostic::Report;
use witness::Suspicion;

/// How much to look for. The errors are the same at every level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lints {
    Errors,
    /// Also the warnings that need no search for an input.
    Quick,
    All,
}

struct Linter<'a> {
    resolved: &'a Resolved,
    plan: &'a Plan,
    program: &'a Program,
    map: &'a SourceMap,
    lookahead: Lookahead<'a>,
    report: &'a mut Report,
    /// Warnings about input, which wait for an input that shows them.
    suspicions: Vec<Suspicion>,
}

impl<'a> Linter<'a> {
    /// The functions of states, as they were written. Rules have lints of their own.
    fn functions(&self) -> impl Iterator<Item = (FunctionId, &'a Function)> + use<'a> {
        let all = self.resolved.grammar.functions.iter().enumerate();
        all.filter(|(_, function)| function.rule.is_none()).map(|(index, function)| (FunctionId::new(index), function))
    }
}

pub fn lint(resolved: &Resolved, plan: &Plan, program: &Program, map: &SourceMap, lints: Lints, report: &mut Report) {
    let lookahead = Lookahead::new(program, Some(&map.rewinds));
    let mut linter = Linter { resolved, plan, program, map, lookahead, report, suspicions: Vec::new() };
    linter.left_recursion();
    slips::check(resolved, linter.report);
    if linter.report.has_errors() || lints == Lints::Errors {
        return;
    }
    linter.stalls();
    linter.unreachable();
    linter.unhandled_bytes();
    linter.missing_exits();
    linter.overlaps();
    linter.unmarked_captures();
    linter.unused_content();
    linter.unbalanced_brackets();
    if lints == Lints::All {
        linter.confirm_suspicions();
        linter.slow_backtracking();
    }
}
