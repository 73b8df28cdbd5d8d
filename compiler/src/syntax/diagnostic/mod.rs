//! What the compiler tells a grammar's author.

mod catalog;
mod render;

use std::collections::HashSet;

pub use catalog::{Code, Severity};
pub use render::{Excerpt, Message};

use crate::syntax::ast::Name;
use crate::syntax::source::{Origin, Sources, Span};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// Other places that explain it.
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
    /// The shortest input that shows a warning, confirmed by the interpreter.
    pub witness: Option<Witness>,
    /// For an editor: the text that was probably meant in place of the span's.
    pub meant: Option<String>,
    /// For an editor: the line that is missing, where the code and the span do not tell.
    pub lacks: Option<Lack>,
    pub remedy: Option<Remedy>,
}

/// A change that takes an error away, and keeps what the grammar means.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Remedy {
    /// Add an `allow` comment.
    Allow,
    Replace(Span, String),
    /// Give the name at the span another spelling, wherever it is used.
    Rename,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lack {
    ParserName,
    EntryPoint,
    Constant,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Witness {
    pub input: Vec<u8>,
    /// The entry point to start from, where that is not the default one.
    pub entry: Option<String>,
}

impl Diagnostic {
    pub fn related(&mut self, span: Span, caption: impl Into<String>) -> &mut Self {
        self.related.push((span, caption.into()));
        self
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }

    /// Offers other text for the span, if there is any.
    pub fn suggest(&mut self, meant: Option<&str>) -> &mut Self {
        self.help = meant.map(|meant| format!("did you mean `{meant}`?"));
        self.meant = meant.map(str::to_owned);
        self
    }
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    // Bounds the work on a huge grammar in which every name is wrong.
    const MOST_COMPARED: usize = 500;
    let name = name.get(..64).unwrap_or(name).to_lowercase();
    let scored = candidates.into_iter().take(MOST_COMPARED).filter(|candidate| candidate.len() <= 64);
    let scored = scored.map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate));
    scored.filter(|&(distance, _)| distance <= name.len().div_ceil(3)).min().map(|(_, candidate)| candidate)
}

/// The sources of one grammar and everything found in them so far.
#[derive(Debug, Default, Clone)]
pub struct Report {
    pub sources: Sources,
    diagnostics: Vec<Diagnostic>,
    /// The slips and warnings that comments allow, each with the file and line that it is allowed on.
    allowed: HashSet<(Code, u32, usize)>,
}

impl Report {
    pub fn on(sources: Sources) -> Self {
        Report { sources, ..Report::default() }
    }

    pub fn add(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.push(Diagnostic {
            code,
            message: message.into(),
            span,
            related: Vec::new(),
            help: None,
            witness: None,
            meant: None,
            lacks: None,
            remedy: code.is_slip().then_some(Remedy::Allow),
        });
        self.diagnostics.last_mut().expect("one was just pushed")
    }

    pub(crate) fn undefined<'c>(
        &mut self,
        what: &str,
        name: &Name,
        known: impl IntoIterator<Item = &'c str>,
    ) -> &mut Diagnostic {
        self.add(Code::Undefined, name.span, format!("undefined {what} `{}`", name.text))
            .suggest(nearest(&name.text, known))
    }

    pub(crate) fn duplicate(&mut self, what: &str, name: &Name, first: Span) {
        self.add(Code::Duplicate, name.span, format!("duplicate {what} `{}`", name.text))
            .related(first, "first declared here");
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|found| found.code.severity() == Severity::Error && !self.allows(found.code, found.span))
    }

    /// Whether it has an error that is no slip. Such a grammar has no meaning, so later stages cannot look at it.
    pub fn is_broken(&self) -> bool {
        self.diagnostics.iter().any(|found| !found.code.can_be_allowed())
    }

    /// What no comment allows, in the order of the source.
    pub fn diagnostics(&self) -> Vec<&Diagnostic> {
        let mut seen = HashSet::new();
        let mut shown: Vec<_> = self
            .diagnostics
            .iter()
            .filter(|found| !self.allows(found.code, found.span) && seen.insert(*found))
            .collect();
        shown.sort_by_key(|diagnostic| self.sources.written_at(diagnostic.span));
        shown
    }

    /// Takes note of an `allow` comment. It covers its own line or, standing alone, the next that holds more than a comment.
    pub(crate) fn allow(&mut self, name: &Name) {
        let warnings = || Code::ALL.iter().filter(|code| code.can_be_allowed());
        let Some(&code) = warnings().find(|code| code.name() == name.text) else {
            let nearest = nearest(&name.text, warnings().map(|code| code.name()));
            self.add(Code::UnknownWarning, name.span, format!("there is no slip or warning named `{}`", name.text))
                .suggest(nearest);
            return;
        };
        let mut line = self.sources.line_number(name.span);
        let has_no_code = |text: &str| text.trim().is_empty() || text.trim_start().starts_with(';');
        while self.sources.line(name.span.file, line).is_some_and(|(_, text)| has_no_code(text)) {
            line += 1;
        }
        self.allowed.insert((code, self.sources.written_at(name.span).0, line));
    }

    /// A warning inside a template can be allowed there or where the template is used.
    pub(crate) fn allows(&self, code: Code, span: Span) -> bool {
        self.allowed.contains(&(code, self.sources.written_at(span).0, self.sources.line_number(span)))
            || matches!(self.sources.origin(span.file), Origin::UsedAt(used) if self.allows(code, used))
    }
}
