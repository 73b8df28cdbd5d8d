//! Test files: each failing case is a diagnostic, and an action blesses it.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use descent_gen::Grammar;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::background::Task;
use super::diagnostics::ERROR;
use super::fixes::action;
use super::text::{Range, Text};
use super::workspace::Workspace;
use crate::parses::{event_lines, find_entry, with_settings};
use crate::test_files::blessed;
use crate::test_files::cases::{self, Case, Mistake};
use crate::text::{join_lines, unified_diff};

/// Of the difference in a message.
const MOST_LINES: usize = 40;

struct Failed {
    case: Case,
    /// The events that it gives now, if it can run.
    actual: Option<Vec<String>>,
    diagnostic: Value,
}

/// The cases of one text, for one grammar.
pub struct Run {
    analysis: Arc<Analysis>,
    text: Text,
    outcome: OnceLock<Result<Vec<Failed>, Mistake>>,
}

impl Run {
    pub fn new(analysis: Arc<Analysis>, text: Text) -> Run {
        Run { analysis, text, outcome: OnceLock::new() }
    }

    pub fn is_of(&self, analysis: &Arc<Analysis>, text: &Text) -> bool {
        Arc::ptr_eq(&self.analysis, analysis) && self.text.as_str() == text.as_str()
    }

    /// Nothing until the cases have run.
    pub fn diagnostics(&self) -> Option<Vec<Value>> {
        Some(match self.outcome.get()? {
            Ok(failed) => failed.iter().map(|failed| failed.diagnostic.clone()).collect(),
            Err((line, cause)) => vec![error(&self.text, *line, "syntax", cause)],
        })
    }
}

impl Task for Run {
    fn is_pending(&self) -> bool {
        self.outcome.get().is_none()
    }

    fn run(&self) {
        let outcome = cases::parse(self.text.as_str()).map(|cases| match self.analysis.grammar() {
            Some(grammar) => failures(grammar, cases, &self.text),
            None => Vec::new(),
        });
        let _ = self.outcome.set(outcome);
    }
}

fn failures(grammar: &Grammar, cases: Vec<Case>, text: &Text) -> Vec<Failed> {
    let program = grammar.executable();
    let mut failed = Vec::new();
    for case in cases {
        let entry = find_entry(program, case.entry.as_deref());
        let actual = entry.and_then(|entry| {
            let program = with_settings(program, &case.settings)?;
            Ok(case.as_written(&event_lines(&program, entry, &case.input)))
        });
        if actual.as_ref() != Ok(&case.expected) {
            let message = actual.as_ref().map_or_else(String::clone, |actual| difference(&case.expected, actual));
            failed.push(Failed {
                diagnostic: error(text, case.line, "failed-case", &message),
                case,
                actual: actual.ok(),
            });
        }
    }
    failed
}

/// `line` is counted from 1.
fn error(text: &Text, line: usize, code: &str, message: &str) -> Value {
    let range = text.range(text.line(line - 1));
    json!({ "range": range, "severity": ERROR, "code": code, "source": "descent", "message": message })
}

fn difference(expected: &[String], actual: &[String]) -> String {
    let (expected, actual) = (join_lines(expected), join_lines(actual));
    let diff = unified_diff(("expected", &expected), ("actual", &actual));
    let mut lines: Vec<_> = diff.lines().collect();
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines.push("…");
    }
    format!("the case fails\n{}", lines.join("\n"))
}

/// Nothing until the cases have run.
pub fn actions(workspace: &mut Workspace, path: &Path, range: Range) -> Option<Vec<Value>> {
    let run = workspace.run(path)?;
    let failed: Vec<_> = run.outcome.get()?.iter().flatten().filter(|failed| failed.actual.is_some()).collect();
    let bless = |title: &str, chosen: &[&Failed]| {
        let changed: Vec<_> = chosen.iter().map(|one| (&one.case, one.actual.clone().unwrap_or_default())).collect();
        let edits = run.text.edits_to(&blessed(run.text.as_str(), &changed));
        action(title, json!({ workspace.uri(path): edits }), chosen.iter().map(|one| one.diagnostic.clone()).collect())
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
