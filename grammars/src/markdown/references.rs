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
    targets: HashMap<UniCase<String>, Target<'a>>,
    /// Each use copies its URL and title. With no limit, the output could grow with the square of the input.
    bytes_left: usize,
}

fn key(label: &str) -> UniCase<String> {
    let mut key = String::with_capacity(label.len());
    for word in label.split([' ', '\t', '\n']).filter(|word| !word.is_empty()) {
        key.extend([word, " "]);
    }
    UniCase::new(if key.contains('\0') { key.replace('\0', "\u{fffd}") } else { key })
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
