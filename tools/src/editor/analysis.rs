//! All that is known of one grammar at one moment.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use descent_compiler::Lints;
use descent_compiler::syntax::diagnostic::Report;
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;
use descent_gen::reader::{Loaded, load_with};
use serde_json::{Value, json};

use super::address::identity;
use super::background::Task;
use super::facts::Known;
use super::text::{Range, Text};
use super::workspace::Workspace;
use crate::index::Index;

pub struct File {
    pub path: PathBuf,
    pub text: Text,
}

pub struct Analysis {
    pub loaded: Loaded,
    /// By their numbers in spans. The first is the root.
    pub files: Vec<File>,
    /// Each file that was asked for, and what it held.
    inputs: Vec<(PathBuf, Option<Vec<u8>>)>,
    pub facts: Known,
    index: OnceLock<Index>,
    compiled: OnceLock<Result<Grammar, Box<Report>>>,
    searched: OnceLock<Report>,
}

impl Analysis {
    /// Nothing if the root cannot be read.
    pub fn new(root: &Path, workspace: &Workspace) -> Option<Analysis> {
        let inputs = RefCell::new(Vec::new());
        let read = |path: &Path| {
            let bytes = workspace.bytes(path);
            inputs.borrow_mut().push((path.to_owned(), bytes.as_ref().ok().cloned()));
            bytes
        };
        let root = workspace.as_opened(root);
        let loaded = load_with(&root, &read(&root).ok()?, &read);
        let inputs = inputs.into_inner();
        let mut files = Vec::new();
        for (number, (path, _)) in (0..).zip(inputs.iter().filter(|(_, bytes)| bytes.is_some())) {
            let path = identity(path);
            let text = workspace.text(&path).unwrap_or_else(|| Text::new(loaded.report.sources.text(number)));
            files.push(File { path, text });
        }
        let (facts, index, compiled, searched) = Default::default();
        Some(Analysis { loaded, files, inputs, facts, index, compiled, searched })
    }

    pub fn is_current(&self, workspace: &Workspace) -> bool {
        self.inputs.iter().all(|(path, bytes)| workspace.bytes(path).ok() == *bytes)
    }

    pub fn root(&self) -> &Path {
        &self.files[0].path
    }

    pub fn file_number(&self, path: &Path) -> Option<u32> {
        self.files.iter().position(|file| file.path == path).map(|number| number as u32)
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.loaded, self.files.len() as u32))
    }

    fn compiled(&self) -> &Result<Grammar, Box<Report>> {
        self.compiled.get_or_init(|| {
            if self.loaded.is_part() {
                return Err(Box::new(self.loaded.report.clone()));
            }
            Grammar::compile_with(self.loaded.clone(), Lints::Quick)
        })
    }

    /// Nothing while it has errors.
    pub fn grammar(&self) -> Option<&Grammar> {
        self.compiled().as_ref().ok()
    }

    /// The fullest report so far.
    pub fn report(&self) -> &Report {
        self.searched.get().unwrap_or_else(|| match self.compiled() {
            Ok(grammar) => grammar.report(),
            Err(report) => report,
        })
    }

    /// The file that holds a span of the index.
    pub fn file(&self, span: Span) -> &File {
        &self.files[span.file as usize]
    }

    pub fn range(&self, span: Span) -> Range {
        self.file(span).text.range(span.start as usize..span.end as usize)
    }

    pub fn location(&self, span: Span, workspace: &Workspace) -> Value {
        json!({ "uri": workspace.uri(&self.file(span).path), "range": self.range(span) })
    }

    /// The grammar as it would be with other texts for its files.
    pub fn load_changed(&self, text_of: impl Fn(u32) -> String) -> Loaded {
        let read = |path: &Path| match self.file_number(&identity(path)) {
            Some(number) => Ok(text_of(number).into_bytes()),
            None => Err(std::io::ErrorKind::NotFound.into()),
        };
        load_with(&self.loaded.paths[0], text_of(0).as_bytes(), &read)
    }
}

/// The search for the inputs that confirm warnings.
impl Task for Analysis {
    fn is_pending(&self) -> bool {
        self.searched.get().is_none() && self.grammar().is_some()
    }

    fn run(&self) {
        if let Ok(grammar) = Grammar::compile_with(self.loaded.clone(), Lints::All) {
            let _ = self.searched.set(grammar.report().clone());
        }
    }
}

/// A span of a report can be in a use of a template. This gives the place where the text stands.
pub fn as_written(report: &Report, span: Span) -> Span {
    Span { file: report.sources.written_at(span).0, ..span }
}
