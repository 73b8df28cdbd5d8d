//! A grammar as the page has it now.

use std::cell::Cell;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use descent_compiler::Lints;
use descent_compiler::lower::runtime::{self, Executable};
use descent_compiler::lower::{SourceMap, lower_with_probes};
use descent_compiler::syntax::diagnostic::{Diagnostic, Report};
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;
use descent_gen::reader::{Loaded, decode, load_with};
use serde_json::{Value, json};

use super::examples;
use super::files::Own;
use super::input::{Input, spell};
use descent_tools::index::{Colour, Index};

const MOST_DIAGNOSTICS: usize = 200;

/// A file's number, and a start and an end in UTF-16 units.
pub type Place = [u32; 3];

/// A program that has a block for each row, rule and alternative, which runs exactly when that is taken.
pub struct Probed {
    pub program: Executable,
    pub map: SourceMap,
}

pub struct Project {
    loaded: Loaded,
    /// Each file's name in the page, and its text.
    files: Vec<(String, Input)>,
    compiled: Result<Grammar, Box<Report>>,
    probed: OnceLock<Probed>,
}

impl Project {
    /// `texts` are the files that the page has, by their names. Other includes come from `own`, or else are bundled.
    pub fn new(root: &str, texts: &HashMap<String, String>, own: Option<&Own>) -> Project {
        let folder = own.map_or(PathBuf::new(), |own| own.root.with_file_name(""));
        let name_of = |path: &Path| path.strip_prefix(&folder).unwrap_or(path).to_string_lossy().into_owned();
        let file_count = Cell::new(1);
        let read = |path: &Path| {
            let bytes = match (texts.get(&name_of(path)), own) {
                (Some(text), _) => text.clone().into_bytes(),
                (None, Some(own)) => own.read_include(path)?,
                (None, None) => {
                    examples::file(&name_of(path)).ok_or(io::Error::other("no bundled file has this name"))?.into()
                }
            };
            file_count.set(file_count.get() + 1);
            // A text box has only line feeds.
            Ok(decode(&bytes).map_or(bytes, |text| text.replace("\r\n", "\n").into_bytes()))
        };
        let text = texts.get(root).map_or("", String::as_str);
        let loaded = load_with(&folder.join(root), text.as_bytes(), &read);
        let sources = &loaded.report.sources;
        let file = |number| (name_of(Path::new(sources.name(number))), Input::plain(sources.text(number)));
        let files = (0..file_count.get()).map(file).collect();
        let compiled = Grammar::compile_with(loaded.clone(), Lints::Quick);
        Project { loaded, files, compiled, probed: OnceLock::new() }
    }

    pub fn grammar(&self) -> Option<&Grammar> {
        self.compiled.as_ref().ok()
    }

    pub fn probed(&self, grammar: &Grammar) -> &Probed {
        self.probed.get_or_init(|| {
            let (program, map) =
                lower_with_probes(&grammar.compiled().resolved, &grammar.compiled().plan, &grammar.report().sources);
            Probed { program: runtime::expand(program), map }
        })
    }

    fn report(&self) -> &Report {
        match &self.compiled {
            Ok(grammar) => grammar.report(),
            Err(report) => report,
        }
    }

    pub fn place(&self, span: Span) -> Place {
        self.place_in(self.report(), span)
    }

    fn place_in(&self, report: &Report, span: Span) -> Place {
        let (file, _) = report.sources.written_at(span);
        let (_, text) = &self.files[file as usize];
        [file, text.place(span.start as usize), text.place(span.end as usize)]
    }

    /// What the page needs in order to show it.
    pub fn describe(&self) -> Value {
        let sources = &self.loaded.report.sources;
        let mut tokens = vec![Vec::new(); self.files.len()];
        for (span, colour) in Index::new(&self.loaded, self.files.len() as u32).tokens {
            let [file, start, end] = self.place(span);
            tokens[file as usize].push((start, end, Colour::NAMES[colour as usize]));
        }
        let mut files = Vec::new();
        for ((number, (name, _)), tokens) in (0..).zip(&self.files).zip(tokens) {
            files.push(json!({ "name": name, "text": sources.text(number), "tokens": tokens }));
        }
        let declared = self.grammar().map(|grammar| &grammar.compiled().resolved.grammar);
        let entries = declared.iter().flat_map(|grammar| &grammar.entry_points).map(|name| &name.text);
        let functions = self.loaded.grammar.functions.iter().map(|function| &function.name);
        json!({
            "valid": declared.is_some(),
            "files": files,
            "diagnostics": self.diagnostics(self.report()),
            "entries": Vec::from_iter(entries),
            "functions": Value::from_iter(functions.map(|name| json!({ "name": name.text, "place": self.place(name.span) }))),
        })
    }

    /// With the warnings that need a search for an input, which can take seconds.
    pub fn all_diagnostics(&self) -> Value {
        match Grammar::compile_with(self.loaded.clone(), Lints::All) {
            Ok(grammar) => self.diagnostics(grammar.report()),
            Err(report) => self.diagnostics(&report),
        }
    }

    fn diagnostics(&self, report: &Report) -> Value {
        let describe = |diagnostic: &Diagnostic| {
            let place = self.place_in(report, diagnostic.span);
            let witness = diagnostic.witness.as_ref().map(|witness| {
                let (notation, text) = spell(&witness.input);
                json!({ "text": text, "notation": notation, "entry": witness.entry })
            });
            json!({
                "severity": diagnostic.code.severity().name(),
                "name": diagnostic.code.name(),
                "message": diagnostic.message,
                "help": diagnostic.help,
                "place": place,
                "where": format!("{}:{}", self.files[place[0] as usize].0, report.sources.line_number(diagnostic.span)),
                "witness": witness,
            })
        };
        report.diagnostics().into_iter().take(MOST_DIAGNOSTICS).map(describe).collect()
    }
}
