//! The scans and dispatch tables of a program, each once.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::scans::{self, Scan};
use crate::byte_set::ByteSet;
use crate::ir::{BlockId, Exit, Function, Program};

/// Constant data that statements refer to by number.
#[derive(Debug, Default)]
pub struct Tables {
    pub scans: IndexMap<(ByteSet, usize), Scan>,
    pub dispatches: IndexSet<Vec<u8>>,
    by_arms: FxHashMap<Vec<ByteSet>, Option<usize>>,
}

/// The cases of a switch, and the target of the arm with the most usual bytes.
pub fn split_default(arms: &[(ByteSet, BlockId)]) -> (Vec<(ByteSet, BlockId)>, BlockId) {
    let mut cases = arms.to_vec();
    let widest = (0..arms.len()).max_by_key(|&index| arms[index].0.ordinary_width()).unwrap_or(0);
    let (_, default) = cases.remove(widest);
    (cases, default)
}

impl Tables {
    pub fn new(program: &Program) -> Tables {
        let mut tables = Tables::default();
        for block in program.blocks() {
            match &block.exit {
                Exit::Run { set, stops, .. } => {
                    tables.scans.entry((*set, stops.len())).or_insert_with(|| Scan::new(*set, stops.len()));
                }
                Exit::Switch { arms, .. } => {
                    let sets = split_default(arms).0.into_iter().map(|(set, _)| set).collect();
                    let add =
                        |sets: &Vec<_>| scans::dispatch_table(sets).map(|table| tables.dispatches.insert_full(table).0);
                    tables.by_arms.entry(sets).or_insert_with_key(add);
                }
                _ => {}
            }
        }
        tables
    }

    pub fn note_loop(&mut self, function: &Function, blocks: &[BlockId]) {
        const MAX_SCANS: usize = 3;
        let exits = || blocks.iter().map(|&block| &function.blocks[block].exit);
        let scan = |exit: &Exit| if let Exit::Run { set, stops, .. } = exit { Some((*set, stops.len())) } else { None };
        let scans: IndexSet<_> = exits().filter_map(scan).collect();
        if scans.len() <= MAX_SCANS && exits().all(|exit| exit.callee().is_none()) {
            scans.iter().for_each(|scan| self.scans[scan].runs_token_after_token());
        }
    }

    pub fn scan(&self, set: ByteSet, stops: usize) -> usize {
        self.scans.get_index_of(&(set, stops)).expect("every run has a scan")
    }

    pub fn dispatch(&self, cases: &[(ByteSet, BlockId)]) -> Option<usize> {
        self.by_arms[&cases.iter().map(|&(set, _)| set).collect::<Vec<_>>()]
    }
}
