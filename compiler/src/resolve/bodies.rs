//! Checks that what a function's rows say exists and stands where it can.

use std::collections::HashSet;

use super::kinds::{Evidence, Kind, Param};
use super::symbols::{Symbols, Table, names, refuse_value_name, table};
use crate::syntax::ast::*;
use crate::syntax::diagnostic::{Code, Report};

/// What the bodies tell about the grammar as a whole.
#[derive(Debug, Default)]
pub struct Findings {
    pub evidence: Evidence,
    pub used_params: HashSet<Param>,
    pub used_types: HashSet<TypeId>,
    pub slots_read: Vec<Name>,
}

pub struct Body<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) symbols: &'a Symbols,
    pub(super) findings: &'a mut Findings,
    pub(super) report: &'a mut Report,
    pub(super) id: usize,
    pub(super) params: &'a [Name],
    pub(super) locals: Table,
    pub(super) damaged: bool,
}

impl<'a> Body<'a> {
    /// Starts outside any function.
    pub fn new(grammar: &'a Grammar, symbols: &'a Symbols, findings: &'a mut Findings, report: &'a mut Report) -> Self {
        Body { grammar, symbols, findings, report, id: 0, params: &[], locals: Table::new(), damaged: false }
    }

    pub fn entry_point(&mut self, name: &Name) {
        self.call(&Call { name: name.clone(), args: Vec::new() }, false);
    }

    pub fn keywords(&mut self, set: &Keywords) {
        let spelling = |word: &Keyword| self.grammar.spelling(set, word).escape_ascii().to_string();
        let words: Vec<_> = set.words.iter().map(|word| Name::new(spelling(word), word.span)).collect();
        table("keyword", &words, self.report);
        for word in set.words.iter().filter(|word| !matches!(word.event.meaning, Meaning::Constant(_))) {
            self.event(&word.event, true);
        }
        if let Some(call) = &set.fallback {
            self.call(call, false);
        }
    }

    pub fn function(&mut self, id: usize, function: &'a Function) {
        (self.id, self.params, self.damaged) = (id, &function.params, function.damaged);
        self.locals = self.symbols.locals(function);
        table("parameter", &function.params, self.report);
        for param in &function.params {
            refuse_value_name(param, self.report);
            if let Some(&variable) = self.symbols.variables.get(param.bare()) {
                self.report.duplicate("variable", param, self.grammar.variables[variable].name.span);
            }
        }
        if let Some(name) = &function.returns {
            self.function_type(name, function.rule.is_some());
        }
        self.result_counts(function);
        let states = table("state", function.states.iter().map(|state| &state.name), self.report);
        for row in function.rows.iter().filter(|row| !row.test.is_guard() && row.test != Test::Eof) {
            self.report
                .add(Code::Misplaced, row.span, "only guards and `eof` can stand above a function's first state")
                .help("add a line such as `|state[:main]` above this row");
        }
        for state in function.states.iter().filter(|state| state.rows.is_empty() && !function.damaged) {
            self.report.add(Code::EmptyState, state.name.span, format!("the state `{}` has no rows", state.name.text));
        }
        for action in function.entry_actions() {
            self.action(action);
        }
        for row in function.all_rows() {
            self.row(row, function, &states);
        }
        if let Some(rule) = &function.rule {
            self.rule(function, rule);
        }
    }

    fn row(&mut self, row: &Row, function: &Function, states: &Table) {
        match &row.test {
            Test::Class(class) | Test::After(class) => self.class(class),
            Test::Guard(condition) => self.expr(condition),
            Test::TextParam { name, .. } => self.require_param(name, Some(Kind::Bytes)),
            Test::Attempt { target, call, .. } => {
                self.call(call, target.is_some());
                if let Some(target) = target {
                    self.assign(target);
                }
            }
            Test::Text { bytes, .. } if bytes.is_empty() => {
                self.report.add(Code::BadValue, row.span, "an empty string always matches").help("write a bare row");
            }
            _ => {}
        }
        for action in &row.actions {
            if matches!(action.kind, ActionKind::Expects(_)) {
                self.report.add(Code::Misplaced, action.span, "`EXPECTS` belongs on a function's or a state's line");
            }
            self.action(action);
        }
        match &row.transition {
            Some(Transition::Goto(state)) if state.meaning == Meaning::Unknown && !self.damaged => {
                self.report.undefined("state", state, names(states));
            }
            Some(Transition::Return(Some(value))) => self.returned(value, function),
            _ => {}
        }
    }

    fn returned(&mut self, value: &Expr, function: &Function) {
        match &value.kind {
            _ if self.grammar.kind_of(function) == Some(TypeKind::Internal) => self.expr(value),
            ExprKind::Name(name)
                if name.text.starts_with(char::is_uppercase) && name.text.contains(char::is_lowercase) =>
            {
                self.type_kind(&self.symbols.type_named(&name.text, name.span));
            }
            _ if self.damaged => {}
            _ => {
                self.report
                    .add(Code::NoValue, value.span, format!("`/{}` cannot return a value", function.name.text))
                    .related(function.name.span, "give it an INTERNAL type");
            }
        }
    }

    fn action(&mut self, action: &Action) {
        if let Some(target) = action.target() {
            self.assign(target);
        }
        match &action.kind {
            ActionKind::Advance
            | ActionKind::Mark
            | ActionKind::Keep
            | ActionKind::Term(None)
            | ActionKind::Save(_) => {}
            ActionKind::Error(Some(code)) | ActionKind::Explain { code, .. } if code.text.starts_with(':') => {
                self.report.add(Code::BadValue, code.span, "an error code is a fixed name, such as `no_tabs`");
            }
            ActionKind::Error(_) | ActionKind::Explain { .. } => {}
            ActionKind::Term(Some(Expr { kind: ExprKind::Number(count @ 1..), span })) => {
                self.report
                    .add(Code::BadValue, *span, "a capture cannot end beyond the position")
                    .help(format!("did you mean `TERM(-{count})`?"));
            }
            ActionKind::AdvanceTo(class) => self.class(class),
            ActionKind::AdvanceBy(value) | ActionKind::Term(Some(value)) | ActionKind::Assign { value, .. } => {
                self.expr(value);
            }
            ActionKind::Prepend(payload) => self.literal_payload(payload, Some(Kind::Bytes), action.span),
            ActionKind::Expects(payload) => self.literal_payload(payload, None, action.span),
            ActionKind::Emit { event, payload } => {
                self.event(event, payload.is_some());
                if let Some(payload) = payload {
                    self.payload(payload, Some(Kind::Bytes));
                }
            }
            ActionKind::EmitNamed(name) => match name.meaning {
                Meaning::Half { bracket, .. } => drop(self.findings.used_types.insert(bracket)),
                _ => self.event(name, true),
            },
            ActionKind::Call { target, call } => self.call(call, target.is_some()),
            ActionKind::Keywords { set, .. } => {
                if set.meaning == Meaning::Unknown {
                    self.report.undefined("keyword set", set, names(&self.symbols.keywords));
                }
            }
            ActionKind::Pop { stack, .. } => self.stack(stack),
            ActionKind::Push { stack, value } => {
                self.stack(stack);
                self.expr(value);
            }
            ActionKind::Set { stack, index, value } => {
                self.stack(stack);
                self.expr(index);
                self.expr(value);
            }
            ActionKind::EmitNumber { event, value } => {
                self.number_event(event);
                self.expr(value);
            }
            ActionKind::Builtin { target, builtin, call } => self.builtin(*builtin, call, target.is_some()),
            ActionKind::Bounded { target, call, count, .. } => {
                self.call(call, target.is_some());
                self.expr(count);
            }
            ActionKind::GiveResult { value, .. } => self.expr(value),
            ActionKind::TakeResult { target, index, callee } => self.taken_result(target, *index, callee),
        }
    }

    fn assign(&mut self, target: &Name) {
        refuse_value_name(target, self.report);
        if let Some(index) = self.params.iter().position(|param| param.bare() == target.bare()) {
            self.findings.evidence.uses.push(((self.id, index), Kind::Integer, target.span));
            self.findings.evidence.computed.push((self.id, index));
        }
    }

    pub(super) fn type_kind(&mut self, name: &Name) -> Option<TypeKind> {
        let Meaning::Type(id) = name.meaning else {
            let is_half = matches!(name.meaning, Meaning::Half { .. });
            let (what, words) = match name.text.starts_with(char::is_uppercase) {
                true => ("type", &["MARK", "TERM", "KEEP", "LETTER", "DIGIT"][..]),
                false => ("word", &["default", "eof", "return", "fail", "stop", "letter", "digit"][..]),
            };
            let diagnostic = self.report.undefined(what, name, names(&self.symbols.types).chain(words.iter().copied()));
            if is_half {
                diagnostic.suggest(None).help(format!("write `emit({})` for one half of a bracket", name.text));
            } else if self.symbols.functions.contains_key(&name.text) {
                diagnostic.suggest(Some(&format!("/{}", name.text)));
            }
            return None;
        };
        self.findings.used_types.insert(id);
        Some(self.grammar.types[id].kind)
    }

    fn event(&mut self, name: &Name, with_content: bool) {
        let cause = match self.type_kind(name) {
            Some(TypeKind::Internal) => "is INTERNAL, so it has no event",
            Some(TypeKind::Bracket) if with_content => "is a BRACKET, so it has no content",
            Some(TypeKind::Number(_)) => &format!("is a number, so it is emitted with `emit({}, value)`", name.text),
            _ => return,
        };
        self.report.add(Code::TypeKind, name.span, format!("`{}` {cause}", name.text));
    }
}
