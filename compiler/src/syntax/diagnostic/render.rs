//! Turns a diagnostic into text in the style of rustc.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Remedy, Report, Severity};
use crate::syntax::source::{Origin, Sources, Span};

/// One line of a file, with a part of it underlined.
#[derive(Debug, Clone)]
pub struct Excerpt {
    pub path: String,
    pub line_number: usize,
    pub line: String,
    pub underlined: Range<usize>,
    pub caption: String,
}

impl Excerpt {
    pub fn of(sources: &Sources, span: Span, caption: &str) -> Excerpt {
        let line_number = sources.line_number(span);
        let (offset, line) = sources.line(span.file, line_number).unwrap_or_default();
        let within = |at: u32| {
            let at = (at as usize).saturating_sub(offset).min(line.len());
            (0..=at).rfind(|&at| line.is_char_boundary(at)).unwrap_or(0)
        };
        let (path, underlined) = (sources.name(span.file).to_owned(), within(span.start)..within(span.end));
        Excerpt { path, line_number, line: line.to_owned(), underlined, caption: caption.to_owned() }
    }
}

/// A diagnostic that is ready to print. The first excerpt is its place.
#[derive(Debug, Clone)]
pub struct Message {
    pub severity: Severity,
    pub name: String,
    pub text: String,
    pub excerpts: Vec<Excerpt>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Message {
    pub fn render(&self, colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.text).id(&self.name));
        for (index, excerpt) in self.excerpts.iter().enumerate() {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let caption = (!excerpt.caption.is_empty()).then_some(&excerpt.caption);
            let snippet = Snippet::source(&excerpt.line).path(&excerpt.path).line_start(excerpt.line_number);
            group = group.element(snippet.annotation(kind.span(excerpt.underlined.clone()).label(caption)));
        }
        let group = group
            .elements(self.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]) + "\n"
    }
}

impl Report {
    /// The other places of a diagnostic, with the `use` and `include` lines that lead to it.
    pub fn related_places(&self, diagnostic: &Diagnostic) -> Vec<(Span, String)> {
        let mut places = diagnostic.related.clone();
        let mut file = diagnostic.span.file;
        loop {
            let (span, caption) = match self.sources.origin(file) {
                Origin::Root => return places,
                Origin::IncludedAt(span) => (span, "in the file included here"),
                Origin::UsedAt(span) => (span, "in the template used here"),
            };
            places.push((span, caption.to_owned()));
            file = span.file;
        }
    }

    pub fn message(&self, diagnostic: &Diagnostic) -> Message {
        let places = std::iter::once((diagnostic.span, String::new())).chain(self.related_places(diagnostic));
        let notes = diagnostic.witness.iter().map(|witness| {
            let from = witness.entry.as_ref().map(|entry| format!(" from `/{entry}`")).unwrap_or_default();
            let which = if diagnostic.code == super::Code::SlowBacktracking { "the start of an" } else { "shortest" };
            format!("{which} input that shows it{from}: {}", crate::base::byte_set::quote_content(&witness.input))
        });
        let way_out = diagnostic.remedy.iter().map(|remedy| match remedy {
            Remedy::Allow => {
                format!("if it is meant, add `; allow({})`, as `descent fix` does", diagnostic.code.name())
            }
            Remedy::Replace(..) | Remedy::Rename => "`descent fix` mends this".to_owned(),
        });
        Message {
            severity: diagnostic.code.severity(),
            name: diagnostic.code.name().to_owned(),
            text: diagnostic.message.clone(),
            excerpts: places.map(|(span, caption)| Excerpt::of(&self.sources, span, &caption)).collect(),
            notes: notes.chain(way_out).collect(),
            help: diagnostic.help.clone(),
        }
    }

    /// Every diagnostic, with an empty line after each.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostics().into_iter().map(|diagnostic| self.message(diagnostic).render(colour) + "\n").collect()
    }
}
