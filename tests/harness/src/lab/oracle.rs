//! The interpreter's answer to a job, in the form that the drivers print.

use std::cell::OnceCell;

use descent_compiler::interpret::{Event, EventKind, Machine, Observer, Stream};
use descent_compiler::ir::Role;
use descent_compiler::lower::runtime::Executable;

use super::{Feeding, Job};
use crate::checkout::hex;

/// The answer on the whole input, or nothing if that takes more than so many blocks.
pub fn oracle(program: &Executable, job: &Job, fuel: usize) -> Option<String> {
    let (mut machine, mut log) = (Machine::new(program, job.entry), Log::new(program));
    machine.fuel = fuel;
    machine.finish(&job.input, &mut log);
    machine.is_done().then(|| log.lines.concat() + &ending(&machine))
}

/// Each event's line, and the position at which it was delivered.
struct Log<'p> {
    program: &'p Executable,
    lines: Vec<String>,
    positions: Vec<usize>,
    /// It asks for pauses, and has asked for one that has not come yet.
    may_pause: bool,
    wants_pause: bool,
}

impl<'p> Log<'p> {
    fn new(program: &'p Executable) -> Self {
        Log { program, lines: Vec::new(), positions: Vec::new(), may_pause: false, wants_pause: false }
    }
}

impl Observer for Log<'_> {
    fn event(&mut self, event: Event, pos: usize) {
        let (name, detail) = match event.kind {
            EventKind::Error(code) => ("Error", self.program.errors[code].name.clone()),
            EventKind::Declared(id) => {
                let declared = &self.program.events[id];
                let detail = match declared.role {
                    Role::Content => format!("x{}", hex(&event.content)),
                    Role::Number => format!("#{}", hex(&event.content)),
                    Role::Start | Role::End => "-".into(),
                };
                (&*declared.name, detail)
            }
        };
        self.lines.push(format!("{name} {detail} {} {}\n", event.span.start, event.span.end));
        self.positions.push(pos);
        self.wants_pause |= event.span.is_empty();
    }

    fn pauses(&mut self) -> bool {
        self.may_pause && std::mem::take(&mut self.wants_pause)
    }
}

fn ending(machine: &Machine) -> String {
    match machine.furthest_failure().filter(|failure| !failure.expected.is_empty()) {
        Some(failure) => format!("read {} {} {}\n", machine.pos(), failure.offset, failure.expected.join(",")),
        None => format!("read {}\n", machine.pos()),
    }
}

pub struct Oracle<'p> {
    program: &'p Executable,
    job: &'p Job,
    whole: Log<'p>,
    ending: String,
    /// For each length of input, how many events it completes.
    ready: OnceCell<Vec<usize>>,
}

impl<'p> Oracle<'p> {
    pub fn new(program: &'p Executable, job: &'p Job) -> Self {
        let (mut machine, mut whole) = (Machine::new(program, job.entry), Log::new(program));
        machine.finish(&job.input, &mut whole);
        Oracle { program, job, whole, ending: ending(&machine), ready: OnceCell::new() }
    }

    pub fn answer(&self, feeding: &Feeding) -> String {
        let Log { lines, positions, .. } = &self.whole;
        self.joined(&match feeding {
            Feeding::Stopped(count) if *count <= lines.len() => {
                format!("{}stopped {}\n", lines[..*count].concat(), positions[count - 1])
            }
            Feeding::Whole | Feeding::Stopped(_) => lines.concat() + &self.ending,
            Feeding::Pulled => lines.concat(),
            Feeding::Chunks(sizes) => self.streamed(sizes, true),
            Feeding::Paused(sizes, _) => self.streamed(sizes, false),
            Feeding::ToPause(sizes) => self.with_pauses(sizes),
        })
    }

    /// An answer with each fragment's pieces joined where no line is between them. A run time may split them as it likes.
    pub fn joined(&self, answer: &str) -> String {
        let is_fragment = |name: &str| self.program.events.iter().any(|event| event.is_fragment && event.name == name);
        let (mut lines, mut last_end) = (Vec::<String>::new(), None);
        for line in answer.lines() {
            let piece = line.split(' ').collect::<Vec<_>>().try_into().ok();
            let piece: Option<[&str; 4]> = piece.filter(|[name, ..]: &[&str; 4]| is_fragment(name));
            match (piece, lines.last_mut()) {
                (Some([name, content, start, end]), Some(last)) if last_end == Some((name, start)) => {
                    let before: Vec<_> = last.split(' ').collect();
                    *last = format!("{name} {}{} {} {end}\n", before[1], &content[1..], before[2]);
                }
                _ => lines.push(format!("{line}\n")),
            }
            last_end = piece.map(|[name, _, _, end]| (name, end));
        }
        lines.concat()
    }

    fn chunk_ends(&self, sizes: &[usize]) -> Vec<usize> {
        let (mut ends, mut sizes) = (Vec::new(), sizes.iter().cycle());
        while let fed = ends.last().copied().unwrap_or(0)
            && fed < self.job.input.len()
        {
            ends.push(self.job.input.len().min(fed + sizes.next().unwrap()));
        }
        ends
    }

    /// Each pause shows how many bytes have been used so far.
    fn with_pauses(&self, sizes: &[usize]) -> String {
        let mut stream = Stream::new(self.program, self.job.entry, self.job.max_buffer.unwrap_or(usize::MAX));
        let (mut log, mut used) = (Log { may_pause: true, ..Log::new(self.program) }, 0);
        for end in self.chunk_ends(sizes) {
            stream.feed(&self.job.input[used..end], &mut log);
            while stream.machine.is_paused {
                used = stream.machine.input.end();
                log.lines.push(format!("paused {used}\n"));
                stream.feed(&self.job.input[used..end], &mut log);
            }
            used = end;
        }
        log.may_pause = false;
        stream.machine.finish(&[], &mut log);
        log.lines.concat() + &ending(&stream.machine)
    }

    /// With `shows_calls`, the events of each call are followed by how many bytes had been fed.
    fn streamed(&self, sizes: &[usize], shows_calls: bool) -> String {
        let ends = self.chunk_ends(sizes);
        // An input is often split in many ways, and what a prefix completes must not depend on how it came.
        let own_run;
        let (lines, counts, ending) = if self.job.max_buffer.is_none() && self.program.fragment.is_some() {
            own_run = self.stream(&ends);
            let [streamed, whole] = [&own_run.0, &self.whole.lines].map(|lines| self.joined(&lines.concat()));
            assert_eq!((streamed, &own_run.2), (whole, &self.ending), "the interpreter's stream differs");
            (&own_run.0, own_run.1.clone(), &own_run.2)
        } else if self.job.max_buffer.is_none() && self.job.input.len() < 10_000 {
            let ready = self.ready.get_or_init(|| {
                let (lines, counts, ending) = self.stream(&Vec::from_iter(0..=self.job.input.len()));
                assert_eq!((&lines, &ending), (&self.whole.lines, &self.ending), "the interpreter's stream differs");
                counts
            });
            (&self.whole.lines, ends.iter().map(|&end| ready[end]).collect(), &self.ending)
        } else {
            own_run = self.stream(&ends);
            (&own_run.0, own_run.1.clone(), &own_run.2)
        };

        let (mut answer, mut shown) = (String::new(), 0);
        for (end, count) in ends.into_iter().zip::<Vec<usize>>(counts) {
            if shows_calls && count > shown {
                answer += &format!("{}fed {end}\n", lines[shown..count].concat());
                shown = count;
            }
        }
        answer + &lines[shown..].concat() + ending
    }

    /// The events, how many have come after each chunk, and the last line.
    fn stream(&self, ends: &[usize]) -> (Vec<String>, Vec<usize>, String) {
        let mut stream = Stream::new(self.program, self.job.entry, self.job.max_buffer.unwrap_or(usize::MAX));
        let (mut log, mut counts, mut fed) = (Log::new(self.program), Vec::new(), 0);
        for &end in ends {
            stream.feed(&self.job.input[fed..end], &mut log);
            counts.push(log.lines.len());
            fed = end;
        }
        stream.machine.finish(&[], &mut log);
        (log.lines, counts, ending(&stream.machine))
    }
}
