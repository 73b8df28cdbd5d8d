//! The grammar's declarations by name.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::classes::Classes;
use super::members::builtin_names;
use crate::syntax::ast::{BuiltinValue, Function, Grammar, Meaning, Name, TypeId, TypeKind};
use crate::syntax::diagnostic::{Code, Remedy, Report};
use crate::syntax::source::Span;

const MAX_STACK: i64 = 1 << 16;

#[rustfmt::skip]
const OWN_WORDS: &[&str] = &[
    "BRACKET", "CONTENT", "INTERNAL", "MARK", "TERM", "KEEP", "PREPEND", "KEYWORDS", "SAVE", "EXPECTS", "USE_MARK",
    "USE_SAVED", "COL", "LINE", "PREV", "BYTE", "NOT", "PUSH", "POP", "SET",
];

pub const BUILTIN_VALUES: [(&str, BuiltinValue); 5] = [
    ("COL", BuiltinValue::Col),
    ("LINE", BuiltinValue::Line),
    ("PREV", BuiltinValue::Prev),
    ("BYTE", BuiltinValue::Byte),
    ("POS", BuiltinValue::Pos),
];

pub fn builtin_values<'n>() -> impl Iterator<Item = &'n str> {
    BUILTIN_VALUES.iter().map(|&(word, _)| word)
}

/// Each table gives a name's index in the list that declares it.
pub type Table = IndexMap<String, usize>;

#[derive(Debug, Default)]
pub struct Symbols {
    pub types: Table,
    pub brackets: Table,
    pub constants: Table,
    pub variables: Table,
    pub stacks: Table,
    pub keywords: Table,
    pub templates: Table,
    pub functions: Table,
    pub classes: Classes,
}

pub fn names(table: &Table) -> impl Iterator<Item = &str> {
    table.keys().map(String::as_str)
}

/// Where each name first stands among these.
pub fn first_places<'n>(names: impl IntoIterator<Item = &'n Name>) -> Table {
    let mut table = Table::new();
    for (index, name) in names.into_iter().enumerate() {
        table.entry(name.text.clone()).or_insert(index);
    }
    table
}

/// The same, and reports each name that is declared again.
pub fn table<'n>(what: &str, declared: impl IntoIterator<Item = &'n Name>, report: &mut Report) -> Table {
    let declared: Vec<_> = declared.into_iter().collect();
    let table = first_places(declared.iter().copied());
    for (index, name) in declared.iter().enumerate() {
        let first = table[&name.text];
        if first != index {
            report.duplicate(what, name, declared[first].span);
        }
    }
    table
}

/// Whether no declaration may have this name.
pub fn is_own_word(word: &str) -> bool {
    OWN_WORDS.contains(&word) || builtin_names().any(|class| class.len() > 1 && class == word)
}

/// For the name of a constant, a variable or a parameter, which would hide a built-in value.
pub fn refuse_value_name(name: &Name, report: &mut Report) {
    refuse_own_word(name, report);
    let word = name.bare();
    if builtin_values().any(|builtin| builtin == word) && !is_own_word(word) {
        let message = format!("`{word}` is a word of the language itself");
        report.add(Code::BadName, name.span, message).remedy = Some(Remedy::Rename);
    }
}

fn refuse_own_word(name: &Name, report: &mut Report) {
    let word = name.bare();
    if is_own_word(word) {
        report.add(Code::BadName, name.span, format!("`{word}` is a word of the language itself"));
    }
}

impl Symbols {
    pub fn declare(grammar: &Grammar, report: &mut Report) -> Symbols {
        table("class", grammar.classes.iter().map(|class| &class.name), report);
        let types = table("type", grammar.types.iter().map(|declared| &declared.name), report);
        let symbols = Symbols {
            brackets: types
                .clone()
                .into_iter()
                .filter(|&(_, id)| grammar.types[id].kind == TypeKind::Bracket)
                .collect(),
            types,
            constants: table("constant", grammar.constants.iter().map(|constant| &constant.name), report),
            variables: table("variable", grammar.variables.iter().map(|variable| &variable.name), report),
            stacks: table("stack", grammar.stacks.iter().map(|stack| &stack.name), report),
            keywords: table("keyword set", grammar.keywords.iter().map(|set| &set.name), report),
            templates: table("template", grammar.templates.iter().map(|template| &template.name), report),
            functions: table("function", grammar.functions.iter().map(|function| &function.name), report),
            classes: Classes::declare(&grammar.classes, report),
        };
        symbols.check_capitals(grammar, report);
        check_other_names(grammar, report);
        symbols
    }

    /// Types, constants and classes share one namespace.
    fn check_capitals(&self, grammar: &Grammar, report: &mut Report) {
        let types = grammar.types.iter().map(|declared| ("type", &declared.name));
        let constants = grammar.constants.iter().map(|constant| ("constant", &constant.name));
        let classes = grammar.classes.iter().map(|class| ("class", &class.name));
        let mut seen: HashMap<&str, (&str, Span)> = HashMap::new();
        for (what, name) in types.chain(constants).chain(classes) {
            if what == "constant" {
                refuse_value_name(name, report);
            } else {
                refuse_own_word(name, report);
            }
            let (first_kind, first) = *seen.entry(&name.text).or_insert((what, name.span));
            if first_kind != what {
                report.duplicate("name", name, first);
            }
            let text = name.text.as_str();
            let capitals = text.bytes().take(2).filter(u8::is_ascii_uppercase).count() == 2
                && text.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_');
            let cause = if what == "class" && !capitals {
                "is no class name: that takes two or more capitals, then only capitals and `_`".to_owned()
            } else if !text.starts_with(|first: char| first.is_ascii_uppercase()) {
                format!("must start with a capital to name a {what}")
            } else if text == "Error" {
                "is reserved for error events".to_owned()
            } else if let Some(Meaning::Half { bracket, .. }) = self.bracket_half(text) {
                format!("is taken by an event of the bracket `{}`", grammar.types[bracket].name.text)
            } else {
                continue;
            };
            report.add(Code::BadName, name.span, format!("`{text}` {cause}"));
        }
    }

    /// For `XStart` or `XEnd`.
    pub fn bracket_half(&self, name: &str) -> Option<Meaning> {
        let start = name.strip_suffix("Start");
        let bracket = TypeId::new(*self.brackets.get(start.or(name.strip_suffix("End"))?)?);
        Some(Meaning::Half { bracket, is_start: start.is_some() })
    }

    /// A function's parameters, then the other variables that it assigns and that are not parser-wide.
    pub fn locals(&self, function: &Function) -> Table {
        let in_entries = function.entry_actions().filter_map(|action| action.target());
        let assigned = in_entries.chain(function.all_rows().flat_map(|row| row.targets()));
        let mut locals = Table::new();
        for name in function.params.iter().chain(assigned.filter(|name| !self.variables.contains_key(name.bare()))) {
            let next = locals.len();
            locals.entry(name.bare().to_owned()).or_insert(next);
        }
        locals
    }
}

fn check_other_names(grammar: &Grammar, report: &mut Report) {
    for function in &grammar.functions {
        refuse_own_word(&function.name, report);
        if function.name.text == "error" {
            report.add(Code::BadName, function.name.span, "`error` is reserved: `/error` emits an error event");
        }
    }
    for variable in &grammar.variables {
        refuse_value_name(&variable.name, report);
    }
    for stack in grammar.stacks.iter().filter(|stack| !(1..=MAX_STACK).contains(&stack.value)) {
        report.add(Code::Limit, stack.name.span, format!("a stack holds from 1 to {MAX_STACK} integers"));
    }
}
