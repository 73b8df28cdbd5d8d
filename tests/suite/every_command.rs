//! No command panics, whatever is odd about a grammar.

use descent_harness::{patterns, random};

use crate::cli::Folder;
use crate::diagnostics::{cases, variant};

/// Those that change the grammar come last.
const COMMANDS: [&str; 12] = [
    "generate g.desc --trace",
    "run g.desc --trace",
    "run g.desc --format tree",
    "test g.desc --bless",
    "test g.desc --coverage",
    "explain g.desc",
    "debug g.desc",
    "diagram g.desc",
    "diff g.desc g.desc",
    "validate g.desc",
    "fix g.desc",
    "fmt g.desc",
];

fn run_each(source: &[u8]) {
    let folder = Folder::with(&[("g.desc", source), ("g.test", b"=== some\ninput \"ab (c);\"\n")]);
    for command in COMMANDS {
        let finished = folder.descent(command, b"ab (c);");
        let is_orderly = matches!(finished.code, Some(0..=2)) && !finished.err.contains("panicked");
        assert!(is_orderly && !finished.err.contains("Usage:"), "{command}\n{}\n{finished:?}", source.escape_ascii());
    }
}

#[test]
fn on_each_grammar_with_a_diagnostic() {
    for (_, text) in cases() {
        run_each(&variant(text, false));
    }
}

#[test]
fn on_random_grammars() {
    for seed in 0..12 {
        run_each(patterns::Sample::new(seed).source.as_bytes());
        run_each(random::Sample::new(seed).source.as_bytes());
    }
}
