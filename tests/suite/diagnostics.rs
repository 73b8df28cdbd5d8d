//! Each diagnostic has a grammar that triggers it, a near twin that does not, and an entry in the manual.

use std::path::Path;

use descent_compiler::syntax::diagnostic::{Code, Report};
use descent_gen::Grammar;
use descent_gen::reader::load;
use descent_harness::checkout::{BUNDLED, bundled, bundled_path, read, root};

use crate::language::PRELUDE;

/// The grammar that triggers a diagnostic, or its twin.
pub fn variant(text: &str, twin: bool) -> Vec<u8> {
    let choose = |part: &str| match part.split_once("}}") {
        Some((both, rest)) => {
            both.split_once("||").map(|(first, second)| if twin { second } else { first }).unwrap().replace("\\|", "|")
                + rest
        }
        None => part.to_owned(),
    };
    let head = if text.contains("|parser") { "" } else { "|parser test\n|entry-point /main\n" };
    let source = head.to_owned() + &text.split("{{").map(choose).collect::<String>();
    source.split("<E9>").map(str::as_bytes).collect::<Vec<_>>().join(&0xe9)
}

pub fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("../cases/diagnostics.txt").split("\n=== ").skip(1).map(|case| case.split_once('\n').unwrap())
}

fn report(source: &[u8]) -> Report {
    Grammar::compile(load(Path::new("test.desc"), Some(source)).unwrap())
        .map_or_else(|report| *report, |grammar| grammar.report().clone())
}

fn codes(source: &str) -> Vec<&'static str> {
    report(source.as_bytes()).diagnostics().iter().map(|found| found.code.name()).collect()
}

#[test]
fn each_has_a_trigger_a_twin_and_an_entry_in_the_manual() {
    let manual = read(root().join("docs/diagnostics.md"));
    for code in Code::ALL {
        let mut rendered = String::new();
        for (_, text) in cases().filter(|(name, _)| *name == code.name()) {
            let triggered = report(&variant(text, false));
            assert!(
                triggered.diagnostics().iter().any(|found| found.code == *code),
                "{code:?}: {}",
                triggered.render(false)
            );
            assert_eq!(report(&variant(text, true)).render(false), "", "the twin of {code:?}");
            rendered += &triggered.render(false);
        }
        assert!(!rendered.is_empty() && manual.contains(&format!("`{}`", code.name())), "{code:?}");
        insta::assert_snapshot!(code.name(), rendered);
    }
}

#[test]
fn a_habit_of_another_grammar_language_is_named() {
    let habits = [
        ("|rule[main] \"x\"", "single quotes"),
        ("|rule[main] [a-z]", "`c[a-z]`"),
        ("|rule[main] 'x' # why", "a comment starts with `;`"),
        ("|rule[main] 'x' // why", "a comment starts with `;`"),
        ("|rule[main] = 'x'", "with no `=`"),
        ("|rule[main] 'x' ~ 'y'", "only space between"),
        ("|rule[main] .", "`ANY`"),
        ("|rule[my-rule] 'x'", "only letters, digits and `_`"),
        ("|rule[main] 'x'\nrule[other] 'y'", "a declaration starts with `|`"),
    ];
    for (line, help) in habits {
        let shown = report(&variant(&format!("{line}\n"), false)).render(false);
        assert!(shown.contains(help), "{shown}");
    }
}

#[test]
fn each_shown_input_does_what_its_warning_says() {
    let expected = [
        ("no-progress", "b", "Error NoProgress @ 0..0"),
        ("overlapping-class", "x", "main:s line 5"),
        ("unhandled-bytes", "(a", "main:s line 5"),
        ("no-exit", "#", "comment:s line 10"),
        ("unmarked-capture", "b", "Word \"b\" @ 0..1"),
        ("unbalanced-bracket", "x", "ItemStart @ 0..0"),
    ];
    let mut shown = Vec::new();
    // The lint for slow backtracking has measured its own input.
    for (name, text) in cases().filter(|(name, _)| *name != "slow-backtracking") {
        let source = variant(text, false);
        for witness in report(&source).diagnostics().iter().filter_map(|found| found.witness.as_ref()) {
            // What the run does last: its last event or, if it has none, the last row that it takes.
            let folder = crate::cli::Folder::with(&[("test.desc", &source)]);
            let run = folder.descent("run test.desc --trace", &witness.input);
            let last_row =
                || run.err.lines().rfind(|line| line.starts_with("trace:")).and_then(|line| line.splitn(4, ' ').nth(3));
            shown.push((
                name,
                String::from_utf8(witness.input.clone()).unwrap(),
                run.out.lines().last().or_else(last_row).unwrap().to_owned(),
            ));
        }
    }
    assert_eq!(shown, expected.map(|(name, input, effect)| (name, input.to_owned(), effect.to_owned())));
}

#[test]
fn the_bundled_grammars_have_no_warnings() {
    BUNDLED.into_iter().for_each(|name| assert_eq!(bundled(name).warnings(), ""));
}

#[test]
fn one_run_reports_errors_of_syntax_and_of_names_but_none_that_follow_from_them() {
    let source = "|function[main]\n|state[:s]\n|c['a] | x = 1\n|state[:t]\n|if[x] | /nowhere |return\n|oops[\n";
    assert_eq!(codes(&format!("{PRELUDE}{source}")), ["syntax", "undefined", "syntax"]);
}

#[test]
fn an_invisible_character_is_named() {
    assert!(report("|parser\u{a0}p\n".as_bytes()).render(false).contains("U+00A0"));
}

#[test]
fn a_loop_over_letters_or_line_ends_is_known_to_make_progress() {
    let rows = "|state[:s]\n|LETTER | /word\n|EOL | ->\n|default | ->[EOL]\n|function[word]\n|state[:s]\n|LABEL_CONT | ->\n|default |return\n";
    assert_eq!(codes(&format!("|parser p\n|entry-point /main\n|function[main]\n{rows}")), [""; 0]);
}

#[test]
fn the_limits_are_refused_and_what_is_just_within_them_is_not() {
    let with_cell = |cell: String| codes(&format!("|parser p\n|entry-point /main\n|function[main] | x = 1 | {cell}\n"));
    let nested = |depth: usize| {
        format!("x = {}x{}", "(x || x && x == x < x + x * ".repeat(depth).replacen("x || ", "", 1), ")".repeat(depth))
    };
    assert_eq!(with_cell(nested(256)), [""; 0]);
    assert_eq!(with_cell(format!("x = x{}", " + x".repeat(20_000))), [""; 0]);
    for cell in [
        nested(257),
        format!("x = {}1", "-".repeat(100_000)),
        format!("->[{}]", "<".repeat(100_000)),
        ";".repeat(16 << 20),
    ] {
        assert_eq!(with_cell(cell), ["limit"]);
    }
    let doubling: String =
        (0..40).map(|level| format!("|rows[t{level}]\n|use[t{0}]\n|use[t{0}]\n", level + 1)).collect();
    assert_eq!(with_cell(format!("\n|state[:s]\n|use[t0]\n{doubling}|rows[t40]\n|c[a] | ->")), ["limit"]);
}

#[test]
fn a_grammar_gives_the_same_code_however_it_was_saved() {
    let clean = read(bundled_path("json"));
    let code = |source: &[u8]| Grammar::parse("json.desc", source).unwrap().generate(&Default::default()).unwrap().code;
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let texts = [
        clean.replace('\n', "\r\n"),
        format!("\u{feff}{}", clean.trim_end()),
        clean.replace("  ", "\t").replace('\n', " \t\n"),
        clean.replace('\n', " ; é */ \" {{\n\n"),
    ];
    let expected = code(clean.as_bytes());
    for saved in texts.map(String::into_bytes).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        assert!(code(&saved) == expected);
    }
}

#[test]
fn an_option_that_tells_operators_apart_uses_its_rule_and_its_type() {
    let table = "|operators[main] name\n|left[B] negation 'in' name\n|rule[negation] '!'?\n|token[name:Name] DIGIT";
    assert_eq!(codes(&format!("|parser p\n|entry-point /main\n{table}")), [""; 0]);
}
