//! `descent import`: translates a pest grammar into rules that give the tree that pest_derive gives.
//!
//! | File | Does |
//! |---|---|
//! | `pest.desc`, `read`, `syntax` | read the grammar |
//! | `check` | refuses what is broken, or has no exact translation |
//! | `optimiser` | follows pest's optimiser where that changes a meaning |
//! | `plan`, `names`, `builtins` | choose what each rule becomes |
//! | `write` | writes it out, with the comments |

mod builtins;
mod check;
mod names;
mod optimiser;
mod plan;
mod read;
mod syntax;
mod write;

use std::path::{Path, PathBuf};

use descent_compiler::Lints;
use descent_compiler::diagnostic::{Code, Report, Severity};
use descent_compiler::source::{Origin, Span};
use descent_gen::internals::{MAX_SIZE, decode, load, read, write_outputs};
use descent_gen::{Error, Grammar};

use crate::console::{self, Failure, Outcome};
use syntax::Pest;

#[derive(clap::Args)]
pub struct Args {
    /// The .pest file
    #[arg(value_name = "PEST")]
    pub source: PathBuf,
    /// Write the .desc grammar to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// A rule to start parsing from; by default, each that no other uses
    #[arg(long = "entry", value_name = "RULE")]
    pub entries: Vec<String>,
}

pub fn run(args: &Args) -> Outcome {
    let mut report = Report::default();
    let pest = read_checked(&args.source, &mut report)?;
    let entries = entries(&pest, &args.entries)?;
    let written = write::write(&pest, report.sources.text(0), &parser_name(&args.source), &entries);
    compile(&pest, &written, &mut report)?;
    fail_on_errors(&report)?;

    let text = crate::fmt::align_keeping_meaning(&written.text, None, |_| None).unwrap_or(written.text);
    match &args.output {
        None => console::print(&text),
        Some(path) if path.canonicalize().is_ok_and(|path| args.source.canonicalize().is_ok_and(|it| it == path)) => {
            Err(Failure::Usage(format!("{}: this is the grammar itself", path.display())))
        }
        Some(path) => Ok(write_outputs(&[(path.clone(), text)])?),
    }
}

fn fail_on_errors(report: &Report) -> Outcome {
    console::show(report, false);
    console::pass_if(!report.has_errors())
}

fn read_checked(path: &Path, report: &mut Report) -> Outcome<Pest> {
    let bytes = read(path).map_err(Error::io(path))?;
    if bytes.len() > MAX_SIZE {
        return Err(Failure::Usage(format!("{}: the file is larger than {} MiB", path.display(), MAX_SIZE >> 20)));
    }
    let (name, mut pest) = (path.to_string_lossy(), None);
    match decode(&bytes) {
        Ok(text) => {
            report.sources.add(&name, text, Origin::Root);
            pest = read::read(report);
        }
        Err(bad) => {
            report.sources.add(&name, bad.text, Origin::Root);
            report.add(Code::Encoding, Span::new(0, bad.at..bad.at), format!("the file {}", bad.cause));
        }
    }
    if let Some(pest) = &pest {
        check::check(pest, report);
    }
    fail_on_errors(report)?;
    pest.ok_or(Failure::Found)
}

fn entries(pest: &Pest, wanted: &[String]) -> Outcome<Vec<usize>> {
    let mut entries = Vec::new();
    for name in wanted {
        let names = pest.rules.iter().map(|rule| rule.name.as_str());
        let entry = console::find_name("rule", name, names).map_err(Failure::Usage)?;
        if !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    Ok(if entries.is_empty() { plan::default_entries(pest) } else { entries })
}

fn parser_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) { name } else { format!("grammar_{name}") }
}

/// Reports each error of the translation, such as left recursion, at the pest rule that it comes from.
fn compile(pest: &Pest, written: &write::Written, report: &mut Report) -> Outcome {
    let path = Path::new("imported.desc");
    let loaded = load(path, Some(written.text.as_bytes())).map_err(Error::io(path))?;
    let Err(found) = Grammar::compile_with(loaded, Lints::Errors) else { return Ok(()) };
    let place = |span: Span| {
        let after = written.starts.partition_point(|&start| start <= span.start as usize);
        pest.rules[after.saturating_sub(1)].name_span
    };
    for error in found.diagnostics().into_iter().filter(|found| found.code.severity() == Severity::Error) {
        let diagnostic = report.add(error.code, place(error.span), &error.message);
        diagnostic.related = error.related.iter().map(|(span, label)| (place(*span), label.clone())).collect();
    }
    Ok(())
}
