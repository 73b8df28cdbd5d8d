//! `descent profile`, and generating by what it writes.

use descent_compiler::optimise::{named, optimise};
use descent_compiler::profile::{Profile, Recorder};
use descent_compiler::targets::Manifest;
use descent_gen::{Grammar, Options};
use descent_harness::checkout::bundled;
use descent_harness::lab::{Feeding, Job, Subject, compare_in_every_target};

use crate::cli::Folder;

const WORDS: &str = "\
|parser words
|entry-point /line
|type[Word] CONTENT

|function[line]
  |state[:between]
    |c[' ']   | ->    |>>
    |c[<a-z>] | /word |>>
    |c['#']   | ->    |>>
    |c[';']   | ->    |return
    |default  |       |stop

|function[word:Word] | ->[NOT a-z]
";

fn profile_of(grammar: &Grammar, sample: &str) -> Profile {
    let mut recorder = Recorder::new(&grammar.compiled().program, &grammar.compiled().map);
    recorder.parse(0, sample.as_bytes());
    recorder.finish()
}

fn generated(source: &str, profile: &str) -> Result<descent_gen::Generated, descent_gen::Error> {
    let folder = Folder::with(&[("profile", profile.as_bytes())]);
    Grammar::parse("words.desc", source)?.generate(&Options::new().profile(folder.path("profile")))
}

fn words_profile(sample: &str) -> String {
    profile_of(&Grammar::parse("words.desc", WORDS).unwrap(), sample).to_string()
}

fn words_code(sample: &str) -> String {
    generated(WORDS, &words_profile(&sample.repeat(50))).unwrap().code
}

#[test]
fn it_counts_calls_rows_and_runs_by_name() {
    let text = words_profile(&format!("ab   c {};", "d".repeat(40)));
    let lines: Vec<_> = text.lines().filter(|line| line.starts_with('"')).collect();
    let expected = [
        r#""/line" = 1"#,
        r#""/line :between space" = 4"#,
        r#""/line :between a" = 3"#,
        r#""/line :between hash" = 0"#,
        r#""/line :between semicolon" = 1"#,
        r#""/line :between default" = 0"#,
        r#""/word" = 3"#,
        r#""/line :between" = [2, 1, 1, 0, 0, 0]"#,
        r#""/word" = [0, 1, 1, 0, 0, 1]"#,
    ];
    assert_eq!(lines, expected);
    assert_eq!(Profile::parse(&text).unwrap(), Profile::parse(&Profile::parse(&text).unwrap().to_string()).unwrap());
}

#[test]
fn a_row_that_the_samples_never_take_is_cold() {
    let is_cold =
        |sample: &str| words_code(sample).lines().any(|line| line.contains("b';'") && line.contains("cold()"));
    assert_eq!([is_cold("ab cd "), is_cold(";")], [true, false]);
}

#[test]
fn the_lengths_of_runs_choose_the_scan() {
    let form =
        |sample: &str| words_code(sample).lines().find(|line| line.contains("in_word:")).unwrap().contains("Text");
    assert_eq!([form("short "), form(&format!("{} ", "long".repeat(10)))], [false, true]);
    let skips_spaces = |sample: &str| words_code(sample).contains("in_line_between");
    assert_eq!([skips_spaces("one space "), skips_spaces("several     spaces")], [false, true]);
}

#[test]
fn only_a_hot_call_is_inlined_where_there_is_no_room_for_copies() {
    let grammar = Grammar::parse("words.desc", WORDS.replace("|c['#']   | ->    ", "|c['#'] | -> | /word ")).unwrap();
    let manifest = Manifest::parse("[sizes]\nprogram_to_grow = 0\ntiny_function = 0").unwrap();
    let calls_left = |sample: &str| {
        let mut program = grammar.program(false);
        profile_of(&grammar, sample).apply(&mut program, &grammar.compiled().map);
        optimise(&mut program, &[named("inline_calls").unwrap()], &manifest);
        program.blocks().filter(|block| block.exit.callee().is_some()).count()
    };
    assert_eq!(["", "a b", "a #b"].map(calls_left), [2, 1, 0]);
}

#[test]
fn an_edit_is_warned_of_and_the_rest_still_applies() {
    let profile = words_profile(&"averyveryverylongword ".repeat(50));
    assert_eq!(generated(&format!("; A comment.\n\n{WORDS}"), &profile).unwrap().warnings, "");

    let edited = generated(&WORDS.replace("'#'", "'%'"), &profile).unwrap();
    assert!(edited.warnings.contains("the grammar no longer has `/line :between hash`"), "{}", edited.warnings);
    assert!(edited.warnings.contains("the profile has no count for `/line :between percent`"), "{}", edited.warnings);
    assert!(edited.code.lines().any(|line| line.contains("in_word:") && line.contains("Text")));
}

#[test]
fn a_file_that_is_no_profile_is_refused() {
    for (text, cause) in [
        ("", "missing field `descent_profile`"),
        ("descent_profile = 2", "version 1, not 2"),
        ("descent_profile = 1\n[counts]\n\"/line\" = -1", "line 3"),
        ("descent_profile = 1\n[runs]\n\"/word\" = [1]", "line 3"),
    ] {
        let error = generated(WORDS, text).unwrap_err().to_string();
        assert!(error.contains("profile: ") && error.contains(cause), "{error}");
    }
    let huge = words_profile("a b").replace("= 1\n\"", &format!("= {}\n\"", i64::MAX));
    assert_eq!(generated(WORDS, &huge).unwrap().warnings, "");
}

#[test]
fn the_commands_work_together_and_overwrite_no_input() {
    let folder = Folder::with(&[("words.desc", WORDS.as_bytes()), ("a.txt", b"ab cd"), ("b.txt", b"e; f")]);
    let run = |line: &str| descent_harness::checkout::finish(&mut folder.shell(line), b"");
    let made = run("descent profile words.desc a.txt b.txt -o p.toml && cat p.toml");
    assert!(made.out.contains("\"/word\" = 3") && made.err.contains("b.txt: the parse ends at offset 2"), "{made:?}");
    assert_eq!(run("descent generate words.desc --profile p.toml -o words.rs").code, Some(0));

    for (line, cause) in [
        ("descent profile words.desc a.txt -o a.txt", "one of the samples"),
        ("descent profile words.desc a.txt -o words.desc", "the grammar itself"),
        ("descent profile words.desc none.txt", "none.txt"),
        ("descent profile words.desc a.txt --entry lime", "did you mean `line`"),
        ("descent generate words.desc --profile p.toml -o p.toml", "this is the profile"),
    ] {
        let refused = run(line);
        assert!(refused.code == Some(2) && refused.err.contains(cause), "{line}: {refused:?}");
    }

    folder.write("words.desc", WORDS.replace("'#'", "'%'").as_bytes());
    let (warned, denied) =
        (run("descent words.desc --profile p.toml"), run("descent words.desc --profile p.toml --deny warnings"));
    assert!(warned.code == Some(0) && warned.err.contains("no longer has"), "{}", warned.err);
    assert!(denied.code == Some(1) && denied.err.contains("no longer has"), "{}", denied.err);
}

/// Each input takes many of the ways that the other's profile has never seen.
#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs every target's tools")]
fn events_stay_the_same_with_any_profile() {
    let long = "word ".repeat(12);
    let inputs = [
        (
            "json",
            [
                format!("[{}0]", "1, ".repeat(40)),
                format!("[{}\"\\x\"]", format!("{{\"é\\n{long}\":\r\n   -0.5e1}},").repeat(20)),
            ],
        ),
        ("csv", ["a,,b\n".repeat(20), format!("\"{long}\"\"\",{long}\r\n\r\n").repeat(20)]),
    ];
    let feedings = [Feeding::Whole, Feeding::Chunks(vec![1]), Feeding::Chunks(vec![70, 3])];
    let jobs = inputs.each_ref().map(|(_, texts)| texts.each_ref().map(|text| Job::new(0, text.as_bytes(), &feedings)));
    let mut subjects = Vec::new();
    for ((name, texts), jobs) in inputs.iter().zip(&jobs) {
        for text in texts {
            let (grammar, mut subject) = (bundled(name), Subject::new(name, bundled(name), jobs));
            profile_of(grammar, text).apply(&mut subject.program, &grammar.compiled().map);
            subjects.push(subject);
        }
    }
    compare_in_every_target(&subjects);
}
