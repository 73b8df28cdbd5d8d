//! The cheapest ways to test for a set of bytes: as vector compares, as a table, and as nibble tables.

use serde::Serialize;

use crate::byte_set::ByteSet;

/// Beyond this many vector instructions, looking up the first bytes one by one is faster.
const MAX_VECTOR_COST: usize = 18;

/// How to find the end of a run.
#[derive(Debug, Clone, Serialize)]
pub struct Scan {
    /// The bytes that are skipped.
    pub set: ByteSet,
    /// How many more stop bytes are given at run time.
    pub stops: usize,
    /// Comparisons, of which any one puts a byte among those skipped if `terms_skip`, or else among the others.
    pub terms: Vec<Term>,
    pub terms_skip: bool,
    /// Whether the terms are few enough for vectors to pay on short runs.
    pub few_terms: bool,
    /// It skips words and spaces, or the rest of a line, so it is often long, and wide vectors do that in few steps.
    pub is_text: bool,
    pub remembers: Option<Memory>,
    /// For each byte, 1 if it is skipped.
    pub table: Vec<u8>,
    /// For each low nibble, bit `n` says whether the byte with high nibble `n` is skipped; then the same for `n + 8`.
    pub nibbles: Vec<u8>,
    /// If the bytes that stop it are ASCII and differ in their low nibbles: for each nibble its stop, or another byte.
    pub stops_by_nibble: Option<Vec<u8>>,
}

/// What is worth keeping from one run to the next.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Memory {
    /// It skips indentation, which is often as long as it was last time.
    Length,
    /// It ends one short token after another, so the block that it has looked at often holds the next stop too.
    Block,
}

/// `first <= byte | or <= last`
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Term {
    pub first: u8,
    pub last: u8,
    pub or: u8,
}

fn cost(terms: &[Term]) -> usize {
    terms.iter().map(|term| 2 + usize::from(term.first != term.last) + usize::from(term.or != 0)).sum()
}

/// Two ranges that differ in one bit, as the two cases of a letter do, become one term.
fn terms(set: ByteSet) -> Vec<Term> {
    let mut terms: Vec<Term> = Vec::new();
    for (first, last) in set.ranges() {
        let bit_to = |lower: &Term| {
            let bit = first - lower.first;
            let is_twin = bit.is_power_of_two()
                && last - lower.last == bit
                && (lower.first..=lower.last).all(|byte| byte & bit == 0);
            (lower.or == 0 && is_twin).then_some(bit)
        };
        match terms.iter_mut().find_map(|lower| Some((bit_to(lower)?, lower))) {
            Some((or, lower)) => *lower = Term { first, last, or },
            None => terms.push(Term { first, last, or: 0 }),
        }
    }
    terms
}

fn by_nibble(set: ByteSet) -> Option<Vec<u8>> {
    // No byte equals an entry whose low nibble is not its own.
    let mut entries: Vec<u8> = (0..16).map(|nibble| nibble ^ 1).collect();
    let mut place =
        |byte: u8| byte.is_ascii() && std::mem::replace(&mut entries[usize::from(byte & 15)], byte) & 15 != byte & 15;
    set.bytes().all(&mut place).then_some(entries)
}

impl Scan {
    pub fn new(set: ByteSet, stops: usize) -> Scan {
        let (skipped, stopping) = (terms(set), terms(ByteSet::BYTES - set));
        let terms_skip = cost(&skipped) < cost(&stopping);
        let terms = if terms_skip { skipped } else { stopping };
        let mut nibbles = vec![0; 32];
        set.bytes()
            .for_each(|byte| nibbles[usize::from(byte >> 7) * 16 + usize::from(byte & 15)] |= 1 << (byte >> 4 & 7));
        let table = (0..=255).map(|byte| u8::from(set.contains(byte))).collect();
        let stops_by_nibble = by_nibble(ByteSet::BYTES - set);
        let is_rest_of_line = (ByteSet::BYTES - set).is_within(ByteSet::of(*b"\r\n")) && stops == 0;
        let is_text = is_rest_of_line || (set.contains(b' ') && terms.len() > 3 && stops_by_nibble.is_some());
        Scan {
            set,
            stops,
            few_terms: cost(&terms) <= MAX_VECTOR_COST,
            is_text,
            remembers: (set.len() == 1 && set.is_within(ByteSet::of(*b" \t"))).then_some(Memory::Length),
            terms,
            terms_skip,
            table,
            nibbles,
            stops_by_nibble,
        }
    }

    /// Notes that it runs in a loop that does little else.
    pub fn runs_token_after_token(&mut self) {
        if self.stops == 0 && self.few_terms && !self.terms_skip && !self.is_text {
            self.remembers = Some(Memory::Block);
        }
    }
}

/// For a switch whose arms would take many comparisons: each byte's arm, counted from 1, or 0 for the default.
pub fn dispatch_table(arms: &[ByteSet]) -> Option<Vec<u8>> {
    let ranges: Vec<_> = arms.iter().flat_map(|set| set.ranges()).collect();
    let wide = ranges.iter().filter(|(first, last)| first != last).count();
    (wide > 2 || ranges.len() > 4).then(|| {
        let mut table = vec![0; 256];
        arms.iter().zip(1..=255).for_each(|(set, entry)| set.bytes().for_each(|byte| table[usize::from(byte)] = entry));
        table
    })
}
