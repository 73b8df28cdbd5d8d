//! The edits that a diagnostic's remedy comes to. The language server offers the same ones.

use descent_compiler::syntax::diagnostic::{Diagnostic, Remedy};
use descent_compiler::syntax::source::{Sources, Span};

use crate::index::{Colour, Index, Kind};

pub struct Change {
    pub title: String,
    /// Each place, in the file where it is written, and its new text. A line feed there stands for a line end.
    pub edits: Vec<(Span, String)>,
}

impl Change {
    pub fn new(remedy: &Remedy, diagnostic: &Diagnostic, sources: &Sources, index: &Index) -> Option<Change> {
        let span = Span { file: sources.written_at(diagnostic.span).0, ..diagnostic.span };
        match remedy {
            Remedy::Allow => allow(diagnostic.code.name(), span, sources, index),
            Remedy::Rename => rename(span, sources, index),
            Remedy::Replace(span, new) => {
                let title = if new.is_empty() { "Remove the space".to_owned() } else { format!("Change to `{new}`") };
                Some(Change { title, edits: vec![(*span, new.clone())] })
            }
        }
    }
}

/// A line has room for one comment, so where it has one, this goes on a line above.
fn allow(name: &str, span: Span, sources: &Sources, index: &Index) -> Option<Change> {
    let (start, line) = sources.line(span.file, sources.line_number(span))?;
    let end = start + line.len();
    let has_comment = index.tokens.iter().any(|(token, colour)| {
        *colour == Colour::Comment && token.file == span.file && (start..end).contains(&(token.start as usize))
    });
    let edit = if has_comment {
        let indent = &line[..line.len() - line.trim_start().len()];
        (Span::new(span.file, start..start), format!("{indent}; allow({name})\n"))
    } else {
        (Span::new(span.file, end..end), format!(" ; allow({name})"))
    };
    Some(Change { title: format!("Allow `{name}` here"), edits: vec![edit] })
}

fn rename(span: Span, sources: &Sources, index: &Index) -> Option<Change> {
    let symbol = &index.at(span.file, span.end as usize)?.symbol;
    // In a template, the name can mean one function's variable and, for another function, something else.
    let mut templates = index.owners.iter().filter(|owner| owner.kind == Kind::Template);
    if symbol.kind == Kind::Local && templates.any(|template| sources.slice(template.extent).contains(&symbol.name)) {
        return None;
    }
    let mut new = format!("{}_", symbol.name);
    while index.occurrences.iter().any(|other| other.symbol.name == new) {
        new.push('_');
    }
    let edits = index.occurrences_of(symbol).map(|found| (found.span, new.clone())).collect();
    Some(Change { title: format!("Rename `{}` to `{new}`", symbol.name), edits })
}
