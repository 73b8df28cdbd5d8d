//! `descent diff`
//!
//! Two grammars are compared in what they declare, in the code that they generate, and in the events that they give.
//!
//! With no input to try, each grammar in turn guides a search, shortest inputs first, and both parse whatever it
//! suggests. Both must guide, since a grammar only suggests the bytes that it tells apart: if `c['=']` becomes
//! `c['=:']`, only the new one thinks of `a:`. A difference that is shown is real, but the search may miss one.

use std::collections::BTreeSet;

use descent_compiler::interpret::{Event, Observer};
use descent_compiler::ir::{Op, Role};
use descent_compiler::lint::explore::{Effort, Probe, explore};
use descent_compiler::lower::runtime::Executable;
use descent_gen::{Error, Options};
use descent_tools::parses::{describe_input, event_lines};
use descent_tools::text::{join_lines, unified_diff};

use crate::args::Diff;
use crate::console::{self, Outcome};

/// The old grammar's, then the new one's.
type Pair<T> = [T; 2];

const DEFAULT_ENTRIES: Pair<usize> = [0, 0];

pub fn run(args: &Diff) -> Outcome {
    let (old, new) = (console::load(&args.old)?, console::load(&args.new)?);
    let programs = [old.executable(), new.executable()];
    let (old_name, new_name) = (args.old.to_string_lossy(), args.new.to_string_lossy());
    let diff = |[old, new]: Pair<String>| unified_diff((&old_name, &old), (&new_name, &new));

    // Each has a title, and a text that is empty if there is no difference.
    let mut sections = vec![("declared events".to_owned(), changed_declarations(programs))];
    // The lines that suspend and resume a stream would only distract.
    let options = Options::new().no_stream(true);
    let code = [old.generate(&options)?.code, new.generate(&options)?.code];
    sections.push(("generated code".to_owned(), diff(code)));
    for path in &args.inputs {
        let input = std::fs::read(path).map_err(Error::io(path))?;
        sections.push((format!("events on {}", path.display()), diff(events(programs, DEFAULT_ENTRIES, &input))));
    }
    if args.inputs.is_empty() {
        sections.push(match difference_in_examples([&old, &new]).or_else(|| shortest_difference(programs)) {
            Some(Difference { entries, input }) => {
                let title = format!("events on {}", describe_input(programs[0], entries[0], &input));
                (title, diff(events(programs, entries, &input)))
            }
            None => ("events on the short inputs that were tried".to_owned(), String::new()),
        });
    }

    let mut report = String::new();
    for (title, text) in &sections {
        let text = if text.is_empty() { "no difference\n" } else { text };
        report += &format!("== {title} ==\n{text}\n");
    }
    console::report(&report, sections.iter().all(|(_, text)| text.is_empty()))
}

fn events(programs: Pair<&Executable>, entries: Pair<usize>, input: &[u8]) -> Pair<String> {
    [0, 1].map(|side| join_lines(&event_lines(programs[side], entries[side], input)))
}

fn changed_declarations(programs: Pair<&Executable>) -> String {
    let [old, new] = programs.map(declarations);
    let mut changes = String::new();
    for gone in old.difference(&new) {
        changes += &format!("- {gone}\n");
    }
    for added in new.difference(&old) {
        changes += &format!("+ {added}\n");
    }
    changes
}

/// What a program that uses the parser can name.
fn declarations(program: &Executable) -> BTreeSet<String> {
    let mut declared = BTreeSet::new();
    for event in &program.events {
        let content = if event.role == Role::Content { " with content" } else { "" };
        declared.insert(format!("event {}{content}", event.name));
    }
    for op in program.ops() {
        if let Op::Error { code, .. } = op {
            declared.insert(format!("error {}", program.errors[*code].name));
        }
    }
    for entry in &program.entries {
        declared.insert(format!("entry point /{}", entry.name));
    }
    declared
}

#[derive(Clone)]
struct Unwatched;

impl Observer for Unwatched {
    fn event(&mut self, _: Event, _: usize) {}
}

impl Probe for Unwatched {}

struct Difference {
    entries: Pair<usize>,
    input: Vec<u8>,
}

/// Rules need longer inputs than a search byte by byte can reach, so those are made from the rules themselves.
fn difference_in_examples(grammars: Pair<&descent_gen::Grammar>) -> Option<Difference> {
    let programs = grammars.map(|grammar| grammar.executable());
    let mut candidates = Vec::new();
    for (side, grammar) in grammars.into_iter().enumerate() {
        for (entry, input) in
            descent_compiler::plan::examples(&grammar.compiled().resolved, &grammar.compiled().plan.rules)
        {
            let entries = matching_entries(programs).into_iter().find(|entries| entries[side] == entry);
            candidates.extend(entries.map(|entries| Difference { entries, input }));
        }
    }
    candidates.sort_by_key(|candidate| candidate.input.len());
    candidates.into_iter().find(|Difference { entries, input }| {
        let [old, new] = events(programs, *entries, input);
        old != new
    })
}

/// The default entry points, and then those of the same name.
fn matching_entries([old, new]: Pair<&Executable>) -> Vec<Pair<usize>> {
    let mut pairs = vec![DEFAULT_ENTRIES];
    for (old_index, entry) in old.entries.iter().enumerate().skip(1) {
        if let Some(new_index) = new.entries.iter().position(|namesake| namesake.name == entry.name) {
            pairs.push([old_index, new_index]);
        }
    }
    pairs
}

fn shortest_difference(programs: Pair<&Executable>) -> Option<Difference> {
    if programs[0] == programs[1] {
        return None;
    }
    let mut shortest: Option<Difference> = None;
    for entries in matching_entries(programs) {
        for (guide, entry) in programs.into_iter().zip(entries) {
            // The closure says whether the search can stop.
            explore(guide, entry, Unwatched, Effort::level(5, guide), |input, _| {
                if shortest.as_ref().is_some_and(|known| known.input.len() <= input.len()) {
                    return true;
                }
                let [old, new] = events(programs, entries, input);
                if old == new {
                    return false;
                }
                shortest = Some(Difference { entries, input: input.to_vec() });
                true
            });
        }
    }
    shortest
}
