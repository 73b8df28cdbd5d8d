//! Shows what is wrong with the input as diagnostics: its line and column, and the row that says so.

use std::path::Path;

use descent_compiler::diagnostic::{Excerpt, Message, Severity};
use descent_compiler::interpret::{Event, EventKind, Input, Machine};
use descent_compiler::ir::Program;
use descent_compiler::lower::SourceMap;
use descent_compiler::source::Sources;

use crate::console;

const MOST_SHOWN: usize = 100;
/// How many bytes of a line are shown on each side of the place.
const CONTEXT: usize = 200;

pub struct Explainer<'a> {
    program: &'a Program,
    map: &'a SourceMap,
    sources: &'a Sources,
    input_name: String,
    errors: usize,
    /// The row that failed, whose report needs the furthest failure.
    failed_row: Option<Excerpt>,
    pending: String,
}

impl<'a> Explainer<'a> {
    pub fn new(program: &'a Program, map: &'a SourceMap, sources: &'a Sources, input: &Path) -> Self {
        Explainer {
            program,
            map,
            sources,
            input_name: input.display().to_string(),
            errors: 0,
            failed_row: None,
            pending: String::new(),
        }
    }

    pub fn event(&mut self, event: &Event, input: &mut Input) {
        let EventKind::Error(code) = event.kind else { return };
        self.errors += 1;
        let (name, (function, block)) = (&self.program.errors[code].name, event.site);
        let row = Excerpt::of(self.sources, self.map.functions[function].spans[block], "raised here");
        if name == "NoMatch" && !self.program.expectations.is_empty() {
            self.failed_row = Some(row);
        } else if self.errors <= MOST_SHOWN {
            self.add(name, "the grammar reports an error", input, event.span.start, Some(row));
        }
    }

    /// Says whether the input was read to its end with no error.
    pub fn end(&mut self, machine: &mut Machine) -> bool {
        let (read, failure) = (machine.pos(), machine.furthest_failure());
        let is_clean = self.errors == 0 && read == machine.input.end();
        if self.errors == 0 && !is_clean {
            self.add(
                "unread-input",
                &format!("the parse ended at offset {read}, before the end of the input"),
                &mut machine.input,
                read,
                None,
            );
        }
        if let Some(failure) = failure.filter(|_| !is_clean) {
            let row = self.failed_row.take();
            self.add(
                if row.is_some() { "NoMatch" } else { "furthest-failure" },
                &failure.to_string(),
                &mut machine.input,
                failure.offset,
                row,
            );
        }
        if self.errors > MOST_SHOWN {
            self.pending += &format!("error: and {} more\n", self.errors - MOST_SHOWN);
        }
        is_clean
    }

    /// Diagnostics wait for this, so that they come after their events on a terminal.
    pub fn flush(&mut self) {
        console::note(&std::mem::take(&mut self.pending));
    }

    fn add(&mut self, name: &str, text: &str, input: &mut Input, offset: usize, row: Option<Excerpt>) {
        let place = input.locate(offset.max(input.start()));
        let in_line = |byte: &&u8| **byte != b'\n';
        let (before, after) = (input.before(place.offset), input.from(place.offset));
        let before = String::from_utf8_lossy(
            &before[before.len() - before.iter().rev().take(CONTEXT).take_while(in_line).count()..],
        );
        let after = String::from_utf8_lossy(&after[..after.iter().take(CONTEXT).take_while(in_line).count()]);
        let before = before.trim_start_matches('\u{feff}');
        let underlined =
            before.len()..before.len() + after.trim_end_matches('\r').chars().next().map_or(0, char::len_utf8);
        let (path, line) = (self.input_name.clone(), format!("{before}{}", after.trim_end_matches('\r')));
        // An excerpt's column is counted in what it shows, so a line whose start is cut off is only named.
        let is_whole = before.chars().count() + 1 == place.column;
        let excerpt =
            is_whole.then(|| Excerpt { path, line_number: place.line, line, underlined, label: String::new() });
        let at =
            if is_whole { String::new() } else { format!(" at {}:{}:{}", self.input_name, place.line, place.column) };
        let excerpts = excerpt.into_iter().chain(row).collect();
        let message = Message {
            severity: Severity::Error,
            name: name.to_owned(),
            text: format!("{text}{at}"),
            excerpts,
            notes: Vec::new(),
            help: None,
        };
        self.pending += &(message.render(console::use_colour()) + "\n");
    }
}
