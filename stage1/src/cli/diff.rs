//! `descent diff`

use std::collections::BTreeSet;

use descent_compiler::explore::{Effort, Probe, explore};
use descent_compiler::interpret::{Event, Input, Observer, quote_content};
use descent_compiler::ir::{Op, Program, Role};
use descent_gen::{Error, Options};

use crate::args::Diff;
use crate::console::{self, Outcome};

pub fn run(args: &Diff) -> Outcome {
    let grammars = [console::load(&args.old)?, console::load(&args.new)?];
    let programs = grammars.each_ref().map(|grammar| &grammar.compiled().program);
    let (old_name, new_name) = (args.old.to_string_lossy(), args.new.to_string_lossy());
    let diff = |[old, new]: [String; 2]| console::unified_diff((&old_name, &old), (&new_name, &new));
    let events_diff = |entries: [usize; 2], input: &[u8]| {
        diff([0, 1].map(|side| console::join_lines(&console::event_lines(programs[side], entries[side], input))))
    };

    let [old, new] = programs.map(declarations);
    let changes = old
        .difference(&new)
        .map(|gone| format!("- {gone}\n"))
        .chain(new.difference(&old).map(|added| format!("+ {added}\n")));
    let mut sections = vec![("declared events".to_owned(), changes.collect::<String>())];
    // The code that resumes a stream says everything a second time.
    let options = Options::new().no_stream(true);
    sections.push((
        "generated code".to_owned(),
        diff([grammars[0].generate(&options)?.code, grammars[1].generate(&options)?.code]),
    ));
    for path in &args.inputs {
        sections.push((
            format!("events on {}", path.display()),
            events_diff([0, 0], &std::fs::read(path).map_err(Error::io(path))?),
        ));
    }
    if args.inputs.is_empty() {
        sections.push(match shortest_difference(programs) {
            Some((entries, input)) => {
                let from = if entries[0] == 0 {
                    String::new()
                } else {
                    format!(" from /{}", programs[0].entries[entries[0]].name)
                };
                (format!("events on the input {}{from}", quote_content(&input)), events_diff(entries, &input))
            }
            None => ("events on the short inputs that were tried".to_owned(), String::new()),
        });
    }
    let section = |(title, text): &(String, String)| {
        format!("== {title} ==\n{}\n", if text.is_empty() { "no difference\n" } else { text })
    };
    console::report(&sections.iter().map(section).collect::<String>(), sections.iter().all(|(_, text)| text.is_empty()))
}

/// What a program that uses the parser can name.
fn declarations(program: &Program) -> BTreeSet<String> {
    let events = program
        .events
        .iter()
        .map(|event| format!("event {}{}", event.name, if event.role == Role::Content { " with content" } else { "" }));
    let errors = program.ops().filter_map(|op| {
        if let Op::Error { code, .. } = op { Some(format!("error {}", program.errors[*code].name)) } else { None }
    });
    events.chain(errors).chain(program.entries.iter().map(|entry| format!("entry point /{}", entry.name))).collect()
}

#[derive(Clone)]
struct Unwatched;

impl Observer for Unwatched {
    fn event(&mut self, _: Event, _: &mut Input) {}
}

impl Probe for Unwatched {}

/// Each grammar suggests the inputs that it tells apart, for the default entry points and those of the same name.
fn shortest_difference(programs: [&Program; 2]) -> Option<([usize; 2], Vec<u8>)> {
    if programs[0] == programs[1] {
        return None;
    }
    let namesake = |old: usize| {
        Some([old, programs[1].entries.iter().position(|entry| entry.name == programs[0].entries[old].name)?])
    };
    let mut best: Option<([usize; 2], Vec<u8>)> = None;
    for entries in std::iter::once([0, 0]).chain((1..programs[0].entries.len()).filter_map(namesake)) {
        for guide in [0, 1] {
            explore(programs[guide], entries[guide], Unwatched, Effort::level(5, programs[guide]), |input, _| {
                if best.as_ref().is_some_and(|(_, known)| known.len() <= input.len()) {
                    return true;
                }
                let [old, new] = [0, 1].map(|side| console::event_lines(programs[side], entries[side], input));
                best = best.take().filter(|_| old == new).or((old != new).then(|| (entries, input.to_vec())));
                old != new
            });
        }
    }
    best
}
