//! The ways to find the end of a run: by vector compares, by a table, and by looking up nibbles.
//!
//! A target gets all of them, with the one that suits the set best among those that its manifest lists.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::base::byte_set::ByteSet;
use crate::base::graph;
use crate::ir::{Block, BlockId, Exit, Function, Op, Program, Runs, edges};
use crate::targets::{ScanForm, Vectors};

/// If a profile shows this share of its runs to fill a block, a scan starts with wide vectors.
const OFTEN_LONG: f64 = 0.4;

#[derive(Debug, Clone, Serialize)]
pub struct Scan {
    /// The bytes that are skipped.
    pub set: ByteSet,
    /// How many more stop bytes are given at run time.
    pub stops: usize,
    pub form: Option<ScanForm>,
    /// Comparisons, of which any one puts a byte among those skipped if `terms_skip`, or else among the others.
    pub terms: Vec<Term>,
    pub terms_skip: bool,
    /// Whether the terms are few enough for vectors to pay on short runs.
    pub few_terms: bool,
    /// It is often long, and wide vectors do that in few steps. With no profile: it skips prose or a line's rest.
    pub is_text: bool,
    pub remembers: Option<Memory>,
    /// A short cut passes its ASCII bytes together with all other characters.
    pub passes_text: bool,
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
    /// It ends one short token after another, so the bytes that it has looked at often hold the next stop too.
    Block,
}

/// `first <= byte | or <= last`
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Term {
    pub first: u8,
    pub last: u8,
    pub or: u8,
}

/// The scans of a program, each once, by their set and their number of stops.
#[derive(Debug, Default)]
pub struct Scans(pub IndexMap<(ByteSet, usize), Scan>);

impl Scans {
    pub fn new(program: &Program, vectors: &Vectors) -> Scans {
        let mut lengths = IndexMap::<_, Runs>::new();
        for block in program.blocks() {
            for key in scans_in(block) {
                let runs = block.exit_origin.usage.and_then(|usage| usage.runs);
                lengths.entry(key).or_default().add(runs.unwrap_or_default());
            }
        }
        let scan = |((set, stops), runs)| ((set, stops), Scan::new(set, stops, runs, vectors));
        let mut scans: IndexMap<_, _> = lengths.into_iter().map(scan).collect();
        for op in program.ops() {
            if let Op::Skip { set, chars: Some(chars) } = *op {
                scans[&(set, 0)].passes_text |= program.char_sets[chars].is_everything();
            }
        }
        for function in &program.functions {
            for blocks in busy_loops(function) {
                let blocks = || blocks.iter().map(|&block| &function.blocks[block]);
                let used: IndexSet<_> = blocks().flat_map(scans_in).collect();
                if used.len() <= vectors.token_loop_scans && blocks().all(|block| block.exit.callee().is_none()) {
                    for key in used {
                        scans[&key].runs_token_after_token();
                    }
                }
            }
        }
        Scans(scans)
    }
}

fn scans_in(block: &Block) -> impl Iterator<Item = (ByteSet, usize)> {
    let short_cuts =
        block.ops.iter().filter_map(|op| if let Op::Skip { set, .. } = op { Some((*set, 0)) } else { None });
    short_cuts.chain(if let Exit::Run { set, stops, .. } = &block.exit { Some((*set, stops.len())) } else { None })
}

/// The blocks of each outermost loop that emits or calls, and so may go on for long.
fn busy_loops(function: &Function) -> Vec<Vec<BlockId>> {
    let is_busy = |&id: &BlockId| {
        let block = &function.blocks[id];
        block.exit.callee().is_some()
            || block.ops.iter().any(|op| op.does().emits || matches!(op, Op::Checkpoint { .. }))
    };
    graph::cycles(&edges::of_blocks(function)).into_iter().filter(|blocks| blocks.iter().any(is_busy)).collect()
}

impl Scan {
    fn new(set: ByteSet, stops: usize, runs: Runs, vectors: &Vectors) -> Scan {
        let stopping = ByteSet::BYTES - set;
        let (skipped_terms, stopping_terms) = (terms(set), terms(stopping));
        let terms_skip = cost(&skipped_terms) < cost(&stopping_terms);
        let terms = if terms_skip { skipped_terms } else { stopping_terms };
        let mut nibbles = vec![0; 32];
        for byte in set.bytes() {
            nibbles[usize::from(byte >> 7) * 16 + usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
        }
        let stops_by_nibble = by_nibble(stopping);
        let is_rest_of_line = stopping.is_within(ByteSet::of(*b"\r\n")) && stops == 0;
        let is_prose = set.contains(b' ') && terms.len() >= vectors.text_terms && stops_by_nibble.is_some();
        let mut scan = Scan {
            set,
            stops,
            form: None,
            few_terms: cost(&terms) <= vectors.compare_cost,
            is_text: runs.share_of(16).map_or(is_rest_of_line || is_prose, |share| share >= OFTEN_LONG),
            remembers: (set.len() == 1 && set.is_within(ByteSet::of(*b" \t"))).then_some(Memory::Length),
            passes_text: false,
            terms,
            terms_skip,
            table: (0..=u8::MAX).map(|byte| u8::from(set.contains(byte))).collect(),
            nibbles,
            stops_by_nibble,
        };
        scan.form = vectors.forms.iter().copied().find(|&form| scan.suits(form, vectors));
        scan
    }

    fn suits(&self, form: ScanForm, vectors: &Vectors) -> bool {
        let is_fixed = self.stops == 0;
        match form {
            ScanForm::Text => self.is_text,
            ScanForm::Nibble => is_fixed && self.terms.len() >= vectors.nibble_terms && self.stops_by_nibble.is_some(),
            // A zero ends the list of ranges, so it cannot be in one.
            ScanForm::Ranges => {
                let fits = self.set.ranges().len() <= vectors.ranges && !self.set.contains(0);
                is_fixed && self.terms.len() >= vectors.range_terms && fits
            }
            ScanForm::Compares => self.few_terms,
        }
    }

    /// Notes that it runs in a loop that does little else.
    fn runs_token_after_token(&mut self) {
        if self.stops == 0 && self.few_terms && !self.terms_skip && !self.is_text {
            self.remembers = Some(Memory::Block);
        }
    }
}

/// About how many vector instructions the terms take.
fn cost(terms: &[Term]) -> usize {
    terms.iter().map(|term| 2 + usize::from(term.first != term.last) + usize::from(term.or != 0)).sum()
}

/// Two ranges that differ in one bit, as the two cases of a letter do, become one term.
fn terms(set: ByteSet) -> Vec<Term> {
    let mut terms: Vec<Term> = Vec::new();
    for (first, last) in set.ranges() {
        let bit_to = |lower: &Term| {
            let bit = first - lower.first;
            let is_shifted = bit.is_power_of_two() && last - lower.last == bit;
            let is_twin = is_shifted && lower.or == 0 && (lower.first..=lower.last).all(|byte| byte & bit == 0);
            is_twin.then_some(bit)
        };
        match terms.iter_mut().find_map(|lower| Some((bit_to(lower)?, lower))) {
            Some((or, lower)) => *lower = Term { first, last, or },
            None => terms.push(Term { first, last, or: 0 }),
        }
    }
    terms
}

fn by_nibble(set: ByteSet) -> Option<Vec<u8>> {
    // No byte equals an entry whose low nibble is not its own, so these stand for "none".
    let mut entries: Vec<u8> = (0..16).map(|nibble| nibble ^ 1).collect();
    for byte in set.bytes() {
        let entry = &mut entries[usize::from(byte & 15)];
        if !byte.is_ascii() || *entry & 15 == byte & 15 {
            return None;
        }
        *entry = byte;
    }
    Some(entries)
}
