//! `descent validate`

use descent_compiler::syntax::diagnostic::{Diagnostic, Report};
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;
use descent_tools::text::{count, hex};
use serde_json::{Value, json};

use crate::args::{Deny, TextOrJson, Validate};
use crate::console::{self, Outcome};

pub fn run(args: &Validate) -> Outcome {
    let result = Grammar::compile(console::read(&args.grammar)?);
    let report = match &result {
        Ok(grammar) => grammar.report(),
        Err(report) => report,
    };
    let mut json_lines = String::new();
    match args.format {
        TextOrJson::Text => console::show_all(report),
        TextOrJson::Json => {
            for diagnostic in report.diagnostics() {
                json_lines += &format!("{}\n", to_json(report, diagnostic));
            }
        }
    }
    // What was found decides the exit code, even if it could not be printed.
    let printed = console::print(&json_lines);
    console::pass_if(result.is_ok())?;
    refuse_warnings(report, args.deny)?;
    printed
}

pub fn refuse_warnings(report: &Report, deny: Option<Deny>) -> Outcome {
    let denied = deny.map_or(0, |Deny::Warnings| report.diagnostics().len());
    if denied > 0 {
        console::note(&format!("error: {} denied\n", count(denied, "warning")));
    }
    console::pass_if(denied == 0)
}

fn place(report: &Report, span: Span) -> Value {
    let (line, column) = report.sources.line_and_column(span);
    let (end_line, end_column) = report.sources.line_and_column(Span { start: span.end, ..span });
    json!({ "file": report.sources.name(span.file), "line": line, "column": column, "end_line": end_line, "end_column": end_column })
}

fn to_json(report: &Report, diagnostic: &Diagnostic) -> Value {
    let labelled = |(span, label): (Span, String)| {
        let mut related = place(report, span);
        related["message"] = label.into();
        related
    };
    let mut json = place(report, diagnostic.span);
    json["severity"] = diagnostic.code.severity().name().into();
    json["name"] = diagnostic.code.name().into();
    json["message"] = diagnostic.message.clone().into();
    json["help"] = diagnostic.help.clone().into();
    json["related"] = report.related_places(diagnostic).into_iter().map(labelled).collect();
    if let Some(witness) = &diagnostic.witness {
        match str::from_utf8(&witness.input) {
            Ok(text) => json["input"] = text.into(),
            Err(_) => json["input_hex"] = hex(&witness.input).into(),
        }
        json["entry"] = witness.entry.clone().into();
    }
    json["rendered"] = report.message(diagnostic).render(false).into();
    json
}
