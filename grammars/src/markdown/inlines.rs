//! The second pass: pairs brackets and backticks in one leaf, and looks up its references.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use super::emphasis::{Run, pair_runs};
use super::references::References;
use super::syntax::{Entry, Event as Syntax};
use super::text::{Joined, character, scan, scan_inlined, unescape};
use super::{Event, Tag, TagEnd, Target};

enum Piece<'a> {
    /// Stands for its own span.
    Text,
    /// The second byte of a strong delimiter.
    Nothing,
    SoftBreak,
    Event(Event<'a>),
}

struct Bracket {
    piece: usize,
    /// How many delimiter runs stand before it.
    runs: usize,
    is_image: bool,
}

/// What the grammar stopped at.
enum Stop {
    LinkClose,
    Backticks,
    HtmlOpen,
}

/// Its buffers are used again for each leaf.
pub struct Inlines<'a> {
    references: References<'a>,
    pieces: Vec<(Piece<'a>, Range<usize>)>,
    runs: Vec<Run>,
    brackets: Vec<Bracket>,
    /// Links do not nest, so the `[` below this can open none.
    first_active: usize,
    /// The piece of the last opening bracket. Only the text after that one can be a label.
    last_bracket: usize,
    /// For each length of backtick run, where the last one starts. It is only made once a code span has failed.
    last_backticks: Option<HashMap<usize, usize>>,
    /// The lengths of the HTML openers that are known to have no closer.
    unclosed_html: Vec<usize>,
}

impl<'a> Inlines<'a> {
    pub fn new(references: References<'a>) -> Self {
        let (pieces, runs, brackets, unclosed_html) = Default::default();
        Inlines {
            references,
            pieces,
            runs,
            brackets,
            first_active: 0,
            last_bracket: 0,
            last_backticks: None,
            unclosed_html,
        }
    }

    /// Gives the leaf's events, with spans in its text.
    #[inline]
    pub fn resolve(&mut self, leaf: &Joined<'a>, mut emit: impl FnMut(Event<'a>, Range<usize>)) {
        self.read(leaf);
        let mut pieces = self.pieces.drain(..);
        while let Some((piece, mut span)) = pieces.next() {
            match piece {
                Piece::Nothing => {}
                Piece::SoftBreak => emit(Event::SoftBreak, span),
                Piece::Event(event) => emit(event, span),
                Piece::Text => {
                    while let [(Piece::Text, next), ..] = pieces.as_slice()
                        && next.start == span.end
                    {
                        span.end = next.end;
                        pieces.next();
                    }
                    emit(Event::Text(leaf.slice(span.clone())), span);
                }
            }
        }
    }

    fn read(&mut self, leaf: &Joined<'a>) {
        self.brackets.clear();
        self.unclosed_html.clear();
        (self.first_active, self.last_backticks) = (0, None);
        let mut offset = 0;
        while offset < leaf.text.len() {
            let mut stop = None;
            scan_inlined(
                &leaf.text,
                Entry::Inlines,
                offset,
                #[inline(always)]
                |event| self.take(event, leaf, &mut stop),
            );
            let Some((stop, span)) = stop else { break };
            let end = match stop {
                Stop::LinkClose => self.link(leaf, span.clone()),
                Stop::Backticks => self.code_span(leaf, span.clone()),
                Stop::HtmlOpen => Some(self.long_html(leaf, span.clone())),
            };
            offset = end.unwrap_or_else(|| {
                self.pieces.push((Piece::Text, span.clone()));
                span.end
            });
        }
        self.pair_emphasis(0);
    }

    #[inline]
    fn add(&mut self, event: Event<'a>, span: Range<usize>) {
        self.pieces.push((Piece::Event(event), span));
    }

    #[inline(always)]
    fn take(&mut self, event: &Syntax, leaf: &Joined<'a>, stop: &mut Option<(Stop, Range<usize>)>) {
        match event {
            Syntax::Text { span, .. } => self.pieces.push((Piece::Text, span.clone())),
            Syntax::SoftBreak { span, .. } => self.pieces.push((Piece::SoftBreak, span.clone())),
            Syntax::LinkClose { span, .. } => *stop = Some((Stop::LinkClose, span.clone())),
            Syntax::Backticks { span, .. } => *stop = Some((Stop::Backticks, span.clone())),
            Syntax::HtmlOpen { span, .. } => *stop = Some((Stop::HtmlOpen, span.clone())),
            other => self.take_rare(other, leaf),
        }
    }

    #[inline(never)]
    fn take_rare(&mut self, event: &Syntax, leaf: &Joined<'a>) {
        let span = event.span();
        match event {
            Syntax::HardBreak { .. } => self.add(Event::HardBreak, span),
            Syntax::Html { .. } => self.add(Event::Html(leaf.slice(span.clone())), span),
            Syntax::Uri { .. } => self.autolink(leaf.slice(span.clone()), span),
            Syntax::Email { .. } => self.autolink(format!("mailto:{}", &leaf.text[span.clone()]).into(), span),
            Syntax::Opener { content, .. } | Syntax::Closer { content, .. } | Syntax::Either { content, .. } => {
                let (opens, closes) =
                    (!matches!(event, Syntax::Closer { .. }), !matches!(event, Syntax::Opener { .. }));
                let (first, length) = (self.pieces.len(), span.len());
                self.runs.push(Run { pieces: first..first + length, length, byte: content[0], opens, closes });
                self.pieces.extend(span.map(|offset| (Piece::Text, offset..offset + 1)));
            }
            Syntax::LinkOpen { .. } | Syntax::ImageOpen { .. } => {
                self.last_bracket = self.pieces.len();
                let is_image = matches!(event, Syntax::ImageOpen { .. });
                self.brackets.push(Bracket { piece: self.pieces.len(), runs: self.runs.len(), is_image });
                self.pieces.push((Piece::Text, span));
            }
            _ => match character(&leaf.text, event) {
                Some((character, span)) => self.add(Event::Text(character), span),
                None => self.pieces.push((Piece::Text, span)),
            },
        }
    }

    fn autolink(&mut self, url: Cow<'a, str>, text: Range<usize>) {
        let whole = text.start - 1..text.end + 1;
        self.add(Event::Start(Tag::Link(Box::new(Target { url, title: "".into() }))), whole.clone());
        self.pieces.push((Piece::Text, text));
        self.add(Event::End(TagEnd::Link), whole);
    }

    fn pair_emphasis(&mut self, first_run: usize) {
        let pieces = &mut self.pieces;
        pair_runs(&mut self.runs, first_run, |opener, closer| {
            let span = pieces[opener.start].1.start..pieces[closer.end - 1].1.end;
            let (start, end) =
                if opener.len() == 2 { (Tag::Strong, TagEnd::Strong) } else { (Tag::Emphasis, TagEnd::Emphasis) };
            for (delimiter, event) in [(opener, Event::Start(start)), (closer, Event::End(end))] {
                pieces[delimiter.end - 1].0 = Piece::Nothing;
                pieces[delimiter.start] = (Piece::Event(event), span.clone());
            }
        });
    }

    /// Gives the offset after what it has found, if it has. So does `link`.
    fn code_span(&mut self, leaf: &Joined<'a>, opener: Range<usize>) -> Option<usize> {
        if self
            .last_backticks
            .as_ref()
            .is_some_and(|last| last.get(&opener.len()).is_none_or(|&last| last < opener.end))
        {
            return None;
        }
        let mut found = None;
        scan(&leaf.text, Entry::CodeSpan, opener.start, &mut |event| {
            found = Some((event.span(), matches!(event, Syntax::PaddedCode { .. })))
        });
        let Some((inside, is_padded)) = found else {
            let last = self.last_backticks.insert(HashMap::new());
            scan(&leaf.text, Entry::BacktickRuns, opener.end, &mut |run| {
                last.extend([(run.span().len(), run.span().start)])
            });
            return None;
        };
        let code = leaf.slice(inside.start + usize::from(is_padded)..inside.end - usize::from(is_padded));
        let end = inside.end + opener.len();
        self.add(
            Event::Code(if code.bytes().any(|byte| byte == b'\n') { code.replace('\n', " ").into() } else { code }),
            opener.start..end,
        );
        Some(end)
    }

    /// Gives the offset at which to go on. With no closer only the `<` is text, as `<![CDATA[` can still open a link.
    fn long_html(&mut self, leaf: &Joined<'a>, opener: Range<usize>) -> usize {
        let mut found = None;
        if !self.unclosed_html.contains(&opener.len()) {
            scan(&leaf.text, Entry::LongHtml, opener.start, &mut |event| found = Some(event.span()));
            self.unclosed_html.extend(found.is_none().then_some(opener.len()));
        }
        let Some(span) = found else {
            self.pieces.push((Piece::Text, opener.start..opener.start + 1));
            return opener.start + 1;
        };
        self.add(Event::Html(leaf.slice(span.clone())), span.clone());
        span.end
    }

    fn link(&mut self, leaf: &Joined<'a>, closer: Range<usize>) -> Option<usize> {
        let Bracket { piece, runs, is_image } = self.brackets.pop()?;
        let is_active = is_image || self.brackets.len() >= self.first_active;
        self.first_active = self.first_active.min(self.brackets.len());
        if !is_active {
            return None;
        }
        let opener = self.pieces[piece].1.clone();
        let (mut target, mut end) = (None::<Target>, closer.end);
        let mut label = (piece == self.last_bracket).then_some(opener.end..closer.start);
        scan(&leaf.text, Entry::LinkTail, closer.end, &mut |event| match event {
            Syntax::Destination { span, .. } => target.get_or_insert_default().url = unescape(leaf.slice(span.clone())),
            Syntax::Title { span, .. } => target.get_or_insert_default().title = unescape(leaf.slice(span.clone())),
            Syntax::Label { span, .. } => label = Some(span.clone()),
            other => end = other.span().end,
        });
        let target = Box::new(target.or_else(|| self.references.expand(&leaf.text[label?]))?);
        self.pair_emphasis(runs);
        let (start, tag_end) =
            if is_image { (Tag::Image(target), TagEnd::Image) } else { (Tag::Link(target), TagEnd::Link) };
        self.pieces[piece] = (Piece::Event(Event::Start(start)), opener.start..end);
        self.add(Event::End(tag_end), opener.start..end);
        if !is_image {
            self.first_active = self.brackets.len();
        }
        Some(end)
    }
}
