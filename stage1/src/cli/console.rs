//! What all commands share: printing, loading a grammar, and the ways to fail.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use descent_compiler::diagnostic::{Report, Severity, nearest};
use descent_compiler::ir::Program;
use descent_compiler::runtime::Executable;
use descent_compiler::{Lints, interpret};
use descent_gen::internals::Loaded;
use descent_gen::{Error, Grammar};

pub enum Failure {
    /// The command found something wrong, and has said so.
    Found,
    /// The command line is wrong, or a file cannot be read or written.
    Usage(String),
    ClosedPipe,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Io { source, .. } if source.kind() == io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            Error::Io { .. } | Error::UnknownTarget(_) => Failure::Usage(error.to_string()),
            // Diagnostics bring their own headings.
            Error::Grammar(_) => {
                note(&format!("{error}\n"));
                Failure::Found
            }
            _ => {
                note(&format!("error: {error}\n"));
                Failure::Found
            }
        }
    }
}

pub fn pass_if(passed: bool) -> Outcome {
    if passed { Ok(()) } else { Err(Failure::Found) }
}

pub fn output_failure(error: io::Error) -> Failure {
    Error::io(Path::new("standard output"))(error).into()
}

pub fn print(text: &str) -> Outcome {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(output_failure)
}

/// Writes to standard error. If that fails there is nobody left to tell.
pub fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn use_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn unified_diff(old: (&str, &str), new: (&str, &str)) -> String {
    let mut config = similar::TextDiff::configure();
    config.timeout(Duration::from_secs(5)).diff_lines(old.1, new.1).unified_diff().header(old.0, new.0).to_string()
}

/// Prints what a command has found. The finding decides the exit code, even if nobody reads it to its end.
pub fn report(text: &str, passed: bool) -> Outcome {
    let printed = print(text);
    pass_if(passed)?;
    printed
}

/// Runs a command on each file. One that fails does not keep the others from being done.
pub fn for_each_file(paths: &[std::path::PathBuf], command: impl Fn(&Path) -> Outcome) -> Outcome {
    let mut unusable = Vec::new();
    let mut passed = true;
    for path in paths {
        match command(path) {
            Err(Failure::Usage(message)) => unusable.push(message),
            Err(Failure::Found) => passed = false,
            Ok(()) | Err(Failure::ClosedPipe) => {}
        }
    }
    // `main` puts the heading before the first.
    if unusable.is_empty() { pass_if(passed) } else { Err(Failure::Usage(unusable.join("\nerror: "))) }
}

/// The events of an input, a line each, and a last line if the parse ends early.
pub fn event_lines(program: &Executable, entry: usize, input: &[u8]) -> Vec<String> {
    let (events, read) = interpret::parse(program, entry, input);
    let mut lines: Vec<String> = events.iter().map(|event| event.format_line(program)).collect();
    if read < input.len() {
        lines.push(format!("unread @ {read}..{}", input.len()));
    }
    lines
}

/// A thread with as much stack as a main thread has, which the compiler's limits on nesting count on.
pub fn thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(8 << 20)
}

/// For a server. Reading a pipe or a device could take for ever, or take the server's own messages.
pub fn read_regular(path: &Path) -> io::Result<Vec<u8>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    descent_gen::internals::read(path)
}

pub fn join_lines(lines: &[impl AsRef<str>]) -> String {
    lines.iter().flat_map(|line| [line.as_ref(), "\n"]).collect()
}

pub fn read(path: &Path) -> Outcome<Loaded> {
    Ok(descent_gen::internals::load(path, None).map_err(Error::io(path))?)
}

/// Prints a report's errors, and its warnings too if they are wanted.
pub fn show(report: &Report, with_warnings: bool) {
    for diagnostic in report.diagnostics() {
        if with_warnings || diagnostic.code.severity() == Severity::Error {
            note(&(report.message(diagnostic).render(use_colour()) + "\n"));
        }
    }
}

/// Prints all that is wrong with a file that was given as a grammar.
pub fn show_all(report: &Report) {
    show(report, true);
    let name = report.sources.name(0);
    if report.has_errors() && name.ends_with(".pest") {
        note(&format!("help: to translate a pest grammar, run `descent import {name}`\n"));
    }
}

/// It does not look for warnings, which can take longer than all the rest.
pub fn compile(loaded: Loaded) -> Outcome<Grammar> {
    compile_with(loaded, Lints::Errors)
}

pub fn compile_with(loaded: Loaded, lints: Lints) -> Outcome<Grammar> {
    Grammar::compile_with(loaded, lints).map_err(|report| {
        show_all(&report);
        Failure::Found
    })
}

/// Loads a grammar. Errors are printed; warnings are left to the commands that are about them.
pub fn load(path: &Path) -> Outcome<Grammar> {
    compile(read(path)?)
}

/// Finds a function's name, with or without its slash, among those that `what` calls.
pub fn find_name<'n>(what: &str, wanted: &str, names: impl Iterator<Item = &'n str> + Clone) -> Result<usize, String> {
    let wanted = wanted.trim_start_matches('/');
    names.clone().position(|name| name == wanted).ok_or_else(|| {
        let hint = match nearest(wanted, names.clone()) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("it has {}", names.take(20).collect::<Vec<_>>().join(", ")),
        };
        format!("the grammar has no {what} `{wanted}`; {hint}")
    })
}

pub fn find_entry(program: &Program, wanted: Option<&str>) -> Result<usize, String> {
    match wanted {
        Some(name) => find_name("entry point", name, program.entries.iter().map(|entry| entry.name.as_str())),
        None => Ok(0),
    }
}

/// Such as `the input "a" from /number`. The default entry point goes without saying.
pub fn describe_input(program: &Program, entry: usize, input: &[u8]) -> String {
    let from = if entry == 0 { String::new() } else { format!(" from /{}", program.entries[entry].name) };
    format!("the input {}{from}", interpret::quote_content(input))
}
