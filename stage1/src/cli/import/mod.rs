//! `descent import`: translates a pest grammar into rules that give the tree that pest_derive gives.
//!
//! | File | Does |
//! |---|---|
//! | `pest.desc`, `read`, `syntax` | read the grammar |
//! | `check` | refuses what is broken, or has no exact translation |
//! | `optimiser` | follows pest's optimiser where that changes a meaning |
//! | `plan`, `names`, `builtins` | choose what each rule becomes |
//! | `write`, `wrap` | write it out, with the comments |

mod builtins;
mod check;
mod names;
mod optimiser;
mod plan;
mod read;
mod syntax;
mod wrap;
mod write;

use std::path::{Path, PathBuf};

use descent_compiler::Lints;
use descent_compiler::diagnostic::{Code, Report, Severity};
use descent_compiler::source::{Origin, Span};
use descent_gen::internals::{MAX_SIZE, decode, load, read, write_outputs};
use descent_gen::{Error, Grammar};

use crate::console::{self, Failure, Outcome};
use crate::fix::mend;
use crate::fmt::align_keeping_meaning;
use syntax::Pest;

/// Each round breaks a line once, so this bounds the work on a rule of a million alternatives.
const MOST_ROUNDS: usize = 200;
const IMPORTED: &str = "imported.desc";

#[derive(clap::Args)]
pub struct Args {
    /// The .pest files of one grammar, in the order of their #[grammar] lines. The last gives it its name
    #[arg(value_name = "PEST", required = true)]
    pub sources: Vec<PathBuf>,
    /// Write the .desc grammar to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// A rule to start parsing from; by default, each that no other uses
    #[arg(long = "entry", value_name = "RULE")]
    pub entries: Vec<String>,
}

pub fn run(args: &Args) -> Outcome {
    let mut report = Report::default();
    let pest = read_checked(&args.sources, &mut report)?;
    let entries = entries(&pest, &args.entries)?;
    let name = parser_name(args.sources.last().expect("one is required"));
    let written = write::write(&pest, &report.sources, &name, &entries);
    compile(&pest, &written, &mut report)?;
    fail_on_errors(&report)?;

    let text = finished(written.text);
    let is_source = |path: PathBuf| args.sources.iter().any(|source| source.canonicalize().is_ok_and(|it| it == path));
    match &args.output {
        None => console::print(&text),
        Some(path) if path.canonicalize().is_ok_and(is_source) => {
            Err(Failure::Usage(format!("{}: this is the grammar itself", path.display())))
        }
        Some(path) => Ok(write_outputs(&[(path.clone(), text)])?),
    }
}

/// Aligned and wrapped, and with each slip allowed: pest takes an alternative that is never reached.
fn finished(text: String) -> String {
    let mended = mend(Path::new(IMPORTED), laid_out(text).into_bytes()).files.swap_remove(0);
    // The patterns fit by now, so an `allow` that does not goes above the line that it is about.
    laid_out(String::from_utf8_lossy(&mended.bytes).into_owned())
}

fn laid_out(mut text: String) -> String {
    for _ in 0..MOST_ROUNDS {
        let aligned = align_keeping_meaning(&text, None, |_| None).unwrap_or(text);
        text = wrap::wrap_once(&aligned);
        if text == aligned {
            break;
        }
    }
    text
}

fn fail_on_errors(report: &Report) -> Outcome {
    console::show(report, false);
    console::pass_if(!report.has_errors())
}

fn read_checked(paths: &[PathBuf], report: &mut Report) -> Outcome<Pest> {
    let (mut rules, mut comments) = (Vec::new(), Vec::new());
    for path in paths {
        let bytes = read(path).map_err(Error::io(path))?;
        if bytes.len() > MAX_SIZE {
            return Err(Failure::Usage(format!("{}: the file is larger than {} MiB", path.display(), MAX_SIZE >> 20)));
        }
        let name = path.to_string_lossy();
        match decode(&bytes) {
            Ok(text) => {
                let file = report.sources.add(&name, text, Origin::Root);
                let (more_rules, more_comments) = read::read(file, report).unwrap_or_default();
                rules.extend(more_rules);
                comments.extend(more_comments);
            }
            Err(bad) => {
                let file = report.sources.add(&name, bad.text, Origin::Root);
                report.add(Code::Encoding, Span::new(file, bad.at..bad.at), format!("the file {}", bad.cause));
            }
        }
    }
    let pest = Pest::new(rules, comments);
    if !report.has_errors() {
        check::check(&pest, report);
    }
    fail_on_errors(report)?;
    Ok(pest)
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
    let path = Path::new(IMPORTED);
    let loaded = load(path, Some(written.text.as_bytes())).map_err(Error::io(path))?;
    let Err(found) = Grammar::compile_with(loaded, Lints::Errors) else { return Ok(()) };
    let place = |span: Span| {
        let after = written.starts.partition_point(|&start| start <= span.start as usize);
        pest.rules[after.saturating_sub(1)].name_span
    };
    for error in found.diagnostics().into_iter().filter(|found| found.code.severity() == Severity::Error) {
        if error.code.is_slip() {
            continue;
        }
        let diagnostic = report.add(error.code, place(error.span), &error.message);
        diagnostic.related = error.related.iter().map(|(span, label)| (place(*span), label.clone())).collect();
    }
    Ok(())
}
