//! The first pass: joins each leaf's lines, collects definitions, and tells tight lists from loose.

use std::ops::Range;

use super::TagEnd;
use super::references::References;
use super::syntax::{Entry, Event as Syntax};
use super::text::{Joined, scan_inlined};

/// What becomes one event, or a leaf's. It is small and owns nothing, as a document has many.
#[derive(Clone, Copy)]
pub enum Block {
    Start(Container),
    End(TagEnd),
    Rule,
    /// Lines of code or HTML, as they stand in the source.
    Lines {
        is_html: bool,
    },
    /// A space or a line feed in such lines that does not stand in the source.
    Filler {
        is_html: bool,
        is_space: bool,
    },
    /// The next of the document's leaves.
    Leaf,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Quote,
    List(Option<u32>),
    Item,
    IndentedCode,
    /// It has the next of the document's info strings.
    FencedCode,
    Html,
}

/// A paragraph or a heading.
pub struct Leaf<'a> {
    pub text: Joined<'a>,
    pub heading: Option<u8>,
    /// The list whose item it directly belongs to.
    pub tight_in: Option<usize>,
}

#[derive(Default)]
pub struct Document<'a> {
    pub blocks: Vec<(Block, Range<usize>)>,
    pub leaves: Vec<Leaf<'a>>,
    pub infos: Vec<&'a str>,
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
    last_literal_line: Range<usize>,
    /// How many blocks there were, and where `literal` ended, before the blank lines that end indented code.
    before_blanks: (usize, Range<usize>),
    in_html: bool,
    after_blank: bool,
    /// The end of the last thing that a container can hold.
    content_end: usize,
}

pub fn read(source: &str) -> Document<'_> {
    let mut reader = Reader { source, ..Reader::default() };
    reader.document.references = References::for_document(source);
    reader.document.blocks.reserve(source.len() / 48);
    reader.document.leaves.reserve(source.len() / 192);
    scan_inlined(
        source,
        Entry::Blocks,
        0,
        #[inline(always)]
        |event| reader.take(event),
    );
    reader.end_text();
    reader.document
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn take(&mut self, event: &Syntax<'a>) {
        match event {
            Syntax::Line { span, .. } => self.line(span.clone()),
            Syntax::Literal { span, .. } => self.literal(span.clone()),
            Syntax::ParagraphStart { .. } => self.start_block(),
            Syntax::ParagraphEnd { .. } | Syntax::HeadingEnd { .. } => self.end_paragraph(),
            Syntax::Blank { .. } => self.blank(),
            other => self.take_rare(other),
        }
    }

    fn take_rare(&mut self, event: &Syntax<'a>) {
        let span = event.span();
        match event {
            Syntax::QuoteStart { .. } => self.start(Container::Quote, span, None),
            Syntax::ListStart { .. } => {
                self.document.loose_lists.push(false);
                self.start(Container::List(None), span, Some(self.document.loose_lists.len() - 1));
            }
            Syntax::ItemStart { .. } => self.start(Container::Item, span, self.list()),
            Syntax::CodeBlockStart { .. } => self.start(Container::IndentedCode, span, None),
            Syntax::HtmlBlockStart { .. } => self.start(Container::Html, span, None),
            Syntax::Start { .. } => self.amend(Container::List(self.source[span.clone()].parse().ok()), span),
            Syntax::Info { .. } => {
                self.document.infos.push(&self.source[span.clone()]);
                self.amend(Container::FencedCode, span);
            }
            Syntax::HeadingStart { .. } => self.start_block(),
            Syntax::Hashes { .. } => self.heading = Some((span.len() as u8, span)),
            Syntax::Underline { content, .. } => {
                self.heading = Some((if content.starts_with(b"=") { 1 } else { 2 }, span))
            }
            Syntax::Gap { .. } if self.after_blank => {}
            Syntax::Gap { .. } => self.before_blanks = (self.document.blocks.len(), self.literal.clone()),
            Syntax::Padding { .. } => self.add_filler(true, span),
            Syntax::Rule { .. } => {
                self.start_block();
                self.add(Block::Rule, span);
            }
            _ => self.end(span.end),
        }
    }

    fn list(&self) -> Option<usize> {
        self.open.last()?.list
    }

    fn add(&mut self, block: Block, span: Range<usize>) {
        self.content_end = self.content_end.max(span.end);
        self.document.blocks.push((block, span));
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

    fn start(&mut self, container: Container, span: Range<usize>, list: Option<usize>) {
        self.start_block();
        self.in_html = container == Container::Html;
        self.open.push(Open { start: self.document.blocks.len(), list, has_children: false });
        self.add(Block::Start(container), span);
    }

    /// Completes the Start that was just added.
    fn amend(&mut self, container: Container, detail: Range<usize>) {
        self.content_end = self.content_end.max(detail.end);
        if let Some((block, _)) = self.document.blocks.last_mut() {
            *block = Block::Start(container);
        }
    }

    fn end(&mut self, position: usize) {
        self.end_text();
        let Some(Open { start, .. }) = self.open.pop() else { return };
        let Block::Start(container) = self.document.blocks[start].0 else { return };
        let end = match container {
            Container::Quote => TagEnd::Quote,
            Container::List(first) => TagEnd::List { ordered: first.is_some() },
            Container::Item => TagEnd::Item,
            Container::Html => TagEnd::HtmlBlock,
            Container::IndentedCode | Container::FencedCode => TagEnd::CodeBlock,
        };
        if container == Container::FencedCode {
            self.content_end = position;
        } else if container == Container::IndentedCode && self.after_blank {
            self.document.blocks.truncate(self.before_blanks.0);
            self.literal = self.before_blanks.1.clone();
        } else if container == Container::Html {
            // A blank line that ends an unclosed HTML block still stands between that block and the next.
            self.after_blank = self.source[self.last_literal_line.clone()].trim_matches([' ', '\t']).is_empty();
        }
        self.flush_literal();
        // A blank line inside a quote separates nothing outside it.
        self.after_blank &= end != TagEnd::Quote;
        let span = &mut self.document.blocks[start].1;
        let whole = span.start..self.content_end.max(span.start);
        span.end = whole.end;
        self.add(Block::End(end), whole);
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
            self.end_text();
        } else {
            // The grammar gives no underline for a paragraph that holds only definitions.
            self.text = None;
        }
    }

    #[inline]
    fn end_text(&mut self) {
        if let Some(text) = self.text.take() {
            let (heading, marker) =
                self.heading.take().map_or((None, text.span.clone()), |(level, marker)| (Some(level), marker));
            let (span, tight_in) = (text.span.start.min(marker.start)..text.span.end.max(marker.end), self.list());
            self.content_end = span.end;
            self.document.leaves.push(Leaf { text, heading, tight_in });
            self.document.blocks.push((Block::Leaf, span));
        }
    }

    #[inline]
    fn literal(&mut self, line: Range<usize>) {
        self.after_blank = false;
        self.last_literal_line = line.clone();
        if line.start != self.literal.end {
            self.flush_literal();
            self.literal.start = line.start;
        }
        self.literal.end = line.end;
        if self.source.as_bytes().get(line.end) == Some(&b'\n') {
            self.literal.end += 1;
        } else {
            self.add_filler(false, line.end..line.end);
        }
    }

    fn flush_literal(&mut self) {
        let span = std::mem::take(&mut self.literal);
        if !span.is_empty() {
            self.add(Block::Lines { is_html: self.in_html }, span);
        }
    }

    fn add_filler(&mut self, is_space: bool, span: Range<usize>) {
        self.flush_literal();
        self.add(Block::Filler { is_html: self.in_html, is_space }, span);
    }
}
