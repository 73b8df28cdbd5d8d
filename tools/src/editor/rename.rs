//! Renames a symbol in every file. The new texts are checked first, so a name that would clash is refused.

use std::collections::BTreeMap;

use descent_compiler::Lints;
use descent_compiler::syntax::diagnostic::Severity;
use descent_gen::Grammar;
use descent_gen::reader::Loaded;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::navigation::symbol_everywhere;
use super::workspace::{Cursor, Workspace};
use super::{Answer, read};
use crate::index::{Index, Kind, Occurrence, Symbol};

fn renamed_at(cursor: &Cursor) -> Result<&Occurrence, String> {
    let index = cursor.analysis.index();
    let found = index.at(cursor.file, cursor.offset).ok_or("there is no name of the grammar's own here")?;
    if index.definitions(&found.symbol).is_empty() {
        return Err(format!("the grammar does not define the {} `{}`", found.symbol.kind.noun(), found.symbol.name));
    }
    Ok(found)
}

pub fn prepare(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(cursor) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let found = renamed_at(&cursor)?;
    Ok(json!({ "range": cursor.analysis.range(found.span), "placeholder": found.symbol.name }))
}

pub fn rename(workspace: &mut Workspace, params: &Value) -> Answer {
    // Not every editor says when a file has come or changed, and no grammar may be missed.
    workspace.forget_disk();
    let Some(cursor) = workspace.cursor(params)? else { return Ok(Value::Null) };
    renamed_at(&cursor)?;
    let wanted: String = read(&params["newName"])?;
    let new = wanted.trim().trim_start_matches([':', '/']);
    let is_word = new.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if !is_word || !new.starts_with(|first: char| !first.is_ascii_digit()) {
        return Err(format!("`{wanted}` is no name: use a letter or `_`, then letters, digits or `_`").into());
    }

    let mut files = BTreeMap::<String, BTreeMap<u32, Value>>::new();
    for (analysis, symbol) in symbol_everywhere(workspace, &cursor) {
        check(&analysis, &symbol, new)?;
        for found in analysis.index().occurrences_of(&symbol) {
            let edit = json!({ "range": analysis.range(found.span), "newText": spelling(&analysis, found, new) });
            files.entry(workspace.uri(&analysis.file(found.span).path)).or_default().insert(found.span.start, edit);
        }
    }
    let changes: Value = files.into_iter().map(|(uri, edits)| (uri, Value::from_iter(edits.into_values()))).collect();
    Ok(json!({ "changes": changes }))
}

/// A class that is written in lower case stays so.
fn spelling(analysis: &Analysis, found: &Occurrence, new: &str) -> String {
    let is_lowered = analysis.loaded.report.sources.slice(found.span) != found.symbol.name;
    if found.symbol.kind == Kind::Class && is_lowered { new.to_ascii_lowercase() } else { new.to_owned() }
}

fn check(analysis: &Analysis, symbol: &Symbol, new: &str) -> Result<(), String> {
    let before: Vec<_> = analysis.index().occurrences_of(symbol).collect();
    let changed = analysis.load_changed(|file| {
        let mut text = analysis.loaded.report.sources.text(file).to_owned();
        for found in before.iter().rev().filter(|found| found.span.file == file) {
            text.replace_range(found.span.start as usize..found.span.end as usize, &spelling(analysis, found, new));
        }
        text
    });

    // A clash need not give an error: two variables would share their value, and a parameter would hide a rule.
    let index = Index::new(&changed, analysis.files.len() as u32);
    let first = index.at(before[0].span.file, before[0].span.start as usize);
    if first.is_some_and(|first| index.occurrences_of(&first.symbol).count() != before.len()) {
        return Err(format!("the name `{new}` is in use"));
    }
    let (old_errors, new_errors) = (errors(analysis.loaded.clone()), errors(changed));
    match new_errors.iter().find(|error| !old_errors.contains(error)) {
        Some(error) if new_errors.len() > old_errors.len() => Err(format!("that name would give an error: {error}")),
        _ => Ok(()),
    }
}

fn errors(loaded: Loaded) -> Vec<String> {
    let Err(report) = Grammar::compile_with(loaded, Lints::Errors) else { return Vec::new() };
    let errors = report.diagnostics().into_iter().filter(|found| found.code.severity() == Severity::Error);
    errors.map(|error| error.message.clone()).collect()
}
