//! Where the benchmarks' inputs come from.

use std::fs;
use std::path::{Path, PathBuf};

use crate::api_reply;
use crate::variants::{self, Change};

#[derive(Clone, Copy)]
pub enum Source {
    /// A path in the public corpus.
    Shared(&'static str),
    Text(&'static str),
    ApiReply,
    SystemHeaders,
    /// The project's own pages.
    Manual,
}

/// One input of a contest.
#[derive(Clone)]
pub struct Sample {
    pub name: String,
    pub source: Source,
    change: Change,
    /// What makes plain ASCII of the same structure from it, unless it is that already.
    pub twin: Option<Change>,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

pub fn shared(path: &str) -> PathBuf {
    root().join("../shared").join(path)
}

/// A file of the public corpus. Says so if there is none.
pub fn load(path: &str) -> Option<Vec<u8>> {
    fs::read(shared(path)).inspect_err(|_| eprintln!("skipped: there is no {path}")).ok()
}

impl Sample {
    pub fn new(name: &str, source: Source) -> Sample {
        Sample { name: name.to_owned(), source, change: variants::unchanged, twin: None }
    }

    pub fn shared(path: &'static str) -> Sample {
        Sample::new(path.rsplit('/').next().unwrap_or(path), Source::Shared(path))
    }

    pub fn with_twin(self, twin: Change) -> Sample {
        Sample { twin: Some(twin), ..self }
    }

    pub fn variant(&self, name: &str, change: Change) -> Sample {
        Sample { name: format!("{}+{name}", self.name), change, ..self.clone() }
    }

    /// Itself, in two other scripts, and with CRLF.
    pub fn in_every_script(&self) -> Vec<Sample> {
        vec![
            self.clone(),
            self.variant("cyrillic", variants::cyrillic).with_twin(variants::ascii),
            self.variant("japanese", variants::japanese).with_twin(variants::ascii),
            self.variant("crlf", variants::crlf).with_twin(variants::lf),
        ]
    }

    /// Whether it is the same on every machine, and in every commit.
    pub fn is_fixed(&self) -> bool {
        !matches!(self.source, Source::SystemHeaders | Source::Manual)
    }

    pub fn load(&self) -> Option<String> {
        let text = match self.source {
            Source::Shared(path) => String::from_utf8(load(path)?).ok()?,
            Source::Text(text) => text.to_owned(),
            Source::ApiReply => api_reply::indented(),
            Source::SystemHeaders => joined(Path::new("/usr/include"), "h")?,
            Source::Manual => joined(&root().join("docs"), "md")?,
        };
        Some((self.change)(&text))
    }
}

fn joined(folder: &Path, extension: &str) -> Option<String> {
    let entries = fs::read_dir(folder).inspect_err(|_| eprintln!("skipped: there is no {}", folder.display())).ok()?;
    let mut paths: Vec<_> = entries.filter_map(|entry| Some(entry.ok()?.path())).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    Some(paths.iter().filter_map(|path| fs::read_to_string(path).ok()).collect())
}
