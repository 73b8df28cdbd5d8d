//! The first pass: joins each leaf's lines, collects definitions, and tells tight lists from loose.

use std::borrow::Cow;
use std::ops::Range;

use super::references::References;
use super::syntax::{self, Event as Syntax};
use super::text::{Joined, unescape};
use super::{Event, Tag, TagEnd};

pub enum Block<'a> {
    Event(Event<'a>),
    /// A paragraph or a heading. `tight_in` is the list whose item it directly belongs to.
    Text {
        text: Joined<'a>,
        heading: Option<u8>,
        tight_in: Option<usize>,
    },
}

#[derive(Default)]
pub struct Document<'a> {
    pub blocks: Vec<(Block<'a>, Range<usize>)>,
    pub references: References<'a>,
    /// For each list, in the order of their starts.
    pub loose_lists: Vec<bool>,
}

struct Open {
    /// The index of its Start among the blocks.
    start: usize,
    /// For a list or an item, the list's number.
    list: Option<usize>,
    has_children: bool,
}

#[derive(Default)]
struct Reader<'a> {
    source: &'a str,
    document: Document<'a>,
    open: Vec<Open>,
    text: Option<Joined<'a>>,
    /// A heading's level, and the span of its hashes or its underline.
    heading: Option<(u8, Range<usize>)>,
    /// Lines of code or HTML that stand together in the source, and have not been added yet.
    literal: Range<usize>,
    /// How many blocks there were, and where `literal` ended, before the blank lines that end indented code.
    before_blanks: (usize, Range<usize>),
    in_html: bool,
    after_blank: bool,
    /// An underline with no text above it, which is itself the start of a paragraph.
    has_stray_underline: bool,
    /// The end of the last thing that a container can hold.
    content_end: usize,
}

pub fn read(source: &str) -> Document<'_> {
    let mut reader = Reader { source, ..Reader::default() };
    reader.document.blocks.reserve(source.len() / 48);
    syntax::Parser::new(source.as_bytes()).parse(|event| reader.take(event));
    reader.end_text();
    reader.document
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn take(&mut self, event: Syntax<'a>) {
        // No content is ever owned, so there is nothing to drop.
        match *std::mem::ManuallyDrop::new(event) {
            Syntax::Line { ref span, .. } => self.line(span.clone()),
            Syntax::Literal { ref span, .. } => self.literal(span.clone()),
            Syntax::ParagraphStart { .. } => self.start_paragraph(),
            Syntax::ParagraphEnd { .. } | Syntax::HeadingEnd { .. } => self.end_paragraph(),
            Syntax::Blank { .. } => self.blank(),
            ref other => self.take_rare(other),
        }
    }

    fn take_rare(&mut self, event: &Syntax<'a>) {
        let span = event.span();
        match event {
            Syntax::QuoteStart { .. } => self.start(Tag::Quote, span, None),
            Syntax::ListStart { .. } => {
                self.document.loose_lists.push(false);
                self.start(Tag::List(None), span, Some(self.document.loose_lists.len() - 1));
            }
            Syntax::ItemStart { .. } => self.start(Tag::Item, span, self.list()),
            Syntax::CodeBlockStart { .. } => self.start(Tag::CodeBlock(None), span, None),
            Syntax::HtmlBlockStart { .. } => self.start(Tag::HtmlBlock, span, None),
            Syntax::Start { .. } => self.amend(Tag::List(self.source[span.clone()].parse().ok()), span),
            Syntax::Info { .. } => self.amend(Tag::CodeBlock(Some(unescape(self.source[span.clone()].into()))), span),
            Syntax::HeadingStart { .. } => self.start_block(),
            Syntax::Hashes { .. } => self.heading = Some((span.len() as u8, span)),
            Syntax::Underline { content, .. } => {
                self.heading = Some((if content.starts_with(b"=") { 1 } else { 2 }, span))
            }
            Syntax::Gap { .. } if self.after_blank => {}
            Syntax::Gap { .. } => self.before_blanks = (self.document.blocks.len(), self.literal.clone()),
            Syntax::Padding { .. } => self.add_literal(" ".into(), span),
            Syntax::Rule { .. } => {
                self.start_block();
                self.add(Event::Rule, span);
            }
            _ => self.end(span.end),
        }
    }

    fn list(&self) -> Option<usize> {
        self.open.last()?.list
    }

    fn add(&mut self, event: Event<'a>, span: Range<usize>) {
        self.content_end = self.content_end.max(span.end);
        self.document.blocks.push((Block::Event(event), span));
    }

    fn blank(&mut self) {
        self.end_text();
        self.after_blank = true;
    }

    /// A blank line between two items, or between two blocks of one item, makes their list loose.
    fn start_block(&mut self) {
        self.end_text();
        if let Some(Open { list: Some(list), has_children, .. }) = self.open.last_mut() {
            self.document.loose_lists[*list] |= *has_children && self.after_blank;
            *has_children = true;
        }
        self.after_blank = false;
    }

    fn start(&mut self, tag: Tag<'a>, span: Range<usize>, list: Option<usize>) {
        self.start_block();
        self.in_html = matches!(tag, Tag::HtmlBlock);
        self.open.push(Open { start: self.document.blocks.len(), list, has_children: false });
        self.add(Event::Start(tag), span);
    }

    /// Completes the Start that was just added.
    fn amend(&mut self, tag: Tag<'a>, detail: Range<usize>) {
        self.content_end = self.content_end.max(detail.end);
        if let Some((block, _)) = self.document.blocks.last_mut() {
            *block = Block::Event(Event::Start(tag));
        }
    }

    fn end(&mut self, position: usize) {
        self.end_text();
        let Some(Open { start, .. }) = self.open.pop() else { return };
        let Block::Event(Event::Start(tag)) = &self.document.blocks[start].0 else { return };
        let end = match tag {
            Tag::Quote => TagEnd::Quote,
            Tag::List(first) => TagEnd::List { ordered: first.is_some() },
            Tag::Item => TagEnd::Item,
            Tag::HtmlBlock => TagEnd::HtmlBlock,
            _ => TagEnd::CodeBlock,
        };
        if matches!(tag, Tag::CodeBlock(Some(_))) {
            self.content_end = position;
        } else if end == TagEnd::CodeBlock && self.after_blank {
            self.document.blocks.truncate(self.before_blanks.0);
            self.literal = self.before_blanks.1.clone();
        }
        self.flush_literal();
        // A blank line inside a quote separates nothing outside it.
        self.after_blank &= end != TagEnd::Quote;
        let span = &mut self.document.blocks[start].1;
        span.end = self.content_end.max(span.start);
        let span = span.clone();
        self.add(Event::End(end), span);
    }

    fn start_paragraph(&mut self) {
        if !std::mem::take(&mut self.has_stray_underline) {
            self.start_block();
        }
    }

    fn line(&mut self, span: Range<usize>) {
        match &mut self.text {
            Some(text) => text.push(self.source, span),
            None => self.text = Some(Joined::new(self.source, span)),
        }
    }

    fn end_paragraph(&mut self) {
        let Some(text) = &mut self.text else { return };
        let is_atx = self.heading.as_ref().is_some_and(|(_, marker)| marker.start < text.span.start);
        if !is_atx && text.text.starts_with('[') {
            self.document.references.take_from(text);
        }
        if is_atx || !text.text.is_empty() {
            return self.end_text();
        }
        self.text = None;
        match self.heading.take() {
            Some((2, underline)) if underline.len() >= 3 => self.add(Event::Rule, underline),
            Some((_, underline)) => {
                (self.text, self.has_stray_underline) = (Some(Joined::new(self.source, underline)), true)
            }
            None => {}
        }
    }

    #[inline]
    fn end_text(&mut self) {
        if let Some(text) = self.text.take() {
            let (heading, marker) =
                self.heading.take().map_or((None, text.span.clone()), |(level, marker)| (Some(level), marker));
            let (span, tight_in) = (text.span.start.min(marker.start)..text.span.end.max(marker.end), self.list());
            (self.content_end, self.has_stray_underline) = (span.end, false);
            self.document.blocks.push((Block::Text { text, heading, tight_in }, span));
        }
    }

    #[inline]
    fn literal(&mut self, line: Range<usize>) {
        self.after_blank = false;
        if line.start != self.literal.end {
            self.flush_literal();
            self.literal.start = line.start;
        }
        self.literal.end = line.end;
        if self.source.as_bytes().get(line.end) == Some(&b'\n') {
            self.literal.end += 1;
        } else {
            self.add_literal("\n".into(), line.end..line.end);
        }
    }

    fn flush_literal(&mut self) {
        let span = std::mem::take(&mut self.literal);
        if !span.is_empty() {
            self.add_literal(self.source[span.clone()].into(), span);
        }
    }

    fn add_literal(&mut self, text: Cow<'a, str>, span: Range<usize>) {
        self.flush_literal();
        self.add(if self.in_html { Event::Html(text) } else { Event::Text(text) }, span);
    }
}
