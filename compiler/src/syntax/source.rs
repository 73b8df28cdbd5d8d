//! The text of a grammar's files, and places in it.

use serde::Serialize;

/// A range of bytes in one of the [`Sources`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: u32, range: std::ops::Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }
}

/// How a text came to be part of the grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Root,
    IncludedAt(Span),
    /// Each use of a row template is a source of its own, so that a span in it also tells which use is meant.
    UsedAt(Span),
}

#[derive(Debug, Clone)]
struct File {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

/// Every text that a span can point into.
#[derive(Debug, Default, Clone)]
pub struct Sources {
    files: Vec<File>,
    /// For each value of [`Span::file`]: the file that holds the text, and how it was reached.
    views: Vec<(u32, Origin)>,
}

impl Sources {
    pub fn add(&mut self, name: &str, text: String, origin: Origin) -> u32 {
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        self.files.push(File { name: name.to_owned(), text, line_starts });
        self.views.push((self.files.len() as u32 - 1, origin));
        self.views.len() as u32 - 1
    }

    pub fn add_use(&mut self, template: Span, used_at: Span) -> u32 {
        self.views.push((self.views[template.file as usize].0, Origin::UsedAt(used_at)));
        self.views.len() as u32 - 1
    }

    fn file(&self, view: u32) -> &File {
        &self.files[self.views[view as usize].0 as usize]
    }

    pub fn name(&self, file: u32) -> &str {
        &self.file(file).name
    }

    pub fn text(&self, file: u32) -> &str {
        &self.file(file).text
    }

    pub fn origin(&self, file: u32) -> Origin {
        self.views[file as usize].1
    }

    /// The same value for all uses of one place in a template.
    pub fn written_at(&self, span: Span) -> (u32, u32) {
        (self.views[span.file as usize].0, span.start)
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text(span.file).get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line_number(&self, span: Span) -> usize {
        self.file(span.file).line_starts.partition_point(|&start| start <= span.start)
    }

    /// A line's offset and its text without the line end.
    pub fn line(&self, file: u32, number: usize) -> Option<(usize, &str)> {
        let file = self.file(file);
        let start = *file.line_starts.get(number.checked_sub(1)?)? as usize;
        Some((start, file.text[start..].lines().next().unwrap_or_default()))
    }

    pub fn line_and_column(&self, span: Span) -> (usize, usize) {
        let number = self.line_number(span);
        let (start, text) = self.line(span.file, number).unwrap_or_default();
        (number, 1 + text.char_indices().take_while(|(at, _)| start + at < span.start as usize).count())
    }
}
