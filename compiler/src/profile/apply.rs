//! Gives each block a bound on how often it runs.
//!
//! Only rows and calls are counted. Any other block runs no more often than the counted blocks that can come last
//! before it, taken together, nor more often than those that can come next. A row that the profile lacks bounds
//! nothing, so what an edit has added is never taken to be rare.
//!
//! A row that will be part of a scan counts once for each run.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Profile;
use super::sites::Sites;
use crate::base::graph::{self, Graph};
use crate::ir::{BlockId, Function, IndexVec, Origin, Program, Usage, edges};
use crate::lower::SourceMap;

const UNKNOWN: u64 = u64::MAX;

/// Where a profile and a grammar differ.
#[derive(Debug, Default, PartialEq)]
pub struct Misfit {
    /// The names that only the profile has, and those that only the grammar has.
    pub stale: Vec<String>,
    pub missing: Vec<String>,
}

impl Profile {
    /// The program must not have been optimised yet.
    pub fn apply(&self, program: &mut Program, map: &SourceMap) -> Misfit {
        let (mut misfit, mut known) = (Misfit::default(), FxHashSet::default());
        for (function, map) in program.functions.iter_mut().zip(&map.functions) {
            let Sites { counted, loops } = Sites::new(function, map);
            // The compiler adds functions of its own, which an older profile need not know.
            let is_written = map.spans[BlockId::FIRST] != Default::default();
            let calls = self.counts.get(&counted[0].1).copied();
            let mut counts = graph::filled(&function.blocks, None);
            for (block, name) in &counted {
                let count = self.counts.get(name).copied().or(calls.filter(|&calls| calls == 0));
                // For a new function, its own name says it all.
                if count.is_none() && is_written && (calls.is_some() || *block == BlockId::FIRST) {
                    misfit.missing.push(name.clone());
                }
                counts[*block] = Some(count.unwrap_or(UNKNOWN));
            }
            let mut runs = graph::filled(&function.blocks, None);
            for (site, &lengths) in loops.iter().filter_map(|site| Some((site, self.runs.get(&site.name)?))) {
                runs[site.head] = Some(lengths);
                for &row in &site.rows {
                    counts[row] =
                        counts[row].map(|count| if count == UNKNOWN { count } else { count.min(lengths.at_least(1)) });
                }
            }
            for (block, count) in bounds(function, &counts).into_iter_enumerated() {
                let usage = (count != UNKNOWN).then_some(Usage { count, runs: runs[block] });
                let block = &mut function.blocks[block];
                for origin in [&mut block.origin, &mut block.exit_origin] {
                    *origin = Arc::new(Origin { usage, ..Origin::clone(origin) });
                }
            }
            known.extend(counted.into_iter().map(|(_, name)| name).chain(loops.into_iter().map(|site| site.name)));
        }
        misfit.stale =
            self.counts.keys().chain(self.runs.keys()).filter(|name| !known.contains(*name)).cloned().collect();
        misfit
    }
}

fn bounds(function: &Function, counts: &IndexVec<BlockId, Option<u64>>) -> IndexVec<BlockId, u64> {
    let successors = edges::of_blocks(function);
    let mut with_exits = counts.clone();
    for (count, _) in with_exits.iter_mut().zip(&successors).filter(|(_, ways_on)| ways_on.is_empty()) {
        count.get_or_insert(UNKNOWN);
    }
    let (before, after) = (spread(&successors, counts), spread(&graph::reversed(&successors), &with_exits));
    before.into_iter().zip(after).map(|(before, after)| before.min(after)).collect()
}

/// For each block, its own count or else the sum of those that reach it through no other.
fn spread(graph: &Graph<BlockId>, counts: &IndexVec<BlockId, Option<u64>>) -> IndexVec<BlockId, u64> {
    let mut sums: IndexVec<BlockId, u64> = counts.iter().map(|count| count.unwrap_or(0)).collect();
    let mut reached_from = graph::filled(graph, None);
    for (source, count) in counts.iter_enumerated().filter_map(|(block, count)| Some((block, (*count)?))) {
        let mut pending = graph[source].to_vec();
        while let Some(block) = pending.pop() {
            if counts[block].is_none() && reached_from[block].replace(source) != Some(source) {
                sums[block] = sums[block].saturating_add(count);
                pending.extend(&graph[block]);
            }
        }
    }
    sums
}
