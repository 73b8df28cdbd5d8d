//! Reads a grammar's file and those that it includes.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use descent_compiler::syntax::ast::{Grammar, Name};
use descent_compiler::syntax::diagnostic::{Code, Report};
use descent_compiler::syntax::source::{Origin, Span};

use super::{MAX_SIZE, decode, lines};

const MAX_INCLUDE_DEPTH: usize = 64;

/// A grammar as far as it could be read.
#[derive(Debug, Default, Clone)]
pub struct Loaded {
    /// The declarations of all its files.
    pub grammar: Grammar,
    /// Their texts, and the lines that could not be read.
    pub report: Report,
    /// The files that were read, or that an `include` asked for.
    pub paths: Vec<PathBuf>,
    /// Some file could not be read at all, so there is no point in looking for what is undefined.
    pub is_incomplete: bool,
}

impl Loaded {
    /// Whether it is a file for others to include. Only its syntax can be judged.
    pub fn is_part(&self) -> bool {
        self.grammar.parsers.is_empty() && self.grammar.entry_points.is_empty()
    }
}

/// Reads the grammar at `path`, whose bytes are `source` if they are given.
pub fn load(path: &Path, source: Option<&[u8]>) -> io::Result<Loaded> {
    Ok(match source {
        Some(bytes) => load_with(path, bytes, &read),
        None => load_with(path, &read(path)?, &read),
    })
}

/// Gives the bytes of an included file.
pub type ReadFile<'r> = &'r dyn Fn(&Path) -> io::Result<Vec<u8>>;

/// Reads a grammar whose includes need not be what is on the disk.
pub fn load_with(path: &Path, source: &[u8], read: ReadFile) -> Loaded {
    let mut loader =
        Loader { read, loaded: Loaded::default(), seen: Vec::new(), in_progress: Vec::new(), total_size: 0 };
    loader.loaded.paths.push(path.to_owned());
    loader.add(path, source, Origin::Root);
    loader.loaded
}

/// Reads just enough of a huge or endless file to tell that it is too large.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

struct Loader<'r> {
    read: ReadFile<'r>,
    loaded: Loaded,
    seen: Vec<PathBuf>,
    in_progress: Vec<PathBuf>,
    total_size: usize,
}

impl Loader<'_> {
    fn add(&mut self, path: &Path, bytes: &[u8], origin: Origin) {
        let Some(file) = self.add_text(path, bytes, origin) else {
            self.loaded.is_incomplete = true;
            return;
        };
        let Loaded { grammar, report, .. } = &mut self.loaded;
        let earlier_includes = grammar.includes.len();
        lines::fold(file, grammar, report);
        let includes = grammar.includes[earlier_includes..].to_vec();
        self.seen.push(identity(path));
        self.in_progress.push(identity(path));
        for name in includes {
            self.include(&path.parent().unwrap_or(Path::new("")).join(&name.text), &name);
        }
        self.in_progress.pop();
    }

    fn add_text(&mut self, path: &Path, bytes: &[u8], origin: Origin) -> Option<u32> {
        let (name, report) = (path.display().to_string(), &mut self.loaded.report);
        self.total_size += bytes.len();
        if self.total_size > MAX_SIZE {
            let file = report.sources.add(&name, String::new(), origin);
            report.add(
                Code::Limit,
                Span::new(file, 0..0),
                format!("the grammar is larger than {} MiB", MAX_SIZE >> 20),
            );
            return None;
        }
        match decode(bytes) {
            Ok(text) => Some(report.sources.add(&name, text, origin)),
            Err(error) => {
                let file = report.sources.add(&name, error.text, origin);
                report
                    .add(Code::Encoding, Span::new(file, error.at..error.at), format!("the file {}", error.cause))
                    .help("save it in the encoding UTF-8, with LF or CRLF line ends");
                None
            }
        }
    }

    fn include(&mut self, path: &Path, name: &Name) {
        let (identity, report) = (identity(path), &mut self.loaded.report);
        if self.in_progress.contains(&identity) {
            report.add(Code::Cycle, name.span, format!("`{}` includes itself", name.text));
        } else if self.in_progress.len() > MAX_INCLUDE_DEPTH {
            report.add(Code::Limit, name.span, format!("includes nest more than {MAX_INCLUDE_DEPTH} deep"));
            self.loaded.is_incomplete = true;
        } else if !self.seen.contains(&identity) {
            self.loaded.paths.push(path.to_owned());
            match (self.read)(path) {
                Ok(bytes) => self.add(path, &bytes, Origin::IncludedAt(name.span)),
                Err(error) => {
                    report.add(Code::MissingInclude, name.span, format!("cannot read {}: {error}", path.display()));
                    self.loaded.is_incomplete = true;
                }
            }
        }
    }
}
