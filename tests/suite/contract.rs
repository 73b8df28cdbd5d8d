//! One set of cases holds every run time to the contract in `docs/templates.md`. They are in `cases/contract.txt`.

use descent_gen::Grammar;
use descent_harness::checkout::{BUNDLED, bundled, bundled_path};
use descent_harness::lab::{self, Feeding, Job, Oracle, Subject};

use crate::language::{PRELUDE, input};

struct Case {
    name: &'static str,
    grammar: Grammar,
    jobs: Vec<Job>,
    expected: Vec<&'static str>,
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for text in include_str!("../cases/contract.txt").split("\n=== ").skip(1) {
        let mut parts = text.split("\n> ");
        let (name, rows) = parts.next().unwrap().split_once('\n').unwrap();
        let grammar = match BUNDLED.contains(&rows) {
            true => Grammar::load(bundled_path(rows)),
            false => Grammar::parse(name, format!("{PRELUDE}{rows}")),
        };
        let runs = parts.map(|run| run.split_once('\n').unwrap());
        let (jobs, expected) = runs.map(|(line, expected)| (job(line), expected.trim_end())).unzip();
        cases.push(Case { name, grammar: grammar.unwrap(), jobs, expected });
    }
    cases
}

/// The first feeding is the one whose answer is written down.
fn job(line: &str) -> Job {
    let (how, quoted) = line.split_once(" \"").unwrap();
    let words: Vec<_> = how.split(' ').collect();
    let numbers: Vec<usize> = words[1].split(',').map(|number| number.parse().unwrap()).collect();
    let feedings = match words[0] {
        "stop" => vec![Feeding::Stopped(numbers[0])],
        _ => vec![Feeding::Chunks(numbers.clone()), Feeding::Paused(numbers, 1)],
    };
    let job = Job::new(0, &input(quoted.strip_suffix('"').unwrap()), &feedings);
    Job { max_buffer: words.get(3).map(|limit| limit.parse().unwrap()), ..job }
}

#[test]
fn the_interpreter_gives_what_is_written() {
    for Case { name, grammar, jobs, expected } in cases() {
        for (job, expected) in jobs.iter().zip(expected) {
            assert_eq!(Oracle::new(grammar.executable(), job).answer(&job.feedings[0]).trim_end(), expected, "{name}");
        }
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn every_target_gives_the_same() {
    let cases = cases();
    let mut subjects = Vec::new();
    for case in &cases {
        subjects.push(Subject::new(case.name, &case.grammar, &case.jobs));
    }
    // Generated Rust parses a long chunk in pieces for a consumer that can pause.
    let long = format!("[\"{}\",1]", "a".repeat(20_000));
    let feedings = [Feeding::Chunks(vec![30_000]), Feeding::Paused(vec![30_000], 1), Feeding::Paused(vec![9000], 1)];
    let jobs = [Job::new(0, long.as_bytes(), &feedings).with_max_buffer(16)];
    subjects.push(Subject::new("a long chunk", bundled("json"), &jobs));
    lab::compare_in_every_target(&subjects);
}
