//! `descent test`

pub mod cases;
mod coverage;

use std::path::Path;

use descent_gen::Error;
use descent_gen::internals::{decode, replace_files};

use crate::args::Test;
use crate::console::{self, Failure, Outcome};
use crate::fmt::encode_like;
use cases::Case;

pub fn run(args: &Test) -> Outcome {
    console::for_each_file(&args.grammars, |grammar| test(grammar, args))
}

fn test(grammar_path: &Path, args: &Test) -> Outcome {
    let grammar = console::load(grammar_path)?;
    let path = grammar_path.with_extension("test");
    let program = grammar.executable();
    let bytes = std::fs::read(&path).map_err(Error::io(&path))?;
    let refuse = |(line, cause): cases::Mistake| {
        console::note(&format!("error: {}:{line}: {cause}\n", path.display()));
        Failure::Found
    };
    let text = decode(&bytes).map_err(|error| {
        let line = 1 + error.text[..error.at].matches('\n').count();
        refuse((line, format!("the file {}", error.cause)))
    })?;
    let cases = cases::parse(&text).map_err(refuse)?;

    let mut report = String::new();
    let mut inputs = Vec::new();
    let mut failed = Vec::new();
    for case in &cases {
        let entry = console::find_entry(program, case.entry.as_deref()).map_err(|cause| refuse((case.line, cause)))?;
        inputs.push((entry, case));
        let with_settings =
            crate::run::with_settings(program, &case.settings).map_err(|cause| refuse((case.line, cause)))?;
        let actual = case.as_written(&console::event_lines(&with_settings, entry, &case.input));
        if actual != case.expected {
            let verdict = if args.bless { "blessed" } else { "FAILED" };
            report += &format!("{}:{}: {verdict} {}\n", path.display(), case.line, case.name);
            let (expected_text, actual_text) = (console::join_lines(&case.expected), console::join_lines(&actual));
            report += &console::unified_diff(("expected", &expected_text), ("actual", &actual_text));
            failed.push((case, actual));
        }
    }
    if args.bless && !failed.is_empty() {
        replace_files(&[(path.clone(), encode_like(&bytes, &blessed(&text, &failed)))])?;
    }
    if args.coverage {
        report += &coverage::describe(&grammar, &inputs);
    }
    if cases.is_empty() {
        // The coverage is still printed, as its inputs make good first cases. The test fails whether or not it is read.
        let _ = console::print(&report);
        return Err(refuse((1, "the file has no cases; one starts with a heading such as `=== a word`".to_owned())));
    }
    let verdict = if args.bless { "blessed" } else { "failed" };
    report += &format!("{}: {} passed, {} {verdict}\n", path.display(), cases.len() - failed.len(), failed.len());
    console::report(&report, args.bless || failed.is_empty())
}

/// The file with these cases' events replaced. Comments among the old events stay, above the new ones.
pub fn blessed(text: &str, changed: &[(&Case, Vec<String>)]) -> String {
    let mut lines: Vec<_> = text.lines().collect();
    // From the last, so that the line numbers of the others stay right.
    for (case, events) in changed.iter().rev() {
        let comments: Vec<_> =
            lines[case.event_lines.clone()].iter().copied().filter(|line| line.trim_start().starts_with(';')).collect();
        lines.splice(case.event_lines.clone(), comments.into_iter().chain(events.iter().map(String::as_str)));
    }
    console::join_lines(&lines)
}
