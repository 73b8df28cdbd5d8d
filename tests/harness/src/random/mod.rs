//! Differential testing: random grammars, on inputs that are derived from them and then mutated.

mod grammars;

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use descent_compiler::interpret::{Event, Machine, Observer};
use descent_compiler::ir::{BlockId, FunctionId, Program};
use descent_compiler::lint::explore::{Effort, Probe, explore};
use descent_compiler::lower::runtime::{Executable, expand};
use descent_compiler::lower::{SourceMap, drop_idle_waits, lower};
use descent_compiler::optimise::{self, PASSES};
use descent_compiler::plan::plan;
use descent_compiler::resolve::resolve;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::lab::{Feeding, Job, Oracle, RUST, Subject, oracle};

/// An input on which a grammar needs more blocks than this is left out. It is enough to reach each guard.
const FUEL: usize = 150_000;
/// One that needs more than this runs into a guard. Such inputs take most of the time, so few grammars get any.
const USUAL_FUEL: usize = 8_000;
const SEEDS_FOR_EACH_WITH_GUARDS: u64 = 4;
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
    fn event(&mut self, _: Event, _: usize) {}

    fn enter(&mut self, function: FunctionId, block: BlockId, _: usize) {
        self.0.insert((function, block));
    }
}

/// A cheap digest of the blocks that run, to tell inputs that do something new.
#[derive(Clone)]
struct Trail(u64);

impl Observer for Trail {
    fn event(&mut self, _: Event, _: usize) {}

    fn enter(&mut self, function: FunctionId, block: BlockId, _: usize) {
        self.0 |= 1 << ((function.index() * 31 + block.index()) % 64);
    }
}

impl Probe for Trail {}

impl Sample {
    /// The first grammar from this seed that has no errors.
    pub fn new(seed: u64) -> Sample {
        Sample::written(seed, false)
    }

    /// The same with what protocols use: numbers, fragments, bounds, built-in functions and pauses.
    pub fn of_a_protocol(seed: u64) -> Sample {
        let mut sample = Sample::written(seed, true);
        for (index, job) in sample.jobs.iter_mut().enumerate().filter(|_| sample.program.can_pause) {
            job.feedings.push(Feeding::ToPause(vec![1 + index % 5, 1 + index]));
        }
        sample
    }

    fn written(seed: u64, is_protocol: bool) -> Sample {
        let mut dice = Dice::new(seed);
        loop {
            let source = grammars::grammar(&mut dice, is_protocol);
            let mut loaded = descent_gen::reader::load(Path::new("random.desc"), Some(source.as_bytes())).unwrap();
            assert!(!loaded.report.has_errors(), "{}", loaded.report.render(false));
            if let Some(mut resolved) = resolve(&loaded.grammar, &mut loaded.report)
                && let Some(plan) = plan(&mut resolved, &mut loaded.report)
            {
                let (mut program, map) = lower(&resolved, &plan, None);
                drop_idle_waits(&mut program);
                let long_ones = if seed.is_multiple_of(SEEDS_FOR_EACH_WITH_GUARDS) { 2 } else { 0 };
                let jobs = jobs(&expand(program.clone()), long_ones, &mut dice);
                return Sample { source: format!("; seed {seed}\n{source}"), program, map, jobs };
            }
        }
    }

    /// Optimised, and with a streaming parser.
    pub fn subject(&self) -> Subject<'_> {
        let (description, program) = (self.source.clone(), self.program.clone());
        Subject { description, program, passes: PASSES, options: Default::default(), jobs: &self.jobs }
    }

    /// Optimised, at `-O0`, and with `--safe`.
    pub fn rust_subjects(&self) -> [Subject<'_>; 3] {
        [self.subject(), self.subject().with_passes(&[]), self.subject().safe().without_streams()]
    }
}

fn jobs(program: &Executable, mut long_ones: usize, dice: &mut Dice) -> Vec<Job> {
    let (mut seeds, mut trails) = (vec![Vec::new()], HashSet::new());
    explore(program, 0, Trail(0), Effort { states_per_place: 3, fuel: 100_000 }, |input, trail| {
        seeds.extend(trails.insert(trail.0).then(|| input.to_vec()));
        false
    });
    let mut jobs = Vec::new();
    for index in 0..JOBS {
        let input = mutated(&seeds, 1 + index / 4, dice);
        let sizes = vec![dice.below(4), 1 + dice.below(6), dice.below(40)];
        let mut feedings = vec![Feeding::Whole, Feeding::Chunks(vec![1]), Feeding::Paused(sizes, 1 + dice.below(3))];
        feedings.push(if index.is_multiple_of(8) { Feeding::Pulled } else { Feeding::Stopped(1 + dice.below(8)) });
        let mut job = Job::new(usize::from(dice.one_in(8)), &input, &feedings);
        job.max_buffer = dice.one_in(4).then(|| 1 + dice.below(12));
        if oracle(program, &job, USUAL_FUEL).is_some() {
            jobs.push(job);
        } else if long_ones > 0 && oracle(program, &job, FUEL).is_some() {
            long_ones -= 1;
            jobs.push(job);
        }
    }
    jobs
}

fn mutated(seeds: &[Vec<u8>], count: usize, dice: &mut Dice) -> Vec<u8> {
    const PIECES: &[&str] =
        &["a", "b", "ab", "B", " ", "(", ")", ",", "1", "2", "3", "\n", "\r\n", "\r", "é", "€", "×", "\u{feff}"];
    let mut input = Vec::new();
    for _ in 0..count {
        input.extend(&seeds[dice.below(seeds.len())]);
        let at = dice.below(input.len() + 1);
        match dice.below(8) {
            0 => input.truncate(at),
            1 => drop(input.splice(at..at, dice.pick(PIECES).repeat(dice.below(70)).bytes())),
            2 => input.insert(at, dice.below(256) as u8),
            _ => drop(input.splice(at..at, dice.pick(PIECES).bytes())),
        }
    }
    input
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
        for (function, map) in sample.map.functions.iter_enumerated() {
            self.rows += map.rows.len();
            self.rows_taken += map.rows.iter().filter(|row| visited.0.contains(&(function, row.taken))).count();
        }
        let (mut optimised, manifest) = (sample.program.clone(), RUST.target().manifest);
        for pass in PASSES {
            let before = optimised.clone();
            (pass.run)(&mut optimised, &manifest);
            self.passes.extend((before != optimised).then_some(pass.name));
        }
        self.run(&optimised, &sample.jobs);
        agree_in_every_way(&sample.program, &sample.jobs, &sample.source);
    }

    fn run(&mut self, program: &Program, jobs: &[Job]) -> Visited {
        let (mut visited, executable) = (Visited::default(), expand(program.clone()));
        for job in jobs {
            Machine::new(&executable, job.entry).finish(&job.input, &mut visited);
        }
        for block in visited.0.iter().map(|&(function, block)| &program.functions[function].blocks[block]) {
            let parts = block.ops.iter().map(|op| serde_json::json!(op)).chain([serde_json::json!(block.exit)]);
            self.kinds.extend(parts.map(|part| part["kind"].as_str().unwrap().to_owned()));
        }
        visited
    }
}

/// Panics unless the interpreter gives the same with each pass alone and with all, whole and a few bytes at a time.
pub fn agree_in_every_way(program: &Program, jobs: &[Job], description: &str) {
    let answers = |program: Program| {
        let (executable, mut answers) = (expand(program), Vec::new());
        for (index, job) in jobs.iter().enumerate() {
            let oracle = Oracle::new(&executable, job);
            answers.push([Feeding::Whole, Feeding::Chunks(vec![1 + index % 3])].map(|feeding| oracle.answer(&feeding)));
        }
        answers
    };
    let (expected, manifest) = (answers(program.clone()), RUST.target().manifest);
    let alone = optimise::names().into_iter().map(|name| (name, Vec::from_iter(optimise::named(name))));
    for (name, passes) in alone.chain([("all passes", PASSES.to_vec())]) {
        let mut optimised = program.clone();
        optimise::optimise(&mut optimised, &passes, &manifest);
        for ((job, expected), actual) in jobs.iter().zip(&expected).zip(answers(optimised)) {
            assert_eq!(actual, *expected, "{description}\n{name} on b\"{}\"", job.input.escape_ascii());
        }
    }
}
