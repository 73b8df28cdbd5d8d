//! Translates a pest grammar into rules that give the tree that pest_derive gives.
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
use descent_compiler::syntax::diagnostic::{Code, Report, Severity};
use descent_compiler::syntax::source::{Origin, Span};
use descent_gen::reader::{MAX_SIZE, decode, load, read};
use descent_gen::{Error, Grammar};

use crate::fix::mend;
use crate::format::align;
use crate::parses::find_name;
use syntax::Pest;

/// Each round breaks a line once, so this bounds the work on a rule of a million alternatives.
const MOST_ROUNDS: usize = 200;
const IMPORTED: &str = "imported.desc";

pub enum Refusal {
    /// The pest grammar is broken, or has no exact translation.
    Mistakes(Box<Report>),
    /// A file cannot be read, or has no rule of a name that was asked for.
    Unusable(String),
}

type Outcome<T> = Result<T, Refusal>;

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Unusable(error.to_string())
    }
}

/// The text of the `.desc` grammar. With no `entries`, each rule that no other uses is one.
pub fn translate(paths: &[PathBuf], entries: &[String]) -> Outcome<String> {
    let mut report = Report::default();
    let pest = read_checked(paths, &mut report)?;
    let entries = find_entries(&pest, entries)?;
    let name = paths.last().map(|path| parser_name(path)).unwrap_or_default();
    let written = write::write(&pest, &report.sources, &name, &entries);
    compile(&pest, &written, &mut report)?;
    fail_on_errors(&report)?;
    Ok(finished(written.text))
}

/// Aligned and wrapped, and with each slip allowed: pest takes an alternative that is never reached.
fn finished(text: String) -> String {
    let mended = mend(Path::new(IMPORTED), laid_out(text).into_bytes()).files.swap_remove(0);
    // The patterns fit by now, so an `allow` that does not goes above the line that it is about.
    laid_out(String::from_utf8_lossy(&mended.bytes).into_owned())
}

fn laid_out(mut text: String) -> String {
    for _ in 0..MOST_ROUNDS {
        let aligned = align(&text);
        text = wrap::wrap_once(&aligned);
        if text == aligned {
            break;
        }
    }
    text
}

fn fail_on_errors(report: &Report) -> Outcome<()> {
    if report.has_errors() { Err(Refusal::Mistakes(Box::new(report.clone()))) } else { Ok(()) }
}

fn read_checked(paths: &[PathBuf], report: &mut Report) -> Outcome<Pest> {
    let (mut rules, mut comments) = (Vec::new(), Vec::new());
    for path in paths {
        let bytes = read(path).map_err(Error::io(path))?;
        if bytes.len() > MAX_SIZE {
            return Err(Refusal::Unusable(format!(
                "{}: the file is larger than {} MiB",
                path.display(),
                MAX_SIZE >> 20
            )));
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

fn find_entries(pest: &Pest, wanted: &[String]) -> Outcome<Vec<usize>> {
    let mut entries = Vec::new();
    for name in wanted {
        let names = pest.rules.iter().map(|rule| rule.name.as_str());
        let entry = find_name("rule", name, names).map_err(Refusal::Unusable)?;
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
fn compile(pest: &Pest, written: &write::Written, report: &mut Report) -> Outcome<()> {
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
        diagnostic.related = error.related.iter().map(|(span, caption)| (place(*span), caption.clone())).collect();
    }
    Ok(())
}
