//! Finds rows that, once taken, would be taken for ever.
//!
//! A row that stays in its state is taken again unless it consumes, or changes something that it or a row above it
//! tests. `|c['a'] | n += 1` is stuck, but not below `|if[n > 3]`. This is an error, so it is only raised where that is
//! certain; loops over several states are left to the warning `no-progress`.

use std::collections::HashSet;

use super::Resolved;
use super::classes::walk_items;
use crate::base::IndexVec;
use crate::base::graph::{self, Graph};
use crate::syntax::ast::*;
use crate::syntax::diagnostic::{Code, Report};

pub fn check(resolved: &Resolved, report: &mut Report) {
    let acting = acting_functions(resolved);
    for function in &resolved.grammar.functions {
        for state in &function.states {
            // What decides between this row and those above it.
            let mut inputs = Inputs::default();
            let shared_eof = function.rows.iter().filter(|row| row.test == Test::Eof);
            let has_own_eof = state.rows.iter().any(|row| row.test == Test::Eof);
            for row in state.rows.iter().chain(shared_eof.filter(|_| !has_own_eof)) {
                inputs.add(&row.test);
                let none = Inputs::default();
                let way = Way {
                    resolved,
                    acting: &acting,
                    state,
                    inputs: if row.test == Test::Eof { &none } else { &inputs },
                };
                if !row.family().into_iter().any(|member| way.leads_on(member, row.test == Test::Eof)) {
                    let fix = if row.test == Test::Eof { "add `return`" } else { "add `->`, or go to another state" };
                    report
                        .add(Code::StuckRow, row.span, "this row stays in its state, and so is taken for ever")
                        .help(format!("it consumes nothing and changes nothing that its match depends on; {fix}"));
                }
            }
        }
    }
}

#[derive(Default)]
struct Inputs<'g> {
    variables: HashSet<&'g str>,
    /// A test reads something that a callee or a stack action can change.
    shared_state: bool,
}

impl<'g> Inputs<'g> {
    fn add(&mut self, test: &'g Test) {
        let mut read = |expr: &'g Expr| {
            expr.walk(&mut |part| match &part.kind {
                ExprKind::Name(name) => {
                    self.variables.insert(name.bare());
                    self.shared_state |= matches!(name.meaning, Meaning::Variable(_));
                }
                ExprKind::Element(..) | ExprKind::Length(_) => self.shared_state = true,
                _ => {}
            });
        };
        match test {
            Test::Guard(condition) => read(condition),
            Test::Attempt { call, .. } => {
                for arg in &call.args {
                    read(arg);
                }
                self.shared_state = true;
            }
            Test::Class(class) | Test::After(class) => walk_items(class, &mut |item| {
                if let ClassItem::Param(name) = item {
                    self.variables.insert(name.bare());
                }
            }),
            _ => {}
        }
    }
}

struct Way<'a> {
    resolved: &'a Resolved,
    acting: &'a IndexVec<FunctionId, bool>,
    state: &'a State,
    inputs: &'a Inputs<'a>,
}

impl Way<'_> {
    fn leads_on(&self, row: &Row, at_end: bool) -> bool {
        let leaves = match &row.transition {
            None | Some(Transition::Stay) => false,
            Some(Transition::Goto(state)) => state.text != self.state.name.text,
            Some(_) => true,
        };
        leaves
            || row.targets().any(|target| self.inputs.variables.contains(target.bare()))
            || callees(self.resolved, row).any(|callee| self.acting[callee])
            || row.actions.iter().any(|action| match action.kind {
                ActionKind::Push { .. } | ActionKind::Bounded { .. } => true,
                // At the end of input it stops the parse.
                ActionKind::Builtin { builtin, .. } => builtin.consumes(),
                ActionKind::Pop { .. } | ActionKind::Set { .. } => self.inputs.shared_state,
                _ => action.advances() && !at_end,
            })
    }
}

fn callees<'a>(resolved: &'a Resolved, row: &'a Row) -> impl Iterator<Item = FunctionId> {
    let tried = if let Test::Attempt { call, .. } = &row.test { Some(call) } else { None };
    let calls = tried.into_iter().chain(row.actions.iter().filter_map(|action| resolved.call_in(action)));
    calls.map(|call| call.name.function())
}

/// Which functions may consume, end the parse or change parser-wide state.
fn acting_functions(resolved: &Resolved) -> IndexVec<FunctionId, bool> {
    let is_shared = |name: &Name| matches!(name.meaning, Meaning::Variable(_));
    let acts_itself = |function: &Function| {
        let uses_stack =
            |kind: &_| matches!(kind, ActionKind::Push { .. } | ActionKind::Pop { .. } | ActionKind::Set { .. });
        function.rule.is_some()
            || function
                .all_actions()
                .any(|action| action.advances() || uses_stack(&action.kind) || action.target().is_some_and(is_shared))
            || function.all_rows().any(|row| {
                matches!(row.transition, Some(Transition::Fail | Transition::Stop)) || row.targets().any(is_shared)
            })
    };
    let calls_of = |function: &Function| {
        let in_entries = function.entry_actions().filter_map(|action| resolved.call_in(action));
        let in_entries = in_entries.map(|call| call.name.function());
        in_entries.chain(function.all_rows().flat_map(|row| callees(resolved, row))).collect()
    };
    let functions = &resolved.grammar.functions;
    let calls: Graph<FunctionId> = functions.iter().map(calls_of).collect();
    graph::leads_to(&calls, |id| acts_itself(&functions[id.index()]))
}
