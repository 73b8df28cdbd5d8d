//! Lookaheads that are finer than one byte.
//!
//! A row that matches a letter and then calls a function that consumes letters always makes progress, but bytes alone
//! cannot show that: `é` and `×` start alike. So strings and kinds of characters get symbols of their own, in the
//! spare bits of a [`ByteSet`], and a byte's own symbol stands for what starts with it and is none of those.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use crate::base::byte_set::ByteSet;
use crate::ir::{CharSetId, Exit, Program};

const MAX_KINDS_OF_CHAR: usize = 24;

#[derive(Debug)]
enum Meaning {
    /// The longest of the alphabet's strings that comes next.
    Text(Vec<u8>),
    /// A character that is in exactly these of the program's sets.
    Char(BTreeSet<CharSetId>),
}

#[derive(Debug, Default)]
pub struct Alphabet {
    /// Each extra symbol, with the bytes that it can start with.
    extras: Vec<(ByteSet, Meaning)>,
    knows_chars: bool,
}

impl Alphabet {
    pub fn new(program: &Program) -> Alphabet {
        let mut extras: Vec<_> =
            kinds_of_char(program).into_iter().map(|(sets, leads)| (leads, Meaning::Char(sets))).collect();
        let knows_chars = extras.len() <= MAX_KINDS_OF_CHAR;
        extras.retain(|_| knows_chars);
        let mut texts = IndexSet::from([&b"\r\n"[..]]);
        for block in program.blocks() {
            if let Exit::Text { bytes, ignore_case: false, .. } = &block.exit {
                texts.extend(bytes[0].is_ascii().then_some(&bytes[..]));
            }
        }
        extras.extend(texts.into_iter().map(|text| (ByteSet::of([text[0]]), Meaning::Text(text.to_vec()))));
        extras.truncate(ByteSet::EXTRAS);
        Alphabet { extras, knows_chars }
    }

    fn select(&self, test: impl Fn(ByteSet, &Meaning) -> bool) -> ByteSet {
        let chosen = self.extras.iter().enumerate().filter(|(_, (first, meaning))| test(*first, meaning));
        chosen.fold(ByteSet::EMPTY, |all, (index, _)| all | ByteSet::extra(index))
    }

    /// All the symbols that can start with one of these bytes.
    pub fn widen(&self, bytes: ByteSet) -> ByteSet {
        bytes | self.select(|first, _| first.meets(bytes))
    }

    /// The bytes that these symbols can start with.
    pub fn narrow(&self, symbols: ByteSet) -> ByteSet {
        let present = self.extras.iter().enumerate().filter(|&(index, _)| symbols.meets(ByteSet::extra(index)));
        present.fold(symbols & ByteSet::ANYTHING, |all, (_, (first, _))| all | *first)
    }

    /// The symbols for which a string matches, if that is known exactly.
    pub fn with_text(&self, wanted: &[u8]) -> Option<ByteSet> {
        let is_known = self.extras.iter().any(|(_, meaning)| matches!(meaning, Meaning::Text(text) if text == wanted));
        is_known.then(|| self.select(|_, meaning| matches!(meaning, Meaning::Text(text) if text.starts_with(wanted))))
    }

    /// The symbols for the characters of a set, if that is known exactly.
    pub fn with_char(&self, set: CharSetId) -> Option<ByteSet> {
        self.knows_chars
            .then(|| self.select(|_, meaning| matches!(meaning, Meaning::Char(sets) if sets.contains(&set))))
    }
}

/// For each combination of sets that some character is in, the first bytes of those characters.
fn kinds_of_char(program: &Program) -> IndexMap<BTreeSet<CharSetId>, ByteSet> {
    // Where each set starts or stops. Between two of those places, all characters are of one kind.
    let mut edges = Vec::new();
    for (id, set) in program.char_sets.iter_enumerated() {
        for &(first, last) in &set.ranges {
            edges.extend([(first, id), (last + 1, id)]);
        }
    }
    edges.sort_unstable();
    let lead = |code: u32| char::from_u32(code).unwrap_or('\u{d7ff}').encode_utf8(&mut [0; 4]).as_bytes()[0];
    let (mut kinds, mut inside) = (IndexMap::new(), BTreeSet::new());
    for pair in edges.windows(2) {
        let ((code, set), (next, _)) = (pair[0], pair[1]);
        if !inside.remove(&set) {
            inside.insert(set);
        }
        if next > code && !inside.is_empty() {
            *kinds.entry(inside.clone()).or_default() |= ByteSet::range(lead(code), lead(next - 1));
        }
    }
    kinds
}
