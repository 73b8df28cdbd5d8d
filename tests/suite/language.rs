//! Each rule of the language, in the interpreter and in generated code. The cases are in `cases/language.txt`
//! and `cases/rules.txt`.

use descent_compiler::interpret::parse;

use descent_gen::Grammar;
use descent_harness::lab::{self, Feeding, Job, Subject};
use descent_harness::random::agree_in_every_way;

pub const PRELUDE: &str = "|parser test\n|entry-point /main\n|type[B] BRACKET\n|type[C] BRACKET\n|type[X] CONTENT\n|type[Y] CONTENT\n|type[N] INTERNAL\n";

struct Case {
    name: &'static str,
    grammar: Grammar,
    jobs: Vec<Job>,
    expected: Vec<Vec<&'static str>>,
}

pub fn input(written: &str) -> Vec<u8> {
    if let Some((piece, count)) = written.strip_prefix('~').and_then(|rest| rest.strip_suffix('}')?.rsplit_once('{')) {
        return piece.repeat(count.parse().unwrap()).into_bytes();
    }
    let text = written.replace("\\u{feff}", "\u{feff}");
    let mut bytes = text.bytes();
    std::iter::from_fn(|| match bytes.next()? {
        b'\\' => bytes.next().map(|letter| match letter {
            b'x' => descent_harness::checkout::unhex(&bytes.by_ref().take(2).map(char::from).collect::<String>())[0],
            _ => b"n\nt\tr\r0\0".chunks(2).find(|pair| pair[0] == letter).map_or(letter, |pair| pair[1]),
        }),
        plain => Some(plain),
    })
    .collect()
}

fn cases() -> Vec<Case> {
    let case = |text: &'static str| {
        let (name, text) = text.split_once('\n').unwrap();
        let (rows, runs) = text.split_once("\n> \"").unwrap();
        let grammar = Grammar::parse(name, format!("{PRELUDE}{rows}")).unwrap();
        let run = |run: &'static str| {
            let (written, events) = run.trim_end().split_once("\" => ").unwrap();
            let repeated = |event: &'static str| match event
                .split_once('*')
                .and_then(|(count, event)| Some((count.parse().ok()?, event)))
            {
                Some((count, event)) => vec![event; count],
                None => vec![event],
            };
            (
                Job::new(0, &input(written), &[Feeding::Whole, Feeding::Chunks(vec![1])]),
                events.split(", ").flat_map(repeated).collect::<Vec<_>>(),
            )
        };
        let (jobs, expected) = runs.split("\n> \"").map(run).unzip();
        Case { name, grammar, jobs, expected }
    };
    let files = [include_str!("../cases/language.txt"), include_str!("../cases/rules.txt")];
    files.into_iter().flat_map(|file| file.split("\n=== ").skip(1)).map(case).collect()
}

#[test]
fn the_interpreter_follows_each_rule() {
    let mut wrong = Vec::new();
    for Case { name, grammar, jobs, expected } in cases() {
        let program = grammar.executable();
        for (job, expected) in jobs.iter().zip(expected) {
            let shown = |(index, event): (usize, &descent_compiler::interpret::Event)| match expected
                .get(index)
                .is_some_and(|line| line.contains(" @ "))
            {
                true => event.format_line(program),
                false => event.describe(program),
            };
            let mut events = parse(program, 0, &job.input).0;
            for error in events.iter_mut().filter(|event| event.is_error()) {
                error.content.clear();
            }
            let actual: Vec<_> = events.iter().enumerate().map(shown).collect();
            wrong.extend((actual != expected).then(|| format!("{name}: {:.400}", actual.join(", "))));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_pass_keeps_each_rule() {
    for case in cases() {
        agree_in_every_way(&case.grammar.program(false), &case.jobs, case.name);
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn generated_code_follows_each_rule() {
    let cases = cases();
    let subjects: Vec<_> = cases.iter().map(|case| Subject::new(case.name, &case.grammar, &case.jobs)).collect();
    // rustc takes long over so many streaming parsers, and the random grammars cover those.
    lab::compare(lab::RUST, &subjects.iter().cloned().map(Subject::without_streams).collect::<Vec<_>>());
    for &toolchain in &lab::EVERY_TARGET[1..] {
        lab::compare(toolchain, &subjects);
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn a_failure_names_what_would_have_matched_in_every_target() {
    let name = "|function[main]\n|state[:s]\n|peek[/keyword] |fail\n|LETTER | -> |return\n| |fail\n\
                |function[keyword]\n|state[:s]\n|s['if'] | -> |return\n|c['e'] | -> |>> :t\n| |fail\n\
                |state[:t]\n|s['nd'] | -> |return\n| |fail";
    let closed = "|function[main] | /close(')', 'end') | /close(PREV + 1, <>)\n\
                  |function[close] :close :word\n|state[:s]\n|c[<:close 'é'>] | -> |return\n|s[:word] | -> |return\n| |fail";
    let cases = [
        (name, "1", "read 0 0 a letter"),
        (name, "end", "read 0 0 a letter"),
        (closed, "x", "read 0 0 `)`,`end`,`é`"),
        (closed, ")x", "read 1 1 `*`,`é`"),
    ];
    let grammars = cases.map(|(rows, ..)| Grammar::parse("test.desc", format!("{PRELUDE}{rows}")).unwrap());
    let jobs = cases.map(|(_, input, _)| [Job::new(0, input.as_bytes(), &[Feeding::Whole, Feeding::Chunks(vec![1])])]);
    let mut subjects = Vec::new();
    for ((grammar, jobs), (rows, _, expected)) in grammars.iter().zip(&jobs).zip(cases) {
        assert_eq!(lab::oracle(grammar.executable(), &jobs[0], usize::MAX).unwrap().lines().last(), Some(expected));
        subjects.push(Subject::new(rows, grammar, jobs));
    }
    lab::compare_in_every_target(&subjects);
}
