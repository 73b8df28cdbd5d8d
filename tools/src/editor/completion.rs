//! What can be typed at the cursor. A line that is being typed rarely parses, so this goes by the text before it.

use std::collections::HashSet;

use descent_compiler::syntax::diagnostic::Code;
use serde_json::{Value, json};

use super::text::{Position, Text};
use super::words::{self, Group};
use super::workspace::{Cursor, Workspace, document_of, is_test_file};
use super::{Answer, hover, read};
use crate::index::{Colour, Kind, Occurrence, Role};

// The protocol's kinds of item.
const FUNCTION: u8 = 3;
const VARIABLE: u8 = 6;
const PROPERTY: u8 = 10;
const KEYWORD: u8 = 14;
const CONSTANT: u8 = 21;
const STRUCT: u8 = 22;

/// The kinds of the grammar's names, and the groups of the language's words, that fit at a place.
type Wanted = (&'static [Kind], &'static [Group]);

const VALUES: Wanted =
    (&[Kind::Local, Kind::TemplateParameter, Kind::Variable, Kind::Constant, Kind::Stack], &[Group::Value]);
const PATTERNS: Wanted = (&[Kind::Function, Kind::PatternParameter, Kind::Class], &[Group::Pattern, Group::Class]);
const NOTHING: Wanted = (&[], &[]);

pub fn complete(workspace: &mut Workspace, params: &Value) -> Answer {
    let path = document_of(params)?;
    if is_test_file(&path) {
        let position = read(&params["position"])?;
        return Ok(in_test_file(workspace, &path, position).unwrap_or_default().into());
    }
    let Some(cursor) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let typing = Typing::at(cursor.text(), cursor.offset);
    let tokens = &cursor.analysis.index().tokens;
    let around = tokens.iter().find(|(span, _)| {
        span.file == cursor.file && (span.start as usize) < cursor.offset && cursor.offset <= span.end as usize
    });
    let is_quoted = |span| cursor.analysis.loaded.report.sources.slice(span).starts_with('\'');
    Ok(match around {
        Some((_, Colour::Comment)) => warnings(&typing),
        Some(&(span, Colour::String)) if is_quoted(span) => Vec::new(),
        _ => in_grammar(&cursor, &typing),
    }
    .into())
}

/// The word that is being typed.
struct Typing<'t> {
    text: &'t Text,
    start: usize,
    end: usize,
    /// Its line, up to the word.
    before: &'t str,
}

impl<'t> Typing<'t> {
    fn at(text: &'t Text, offset: usize) -> Typing<'t> {
        let line_start = text.line_start(text.line_number(offset));
        let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let mut before = text.as_str()[line_start..offset].trim_end_matches(is_in_word);
        // These words have hyphens.
        if before.ends_with("entry-") || before.contains("allow(") {
            before = before.trim_end_matches(|character| is_in_word(character) || character == '-');
        }
        Typing { text, start: line_start + before.len(), end: offset, before }
    }

    fn item(&self, label: &str, kind: u8, detail: &str, documentation: Option<Value>) -> Value {
        let new = if self.before.ends_with([':', '/']) { label.trim_start_matches([':', '/']) } else { label };
        let edit = self.text.edit(self.start..self.end, new);
        let mut item = json!({ "label": label, "kind": kind, "detail": detail, "filterText": new, "textEdit": edit });
        if let Some(documentation) = documentation {
            item["documentation"] = documentation;
        }
        item
    }
}

fn warnings(typing: &Typing) -> Vec<Value> {
    if typing.before.rsplit_once("allow(").is_none_or(|(_, list)| list.contains(')')) {
        return Vec::new();
    }
    let warnings = Code::ALL.iter().filter(|code| code.can_be_allowed());
    warnings.map(|code| typing.item(code.name(), CONSTANT, "warning", None)).collect()
}

/// The cell that the text ends in, whether it is its line's first, and the text before each bracket that is open.
fn last_cell(before: &str) -> (&str, bool, Vec<&str>) {
    let (mut start, mut cells, mut open) = (0, 0, Vec::new());
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, character) in before.char_indices() {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '\'' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '[' | '(' => open.push(&before[start..=at]),
            ']' | ')' => drop(open.pop()),
            '|' if open.is_empty() => (start, cells) = (at + 1, cells + 1),
            _ => {}
        }
    }
    (before[start..].trim_start(), cells == 1, open)
}

/// Whether a pattern goes on at the end of a cell that has these brackets open.
fn is_in_pattern(cell: &str, open: &[&str], continues_rule: bool) -> bool {
    let word = cell.split(|character: char| !character.is_ascii_alphabetic()).next().unwrap_or_default();
    let mut squares = open.iter().filter(|opener| opener.ends_with('['));
    if word == "match" && !continues_rule {
        return squares.next().is_some() && squares.next().is_none();
    }
    squares.next().is_none() && (continues_rule || words::holds_pattern(word))
}

/// `is_under_rule` says that the last declaration with a name is a rule.
fn wanted(before: &str, is_under_rule: bool) -> Wanted {
    let (cell, is_first, open) = last_cell(before);
    if is_in_pattern(cell, &open, is_under_rule && !before.trim_start().starts_with('|')) {
        return if cell.ends_with("same(") { (&[Kind::Label], &[]) } else { PATTERNS };
    }
    let Some(opener) = open.last() else { return wanted_outside_brackets(cell, is_first, before) };
    let word = opener.trim_end_matches(['[', '(']).trim_end();
    let word = word.rsplit(|character: char| !character.is_alphanumeric() && !"_->/".contains(character)).next();
    let is_first_argument = cell.trim_end().ends_with(['[', '(']);
    match (word.unwrap_or_default(), opener.ends_with('[')) {
        ("c" | "after" | "->", true) => (&[Kind::Class, Kind::Local, Kind::TemplateParameter], &[Group::Class]),
        ("try" | "peek", true) => (&[Kind::Function], &[]),
        ("use", true) => (&[Kind::Template], &[]),
        ("function", true) if cell.ends_with(':') => (&[Kind::Type], &[]),
        (word, _) if words::holds_pattern(word) => {
            if cell.ends_with(':') {
                (&[Kind::Type], &[])
            } else {
                NOTHING
            }
        }
        ("do", true) => (&[Kind::Function, Kind::Type, Kind::Local, Kind::Variable], &[Group::Action]),
        ("function" | "state" | "type" | "const" | "var" | "stack" | "class" | "keywords" | "rows", true) => NOTHING,
        ("KEYWORDS", false) => (&[Kind::Keywords], &[]),
        ("PUSH" | "POP" | "SET" | "LEN", false) if is_first_argument => (&[Kind::Stack], &[]),
        ("SAVE" | "USE_SAVED", false) => (&[Kind::Slot], &[]),
        ("emit", false) if is_first_argument => (&[Kind::Type], &[]),
        ("/error", false) if is_first_argument => (&[Kind::ErrorCode], &[]),
        _ if cell.starts_with("use") => {
            (&[Kind::Type, Kind::Class, Kind::State, Kind::Constant, Kind::Local], &[Group::Class])
        }
        (word, false) if word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase) => {
            (&[Kind::TemplateParameter], &[Group::Payload])
        }
        _ => VALUES,
    }
}

fn wanted_outside_brackets(cell: &str, is_first: bool, before: &str) -> Wanted {
    let without_slash = cell.strip_suffix('/').map(str::trim_end);
    match cell {
        _ if !before.contains('|') => NOTHING,
        "" if is_first => (&[Kind::Class], &[Group::Declaration, Group::Match, Group::Class]),
        "" => (&[Kind::Function, Kind::Type, Kind::Local, Kind::Variable], &[Group::Action]),
        _ if without_slash.is_some_and(|rest| {
            rest.is_empty() || rest.ends_with('=') || rest.ends_with("entry-point") || rest.ends_with(":fallback")
        }) =>
        {
            (&[Kind::Function], if is_first && cell != "/" && !cell.contains('=') { &[] } else { &[Group::Function] })
        }
        _ if cell.starts_with("entry-point") => (&[Kind::Function], &[]),
        _ if cell.starts_with(">>") => (&[Kind::State], &[]),
        _ if cell.starts_with("type[") => (&[], &[Group::TypeKind]),
        _ if cell.starts_with("class[") => (&[Kind::Class], &[Group::Class]),
        _ if ["parser ", "var[", "keywords["].iter().any(|start| cell.starts_with(start)) => (&[], &[Group::Option]),
        _ if ["TIMES", "WITHIN", "LIMIT"].iter().any(|bound| cell.contains(bound)) => VALUES,
        _ if cell.starts_with('/') || cell.contains("= /") => (&[], &[Group::Bound]),
        _ if cell.contains("=>") => (&[Kind::Type], &[]),
        _ if cell.contains('=') || cell.starts_with("return") => VALUES,
        _ => NOTHING,
    }
}

fn in_grammar(cursor: &Cursor, typing: &Typing) -> Vec<Value> {
    let analysis = &cursor.analysis;
    let owner = analysis.index().owner_at(cursor.file, cursor.offset);
    let (kinds, groups) = wanted(typing.before, owner.is_some_and(|owner| analysis.index().owners[owner].is_rule));
    let is_pattern = groups.contains(&Group::Pattern);
    let fits = |found: &&Occurrence| {
        let is_being_typed = found.span.file == cursor.file && found.span.start as usize == typing.start;
        let is_in_scope = !found.symbol.kind.is_scoped() || found.owner == owner;
        found.role != Role::Uses && kinds.contains(&found.symbol.kind) && is_in_scope && !is_being_typed
    };
    let (mut items, mut seen) = (Vec::new(), HashSet::new());
    for found in analysis.index().occurrences.iter().filter(fits).filter(|found| seen.insert(&found.symbol)) {
        let (sign, kind) = match found.symbol.kind {
            Kind::Function if !is_pattern => ("/", FUNCTION),
            Kind::PatternParameter => ("", VARIABLE),
            Kind::Label => ("", PROPERTY),
            Kind::Function | Kind::Template => ("", FUNCTION),
            Kind::State => (":", PROPERTY),
            Kind::TemplateParameter => (":", VARIABLE),
            Kind::Local if found.role == Role::Declares => (":", VARIABLE),
            // In a class, a variable that is no parameter would be read as letters.
            Kind::Local if groups == [Group::Class] => continue,
            Kind::Local | Kind::Variable | Kind::Stack | Kind::Slot => ("", VARIABLE),
            Kind::Type => ("", STRUCT),
            Kind::Constant | Kind::Class | Kind::Keywords | Kind::ErrorCode => ("", CONSTANT),
        };
        let comment = hover::comment(analysis, found.span).filter(|_| !found.symbol.kind.is_scoped());
        let label = format!("{sign}{}", found.symbol.name);
        items.push(typing.item(&label, kind, hover::declaration(analysis, found.span), comment.map(Value::from)));
    }
    for word in words::all() {
        let fits = groups.contains(&word.group);
        let fits = if is_pattern { (fits || word.word == "eof") && word.word != "NOT" } else { fits };
        if fits && word.word.starts_with(char::is_alphabetic) {
            let label = format!("{}{}", if word.group == Group::Function { "/" } else { "" }, word.word);
            let documentation = json!({ "kind": "markdown", "value": word.meaning });
            items.push(typing.item(&label, KEYWORD, &word.form, Some(documentation)));
        }
    }
    items
}

fn in_test_file(workspace: &mut Workspace, path: &std::path::Path, position: Position) -> Option<Vec<Value>> {
    let (analysis, text) = (workspace.tested_by(path)?, workspace.text(path)?);
    let (program, typing) = (&analysis.grammar()?.compiled().program, Typing::at(&text, text.offset(position)));
    let labels: Vec<String> = match typing.before.trim() {
        "entry" | "entry /" => program.entries.iter().map(|entry| format!("/{}", entry.name)).collect(),
        "Error" => program.errors.iter().map(|code| code.name.clone()).collect(),
        "" => {
            let own_words = ["input", "entry", "Error"].map(str::to_owned);
            program.events.iter().map(|event| event.name.clone()).chain(own_words).collect()
        }
        _ => Vec::new(),
    };
    Some(labels.iter().map(|label| typing.item(label, CONSTANT, "", None)).collect())
}
