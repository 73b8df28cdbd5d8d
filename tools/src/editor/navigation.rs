//! From a name to its definition and to its other uses.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::{Value, json};

use super::Answer;
use super::address::identity;
use super::analysis::Analysis;
use super::text::{Position, Range};
use super::workspace::{Cursor, Workspace};
use crate::index::{Role, Symbol, touches};

pub fn definition(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(Cursor { analysis, file, offset }) = workspace.cursor(params)? else { return Ok(Value::Null) };
    if let Some(name) = analysis.loaded.grammar.includes.iter().find(|name| touches(name.span, file, offset)) {
        let path = identity(&analysis.file(name.span).path.with_file_name("").join(&name.text));
        let start = Position { line: 0, character: 0 };
        let location = json!([{ "uri": workspace.uri(&path), "range": Range { start, end: start } }]);
        return Ok(if analysis.file_number(&path).is_some() { location } else { Value::Null });
    }
    let Some(found) = analysis.index().at(file, offset) else { return Ok(Value::Null) };
    let definitions = analysis.index().definitions(&found.symbol);
    Ok(definitions.iter().map(|definition| analysis.location(definition.span, workspace)).collect())
}

/// The symbol at the cursor, in each grammar that has it. A file that several grammars include ties them together.
pub fn symbol_everywhere(workspace: &mut Workspace, cursor: &Cursor) -> Vec<(Arc<Analysis>, Symbol)> {
    let Some(first) = cursor.analysis.index().at(cursor.file, cursor.offset) else { return Vec::new() };
    let mut found = vec![(cursor.analysis.clone(), first.symbol.clone())];
    let mut seen_files = BTreeSet::new();
    let mut next = 0;
    while let Some((analysis, symbol)) = found.get(next).cloned() {
        next += 1;
        for occurrence in analysis.index().occurrences_of(&symbol) {
            let path = &analysis.file(occurrence.span).path;
            if !seen_files.insert(path.clone()) {
                continue;
            }
            for (other, file) in workspace.analyses_with(path) {
                if let Some(same) = other.index().at(file, occurrence.span.start as usize)
                    && !found.iter().any(|(known, _)| known.root() == other.root())
                {
                    found.push((other.clone(), same.symbol.clone()));
                }
            }
        }
    }
    found
}

pub fn references(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(cursor) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let with_declaration = params["context"]["includeDeclaration"] != false;
    let mut places = BTreeSet::new();
    for (analysis, symbol) in symbol_everywhere(workspace, &cursor) {
        for found in analysis.index().occurrences_of(&symbol) {
            if with_declaration || found.role != Role::Declares {
                places.insert((workspace.uri(&analysis.file(found.span).path), analysis.range(found.span)));
            }
        }
    }
    Ok(places.into_iter().map(|(uri, range)| json!({ "uri": uri, "range": range })).collect())
}

pub fn highlights(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(Cursor { analysis, file, offset }) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let Some(found) = analysis.index().at(file, offset) else { return Ok(Value::Null) };
    let here = analysis.index().occurrences_of(&found.symbol).filter(|other| other.span.file == file);
    Ok(here.map(|other| json!({ "range": analysis.range(other.span) })).collect())
}
