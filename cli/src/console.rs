//! What all commands share: printing, loading a grammar, and the ways to fail.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use descent_compiler::Lints;
use descent_compiler::syntax::diagnostic::{Report, Severity};
use descent_gen::reader::Loaded;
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

pub fn read(path: &Path) -> Outcome<Loaded> {
    Ok(descent_gen::reader::load(path, None).map_err(Error::io(path))?)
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
