//! Rules: against a naive PEG interpreter, their messages, and what they promise of speed and streams.

mod lua;

use std::sync::LazyLock;

use descent_compiler::interpret::{Machine, parse};
use descent_compiler::lower::lower_with_probes;
use descent_compiler::lower::runtime::{Executable, expand};
use descent_compiler::plan::explain;
use descent_gen::{Grammar, Options};
use descent_harness::checkout::{bundled_path, finish, json_lines, read, shared, succeed, unhex};
use descent_harness::lab::{self, Feeding, Job, Oracle};
use descent_harness::patterns::{Sample, Tally};
use descent_harness::random::agree_in_every_way;

use crate::cli::Folder;

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| (0..150).map(Sample::new).collect());

fn grammar(rules: &str) -> Grammar {
    Grammar::parse("test.desc", format!("|parser test\n|entry-point /main\n{rules}")).unwrap()
}

fn messages(grammar: &Grammar, input: &[u8]) -> Vec<String> {
    let events = parse(grammar.executable(), 0, input).0.into_iter().filter(|event| event.is_error());
    events.map(|event| String::from_utf8(event.content).unwrap()).collect()
}

fn steps(grammar: &Grammar, input: &str) -> usize {
    let (mut machine, mut events) = (Machine::new(grammar.executable(), 0), Vec::new());
    machine.finish(input.as_bytes(), &mut events);
    assert!(!events.iter().any(|event| event.is_error()) && machine.pos() == input.len());
    usize::MAX - machine.fuel
}

#[test]
fn random_rules_agree_with_a_naive_interpreter() {
    let mut tally = Tally::default();
    for sample in SAMPLES.iter() {
        sample.compare_with_naive(&mut tally);
    }
    assert!(tally.accepted > 1000 && tally.refused > 1000, "{tally:?}");
}

/// `--trace`, `--coverage` and the playground run another plan of the rules, which can have got further when it fails.
#[test]
fn probes_change_neither_a_tree_nor_the_limit_on_depth() {
    let lines = |program: &Executable, input: &[u8]| -> Vec<_> {
        let events = parse(program, 0, input).0;
        let is_refused = events.iter().any(|event| event.is_error() && !event.content.is_empty());
        events.iter().filter(|_| !is_refused).map(|event| event.format_line(program)).collect()
    };
    let compare = |grammar: &Grammar, inputs: Vec<&[u8]>, source: &str| {
        let probed = expand(
            lower_with_probes(&grammar.compiled().resolved, &grammar.compiled().plan, &grammar.report().sources).0,
        );
        for input in inputs {
            assert_eq!(lines(&probed, input), lines(grammar.executable(), input), "{source}\n{}", input.escape_ascii());
        }
    };
    for sample in SAMPLES.iter() {
        compare(&sample.grammar, sample.jobs.iter().map(|job| &job.input[..]).collect(), &sample.source);
    }
    let nested = [600, 5000].map(|depth| "[".repeat(depth) + &"]".repeat(depth));
    compare(
        &Grammar::load(bundled_path("json_rules")).unwrap(),
        nested.iter().map(String::as_bytes).collect(),
        "json_rules",
    );
}

#[test]
fn each_pass_keeps_the_events_of_random_rules() {
    for sample in &SAMPLES[..20] {
        agree_in_every_way(&sample.grammar.program(false), &sample.jobs, &sample.source);
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn random_rules_agree_in_every_target_and_in_chunks() {
    lab::compare_in_every_target(&SAMPLES[20..28].iter().map(Sample::subject).collect::<Vec<_>>());
}

const LISTS: &str = "|skip ' '\n|rule[main] (item / recover(';'))* eof\n|rule[item:Item] 'let' name '=' sum ';'\n\
    |operators[sum] value\n|left[Sum] '+'\n|rule[value] name / number / '[' list(sum, ',') ']' / odd | .a value\n\
    |rule[odd] '?' do[/error(odd, 'a \"?\" is odd')]\n\
    |token[name:Name] !'let' LETTER+\n|token[number:Number] DIGIT+ ('.' ^ DIGIT+)?\n";

#[test]
fn a_message_says_what_was_expected_and_what_was_found() {
    let grammar = grammar(LISTS);
    for (input, message) in [
        (&b"let let"[..], "expected a name, found `let`"),
        (b"let a = ;", "expected a value, found `;`"),
        (b"let a = [;", "expected `]` or a value, found `;`"),
        (b"let a = [1 2];", "expected `,`, `]` or an operator, found `2`"),
        (b"let a = 1 + ;", "expected a value, found `;`"),
        (b"let a = 1.x;", "expected a digit, found `x`"),
        (b"let a = 1", "expected `;` or an operator, found the end of input"),
        (b"let a \n", "expected `=`, found a line end"),
        ("let a €".as_bytes(), "expected `=`, found `€`"),
        ("let a \u{200b}".as_bytes(), "expected `=`, found an invisible character"),
        (b"let a \xff", "expected `=`, found a byte that is not valid UTF-8"),
        (b"let a = ?;", "a \"?\" is odd"),
    ] {
        assert_eq!(messages(&grammar, input), [message], "{}", input.escape_ascii());
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn every_target_gives_the_same_messages() {
    let input = "let a = 1 + [2, ? 3]; let 5; let b = €; let c = 1 +".as_bytes();
    let source = format!("|parser test\n|entry-point /main\n{LISTS}");
    let folder = Folder::with(&[("g.desc", source.as_bytes())]);
    let expected = folder.descent("run g.desc --format json", input).out;
    assert_eq!(expected.matches("\"message\"").count(), 5, "{expected}");
    for (target, file, build, run) in [
        ("rust", "g.rs", "rustc --edition 2021 -D warnings g.rs", "./g"),
        ("c", "g.c", "gcc -Wall -Wextra -Werror -o g g.c", "./g"),
        ("python", "g.py", "true", "python3 g.py"),
        ("js", "g.mjs", "true", "node g.mjs"),
    ] {
        grammar(LISTS).generate(&Options::new().target(target).main(true).output(folder.path(file))).unwrap();
        succeed(&mut folder.shell(build));
        assert_eq!(finish(&mut folder.shell(&format!("{run} --chunk 1")), input).out, expected, "{target}");
    }
}

#[test]
fn the_textbook_sum_takes_linear_time() {
    for sum in ["|rule[main] term '+' main / term", "|rule[main] sum / term\n|rule[sum:Sum] term '+' main"] {
        let grammar = grammar(&format!("{sum}\n|rule[term:Term] DIGIT / '(' main ')'"));
        let [short, long] =
            [150, 300].map(|depth| steps(&grammar, &format!("{}1{}", "(".repeat(depth), ")".repeat(depth))));
        assert!(long < 2 * short + 100, "{short} and {long} steps");
    }
}

#[test]
fn a_long_chain_of_operators_takes_linear_time_and_no_depth() {
    let grammar = grammar(LISTS);
    let [short, long] = [2000, 4000].map(|count| steps(&grammar, &format!("let a = {}1;", "1 + ".repeat(count))));
    assert!(long < 2 * short + 100, "{short} and {long} steps");
}

#[test]
fn explain_tells_how_each_rule_matches() {
    let grammar = grammar(
        "|rule[main] (pair / word / ' ')* eof\n|rule[pair:Pair] <'ab'>+ '=' word\n|token[word:Word] LETTER+\n\
         |rule[items] '[' word (',' word)* ','? ']'\n|entry-point /items",
    );
    let lines: Vec<_> = explain(&grammar.compiled().resolved, &grammar.compiled().plan.rules)
        .into_iter()
        .map(|it| format!("{}: {}", it.name, it.text))
        .collect();
    assert!(lines[0].contains("backtracks") && lines[0].contains("attempts `pair`: `word` can start"), "{}", lines[0]);
    assert!(lines[2].starts_with("word: scans"), "{}", lines[2]);
    assert_eq!(lines[3], "items: chooses by a byte");
}

fn json() -> Grammar {
    Grammar::load(bundled_path("json_rules")).unwrap()
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn json_in_twenty_lines_of_rules_passes_the_suite_with_the_events_of_the_states() {
    let source = read(bundled_path("json_rules"));
    assert!(source.lines().filter(|line| line.starts_with('|')).count() <= 20);
    let (rules, states) = (json(), descent_harness::checkout::bundled("json"));
    for case in json_lines(&shared("conformance/json/cases.jsonl")) {
        let input = unhex(case["hex"].as_str().unwrap());
        match case["expect"].as_str().unwrap() {
            "accept" => assert_eq!(rules.events(&input), states.events(&input), "{}", case["id"]),
            "reject" => assert_eq!(messages(&rules, &input).len(), 1, "{}", case["id"]),
            _ => {}
        }
    }
}

#[test]
fn json_in_rules_streams_with_room_for_one_token() {
    let input = format!("[{}0]", r#"{"key": [1.5, "text", true]}, "#.repeat(200));
    let job = Job::new(0, input.as_bytes(), &[]).with_max_buffer(8);
    let answer = Oracle::new(json().executable(), &job).answer(&Feeding::Chunks(vec![3]));
    assert!(!answer.contains("Error") && answer.ends_with(&format!("read {}\n", input.len())), "{answer:.400}");
}
