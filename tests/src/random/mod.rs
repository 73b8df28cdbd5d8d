//! Differential testing: random grammars, on inputs that are derived from them and then mutated.

mod grammars;

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use descent_compiler::explore::{Effort, Probe, explore};
use descent_compiler::interpret::{Event, Input, Machine, Observer, Stream};
use descent_compiler::ir::{BlockId, FunctionId, Program};
use descent_compiler::lower::{SourceMap, lower};
use descent_compiler::passes::{self, PASSES, Pass};
use descent_compiler::render::Options;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::lab::{Feeding, Job, Subject, oracle};

/// An input on which a grammar needs more blocks than this is left out. It is enough to reach each guard.
const FUEL: usize = 150_000;
const JOBS: usize = 40;

pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

pub struct Sample {
    pub source: String,
    pub program: Program,
    map: SourceMap,
    pub jobs: Vec<Job>,
}

/// Notes the blocks that run.
#[derive(Clone, Default)]
struct Visited(HashSet<(FunctionId, BlockId)>);

impl Observer for Visited {
    fn event(&mut self, _: Event, _: &mut Input) {}

    fn enter(&mut self, function: FunctionId, block: BlockId, _: usize) {
        self.0.insert((function, block));
    }
}

/// A cheap digest of the blocks that run, to tell inputs that do something new.
#[derive(Clone)]
struct Trail(u64);

impl Observer for Trail {
    fn event(&mut self, _: Event, _: &mut Input) {}

    fn enter(&mut self, function: FunctionId, block: BlockId, _: usize) {
        self.0 |= 1 << ((function * 31 + block) % 64);
    }
}

impl Probe for Trail {}

impl Sample {
    /// The first grammar from this seed that has no errors.
    pub fn new(seed: u64) -> Sample {
        let mut dice = Dice::new(seed);
        loop {
            let source = grammars::grammar(&mut dice);
            let mut loaded = descent_gen::internals::load(Path::new("random.desc"), Some(source.as_bytes())).unwrap();
            assert!(!loaded.report.has_errors(), "{}", loaded.report.render(false));
            if let Some(checked) = descent_compiler::check::check(&loaded.grammar, &mut loaded.report) {
                let (program, map) = lower(&checked, None);
                let jobs = jobs(&program, &mut dice);
                return Sample { source: format!("; seed {seed}\n{source}"), program, map, jobs };
            }
        }
    }

    pub fn subject<'a>(&'a self, passes: &'a [Pass], options: Options) -> Subject<'a> {
        let names: Vec<_> = passes.iter().map(|pass| pass.name).collect();
        Subject {
            description: format!("{}{names:?} {options:?}", self.source),
            program: &self.program,
            passes,
            options,
            jobs: &self.jobs,
        }
    }

    /// Optimised, at `-O0`, and with `--safe`.
    pub fn rust_subjects(&self) -> [Subject<'_>; 3] {
        let safe = Options { safe: true, no_stream: true, ..Options::default() };
        [self.subject(PASSES, Options::default()), self.subject(&[], Options::default()), self.subject(PASSES, safe)]
    }
}

fn jobs(program: &Program, dice: &mut Dice) -> Vec<Job> {
    let (mut seeds, mut trails) = (vec![Vec::new()], HashSet::new());
    explore(program, 0, Trail(0), Effort { states_per_place: 3, fuel: 100_000 }, |input, trail| {
        seeds.extend(trails.insert(trail.0).then(|| input.to_vec()));
        false
    });
    let pieces =
        ["a", "b", "ab", "B", " ", "(", ")", ",", "1", "2", "3", "\n", "\r\n", "\r", "é", "€", "×", "\u{feff}"];
    let job = |index: usize| {
        let mut input = Vec::new();
        for _ in 0..1 + index / 4 {
            input.extend(&seeds[dice.below(seeds.len())]);
            let at = dice.below(input.len() + 1);
            match dice.below(8) {
                0 => input.truncate(at),
                1 => drop(input.splice(at..at, dice.pick(&pieces).repeat(dice.below(70)).bytes())),
                2 => input.insert(at, dice.below(256) as u8),
                _ => drop(input.splice(at..at, dice.pick(&pieces).bytes())),
            }
        }
        let sizes = vec![dice.below(4), 1 + dice.below(6), dice.below(40)];
        let feedings =
            [Feeding::Whole, Feeding::Chunks(vec![1]), Feeding::Paused(sizes, 1 + dice.below(3)), Feeding::Pulled];
        Job::new(usize::from(dice.one_in(8)), &input, &feedings[..3 + usize::from(index.is_multiple_of(8))])
    };
    let mut jobs: Vec<_> = (0..JOBS).map(job).collect();
    // A run into a guard gives thousands of events, so two of those are enough.
    let mut long_ones = 0..2;
    jobs.retain(|job| {
        oracle(program, job, FUEL).is_some_and(|answer| answer.len() < 10_000 || long_ones.next().is_some())
    });
    jobs
}

/// How much of the compiler the samples have exercised.
#[derive(Debug, Default)]
pub struct Coverage {
    pub kinds: BTreeSet<String>,
    pub passes: BTreeSet<&'static str>,
    pub rows: usize,
    pub rows_taken: usize,
}

impl Coverage {
    /// Also checks, in the interpreter, each pass alone and all together, whole and streamed.
    pub fn add(&mut self, sample: &Sample) {
        let visited = self.run(&sample.program, &sample.jobs);
        let rows = sample
            .map
            .functions
            .iter()
            .enumerate()
            .flat_map(|(id, map)| map.rows.iter().map(move |row| (id, row.taken)));
        self.rows += rows.clone().count();
        self.rows_taken += rows.filter(|block| visited.0.contains(block)).count();
        let mut optimised = sample.program.clone();
        for pass in PASSES {
            let before = optimised.clone();
            (pass.run)(&mut optimised);
            self.passes.extend((before != optimised).then_some(pass.name));
        }
        self.run(&optimised, &sample.jobs);
        agree_in_every_way(&sample.program, &sample.jobs, &sample.source);
    }

    fn run(&mut self, program: &Program, jobs: &[Job]) -> Visited {
        let mut visited = Visited::default();
        jobs.iter().for_each(|job| Machine::new(program, job.entry).finish(&job.input, &mut visited));
        for block in visited.0.iter().map(|&(function, block)| &program.functions[function].blocks[block]) {
            let parts = block.ops.iter().map(|op| serde_json::json!(op)).chain([serde_json::json!(block.exit)]);
            self.kinds.extend(parts.map(|part| part["kind"].as_str().unwrap().to_owned()));
        }
        visited
    }
}

/// Panics unless the interpreter gives the same with each pass alone and with all, whole and a few bytes at a time.
pub fn agree_in_every_way(program: &Program, jobs: &[Job], description: &str) {
    let plain = |events: Vec<Event>| {
        events.into_iter().map(|event| (event.kind, event.content, event.span)).collect::<Vec<_>>()
    };
    let whole =
        |program: &Program, job: &Job| plain(descent_compiler::interpret::parse(program, job.entry, &job.input).0);
    let expected: Vec<_> = jobs.iter().map(|job| whole(program, job)).collect();
    let alone = passes::names().into_iter().map(|name| (name, Vec::from_iter(passes::named(name))));
    for (name, passes) in alone.chain([("all passes", PASSES.to_vec())]) {
        let mut optimised = program.clone();
        passes::optimise(&mut optimised, &passes);
        let fresh: Vec<_> =
            (0..program.entries.len()).map(|entry| Stream::new(&optimised, entry, usize::MAX)).collect();
        for (index, (job, expected)) in jobs.iter().zip(&expected).enumerate() {
            let (mut stream, mut events) = (fresh[job.entry].clone(), Vec::new());
            job.input.chunks(1 + index % 3).for_each(|chunk| stream.feed(chunk, &mut events));
            stream.machine.finish(&[], &mut events);
            assert!(
                whole(&optimised, job) == *expected && plain(events) == *expected,
                "{description}\n{name} on b\"{}\"",
                job.input.escape_ascii()
            );
        }
    }
}
