//! Random grammars of rules, against a naive PEG interpreter that shares no code with the compiler.

mod grammars;
mod inputs;
mod naive;
mod syntax;

use descent_compiler::Lints;
use descent_compiler::interpret::{Event, Machine};
use descent_compiler::lower::runtime::Executable;
use descent_gen::Grammar;

use crate::lab::{Feeding, Job, Subject};
use crate::random::Dice;
use syntax::Peg;

/// An input on which either side needs more steps than this is left out.
const FUEL: usize = 100_000;
const INPUTS: usize = 60;

pub struct Sample {
    pub source: String,
    pub grammar: Grammar,
    pub jobs: Vec<Job>,
    peg: Peg,
}

/// How many inputs were compared.
#[derive(Debug, Default)]
pub struct Tally {
    pub accepted: usize,
    pub refused: usize,
}

impl Sample {
    pub fn new(seed: u64) -> Sample {
        let mut dice = Dice::new(seed);
        let (peg, source, grammar) = loop {
            let peg = grammars::random(&mut dice);
            let source = peg.to_string();
            let loaded = descent_gen::reader::load("random.desc".as_ref(), Some(source.as_bytes())).unwrap();
            match Grammar::compile_with(loaded, Lints::Errors) {
                Ok(grammar) => break (peg, source, grammar),
                Err(report) => {
                    let report = report.render(false);
                    assert!(report.contains("left-recursion"), "seed {seed}\n{source}\n{report}");
                }
            }
        };
        let mut sample = Sample { source: format!("; seed {seed}\n{source}"), grammar, jobs: Vec::new(), peg };
        for (index, input) in inputs::random(&sample.peg, INPUTS, &mut dice).into_iter().enumerate() {
            if run(sample.grammar.executable(), &input).is_some() {
                let feedings = [Feeding::Whole, Feeding::Chunks(vec![1 + index % 3])];
                sample.jobs.push(Job::new(0, &input, &feedings));
            }
        }
        sample
    }

    pub fn subject(&self) -> Subject<'_> {
        Subject::new(&self.source, &self.grammar, &self.jobs)
    }

    /// Panics unless each input is accepted by both with the same events, or refused by both.
    pub fn compare_with_naive(&self, tally: &mut Tally) {
        let program = self.grammar.executable();
        for Job { input, .. } in &self.jobs {
            let (Some(events), Ok(expected)) = (run(program, input), naive::parse(&self.peg, input, FUEL)) else {
                continue;
            };
            let lines: Vec<_> = events.iter().map(|event| event.format_line(program)).collect();
            let context = format!("{}\non b\"{}\": {lines:#?}", self.source, input.escape_ascii());
            if lines.iter().any(|line| line.starts_with("Error BacktrackLimit")) {
                continue;
            }
            match expected {
                Some(expected) => {
                    let others: Vec<_> = lines.iter().filter(|line| !line.starts_with("Comment ")).cloned().collect();
                    // An empty node stands before a comment, and the naive interpreter does not know where.
                    let may_have_moved = others.len() < lines.len() && has_empty_node(&expected);
                    let compared = |line: &String| if may_have_moved { without_span(line) } else { line.clone() };
                    assert!(others.iter().map(compared).eq(expected.iter().map(compared)), "{context}\n{expected:#?}");
                    assert!(!self.peg.has_typed_comments || has_comments_in_place(&events, &lines), "{context}");
                    tally.accepted += 1;
                }
                None => {
                    assert!(events.iter().any(Event::is_error), "it should be refused\n{context}");
                    assert!(is_balanced(&lines), "{context}");
                    tally.refused += 1;
                }
            }
        }
    }
}

fn run(program: &Executable, input: &[u8]) -> Option<Vec<Event>> {
    let (mut machine, mut events) = (Machine::new(program, 0), Vec::new());
    machine.fuel = FUEL;
    machine.finish(input, &mut events);
    machine.is_done().then_some(events)
}

/// Whether each comment comes after the events that lie before it, and before those that lie after it.
fn has_comments_in_place(events: &[Event], lines: &[String]) -> bool {
    let mut comments = (0..events.len()).filter(|&index| lines[index].starts_with("Comment "));
    comments.all(|index| {
        let comment = &events[index].span;
        events[..index].iter().all(|event| event.span.end <= comment.start)
            && events[index + 1..].iter().all(|event| event.span.start >= comment.end)
    })
}

fn without_span(line: &str) -> String {
    line.rsplit_once(" @ ").map_or(line, |(event, _)| event).to_owned()
}

fn has_empty_node(lines: &[String]) -> bool {
    let is_closed_at_once =
        |line: &String| line.contains("Start @") && lines.contains(&line.replace("Start @", "End @"));
    lines.iter().any(is_closed_at_once)
}

fn is_balanced(lines: &[String]) -> bool {
    let mut open = Vec::new();
    for name in lines.iter().filter_map(|line| line.split(' ').next()) {
        open.extend(name.strip_suffix("Start"));
        if name.strip_suffix("End").is_some_and(|closed| open.pop() != Some(closed)) {
            return false;
        }
    }
    open.is_empty()
}
