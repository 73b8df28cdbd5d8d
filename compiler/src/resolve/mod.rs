//! Says what each name stands for, and checks all that needs no plan: names, kinds and the shape of rows.
//!
//! Templates are expanded first, as a name in one takes its meaning from the function that uses it. `bind` then writes
//! each meaning into its [`Name`], and the checks and all later stages read it there.

mod bind;
mod bodies;
mod classes;
mod implied;
mod kinds;
mod members;
mod operators;
mod patterns;
mod protocols;
mod references;
mod rows;
mod stuck;
mod substitute;
mod symbols;
mod templates;
mod unicode;
mod values;
pub(crate) mod wording;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

pub use classes::{Classes, has_params};
pub use kinds::{Kind, ParamFacts};
pub use members::{Members, Special, starting_with};
pub use operators::{OPERATOR, is_plain_operator};
pub use references::{NameKind, Reference};
pub use stuck::check as check_progress;
pub use symbols::is_own_word;

use crate::syntax::ast::*;
use crate::syntax::diagnostic::{Code, Lack, Report};
use crate::syntax::source::{Sources, Span};
use bodies::{Body, Findings};
use symbols::Symbols;

/// A grammar with no errors but perhaps slips, with its templates expanded and its continued rows nested.
#[derive(Debug)]
pub struct Resolved {
    pub grammar: Grammar,
    pub classes: Classes,
    symbols: Symbols,
    /// For each function and each of its parameters.
    pub params: Vec<Vec<ParamFacts>>,
    pub slots: IndexSet<String>,
    /// The index of the rule that stands for the `skip` lines.
    pub skip: Option<FunctionId>,
    /// The types of the labels that are nodes, by where each is written.
    pub label_types: BTreeMap<Span, TypeId>,
    /// The type of an operator's text, if the grammar has one.
    pub operator: Option<TypeId>,
}

impl Resolved {
    /// For a name that does not come from the grammar, such as one on a command line.
    pub fn function_named(&self, name: &str) -> Option<FunctionId> {
        self.symbols.functions.get(name).copied().map(FunctionId::new)
    }

    /// The names of a function's parameters and other variables, in the order of their [`LocalId`]s.
    pub fn locals(&self, function: &Function) -> Vec<String> {
        self.symbols.locals(function).into_keys().collect()
    }

    /// Whether a word would be a value in this function.
    pub fn is_value(&self, function: &Function, word: &str) -> bool {
        let tables = [&self.symbols.locals(function), &self.symbols.variables, &self.symbols.constants];
        tables.iter().any(|table| table.contains_key(word)) || symbols::builtin_values().any(|it| it == word)
    }

    /// Declares a type, unless that name or one of its events is taken. The error has the type of that name, if any.
    pub fn add_type(&mut self, name: Name, kind: TypeKind) -> Result<TypeId, Option<TypeId>> {
        let (symbols, text) = (&mut self.symbols, name.text.clone());
        let takes_a_half = ["Start", "End"].iter().any(|half| symbols.types.contains_key(&format!("{text}{half}")));
        if symbols.types.contains_key(&text) || text == "Error" || takes_a_half || symbols.bracket_half(&text).is_some()
        {
            return Err(symbols.types.get(&text).copied().map(TypeId::new));
        }
        let id = self.grammar.types.push(Type { name, kind });
        symbols.brackets.extend((kind == TypeKind::Bracket).then(|| (text.clone(), id.index())));
        symbols.types.insert(text, id.index());
        Ok(id)
    }

    /// The functions that a function's rows and actions call.
    fn called_by_actions(&self, function: &Function) -> Vec<FunctionId> {
        let attempts = function
            .all_rows()
            .filter_map(|row| if let Test::Attempt { call, .. } = &row.test { Some(call) } else { None });
        let calls = function.all_actions().filter_map(|action| self.call_in(action)).chain(attempts);
        calls.map(|call| call.name.function()).collect()
    }

    /// All that a function names, each once.
    pub fn callees(&self, function: &Function) -> IndexSet<FunctionId> {
        let mut callees = IndexSet::from_iter(self.called_by_actions(function));
        for pattern in function.rule.iter().flat_map(Rule::all_patterns) {
            if let Meaning::Function(id) = pattern.meaning() {
                callees.insert(id);
            }
        }
        callees
    }

    /// The rules that a row or an action calls.
    pub fn rules_called_by_states(&self) -> BTreeSet<FunctionId> {
        let functions = &self.grammar.functions;
        let called = functions.iter().flat_map(|function| self.called_by_actions(function));
        called.filter(|&id| functions[id].rule.is_some()).collect()
    }

    /// The rules that are entry points.
    pub fn entry_rules(&self) -> BTreeSet<FunctionId> {
        let entries = self.grammar.entry_points.iter().map(|name| name.function());
        entries.filter(|&id| self.grammar.functions[id].rule.is_some()).collect()
    }

    /// These functions, and all that they name.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = FunctionId>) -> IndexSet<FunctionId> {
        let (mut reached, mut done): (IndexSet<_>, _) = (roots.into_iter().collect(), 0);
        while let Some(function) = reached.get_index(done).map(|&id| &self.grammar.functions[id]) {
            reached.extend(self.callees(function));
            done += 1;
        }
        reached
    }

    /// The call that an action makes or may make.
    pub fn call_in<'a>(&'a self, action: &'a Action) -> Option<&'a Call> {
        match &action.kind {
            ActionKind::Call { call, .. } | ActionKind::Bounded { call, .. } => Some(call),
            ActionKind::Keywords { set, .. } => self.grammar.keywords[set.keywords()].fallback.as_ref(),
            _ => None,
        }
    }
}

/// A grammar whose names have their meanings, but which has not been checked.
struct Named {
    grammar: Grammar,
    symbols: Symbols,
    skip: Option<FunctionId>,
    slots: IndexSet<String>,
    telling_strings: Vec<Span>,
    indented: Vec<rows::Indented>,
    references: Vec<Reference>,
}

fn expand_and_bind(grammar: &Grammar, report: &mut Report) -> Named {
    let mut grammar = grammar.clone();
    let skip = implied::declare(&mut grammar);
    let telling_strings = operators::label_telling_strings(&mut grammar);
    let symbols = Symbols::declare(&grammar, report);
    check_skips(&grammar, &symbols, report);
    let mut expander = templates::Expander::new(&grammar.templates, &symbols, report);
    let mut indented = Vec::new();
    for function in &mut grammar.functions {
        let shared = expander.expand_function(function, report);
        rows::shape(function, shared, &symbols, &mut indented, report);
    }
    let (slots, references) = bind::bind(&mut grammar, &symbols);
    Named { grammar, symbols, skip, slots, telling_strings, indented, references }
}

/// Each name that the grammar uses, at the place where it is written. The grammar may have errors.
pub fn references(grammar: &Grammar, sources: &Sources) -> Vec<Reference> {
    let mut report = Report::on(sources.clone());
    let mut references = expand_and_bind(grammar, &mut report).references;
    for Reference { span, .. } in &mut references {
        span.file = report.sources.written_at(*span).0;
    }
    references
}

pub fn resolve(grammar: &Grammar, report: &mut Report) -> Option<Resolved> {
    let was_read_whole = !report.is_broken();
    for name in &grammar.allowed {
        report.allow(name);
    }
    check_required(grammar, was_read_whole, report);
    let Named { grammar, mut symbols, skip, slots, telling_strings, indented, .. } = expand_and_bind(grammar, report);

    let mut findings = Findings::default();
    let mut body = Body::new(&grammar, &symbols, &mut findings, report);
    for name in &grammar.entry_points {
        body.entry_point(name);
    }
    for set in &grammar.keywords {
        body.keywords(set);
    }
    for (id, function) in grammar.functions.iter().enumerate() {
        body.function(id, function);
    }
    for slot in findings.slots_read.iter().filter(|slot| was_read_whole && slot.meaning == Meaning::Unknown) {
        let diagnostic = report.undefined("slot", slot, slots.iter().map(String::as_str));
        diagnostic.help.get_or_insert_with(|| format!("no row says `SAVE({})`", slot.text));
    }
    let params = std::mem::take(&mut findings.evidence).solve(&grammar, report);
    if report.is_broken() {
        return None;
    }
    rows::report_indentation(&indented, report);
    // If the grammar has another use for the name, they get a type as any label on text does.
    let operator =
        symbols.types.get(OPERATOR).copied().map(TypeId::new).filter(|&id| grammar.types[id].kind == TypeKind::Content);
    findings.used_types.extend(operator.filter(|_| !telling_strings.is_empty()));
    warn_of_unused(&grammar, &findings, report);
    let label_types = telling_strings.into_iter().filter_map(|span| Some((span, operator?))).collect();
    let classes = std::mem::take(&mut symbols.classes);
    Some(Resolved { grammar, classes, symbols, params, slots, skip, label_types, operator })
}

fn check_required(grammar: &Grammar, was_read_whole: bool, report: &mut Report) {
    let required = [
        (&grammar.parsers, "|parser NAME", Lack::ParserName),
        (&grammar.entry_points, "|entry-point /function", Lack::EntryPoint),
    ];
    for (declared, line, lack) in required {
        if declared.is_empty() && was_read_whole {
            let message = format!("the grammar has no line `{line}`");
            report.add(Code::MissingDeclaration, Span::default(), message).lacks = Some(lack);
        }
    }
    for name in grammar.parsers.iter().skip(1) {
        report.duplicate("parser name", name, grammar.parsers[0].span);
    }
    symbols::table("entry point", &grammar.entry_points, report);
}

fn check_skips(grammar: &Grammar, symbols: &Symbols, report: &mut Report) {
    for odd in grammar.skips.iter().filter(|skip| skip.between != grammar.skips[0].between) {
        report.add(Code::Misplaced, odd.pattern.span, "a grammar has either `skip` or `skip[between]`, not both");
    }
    for class in &grammar.words {
        symbols.classes.resolve(class, report);
        if has_params(class) {
            report.add(Code::BadClass, class.span, "the class of a `word` line has no parameters");
        }
    }
}

fn check_argument_count(call: &Call, declared: &Name, wanted: usize, report: &mut Report) -> bool {
    let given = call.args.len();
    if given != wanted {
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{}` takes {wanted} argument{plural}, but gets {given}", declared.text);
        report.add(Code::ArgumentCount, call.name.span, message).related(declared.span, "declared here");
    }
    given == wanted
}

fn warn_of_unused(grammar: &Grammar, findings: &Findings, report: &mut Report) {
    for (_, unused) in grammar.types.iter_enumerated().filter(|(id, _)| !findings.used_types.contains(id)) {
        report.add(Code::UnusedType, unused.name.span, format!("the type `{}` is never used", unused.name.text));
    }
    for (id, function) in grammar.functions.iter().enumerate() {
        for (index, param) in function.params.iter().enumerate() {
            if !findings.used_params.contains(&(id, index)) && !param.bare().starts_with('_') {
                report.add(Code::UnusedParameter, param.span, format!("the parameter `{}` is never read", param.text));
            }
        }
    }
}
