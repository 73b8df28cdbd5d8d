//! Tells the editor of errors, warnings and failing cases.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use descent_compiler::syntax::diagnostic::{Code, Diagnostic, Report, Severity};
use descent_compiler::syntax::source::Span;
use serde_json::{Value, json};

use super::analysis::{Analysis, as_written};

use super::background::Background;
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
    shown: BTreeSet<String>,
}

impl Publisher {
    pub fn publish(&mut self, workspace: &mut Workspace, background: &Background, send: impl Fn(Value)) {
        // What has had a diagnostic is cleared, unless it gets another.
        let mut by_file: BTreeMap<_, _> = self.shown.iter().map(|uri| (uri.clone(), Vec::new())).collect();
        let (test_files, grammar_files): (Vec<_>, Vec<_>) =
            workspace.open_paths().into_iter().partition(|path| is_test_file(path));
        for path in &grammar_files {
            by_file.insert(workspace.uri(path), Vec::new());
        }
        for path in &test_files {
            let run = workspace.run(path).inspect(|run| background.ask(run));
            match run.map_or(Some(Vec::new()), |run| run.diagnostics()) {
                Some(diagnostics) => by_file.insert(workspace.uri(path), diagnostics),
                // The old ones stay until the cases have run.
                None => by_file.remove(&workspace.uri(path)),
            };
        }
        for analysis in workspace.open_analyses() {
            // The panic's own message goes to standard error, which editors keep as the server's log.
            match catch_unwind(AssertUnwindSafe(|| add_diagnostics(&analysis, workspace, &mut by_file))) {
                Ok(()) => background.ask(&analysis),
                Err(_) => by_file.entry(workspace.uri(analysis.root())).or_default().push(json!({
                    "range": analysis.range(Span::default()),
                    "severity": ERROR,
                    "source": "descent",
                    "message": "this grammar cannot be checked, which is a fault in descent; see the server's log",
                })),
            }
        }

        for (uri, diagnostics) in by_file {
            if diagnostics.is_empty() {
                self.shown.remove(&uri);
            } else {
                self.shown.insert(uri.clone());
            }
            send(json!({ "uri": uri, "diagnostics": diagnostics }));
        }
    }
}

fn add_diagnostics(analysis: &Analysis, workspace: &Workspace, by_file: &mut BTreeMap<String, Vec<Value>>) {
    let report = analysis.report();
    for diagnostic in report.diagnostics().into_iter().take(MOST_SHOWN) {
        let uri = workspace.uri(&analysis.file(as_written(report, diagnostic.span)).path);
        let (list, json) = (by_file.entry(uri).or_default(), to_json(analysis, report, diagnostic, workspace));
        // Two grammars that include one file can both find it.
        if !list.iter().any(|other| other["range"] == json["range"] && other["message"] == json["message"]) {
            list.push(json);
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
    let related = |(span, caption): (Span, String)| json!({ "location": analysis.location(as_written(report, span), workspace), "message": caption });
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
