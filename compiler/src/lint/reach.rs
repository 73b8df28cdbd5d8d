//! What no input reaches, and input that nothing is ready for.

use std::collections::{BTreeMap, HashSet};

use super::Linter;
use super::witness::{Goal, Suspicion};
use crate::base::byte_set::ByteSet;
use crate::base::graph;
use crate::ir::{BlockId, FunctionId, edges};
use crate::syntax::ast::{Action, ActionKind, Bound, Function, TypeKind};
use crate::syntax::diagnostic::Code;
use crate::syntax::source::Origin;

impl Linter<'_> {
    pub(super) fn unreachable(&mut self) {
        // A row of a template, or one that serves several states, is in use if any of its copies is.
        let mut rows = BTreeMap::new();
        for (id, function) in self.functions() {
            let (name, map) = (&function.name, &self.map.functions[id]);
            if !self.lookahead.reaches(id, BlockId::FIRST) {
                // An included file is a library: a grammar need not use all of it.
                if self.report.sources.origin(name.span.file) == Origin::Root {
                    self.report.add(Code::UnreachableFunction, name.span, format!("`/{}` is never called", name.text));
                }
                continue;
            }
            let is_entered = |state: usize| self.lookahead.reaches(id, map.states[state].head);
            for (_, state) in function.states.iter().enumerate().filter(|&(index, _)| !is_entered(index)) {
                let message = format!("no input leads to the state `{}`", state.name.text);
                self.report.add(Code::UnreachableState, state.name.span, message);
            }
            let shared_eof = function.rows.iter().map(|row| (row.span, false));
            let lowered = map.rows.iter().filter(|row| row.state.is_none_or(is_entered));
            for (span, taken) in shared_eof.chain(lowered.map(|row| (row.span, self.lookahead.reaches(id, row.taken))))
            {
                rows.entry(self.report.sources.written_at(span)).or_insert((span, false)).1 |= taken;
            }
        }
        for (span, _) in rows.into_values().filter(|(_, taken)| !taken) {
            self.report
                .add(Code::UnreachableRow, span, "this row is never taken")
                .help("the rows above it take all that it matches, or the input that leads here rules it out");
        }
    }

    pub(super) fn unhandled_bytes(&mut self) {
        for (id, function) in self.functions() {
            for (state, map) in function.states.iter().zip(&self.map.functions[id].states) {
                let bytes = self.lookahead.on_entry(id, map.unhandled) & ByteSet::BYTES;
                if !bytes.is_empty() {
                    let name = &state.name.text;
                    self.suspect(Suspicion {
                        code: Code::UnhandledBytes,
                        span: state.name.span,
                        goal: Goal::ReachBefore((id, map.unhandled), bytes),
                        confirmed: format!("no row of `{name}` matches {bytes:?}, so the function returns"),
                        unconfirmed: Some(format!("it may be that no row of `{name}` matches {bytes:?}")),
                        related: None,
                        help: "add a `default` row that says what should happen".to_owned(),
                    });
                }
            }
        }
    }

    pub(super) fn missing_exits(&mut self) {
        let grammar = &self.resolved.grammar;
        let entries: HashSet<_> = grammar.entry_points.iter().map(|name| name.function()).collect();
        let callers = graph::reversed(&edges::of_calls(self.program));
        // An entry point with no states only hands over, so what it calls is as good as one.
        let hands_over = |caller: &FunctionId| {
            entries.contains(caller)
                && grammar.functions[caller.index()].states.is_empty()
                && grammar.functions[caller.index()].rule.is_none()
        };
        // A length ends the input for a function, and a fragment is meant to run on.
        let within = |action: &Action| match &action.kind {
            ActionKind::Bounded { call, bound: Bound::Within, .. } => Some(call.name.function()),
            _ => None,
        };
        let bounded: HashSet<_> = grammar.functions.iter().flat_map(Function::all_actions).filter_map(within).collect();
        let is_bounded = |id, function| bounded.contains(&id) || grammar.kind_of(function) == Some(TypeKind::Fragment);
        for (id, function) in self.functions() {
            let is_entry = entries.contains(&id) || callers[id].iter().all(hands_over);
            let gets_bytes = self.lookahead.on_entry(id, BlockId::FIRST).meets(ByteSet::BYTES);
            if !is_entry && !is_bounded(id, function) && gets_bytes && self.lookahead.on_leaving(id) == ByteSet::END {
                let name = &function.name.text;
                self.suspect(Suspicion {
                    code: Code::NoExit,
                    span: function.name.span,
                    goal: Goal::Reach((id, BlockId::FIRST)),
                    confirmed: format!("`/{name}` has no way out but the end of input"),
                    unconfirmed: Some(format!("`/{name}` may be called, and has no way out but the end of input")),
                    related: None,
                    help: "add a row that returns".to_owned(),
                });
            }
        }
    }
}
