//! Compiles many generated parsers into one program, and compares what they give with the interpreter.
//!
//! The programs in `drivers/` read one job a line, and print each job's events in one plain form.

use std::fs;
use std::path::Path;
use std::process::Command;

use descent_compiler::interpret::{EventKind, Machine};
use descent_compiler::ir::{Program, Role};
use descent_compiler::passes::{Pass, optimise};
use descent_compiler::render::{Options, Target};

use crate::checkout::{finish, hex, succeed};

/// How a parser is given its input.
#[derive(Debug, Clone, PartialEq)]
pub enum Feeding {
    Whole,
    /// Through the iterator, where the target has one.
    Pulled,
    /// In chunks of these sizes, over and over.
    Chunks(Vec<usize>),
    /// The same, pausing after every so many events where the target can.
    Paused(Vec<usize>, usize),
}

#[derive(Debug, Clone)]
pub struct Job {
    pub entry: usize,
    pub input: Vec<u8>,
    pub feedings: Vec<Feeding>,
}

impl Job {
    pub fn new(entry: usize, input: &[u8], feedings: &[Feeding]) -> Job {
        Job { entry, input: input.to_vec(), feedings: feedings.to_vec() }
    }
}

/// One way to generate a grammar, and the jobs for it.
#[derive(Clone)]
pub struct Subject<'a> {
    /// Shown when it fails.
    pub description: String,
    pub program: &'a Program,
    pub passes: &'a [Pass],
    pub options: Options,
    pub jobs: &'a [Job],
}

/// A target, with the commands that build and run it.
#[derive(Debug, Clone, Copy)]
pub enum Toolchain {
    Rust { edition: &'static str, opt_level: &'static str },
    C { compiler: &'static str, flags: &'static [&'static str], runner: Option<&'static str> },
    Python,
}

pub const RUST: Toolchain = Toolchain::Rust { edition: "2021", opt_level: "0" };
pub const GCC: Toolchain = Toolchain::C { compiler: "gcc", flags: &["-std=c11", "-funsigned-char"], runner: None };
pub const SANITIZED_CLANG: Toolchain = Toolchain::C {
    compiler: "clang",
    flags: &["-std=c11", "-fsigned-char", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    runner: None,
};
pub const NEON_GCC: Toolchain =
    Toolchain::C { compiler: "aarch64-linux-gnu-gcc", flags: &["-std=c11", "-static"], runner: Some("qemu-aarch64") };
pub const WARNINGS: [&str; 4] = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"];

/// The interpreter's answer to a job, or nothing if that takes more than so many blocks.
pub fn oracle(program: &Program, job: &Job, fuel: usize) -> Option<String> {
    let (mut machine, mut events) = (Machine::new(program, job.entry), Vec::new());
    machine.fuel = fuel;
    machine.finish(&job.input, &mut events);
    let line = |event: &descent_compiler::interpret::Event| {
        let (name, detail) = match event.kind {
            EventKind::Error(code) => ("Error", program.errors[code].name.clone()),
            EventKind::Declared(id) if program.events[id].role == Role::Content => {
                (&*program.events[id].name, format!("x{}", hex(&event.content)))
            }
            EventKind::Declared(id) => (&*program.events[id].name, "-".to_owned()),
        };
        format!("{name} {detail} {} {}\n", event.span.start, event.span.end)
    };
    let failure = machine.furthest_failure().filter(|failure| !failure.expected.is_empty());
    let failure =
        failure.map(|failure| format!(" {} {}", failure.offset, failure.expected.join(","))).unwrap_or_default();
    machine
        .is_done()
        .then(|| format!("{}read {}{failure}\n", events.iter().map(line).collect::<String>(), machine.pos()))
}

/// Panics unless every subject gives the interpreter's events, spans, bytes read and furthest failure.
pub fn compare(toolchain: Toolchain, subjects: &[Subject]) {
    let answers = run(toolchain, subjects, 0);
    let mut answers = answers.iter();
    for subject in subjects {
        for job in subject.jobs {
            let expected = oracle(subject.program, job, usize::MAX).unwrap();
            for feeding in feedings(subject, job) {
                let actual = answers.next().map_or("", String::as_str);
                // An iterator gives the events alone.
                let expected =
                    if *feeding == Feeding::Pulled { &expected[..expected.rfind("read ").unwrap()] } else { &expected };
                if let Some((line, pair)) = first_difference(expected, actual) {
                    let input = job.input[..job.input.len().min(300)].escape_ascii();
                    panic!(
                        "{}\n{toolchain:?} {feeding:?} on b\"{input}\"\nevent {line}: (expected, actual) = {pair:?}",
                        subject.description
                    );
                }
            }
        }
    }
}

fn first_difference<'t>(a: &'t str, b: &'t str) -> Option<(usize, (&'t str, &'t str))> {
    let lines = |text: &'t str| text.lines().chain(["the end"]);
    lines(a).zip(lines(b)).enumerate().find(|(_, (a, b))| a != b)
}

fn feedings<'j>(subject: &Subject, job: &'j Job) -> impl Iterator<Item = &'j Feeding> {
    let streams = !subject.options.no_stream;
    job.feedings.iter().filter(move |feeding| streams || **feeding == Feeding::Whole)
}

/// What each feeding of each job gives. A `max_buffer` of 0 is the default.
pub fn run(toolchain: Toolchain, subjects: &[Subject], max_buffer: usize) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut command = build(toolchain, subjects, folder.path());
    let mut jobs = String::new();
    for (index, subject) in subjects.iter().enumerate() {
        for job in subject.jobs {
            let input = hex(&job.input);
            for feeding in feedings(subject, job) {
                let (how, sizes, pause) = match feeding {
                    Feeding::Whole => ('w', &[0][..], 0),
                    Feeding::Pulled => ('i', &[0][..], 0),
                    Feeding::Chunks(sizes) => ('c', &sizes[..], 0),
                    Feeding::Paused(sizes, pause) => ('c', &sizes[..], *pause),
                };
                let sizes = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
                jobs += &format!("{index} {} {how} {pause} {max_buffer} {sizes} x{input}\n", job.entry);
            }
        }
    }
    let finished = finish(&mut command, jobs.as_bytes());
    let answers: Vec<_> = finished.out.split_terminator("done\n").map(str::to_owned).collect();
    let crashed_job = || {
        let job = jobs.lines().nth(finished.out.matches("done\n").count()).unwrap_or("0");
        format!("{job:.400}\n{}", subjects[job.split(' ').next().unwrap().parse::<usize>().unwrap()].description)
    };
    assert_eq!(finished.code, Some(0), "{toolchain:?}: {:.3000}\nat or after the job {}", finished.err, crashed_job());
    answers
}

fn build(toolchain: Toolchain, subjects: &[Subject], folder: &Path) -> Command {
    let (target, extension) = match toolchain {
        Toolchain::Rust { .. } => ("rust", "rs"),
        Toolchain::C { .. } => ("c", "c"),
        Toolchain::Python => ("python", "py"),
    };
    for (index, subject) in subjects.iter().enumerate() {
        let mut program = Program { name: format!("p{index}"), ..subject.program.clone() };
        optimise(&mut program, subject.passes);
        let rendered = Target::built_in(target).unwrap().render(program, &subject.options).unwrap();
        fs::write(folder.join(format!("p{index}.{extension}")), rendered.code).unwrap();
    }
    let each = |line: &dyn Fn(usize, &Subject) -> String| {
        subjects.iter().enumerate().map(|(index, subject)| line(index, subject)).collect::<String>()
    };
    let executable = folder.join("driver");
    match toolchain {
        Toolchain::Rust { edition, opt_level } => {
            let entries = |index: usize| {
                let code = fs::read_to_string(folder.join(format!("p{index}.rs"))).unwrap();
                let variants =
                    code.lines().filter_map(|line| line.trim().strip_prefix("Entry::")?.split_once(" => self."));
                variants.map(|(name, _)| name).collect::<Vec<_>>().join(" ")
            };
            let list = each(&|index, subject| {
                format!(
                    "p{index} {} [{}]\n",
                    if subject.options.no_stream { "whole" } else { "streaming" },
                    entries(index)
                )
            });
            fs::write(
                folder.join("driver.rs"),
                format!("{}\nparsers! {{\n{list}}}\n", include_str!("../drivers/driver.rs")),
            )
            .unwrap();
            let flags = ["--edition", edition, "-C", &format!("opt-level={opt_level}"), "-Dwarnings", "driver.rs"];
            succeed(Command::new("rustc").args(flags).current_dir(folder));
            Command::new(executable)
        }
        Toolchain::C { compiler, flags, runner } => {
            let driver = include_str!("../drivers/driver.c");
            let (per_parser, main) = driver.split_once("/* MAIN */").unwrap();
            for (index, subject) in subjects.iter().enumerate() {
                let unit = format!(
                    "#define STREAMS {}\n{}",
                    u8::from(!subject.options.no_stream),
                    per_parser.replace("PARSER", &format!("p{index}"))
                );
                fs::write(folder.join(format!("run{index}.c")), unit).unwrap();
            }
            let list = each(&|index, _| format!("X(p{index}) "));
            fs::write(folder.join("driver.c"), format!("#define PARSERS {list}\n{main}")).unwrap();
            let units = (0..subjects.len()).map(|index| format!("run{index}.c"));
            succeed(
                Command::new(compiler)
                    .args(flags)
                    .args(WARNINGS)
                    .args(units)
                    .args(["driver.c", "-o", "driver"])
                    .current_dir(folder),
            );
            let mut command = Command::new(runner.map_or(executable.as_path(), Path::new));
            command.args(runner.map(|_| &executable));
            command
        }
        Toolchain::Python => {
            fs::write(folder.join("driver.py"), include_str!("../drivers/driver.py")).unwrap();
            let mut command = Command::new("python3");
            command.arg(folder.join("driver.py"));
            command
        }
    }
}
