//! Counts rows and runs while the interpreter parses samples.
//!
//! A *run* is the input between the first and the last time in a row that one switch is entered, with no other switch,
//! call or event in between.

use super::Profile;
use super::sites::{Sites, is_dispatch};
use crate::base::graph;
use crate::interpret::{Event, EventKind, Machine, Observer};
use crate::ir::{BlockId, FunctionId, IndexVec, Program, Runs};
use crate::lower::SourceMap;
use crate::lower::runtime::{self, Executable};

pub struct Recorder<'c> {
    program: &'c Program,
    map: &'c SourceMap,
    executable: Executable,
    tallies: IndexVec<FunctionId, IndexVec<BlockId, (u64, Runs)>>,
}

/// How the parse of a sample went.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parsed {
    pub read: usize,
    pub errors: usize,
}

struct Watcher<'w> {
    executable: &'w Executable,
    tallies: &'w mut IndexVec<FunctionId, IndexVec<BlockId, (u64, Runs)>>,
    run: Option<Run>,
    errors: usize,
}

struct Run {
    site: (FunctionId, BlockId),
    start: usize,
    end: usize,
}

impl<'c> Recorder<'c> {
    pub fn new(program: &'c Program, map: &'c SourceMap) -> Self {
        let executable = runtime::expand(program.clone());
        let tallies = executable.functions.iter().map(|it| graph::filled(&it.blocks, Default::default())).collect();
        Recorder { program, map, executable, tallies }
    }

    /// `entry` is an index into the grammar's entry points.
    pub fn parse(&mut self, entry: usize, sample: &[u8]) -> Parsed {
        let mut watcher = Watcher { executable: &self.executable, tallies: &mut self.tallies, run: None, errors: 0 };
        let mut machine = Machine::new(&self.executable, entry);
        machine.finish(sample, &mut watcher);
        watcher.end_run();
        Parsed { read: machine.pos(), errors: watcher.errors }
    }

    pub fn finish(self) -> Profile {
        let mut profile = Profile::default();
        for (id, function) in self.program.functions.iter_enumerated() {
            let (Sites { mut counted, loops }, tallies) =
                (Sites::new(function, &self.map.functions[id]), &self.tallies[id]);
            if tallies[BlockId::FIRST].0 == 0 {
                counted.truncate(1);
            }
            profile.counts.extend(counted.into_iter().map(|(block, name)| (name, tallies[block].0)));
            let entered = loops.into_iter().filter(|site| tallies[site.head].0 > 0);
            profile.runs.extend(entered.map(|site| (site.name, tallies[site.head].1)));
        }
        profile
    }
}

impl Watcher<'_> {
    fn end_run(&mut self) {
        if let Some(Run { site: (function, block), start, end }) = self.run.take() {
            self.tallies[function][block].1.note(end - start);
        }
    }
}

impl Observer for Watcher<'_> {
    fn event(&mut self, event: Event, _: usize) {
        self.errors += usize::from(matches!(event.kind, EventKind::Error(_)));
        self.end_run();
    }

    fn enter(&mut self, function: FunctionId, block: BlockId, pos: usize) {
        self.tallies[function][block].0 += 1;
        let exit = &self.executable.functions[function].blocks[block].exit;
        match &mut self.run {
            Some(run) if run.site == (function, block) && pos >= run.end => run.end = pos,
            _ if is_dispatch(exit) => {
                self.end_run();
                self.run = Some(Run { site: (function, block), start: pos, end: pos });
            }
            _ if block == BlockId::FIRST => self.end_run(),
            _ => {}
        }
    }
}
