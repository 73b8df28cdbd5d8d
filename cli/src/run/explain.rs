//! Shows what is wrong with the input as diagnostics: its line and column, and the row that says so.

use std::collections::VecDeque;
use std::path::Path;

use descent_compiler::interpret::{Event, EventKind, Machine};
use descent_compiler::ir::Program;
use descent_compiler::lower::SourceMap;
use descent_compiler::syntax::diagnostic::{Excerpt, Message, Severity};
use descent_compiler::syntax::source::Sources;

use super::lines::{Lines, Place};
use crate::console;

const MOST_SHOWN: usize = 100;

/// A diagnostic that has not been printed yet.
struct Finding {
    name: String,
    text: String,
    offset: usize,
    row: Option<Excerpt>,
}

pub struct Explainer<'a> {
    program: &'a Program,
    map: &'a SourceMap,
    sources: &'a Sources,
    input_name: String,
    lines: Lines,
    errors: usize,
    /// An error has come with a message, which says more than the furthest failure would.
    is_explained: bool,
    /// The row that failed, whose report needs the furthest failure.
    failed_row: Option<Excerpt>,
    /// The furthest failure's offset and place. It is reported last, when a stream may long have dropped those bytes.
    furthest: Option<(usize, Place)>,
    pending: VecDeque<Finding>,
}

/// What to say of an error that has no message.
fn meaning_of(code: &str) -> &'static str {
    match code {
        "Incomplete" => "the input, or the part that a length allows, ends too early",
        "UnreadBytes" => "the part ends before its length does",
        "TooLong" => "this is longer than its limit",
        "TooDeep" => "this nests deeper than the limit",
        _ => "the grammar reports an error",
    }
}

impl<'a> Explainer<'a> {
    pub fn new(program: &'a Program, map: &'a SourceMap, sources: &'a Sources, input: &Path) -> Self {
        Explainer {
            program,
            map,
            sources,
            input_name: input.display().to_string(),
            lines: Lines::new(),
            errors: 0,
            is_explained: false,
            failed_row: None,
            furthest: None,
            pending: VecDeque::new(),
        }
    }

    /// Takes the bytes that the parser is about to get.
    pub fn read(&mut self, bytes: &[u8]) {
        self.lines.extend(bytes);
    }

    pub fn event(&mut self, event: &Event) {
        let EventKind::Error(code) = event.kind else { return };
        self.errors += 1;
        let name = &self.program.errors[code].name;
        let (function, block) = event.site;
        let row = Excerpt::of(self.sources, self.map.functions[function].spans[block], "raised here");
        if !event.content.is_empty() {
            self.is_explained = true;
            if self.errors <= MOST_SHOWN {
                self.add(name, String::from_utf8_lossy(&event.content).into_owned(), event.span.start, None);
            }
        } else if name == "NoMatch" && !self.program.expectations.is_empty() {
            self.failed_row = Some(row);
        } else if self.errors <= MOST_SHOWN {
            self.add(name, meaning_of(name).to_owned(), event.span.start, Some(row));
        }
    }

    /// Prints what has been found so far, and drops the input that the parser has dropped.
    pub fn flush(&mut self, machine: &Machine) {
        while let Some(finding) = self.pending.pop_front() {
            let Some(place) = self.place(finding.offset) else {
                self.pending.push_front(finding);
                return;
            };
            console::note(&(self.message(finding, place).render(console::use_colour()) + "\n"));
        }
        let oldest = machine.input.start();
        if let Some(failure) = machine.furthest_failure().filter(|failure| failure.offset < oldest) {
            self.furthest = self.place(failure.offset).map(|place| (failure.offset, place));
        }
        self.lines.forget_before(oldest);
    }

    /// Prints the last diagnostics, and says whether the input was read to its end with no error.
    pub fn end(mut self, machine: &Machine) -> bool {
        let read = machine.pos();
        let is_clean = self.errors == 0 && read == machine.input.end();
        if self.errors == 0 && !is_clean {
            let text = format!("the parse ended at offset {read}, before the end of the input");
            self.add("unread-input", text, read, None);
        }
        if let Some(failure) = machine.furthest_failure().filter(|_| !is_clean && !self.is_explained) {
            let row = self.failed_row.take();
            let name = if row.is_some() { "NoMatch" } else { "furthest-failure" };
            self.add(name, failure.to_string(), failure.offset, row);
        }
        self.lines.end();
        self.flush(machine);
        if self.errors > MOST_SHOWN {
            console::note(&format!("error: and {} more\n", self.errors - MOST_SHOWN));
        }
        is_clean
    }

    fn add(&mut self, name: &str, text: String, offset: usize, row: Option<Excerpt>) {
        self.pending.push_back(Finding { name: name.to_owned(), text, offset, row });
    }

    fn place(&mut self, offset: usize) -> Option<Place> {
        match &self.furthest {
            Some((known, place)) if *known == offset => Some(place.clone()),
            _ => self.lines.place(offset),
        }
    }

    fn message(&self, Finding { name, mut text, row, .. }: Finding, place: Place) -> Message {
        let Place { line, column, before, after } = place;
        let mut excerpts = Vec::new();
        // An excerpt's column is counted in what it shows, so a line whose start is cut off is only named.
        if before.chars().count() + 1 == column {
            let length = after.chars().next().map_or(0, char::len_utf8);
            excerpts.push(Excerpt {
                path: self.input_name.clone(),
                line_number: line,
                underlined: before.len()..before.len() + length,
                line: before + &after,
                caption: String::new(),
            });
        } else {
            text += &format!(" at {}:{line}:{column}", self.input_name);
        }
        excerpts.extend(row);
        Message { severity: Severity::Error, name, text, excerpts, notes: Vec::new(), help: None }
    }
}
