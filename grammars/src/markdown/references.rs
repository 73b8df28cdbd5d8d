//! The document's link reference definitions.

use std::collections::HashMap;

use unicase::UniCase;

use super::Target;
use super::syntax::{Entry, Event};
use super::text::{Joined, scan, unescape};

/// No label has more than 999 characters.
const MAX_LABEL_BYTES: usize = 4 * 999;

#[derive(Debug, Default)]
pub struct References<'a>(HashMap<UniCase<String>, Target<'a>>);

fn key(label: &str) -> UniCase<String> {
    let mut key = String::with_capacity(label.len());
    for word in label.split([' ', '\t', '\n']).filter(|word| !word.is_empty()) {
        key.extend([word, " "]);
    }
    UniCase::new(if key.contains('\0') { key.replace('\0', "\u{fffd}") } else { key })
}

impl<'a> References<'a> {
    /// Takes the definitions off the start of a paragraph. The first for a label is the one that counts.
    pub fn take_from(&mut self, paragraph: &mut Joined<'a>) {
        let (mut label, mut target, mut end) = (0..0, Target::default(), 0);
        scan(&paragraph.text, Entry::Definitions, 0, &mut |event| match event {
            Event::Label { span, .. } => label = span.clone(),
            Event::Destination { span, .. } => target.url = unescape(paragraph.slice(span.clone())),
            Event::Title { span, .. } => target.title = unescape(paragraph.slice(span.clone())),
            done => {
                self.0.entry(key(&paragraph.text[label.clone()])).or_insert(std::mem::take(&mut target));
                end = done.span().end;
            }
        });
        if end > 0 {
            paragraph.skip(end);
        }
    }

    pub fn get(&self, label: &str) -> Option<&Target<'a>> {
        if self.0.is_empty() || label.len() > MAX_LABEL_BYTES { None } else { self.0.get(&key(label)) }
    }
}
