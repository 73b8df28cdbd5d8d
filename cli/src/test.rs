//! `descent test`

use std::path::Path;

use descent_gen::Error;
use descent_gen::output::replace_files;
use descent_gen::reader::decode;
use descent_tools::format::encode_like;
use descent_tools::parses::{event_lines, find_entry, with_settings};
use descent_tools::test_files::{blessed, cases, coverage};
use descent_tools::text::{join_lines, unified_diff};

use crate::args::Test;
use crate::console::{self, Failure, Outcome};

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
        let entry = find_entry(program, case.entry.as_deref()).map_err(|cause| refuse((case.line, cause)))?;
        inputs.push((entry, case));
        let with_settings = with_settings(program, &case.settings).map_err(|cause| refuse((case.line, cause)))?;
        let actual = case.as_written(&event_lines(&with_settings, entry, &case.input));
        if actual != case.expected {
            let verdict = if args.bless { "blessed" } else { "FAILED" };
            report += &format!("{}:{}: {verdict} {}\n", path.display(), case.line, case.name);
            let (expected_text, actual_text) = (join_lines(&case.expected), join_lines(&actual));
            report += &unified_diff(("expected", &expected_text), ("actual", &actual_text));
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
