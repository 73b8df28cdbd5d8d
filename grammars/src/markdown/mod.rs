//! CommonMark. `markdown.desc` does the recognising; this does what needs the whole document or a table.
//!
//! ```
//! use descent_grammars::markdown::{to_html, to_trusted_html};
//!
//! assert_eq!(to_html("*a* <b>"), "<p><em>a</em> &lt;b&gt;</p>\n");
//! assert_eq!(to_trusted_html("*a* <b>"), "<p><em>a</em> <b></p>\n");
//! ```

mod blocks;
mod emphasis;
mod escape;
mod html;
mod inlines;
mod references;
mod text;

/// The generated parser, whose events are not yet resolved.
pub mod syntax {
    include!(concat!(env!("OUT_DIR"), "/markdown.rs"));
}

use std::borrow::Cow;
use std::ops::Range;

pub use html::{to_html, to_html as to_safe_html, to_trusted_html};

use blocks::{Block, Container, Leaf};

/// A part of a document, with references looked up and delimiters paired.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event<'a> {
    Start(Tag<'a>),
    End(TagEnd),
    /// Escapes and character references are undone. Text that stands together may come in several pieces.
    Text(Cow<'a, str>),
    /// A code span.
    Code(Cow<'a, str>),
    /// Raw HTML: a tag in text, or lines of an HTML block.
    Html(Cow<'a, str>),
    SoftBreak,
    HardBreak,
    Rule,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tag<'a> {
    /// The paragraphs of a tight list's items have no tag.
    Paragraph,
    Heading(u8),
    Quote,
    /// With the info string, which an indented block lacks.
    CodeBlock(Option<Cow<'a, str>>),
    HtmlBlock,
    /// With the first number, if it is ordered.
    List(Option<u32>),
    Item,
    Emphasis,
    Strong,
    Link(Box<Target<'a>>),
    Image(Box<Target<'a>>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TagEnd {
    Paragraph,
    Heading(u8),
    Quote,
    CodeBlock,
    HtmlBlock,
    List { ordered: bool },
    Item,
    Emphasis,
    Strong,
    Link,
    Image,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Target<'a> {
    pub url: Cow<'a, str>,
    pub title: Cow<'a, str>,
}

/// Passes each event to the callback, with its span in `source`. A Start and its End both span the whole element.
pub fn parse<'a>(source: &'a str, mut on_event: impl FnMut(Event<'a>, Range<usize>)) {
    if memchr::memchr(0, source.as_bytes()).is_some() {
        resolve(source, &mut |event, span| on_event(text::without_nul(event), span));
    } else {
        resolve(source, &mut on_event);
    }
}

/// All the events of [`parse`].
pub fn events(source: &str) -> Vec<(Event<'_>, Range<usize>)> {
    let mut events = Vec::new();
    parse(source, |event, span| events.push((event, span)));
    events
}

fn resolve<'a>(source: &'a str, emit: &mut impl FnMut(Event<'a>, Range<usize>)) {
    let document = blocks::read(source);
    let mut inlines = inlines::Inlines::new(document.references);
    let (mut leaves, mut infos) = (document.leaves.iter(), document.infos.iter());
    let literal = |text: &'a str, is_html| if is_html { Event::Html(text.into()) } else { Event::Text(text.into()) };
    for (block, span) in document.blocks {
        match block {
            Block::Start(container) => {
                let tag = match container {
                    Container::Quote => Tag::Quote,
                    Container::List(first) => Tag::List(first),
                    Container::Item => Tag::Item,
                    Container::IndentedCode => Tag::CodeBlock(None),
                    Container::FencedCode => Tag::CodeBlock(infos.next().map(|&info| text::unescape(info.into()))),
                    Container::Html => Tag::HtmlBlock,
                };
                emit(Event::Start(tag), span);
            }
            Block::End(end) => emit(Event::End(end), span),
            Block::Rule => emit(Event::Rule, span),
            Block::Lines { is_html } => emit(literal(&source[span.clone()], is_html), span),
            Block::Filler { is_html, is_space } => emit(literal(if is_space { " " } else { "\n" }, is_html), span),
            Block::Leaf => {
                let Some(Leaf { text, heading, tight_in }) = leaves.next() else { continue };
                let is_paragraph = heading.is_none() && tight_in.is_none_or(|list| document.loose_lists[list]);
                match *heading {
                    Some(level) => emit(Event::Start(Tag::Heading(level)), span.clone()),
                    None if is_paragraph => emit(Event::Start(Tag::Paragraph), span.clone()),
                    None => {}
                }
                inlines.resolve(text, |event, range| emit(event, text.in_source(range)));
                match *heading {
                    Some(level) => emit(Event::End(TagEnd::Heading(level)), span),
                    None if is_paragraph => emit(Event::End(TagEnd::Paragraph), span),
                    None => {}
                }
            }
        }
    }
}
