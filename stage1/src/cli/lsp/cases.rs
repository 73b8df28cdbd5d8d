//! Test files: each failing case is a diagnostic, and an action blesses it.

use std::path::Path;
use std::sync::Arc;

use descent_gen::Grammar;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::diagnostics::ERROR;
use super::fixes::action;
use super::text::{Range, Text};
use super::workspace::{Workspace, identity};
use crate::console;
use crate::test::blessed;
use crate::test::cases::{self, Case};

/// Of the difference in a message.
const MOST_LINES: usize = 40;

struct Failed {
    case: Case,
    /// The events that it gives now, or why it cannot run.
    actual: Result<Vec<String>, String>,
}

/// The grammar beside a test file. Other tools have `.test` files too, so one with no grammar is left alone.
pub fn grammar_of(workspace: &mut Workspace, path: &Path) -> Option<Arc<Analysis>> {
    workspace.analysis(&identity(&path.with_extension("desc")))
}

fn failures(grammar: &Grammar, cases: Vec<Case>) -> Vec<Failed> {
    let program = grammar.executable();
    let mut failed = Vec::new();
    for case in cases {
        let entry = console::find_entry(program, case.entry.as_deref());
        let actual = entry.and_then(|entry| {
            let program = crate::run::with_settings(program, &case.settings)?;
            Ok(case.as_written(&console::event_lines(&program, entry, &case.input)))
        });
        if actual.as_ref() != Ok(&case.expected) {
            failed.push(Failed { case, actual });
        }
    }
    failed
}

/// `line` is counted from 1.
fn error(text: &Text, line: usize, code: &str, message: &str) -> Value {
    let range = text.range(text.line(line - 1));
    json!({ "range": range, "severity": ERROR, "code": code, "source": "descent", "message": message })
}

impl Failed {
    fn diagnostic(&self, text: &Text) -> Value {
        let message = match &self.actual {
            Ok(actual) => {
                let (expected, actual) = (console::join_lines(&self.case.expected), console::join_lines(actual));
                let diff = console::unified_diff(("expected", &expected), ("actual", &actual));
                let mut lines: Vec<_> = diff.lines().collect();
                if lines.len() > MOST_LINES {
                    lines.truncate(MOST_LINES);
                    lines.push("…");
                }
                format!("the case fails\n{}", lines.join("\n"))
            }
            Err(cause) => cause.clone(),
        };
        error(text, self.case.line, "failed-case", &message)
    }
}

pub fn diagnostics(workspace: &mut Workspace, path: &Path) -> Vec<Value> {
    let (Some(analysis), Some(text)) = (grammar_of(workspace, path), workspace.text(path)) else { return Vec::new() };
    match (cases::parse(text.as_str()), analysis.grammar()) {
        (Err((line, cause)), _) => vec![error(&text, line, "syntax", &cause)],
        (Ok(cases), Some(grammar)) => failures(grammar, cases).iter().map(|failed| failed.diagnostic(&text)).collect(),
        (Ok(_), None) => Vec::new(),
    }
}

pub fn actions(workspace: &mut Workspace, path: &Path, range: Range) -> Option<Vec<Value>> {
    let (analysis, text) = (grammar_of(workspace, path)?, workspace.text(path)?);
    let mut failed = failures(analysis.grammar()?, cases::parse(text.as_str()).ok()?);
    failed.retain(|failed| failed.actual.is_ok());
    let bless = |title: &str, chosen: &[Failed]| {
        let changed: Vec<_> = chosen.iter().map(|one| (&one.case, one.actual.clone().unwrap_or_default())).collect();
        let edits = text.edits_to(&blessed(text.as_str(), &changed));
        action(title, &workspace.uri(path), edits, chosen.iter().map(|one| one.diagnostic(&text)).collect())
    };
    let mut actions = Vec::new();
    for one in &failed {
        if one.case.line - 1 <= range.end.line && range.start.line < one.case.event_lines.end {
            actions.push(bless(&format!("Bless `{}`", one.case.name), std::slice::from_ref(one)));
        }
    }
    if !actions.is_empty() && failed.len() > 1 {
        actions.push(bless(&format!("Bless all {} failing cases", failed.len()), &failed));
    }
    Some(actions)
}
