//! Builds generated parsers with their real toolchains, and compares them with the interpreter.
//!
//! The programs in `drivers/` read one job a line, and print each job's events in one plain form. That form holds all
//! that the contract of a run time promises: the events and their spans, which call delivers each, how much was read,
//! and the furthest failure.

mod oracle;
mod toolchains;

use descent_compiler::emit::Options;
use descent_compiler::ir::Program;
use descent_compiler::lower::runtime;
use descent_compiler::optimise::{PASSES, Pass};
use descent_gen::Grammar;
pub use oracle::{Oracle, oracle};
pub use toolchains::{EVERY_TARGET, GCC, NEON_GCC, RUST, SANITIZED_CLANG, Toolchain, WARNINGS};

use crate::checkout::{finish, hex};

/// How a parser is given its input.
#[derive(Debug, Clone, PartialEq)]
pub enum Feeding {
    Whole,
    /// The same, with a callback that stops the parse at this event, counted from 1.
    Stopped(usize),
    /// Through the iterator, where the target has one.
    Pulled,
    /// In chunks of these sizes, over and over.
    Chunks(Vec<usize>),
    /// The same, pausing after every so many events where the target can.
    Paused(Vec<usize>, usize),
    /// In such chunks, asking for the grammar's next `/pause` at each event with an empty span. The rest of a chunk is
    /// then fed as a chunk of its own.
    ToPause(Vec<usize>),
}

#[derive(Debug, Clone)]
pub struct Job {
    pub entry: usize,
    pub input: Vec<u8>,
    pub feedings: Vec<Feeding>,
    /// With none, streams have their default.
    pub max_buffer: Option<usize>,
}

impl Job {
    pub fn new(entry: usize, input: &[u8], feedings: &[Feeding]) -> Job {
        Job { entry, input: input.to_vec(), feedings: feedings.to_vec(), max_buffer: None }
    }

    pub fn with_max_buffer(self, max_buffer: usize) -> Job {
        Job { max_buffer: Some(max_buffer), ..self }
    }
}

/// One way to generate a grammar, and the jobs for it.
#[derive(Clone)]
pub struct Subject<'a> {
    /// Shown when it fails.
    pub description: String,
    pub program: Program,
    pub passes: &'a [Pass],
    pub options: Options,
    pub jobs: &'a [Job],
}

impl<'a> Subject<'a> {
    /// Optimised, and with a streaming parser.
    pub fn new(description: &str, grammar: &Grammar, jobs: &'a [Job]) -> Self {
        let (description, program) = (description.to_owned(), grammar.program(false));
        Subject { description, program, passes: PASSES, options: Options::default(), jobs }
    }

    pub fn with_passes(self, passes: &'a [Pass]) -> Self {
        Subject { passes, ..self }
    }

    pub fn without_streams(mut self) -> Self {
        self.options.no_stream = true;
        self
    }

    pub fn safe(mut self) -> Self {
        self.options.flags.push("safe");
        self
    }

    fn feedings<'j>(&self, job: &'j Job) -> impl Iterator<Item = &'j Feeding> + use<'j> {
        let streams = !self.options.no_stream;
        job.feedings.iter().filter(move |feeding| streams || matches!(feeding, Feeding::Whole | Feeding::Stopped(_)))
    }
}

/// Panics unless every subject answers every job as the interpreter does on unoptimised IR.
pub fn compare(toolchain: Toolchain, subjects: &[Subject]) {
    let answers = run(toolchain, subjects);
    let mut answers = answers.iter();
    for subject in subjects {
        let executable = runtime::expand(subject.program.clone());
        for job in subject.jobs {
            let oracle = Oracle::new(&executable, job);
            for feeding in subject.feedings(job) {
                let actual = answers.next().map_or("", String::as_str);
                if let Some((line, pair)) = first_difference(&oracle.answer(feeding), &oracle.joined(actual)) {
                    let (description, passes) = (&subject.description, subject.passes.iter().map(|pass| pass.name));
                    let how = format!("{toolchain:?} {:?} {:?}", Vec::from_iter(passes), subject.options);
                    let input = job.input[..job.input.len().min(300)].escape_ascii();
                    let job = format!("entry {}, {feeding:?}, limit {:?}, on b\"{input}\"", job.entry, job.max_buffer);
                    panic!("{description}\n{how}\n{job}\nevent {line}: (expected, actual) = {pair:?}");
                }
            }
        }
    }
}

pub fn compare_in_every_target(subjects: &[Subject]) {
    for toolchain in EVERY_TARGET {
        compare(toolchain, subjects);
    }
}

fn first_difference<'t>(a: &'t str, b: &'t str) -> Option<(usize, (&'t str, &'t str))> {
    let lines = |text: &'t str| text.lines().chain(["the end"]);
    lines(a).zip(lines(b)).enumerate().find(|(_, (a, b))| a != b)
}

/// What each feeding of each job gives.
fn run(toolchain: Toolchain, subjects: &[Subject]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut command = toolchain.build(subjects, folder.path());
    let mut lines = Vec::new();
    for (index, subject) in subjects.iter().enumerate() {
        for job in subject.jobs {
            lines.extend(subject.feedings(job).map(|feeding| (index, job_line(index, job, feeding))));
        }
    }
    let finished = finish(&mut command, lines.iter().map(|(_, line)| &line[..]).collect::<String>().as_bytes());
    let answers: Vec<_> = finished.out.split_terminator("done\n").map(str::to_owned).collect();
    if finished.code != Some(0) {
        let (index, line) = &lines[finished.out.matches("done\n").count().min(lines.len() - 1)];
        let description = &subjects[*index].description;
        panic!("{toolchain:?}: {:.3000}\nat or after the job {line:.400}\n{description}", finished.err);
    }
    answers
}

/// A limit of 0 is the default.
fn job_line(subject: usize, job: &Job, feeding: &Feeding) -> String {
    let (how, sizes, count) = match feeding {
        Feeding::Whole => ('w', &[0][..], 0),
        Feeding::Stopped(count) => ('w', &[0][..], *count),
        Feeding::Pulled => ('i', &[0][..], 0),
        Feeding::Chunks(sizes) => ('c', &sizes[..], 0),
        Feeding::ToPause(sizes) => ('p', &sizes[..], 0),
        Feeding::Paused(sizes, count) => ('c', &sizes[..], *count),
    };
    let sizes = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
    format!("{subject} {} {how} {count} {} {sizes} x{}\n", job.entry, job.max_buffer.unwrap_or(0), hex(&job.input))
}
