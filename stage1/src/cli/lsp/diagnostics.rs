//! Tells the editor of errors, warnings and failing cases.

use std::collections::BTreeMap;

use descent_compiler::diagnostic::{Code, Diagnostic, Report, Severity};
use descent_compiler::source::Span;
use serde_json::{Value, json};

use super::analysis::{Analysis, as_written};
use super::cases;
use super::search::Searcher;
use super::workspace::{Workspace, is_test_file};

pub const ERROR: u8 = 1;
const WARNING: u8 = 2;
/// The tag that has an editor dim the text.
const UNNECESSARY: u8 = 1;
/// Of one grammar. More would only slow the editor down.
const MOST_SHOWN: usize = 1000;

#[derive(Default)]
pub struct Publisher {
    /// The files that show a diagnostic now.
    shown: Vec<String>,
}

impl Publisher {
    pub fn publish(&mut self, workspace: &mut Workspace, searcher: &Searcher, send: impl Fn(Value)) {
        let (test_files, grammar_files): (Vec<_>, Vec<_>) =
            workspace.open_paths().into_iter().partition(|path| is_test_file(path));
        let mut by_file = BTreeMap::<String, Vec<Value>>::new();
        for path in &grammar_files {
            by_file.insert(workspace.uri(path), Vec::new());
        }
        let analyses = workspace.open_analyses();
        for analysis in &analyses {
            let report = analysis.report();
            for diagnostic in report.diagnostics().into_iter().take(MOST_SHOWN) {
                let uri = workspace.uri(&analysis.file(as_written(report, diagnostic.span)).path);
                let (list, json) = (by_file.entry(uri).or_default(), to_json(analysis, report, diagnostic, workspace));
                // Two grammars that include one file can both find it.
                if !list.iter().any(|other| other["range"] == json["range"] && other["message"] == json["message"]) {
                    list.push(json);
                }
            }
            searcher.ask(analysis);
        }

        let mut cleared = std::mem::take(&mut self.shown);
        let mut show = |uri: String, diagnostics: Vec<Value>| {
            cleared.retain(|other| *other != uri);
            if !diagnostics.is_empty() {
                self.shown.push(uri.clone());
            }
            send(json!({ "uri": uri, "diagnostics": diagnostics }));
        };
        for (uri, diagnostics) in by_file {
            show(uri, diagnostics);
        }
        // Running the cases comes last, so that it never holds up a grammar's errors.
        for path in &test_files {
            let diagnostics = cases::diagnostics(workspace, path);
            show(workspace.uri(path), diagnostics);
        }
        for uri in cleared {
            send(json!({ "uri": uri, "diagnostics": [] }));
        }
    }
}

pub fn to_json(analysis: &Analysis, report: &Report, diagnostic: &Diagnostic, workspace: &Workspace) -> Value {
    let rendered = report.message(diagnostic);
    let mut message = rendered.text;
    for note in rendered.notes {
        message += &format!("\nnote: {note}");
    }
    if let Some(help) = rendered.help {
        message += &format!("\nhelp: {help}");
    }
    let related = |(span, label): (Span, String)| json!({ "location": analysis.location(as_written(report, span), workspace), "message": label });
    let is_unnecessary = matches!(
        diagnostic.code,
        Code::UnreachableFunction
            | Code::UnreachableState
            | Code::UnreachableRow
            | Code::HiddenAlternative
            | Code::UnusedType
            | Code::UnusedParameter
    );
    json!({
        "range": analysis.range(as_written(report, diagnostic.span)),
        "severity": if rendered.severity == Severity::Error { ERROR } else { WARNING },
        "code": rendered.name,
        "source": "descent",
        "message": message,
        "tags": Vec::from_iter(is_unnecessary.then_some(UNNECESSARY)),
        "relatedInformation": Vec::from_iter(report.related_places(diagnostic).into_iter().map(related)),
    })
}
