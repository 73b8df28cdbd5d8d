//! Applies the remedies that errors carry, all of which keep what the grammar means.
//!
//! One error can hide others, and two remedies can want the same line. So it goes in rounds, in memory, until
//! nothing is left that it can mend.

mod change;

use std::cell::RefCell;
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

pub use change::Change;
use descent_compiler::Lints;
use descent_compiler::syntax::diagnostic::Report;
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;
use descent_gen::reader::{Loaded, decode, load_with, read};

use crate::format::in_encoding_of;
use crate::index::Index;

/// A remedy that did not take its error away would otherwise be applied for ever.
const MOST_ROUNDS: usize = 64;

pub struct File {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub is_changed: bool,
}

pub struct Mended {
    /// The grammar's own first.
    pub files: Vec<File>,
    /// A line for each change.
    pub notes: Vec<String>,
    /// What is left.
    pub report: Report,
}

pub fn mend(root: &Path, bytes: Vec<u8>) -> Mended {
    let (mut files, mut notes) = (vec![File { path: root.to_owned(), bytes, is_changed: false }], Vec::new());
    for _ in 0..MOST_ROUNDS {
        let (loaded, order) = read_all(&mut files);
        let report = check(loaded.clone());
        // The index resolves the grammar once more, and only remedies need it.
        if report.diagnostics().iter().all(|diagnostic| diagnostic.remedy.is_none()) {
            return Mended { files, notes, report };
        }
        let edits = choose_edits(&report, &Index::new(&loaded, order.len() as u32), &mut notes);
        if edits.is_empty() {
            return Mended { files, notes, report };
        }
        for (number, index) in (0..).zip(order) {
            files[index].edit(edits.iter().filter(|(span, _)| span.file == number).collect());
        }
    }
    let report = check(read_all(&mut files).0);
    Mended { files, notes, report }
}

/// Reads the files that are not at hand yet. Gives the grammar and, for each file number in it, its index in `files`.
fn read_all(files: &mut Vec<File>) -> (Loaded, Vec<usize>) {
    let (root, source) = (files[0].path.clone(), files[0].bytes.clone());
    let (files, order) = (RefCell::new(files), RefCell::new(vec![0]));
    let read_included = |path: &Path| -> io::Result<Vec<u8>> {
        let mut files = files.borrow_mut();
        let index = files.iter().position(|file| file.path == path).unwrap_or(files.len());
        if index == files.len() {
            files.push(File { path: path.to_owned(), bytes: read(path)?, is_changed: false });
        }
        order.borrow_mut().push(index);
        Ok(files[index].bytes.clone())
    };
    let loaded = load_with(&root, &source, &read_included);
    (loaded, order.into_inner())
}

fn check(loaded: Loaded) -> Report {
    match loaded.is_part() {
        true => loaded.report,
        false => Grammar::compile_with(loaded, Lints::Errors).map_or_else(|report| *report, |_| Report::default()),
    }
}

/// The edits of one round, in which no two changes touch the same line.
fn choose_edits(report: &Report, index: &Index, notes: &mut Vec<String>) -> Vec<(Span, String)> {
    let (sources, diagnostics) = (&report.sources, report.diagnostics());
    let (mut touched, mut edits) = (HashSet::new(), Vec::new());
    for diagnostic in diagnostics {
        let change = diagnostic.remedy.as_ref().and_then(|remedy| Change::new(remedy, diagnostic, sources, index));
        let Some(change) = change else { continue };
        let lines: HashSet<_> = change.edits.iter().map(|&(span, _)| (span.file, sources.line_number(span))).collect();
        if touched.is_disjoint(&lines) {
            let (file, line) = (sources.name(diagnostic.span.file), sources.line_number(diagnostic.span));
            notes.push(format!("{file}:{line}: {}: {}", change.title, diagnostic.message));
            touched.extend(lines);
            edits.extend(change.edits);
        }
    }
    edits
}

impl File {
    fn edit(&mut self, mut edits: Vec<&(Span, String)>) {
        let Some(mut text) = decode(&self.bytes).ok().filter(|_| !edits.is_empty()) else { return };
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        edits.sort();
        for (span, new) in edits.into_iter().rev() {
            text.replace_range(span.start as usize..span.end as usize, &new.replace('\n', line_end));
        }
        // Decoding gives the last line a line end, if it has none.
        if !matches!(self.bytes[..], [.., b'\n'] | [.., b'\n', 0]) {
            text.pop();
        }
        (self.bytes, self.is_changed) = (in_encoding_of(&self.bytes, text), true);
    }
}
