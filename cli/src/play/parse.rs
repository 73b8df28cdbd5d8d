//! One input, parsed with one grammar.
//!
//! It is parsed twice. The events are those of `descent run`, and the steps come from the program with probes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use descent_compiler::interpret::{Event, EventKind, Machine, Observer};
use descent_compiler::ir::Role;
use descent_compiler::lower::runtime::Executable;
use descent_gen::Grammar;
use serde_json::{Value, json};

use super::input::Input;
use super::places;
use super::project::{Place, Probed, Project};
use super::steps::{Follower, Frame, Step};
use descent_tools::parses::find_entry;
use descent_tools::tree;

const MOST_EVENTS: usize = 4_000_000;
const MOST_TIME: Duration = Duration::from_secs(30);
/// How many blocks run between two looks at the limits.
const SLICE: usize = 20_000;
const MOST_ERRORS: usize = 100;
/// Of the content that a row shows, in bytes.
const MOST_CONTENT: usize = 200;

struct Node {
    event: usize,
    depth: usize,
    end: usize,
}

pub struct Parse {
    project: Arc<Project>,
    entry: usize,
    input: Input,
    events: Vec<Event>,
    nodes: Vec<Node>,
    pub summary: Value,
}

/// What a run tells to.
trait Watcher: Observer {
    fn event_count(&self) -> usize;

    fn has_seen_enough(&self) -> bool {
        false
    }
}

impl Watcher for Vec<Event> {
    fn event_count(&self) -> usize {
        self.len()
    }
}

impl Watcher for Follower<'_> {
    fn event_count(&self) -> usize {
        self.event_count
    }

    fn has_seen_enough(&self) -> bool {
        self.has_all_wanted()
    }
}

/// Runs until the parse ends or the follower has seen enough.
fn follow<'p>(
    program: &'p Executable,
    entry: usize,
    input: &[u8],
    follower: &mut impl Watcher,
    is_abandoned: &dyn Fn() -> bool,
) -> Result<Machine<'p>, String> {
    let (mut machine, start) = (Machine::new(program, entry), Instant::now());
    machine.fuel = 0;
    machine.finish(input, follower);
    while !machine.is_done() && !follower.has_seen_enough() {
        if is_abandoned() {
            return Err("the parse was abandoned".to_owned());
        }
        if follower.event_count() > MOST_EVENTS {
            return Err(format!("the playground shows at most {MOST_EVENTS} events; `descent run` has no limit"));
        }
        if start.elapsed() > MOST_TIME {
            return Err(format!(
                "the parse takes more than {} seconds; `descent run` has no limit",
                MOST_TIME.as_secs()
            ));
        }
        machine.fuel = SLICE;
        machine.feed(&[], follower);
    }
    Ok(machine)
}

impl Parse {
    pub fn new(
        project: &Arc<Project>,
        entry: Option<&str>,
        input: Input,
        is_abandoned: &dyn Fn() -> bool,
    ) -> Result<Parse, String> {
        let grammar = project.grammar().ok_or("the grammar has errors")?;
        let (program, probed) = (grammar.executable(), project.probed(grammar));
        let entry = find_entry(program, entry)?;
        let (mut events, mut follower) = (Vec::new(), Follower::new(grammar, probed, 0..0));
        let machine = follow(program, entry, &input.bytes, &mut events, is_abandoned)?;
        follow(&probed.program, entry, &input.bytes, &mut follower, is_abandoned)?;

        // The nodes come in the order of their events.
        let mut numbered = events.iter().enumerate();
        let number = |node: tree::Node| {
            let (event, _) = numbered.find(|(_, event)| std::ptr::eq(*event, node.event))?;
            Some(Node { event, depth: node.depth, end: node.end })
        };
        let nodes = tree::nodes(program, &events).into_iter().filter_map(number).collect();

        let mut parse = Parse { project: project.clone(), entry, input, events, nodes, summary: Value::Null };
        parse.summary = json!({
            "bytes": parse.input.bytes.len(),
            "events": parse.events.len(),
            "nodes": parse.nodes.len(),
            "steps": follower.count,
            "errorCount": parse.events.iter().filter(|event| event.is_error()).count(),
            "errors": parse.errors(&machine, &follower),
            "untaken": parse.untaken(&follower),
        });
        Ok(parse)
    }

    fn grammar(&self) -> &Grammar {
        self.project.grammar().expect("only a grammar with no errors parses")
    }

    fn probed(&self) -> &Probed {
        self.project.probed(self.grammar())
    }

    fn program(&self) -> &Executable {
        self.grammar().executable()
    }

    fn span(&self, offsets: Range<usize>) -> [u32; 2] {
        [self.input.place(offsets.start), self.input.place(offsets.end)]
    }

    fn maker(&self, event: &Event) -> Place {
        self.project.place(places::maker(self.grammar(), event))
    }

    /// As `descent run` explains them.
    fn errors(&self, machine: &Machine, follower: &Follower) -> Vec<Value> {
        let error = |name: &str, message: String, offset: usize, event: Option<&Event>| {
            let miss = follower.furthest_miss.filter(|&(missed_at, _)| missed_at == offset).map(|(_, cause)| cause);
            let own = || follower.causes.get(&event.map_or(offset, |event| event.span.start)).copied();
            let cause = follower.causes.get(&offset).copied().or(miss).or_else(own);
            let place = event.map(|event| self.maker(event)).or(cause.map(|cause| self.project.place(cause.name)));
            let step = cause.map_or(follower.count.saturating_sub(1), |cause| cause.step);
            json!({ "name": name, "message": message, "span": self.span(offset..offset), "place": place, "step": step })
        };
        let (mut errors, mut furthest) = (Vec::new(), machine.furthest_failure());
        for event in self.events.iter().filter(|event| event.is_error()).take(MOST_ERRORS) {
            let EventKind::Error(code) = event.kind else { continue };
            let name = &self.program().errors[code].name;
            if !event.content.is_empty() {
                errors.push(error(name, String::from_utf8_lossy(&event.content).into_owned(), event.span.start, None));
                furthest = None;
                continue;
            }
            errors.push(match furthest.take_if(|_| name == "NoMatch") {
                Some(failure) => error(name, failure.to_string(), failure.offset, Some(event)),
                None => error(name, "the grammar reports an error".to_owned(), event.span.start, Some(event)),
            });
        }
        if errors.is_empty() && machine.pos() < self.input.bytes.len() {
            let message = "the parse ended here, before the end of the input".to_owned();
            errors.push(error("unread-input", message, machine.pos(), None));
        }
        if let Some(failure) = furthest.filter(|_| !errors.is_empty()) {
            errors.push(error("furthest-failure", failure.to_string(), failure.offset, None));
        }
        errors
    }

    /// What was never taken. A part that has several copies counts as taken if any of them was.
    fn untaken(&self, follower: &Follower) -> Vec<Place> {
        let mut rows = BTreeMap::<Place, bool>::new();
        for ((function, map), is_taken) in self.probed().map.functions.iter_enumerated().zip(&follower.is_taken) {
            for (row, is_taken) in map.rows.iter().zip(is_taken) {
                let extent = places::extent(self.grammar(), function, row.span);
                *rows.entry(self.project.place(extent)).or_default() |= is_taken;
            }
        }
        // A rule that fails has still been at work.
        for (function, _) in self
            .grammar()
            .compiled()
            .resolved
            .grammar
            .functions
            .iter()
            .zip(&follower.is_called)
            .filter(|(_, is_called)| **is_called)
        {
            let [file, start, _] = self.project.place(function.name.span);
            rows.retain(|place, _| place[..2] != [file, start]);
        }
        rows.into_iter().filter(|(_, is_taken)| !is_taken).map(|(place, _)| place).collect()
    }

    fn row(&self, event: &Event, name: Option<&str>, depth: usize, end: usize) -> Value {
        let is_cut = event.content.len() > MOST_CONTENT;
        let mut length = event.content.len().min(MOST_CONTENT);
        // Not in the middle of a character.
        while is_cut && length > MOST_CONTENT - 3 && event.content[length] & 0xc0 == 0x80 {
            length -= 1;
        }
        let line = Event { content: event.content[..length].to_vec(), ..event.clone() }.describe(self.program());
        let (word, detail) = line.split_once(' ').unwrap_or((&line, ""));
        json!({
            "name": name.unwrap_or(word),
            "detail": format!("{detail}{}", if is_cut { "…" } else { "" }),
            "error": event.is_error(),
            "depth": depth,
            "offsets": format!("{}..{end}", event.span.start),
            "span": self.span(event.span.start..end),
            "place": self.maker(event),
        })
    }

    pub fn event_rows(&self, rows: Range<usize>) -> Value {
        self.events
            .iter()
            .skip(rows.start)
            .take(rows.len())
            .map(|event| self.row(event, None, 0, event.span.end))
            .collect()
    }

    pub fn tree_rows(&self, rows: Range<usize>) -> Value {
        let program = self.program();
        let row = |node: &Node| {
            let event = &self.events[node.event];
            let bracket = match event.kind {
                EventKind::Declared(id) if program.events[id].role == Role::Start => Some(program.events[id].type_id),
                _ => None,
            };
            self.row(event, bracket.map(|id| program.types[id].name.as_str()), node.depth, node.end)
        };
        self.nodes.iter().skip(rows.start).take(rows.len()).map(row).collect()
    }

    pub fn steps(&self, wanted: Range<usize>) -> Result<Value, String> {
        let mut follower = Follower::new(self.grammar(), self.probed(), wanted);
        follow(&self.probed().program, self.entry, &self.input.bytes, &mut follower, &|| false)?;
        Ok(follower.steps.iter().map(|step| self.step(step)).collect())
    }

    fn step(&self, step: &Step) -> Value {
        let (sources, program) = (&self.grammar().report().sources, &self.probed().program);
        let frame = |frame: &Frame| {
            json!({
                "function": program.functions[frame.function].name,
                "state": frame.state.map(|name| json!({ "name": sources.slice(name), "place": self.project.place(name) })),
                "text": sources.slice(frame.place).lines().map(str::trim).collect::<Vec<_>>().join(" "),
                "place": self.project.place(frame.place),
                "span": self.span(frame.start.min(step.pos)..step.pos),
            })
        };
        let last_event = step.events.checked_sub(1).and_then(|last| self.events.get(last));
        json!({
            "action": step.action,
            "expected": step.expected.map(|id| program.expectations[id].join(", ")),
            "offset": step.pos,
            "depth": step.depth,
            "events": step.events,
            "lastEvent": last_event.map(|event| self.row(event, None, 0, event.span.end)),
            "frames": Value::from_iter(step.frames.iter().map(frame)),
        })
    }

    pub fn as_case(&self) -> String {
        descent_tools::test_files::case("from the playground", self.program(), self.entry, &self.input.bytes)
    }
}
