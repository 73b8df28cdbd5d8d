//! The document's link reference definitions.

use std::collections::HashMap;

use unicase::UniCase;

use super::Target;
use super::syntax::{Entry, Event};
use super::text::{Joined, scan, unescape};

/// No label has more than 999 characters.
const MAX_LABEL_BYTES: usize = 4 * 999;

/// The uses of references may expand to this many bytes, or to the document's size if that is more.
const MIN_EXPANSION_LIMIT: usize = 100_000;

#[derive(Debug, Default)]
pub struct References<'a> {
    targets: HashMap<Vec<u8>, Target<'a>>,
    /// Each use copies its URL and title. With no limit, the output could grow with the square of the input.
    bytes_left: usize,
}

/// Folds its case, and leaves one space after each word.
fn key(label: &str) -> Vec<u8> {
    let folded;
    let label = if label.is_ascii() && !label.contains('\0') {
        label
    } else {
        folded = UniCase::new(label.replace('\0', "\u{fffd}")).to_folded_case();
        &folded
    };
    let mut key = Vec::with_capacity(label.len() + 1);
    for word in label.as_bytes().split(|byte| matches!(byte, b' ' | b'\t' | b'\n')).filter(|word| !word.is_empty()) {
        key.extend(word.iter().map(u8::to_ascii_lowercase));
        key.push(b' ');
    }
    key
}

impl<'a> References<'a> {
    pub fn for_document(source: &str) -> Self {
        References { targets: HashMap::new(), bytes_left: source.len().max(MIN_EXPANSION_LIMIT) }
    }

    /// Takes the definitions off the start of a paragraph. The first for a label is the one that counts.
    pub fn take_from(&mut self, paragraph: &mut Joined<'a>) {
        let (mut label, mut target, mut end) = (0..0, Target::default(), 0);
        scan(&paragraph.text, Entry::Definitions, 0, &mut |event| match event {
            Event::Label { span, .. } => label = span.clone(),
            Event::Destination { span, .. } => target.url = unescape(paragraph.slice(span.clone())),
            Event::Title { span, .. } => target.title = unescape(paragraph.slice(span.clone())),
            done => {
                self.targets.entry(key(&paragraph.text[label.clone()])).or_insert(std::mem::take(&mut target));
                end = done.span().end;
            }
        });
        if end > 0 {
            paragraph.skip(end);
        }
    }

    /// The target for one use of a label. There is none if it would pass the limit, so that the use stays text.
    pub fn expand(&mut self, label: &str) -> Option<Target<'a>> {
        if self.targets.is_empty() || label.len() > MAX_LABEL_BYTES {
            return None;
        }
        let target = self.targets.get(&key(label))?;
        self.bytes_left = self.bytes_left.checked_sub(target.url.len() + target.title.len())?;
        Some(target.clone())
    }
}
