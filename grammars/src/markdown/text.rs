//! A leaf's lines as one text, and the strings that are made from parts of it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use super::syntax::{self, Entry};
use super::{Event, Tag};

/// Runs an entry point of the grammar. The callback's type is erased, so that all callers share one parser.
pub fn scan<'t>(text: &'t str, entry: Entry, offset: usize, on_event: &mut dyn FnMut(&syntax::Event<'t>)) {
    scan_inlined(text, entry, offset, on_event);
}

/// The same with a copy of the parser for this callback, which pays for the entry points that run most.
#[inline(always)]
pub fn scan_inlined<'t>(text: &'t str, entry: Entry, offset: usize, mut on_event: impl FnMut(&syntax::Event<'t>)) {
    syntax::Parser::new(text.as_bytes()).entry(entry).starting_at(offset).parse(
        #[inline(always)]
        |event| {
            // Moving an event just after its fields were written would stall the CPU.
            on_event(&event);
            // The grammar has no prefixes, so no content is owned.
            std::mem::forget(event);
        },
    );
}

/// Lines joined by line feeds. It borrows from the source if they stand there like that.
#[derive(Debug, Default)]
pub struct Joined<'a> {
    pub text: Cow<'a, str>,
    /// Where the text starts and ends in the source.
    pub span: Range<usize>,
    /// For each line that does not directly follow the one before: its offsets in the text and in the source.
    jumps: Vec<(usize, usize)>,
}

impl<'a> Joined<'a> {
    pub fn new(source: &'a str, line: Range<usize>) -> Self {
        Joined { text: Cow::Borrowed(&source[line.clone()]), span: line, jumps: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, source: &'a str, line: Range<usize>) {
        if self.jumps.is_empty() && source.as_bytes()[self.span.end..line.start] == *b"\n" {
            self.text = Cow::Borrowed(&source[self.span.start..line.end]);
        } else {
            self.jumps.push((self.text.len() + 1, line.start));
            if let Cow::Borrowed(first) = self.text {
                // A paragraph that needs a copy is likely to have a few more lines.
                self.text = Cow::Owned(String::with_capacity(first.len() + 4 * line.len()) + first);
            }
            self.text.to_mut().extend(["\n", &source[line.clone()]]);
        }
        self.span.end = line.end;
    }

    #[inline(always)]
    pub fn slice(&self, range: Range<usize>) -> Cow<'a, str> {
        match &self.text {
            Cow::Borrowed(text) => Cow::Borrowed(&text[range]),
            Cow::Owned(text) => Cow::Owned(text[range].to_owned()),
        }
    }

    fn offset_in_source(&self, offset: usize) -> usize {
        let jump = self.jumps[..self.jumps.partition_point(|&(in_text, _)| in_text <= offset)].last();
        jump.map_or(self.span.start + offset, |(in_text, in_source)| in_source + offset - in_text)
    }

    #[inline]
    pub fn in_source(&self, range: Range<usize>) -> Range<usize> {
        match self.jumps.is_empty() {
            true => self.span.start + range.start..self.span.start + range.end,
            false => self.offset_in_source(range.start)..self.offset_in_source(range.end),
        }
    }

    /// Drops the first bytes.
    pub fn skip(&mut self, count: usize) {
        self.span.start = self.offset_in_source(count);
        self.jumps.retain(|&(in_text, _)| in_text > count);
        self.jumps.iter_mut().for_each(|(in_text, _)| *in_text -= count);
        self.text = self.slice(count..self.text.len());
    }
}

/// What a character reference stands for, and its span with its delimiters. Nothing for any other event.
pub fn character(text: &str, event: &syntax::Event) -> Option<(Cow<'static, str>, Range<usize>)> {
    static ENTITIES: LazyLock<HashMap<&str, &str>> =
        LazyLock::new(|| entities::ENTITIES.iter().map(|entity| (entity.entity, entity.characters)).collect());
    let numeric = |digits: &Range<usize>, radix, prefix: &str| {
        let character =
            u32::from_str_radix(&text[digits.clone()], radix).ok().filter(|&code| code != 0).and_then(char::from_u32);
        Some((
            character.unwrap_or(char::REPLACEMENT_CHARACTER).to_string().into(),
            digits.start - prefix.len()..digits.end + 1,
        ))
    };
    match event {
        syntax::Event::Entity { span, .. } => Some((Cow::Borrowed(*ENTITIES.get(&text[span.clone()])?), span.clone())),
        syntax::Event::Decimal { span, .. } => numeric(span, 10, "&#"),
        syntax::Event::Hex { span, .. } => numeric(span, 16, "&#x"),
        _ => None,
    }
}

/// Undoes escapes and character references.
#[inline]
pub fn unescape(text: Cow<'_, str>) -> Cow<'_, str> {
    if memchr::memchr2(b'\\', b'&', text.as_bytes()).is_none() {
        return text;
    }
    let mut changed: Option<String> = None;
    scan(&text, Entry::Unescaped, 0, &mut |event| match character(&text, event) {
        Some((character, _)) => changed.get_or_insert_default().push_str(&character),
        None if event.span().len() == text.len() => {}
        None => changed.get_or_insert_default().push_str(&text[event.span()]),
    });
    changed.map_or(text, Cow::Owned)
}

#[cold]
pub fn without_nul(mut event: Event<'_>) -> Event<'_> {
    let texts = match &mut event {
        Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::Start(Tag::CodeBlock(Some(text))) => {
            vec![text]
        }
        Event::Start(Tag::Link(target) | Tag::Image(target)) => vec![&mut target.url, &mut target.title],
        _ => Vec::new(),
    };
    texts.into_iter().filter(|text| text.contains('\0')).for_each(|text| *text = text.replace('\0', "\u{fffd}").into());
    event
}
