//! What is asked of a whole file: its symbols, its colours and its formatting.

use descent_compiler::syntax::diagnostic::Severity;
use descent_compiler::syntax::source::Span;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::text::Position;
use super::workspace::{Cursor, Workspace};
use super::{Answer, read};
use crate::format::{align_keeping_indentation, align_keeping_meaning};
use crate::index::{Kind, Occurrence, Role};

/// The protocol's number for the nearest kind of symbol that it knows.
fn symbol_kind(kind: Kind) -> Option<u8> {
    Some(match kind {
        Kind::Class => 5,
        Kind::Template => 6,
        Kind::State => 7,
        Kind::Keywords => 10,
        Kind::Function => 12,
        Kind::Variable => 13,
        Kind::Constant => 14,
        Kind::Stack => 18,
        Kind::Type => 23,
        Kind::Slot | Kind::ErrorCode | Kind::Local | Kind::Label => return None,
        Kind::TemplateParameter | Kind::PatternParameter => return None,
    })
}

fn declarations(analysis: &Analysis) -> impl Iterator<Item = (&Occurrence, u8)> {
    let declarations = analysis.index().occurrences.iter().filter(|found| found.role == Role::Declares);
    declarations.filter_map(|found| Some((found, symbol_kind(found.symbol.kind)?)))
}

fn title(found: &Occurrence) -> String {
    format!("{}{}", if found.symbol.kind == Kind::State { ":" } else { "" }, found.symbol.name)
}

pub fn document_symbols(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(Cursor { analysis, file, .. }) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let (text, owners) = (&analysis.files[file as usize].text, &analysis.index().owners);
    let mut symbols = Vec::<Value>::new();
    // The function that the next state belongs to.
    let mut last_function = None;
    for (found, kind) in declarations(&analysis).filter(|(found, _)| found.span.file == file) {
        let extent = match (found.symbol.kind, found.owner) {
            (Kind::Function | Kind::Template, Some(owner)) => owners[owner].extent,
            _ => Span::new(file, text.line(text.line_number(found.span.start as usize))),
        };
        let (range, name_range) = (analysis.range(extent), analysis.range(found.span));
        let symbol =
            json!({ "name": title(found), "kind": kind, "range": range, "selectionRange": name_range, "children": [] });
        let parent = last_function.and_then(|index: usize| symbols[index]["children"].as_array_mut());
        match (found.symbol.kind, parent) {
            (Kind::State, Some(children)) => children.push(symbol),
            (Kind::Function, _) => {
                last_function = Some(symbols.len());
                symbols.push(symbol);
            }
            _ => symbols.push(symbol),
        }
    }
    Ok(symbols.into())
}

pub fn workspace_symbols(workspace: &mut Workspace, params: &Value) -> Answer {
    let query = read::<String>(&params["query"])?.to_lowercase();
    let mut symbols = Vec::new();
    for analysis in workspace.open_analyses() {
        for (found, kind) in declarations(&analysis) {
            if found.symbol.kind != Kind::State && found.symbol.name.to_lowercase().contains(&query) {
                let location = analysis.location(found.span, workspace);
                symbols.push(json!({ "name": title(found), "kind": kind, "location": location }));
            }
        }
    }
    Ok(symbols.into())
}

pub fn semantic_tokens(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(Cursor { analysis, file, .. }) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let mut data = Vec::new();
    let mut last = Position { line: 0, character: 0 };
    for &(span, colour) in analysis.index().tokens.iter().filter(|(span, _)| span.file == file) {
        let range = analysis.range(span);
        // For an editor, a carriage return in a comment ends the line.
        if range.end.line != range.start.line {
            continue;
        }
        let lines = range.start.line - last.line;
        let columns = range.start.character - if lines == 0 { last.character } else { 0 };
        data.extend([lines, columns, range.end.character - range.start.character, colour as usize, 0]);
        last = range.start;
    }
    Ok(json!({ "data": data }))
}

/// A file whose own lines can all be read is aligned even while the grammar has other errors.
pub fn format(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(Cursor { analysis, file, .. }) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let report = &analysis.loaded.report;
    if report.diagnostics().iter().any(|found| found.span.file == file && found.code.severity() == Severity::Error) {
        return Ok(Value::Null);
    }
    let load = |aligned: &str| {
        Some(analysis.load_changed(|other| if other == file { aligned } else { report.sources.text(other) }.to_owned()))
    };
    let text = report.sources.text(file);
    let aligned = if analysis.grammar().is_none() && !analysis.loaded.is_part() {
        align_keeping_indentation(text)
    } else {
        align_keeping_meaning(text, analysis.grammar(), load)
            .ok_or("formatting would change what the grammar means".to_owned())?
    };
    Ok(analysis.files[file as usize].text.edits_to(&aligned).into())
}
