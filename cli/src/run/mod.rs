//! `descent run`

mod explain;
mod lines;

use std::fs::File;
use std::io::{self, BufWriter, Read, StdoutLock, Write};
use std::path::Path;

use descent_compiler::interpret::{DEFAULT_MAX_BUFFER, Event, Observer, Stream};
use descent_compiler::ir::Program;
use descent_compiler::lower::runtime;
use descent_gen::Error;
use descent_tools::parses::{find_entry, with_settings};
use descent_tools::tree;

use crate::args::{EventFormat, Run};
use crate::console::{self, Failure, Outcome};
use explain::Explainer;

struct Printer<'a> {
    program: &'a Program,
    format: EventFormat,
    out: BufWriter<StdoutLock<'static>>,
    /// An observer cannot fail, so this waits for the next flush.
    write_error: Option<io::Error>,
    for_tree: Vec<Event>,
    explainer: Explainer<'a>,
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        if self.write_error.is_none() {
            self.write_error = writeln!(self.out, "{line}").err();
        }
    }

    fn flush(&mut self) -> Outcome {
        if let Some(error) = self.write_error.take() {
            return Err(console::output_failure(error));
        }
        self.out.flush().map_err(console::output_failure)
    }
}

impl Observer for Printer<'_> {
    fn event(&mut self, event: Event, _: usize) {
        self.explainer.event(&event);
        match self.format {
            EventFormat::Events => self.line(&event.format_line(self.program)),
            EventFormat::Json => self.line(&event.format_json(self.program)),
            EventFormat::Tree => self.for_tree.push(event),
        }
    }

    fn trace(&mut self, line: &str) {
        console::note(&format!("{line}\n"));
    }
}

pub fn run(args: &Run) -> Outcome {
    let grammar = console::load(&args.grammar)?;
    let traced = args.trace.then(|| grammar.traced()).map(|(program, map)| (runtime::expand(program), map));
    let (program, map) = match &traced {
        Some((program, map)) => (program, map),
        None => (grammar.executable(), &grammar.compiled().map),
    };
    let program = &*with_settings(program, &args.set).map_err(Failure::Usage)?;
    let entry = find_entry(program, args.entry.as_deref()).map_err(Failure::Usage)?;
    let path = args.input.as_deref().filter(|path| *path != Path::new("-"));
    let name = path.unwrap_or(Path::new("<stdin>"));
    // A file has a size, so only standard input needs a limit.
    let (mut source, max_buffer): (Box<dyn Read>, _) = match path {
        Some(path) => (Box::new(File::open(path).map_err(Error::io(path))?), usize::MAX),
        None => (Box::new(io::stdin().lock()), DEFAULT_MAX_BUFFER),
    };
    let explainer = Explainer::new(program, map, &grammar.report().sources, name);
    let out = BufWriter::new(io::stdout().lock());
    let mut printer = Printer { program, format: args.format, out, write_error: None, for_tree: Vec::new(), explainer };

    let mut stream = Stream::new(program, entry, max_buffer);
    let mut buffer = vec![0; 1 << 16];
    // Once the parse is done, reading goes on only to learn whether anything is left.
    while !stream.machine.is_done() || stream.machine.pos() == stream.machine.input.end() {
        let length = match source.read(&mut buffer) {
            Ok(0) => break,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            result => result.map_err(Error::io(name))?,
        };
        if stream.machine.input.end() == 0 && matches!(buffer[..length], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            let advice = "a grammar reads bytes, so text has to be saved as UTF-8";
            console::note(&format!("warning: {} starts with a UTF-16 byte-order mark; {advice}\n", name.display()));
        }
        printer.explainer.read(&buffer[..length]);
        for chunk in buffer[..length].chunks(args.chunk.map_or(length, usize::from)) {
            stream.feed(chunk, &mut printer);
        }
        // Events go first, so that on a terminal each diagnostic comes after its event.
        printer.flush()?;
        printer.explainer.flush(&stream.machine);
    }
    stream.machine.finish(&[], &mut printer);
    let tree_events = std::mem::take(&mut printer.for_tree);
    for line in tree::lines(program, &tree_events) {
        printer.line(&line);
    }
    printer.flush()?;
    console::pass_if(printer.explainer.end(&stream.machine))
}
