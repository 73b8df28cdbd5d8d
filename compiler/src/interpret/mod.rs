//! Runs IR directly. On unoptimised IR it is the oracle that every pass, target and mode must agree with.

mod event;
mod input;
mod ops;
mod stream;

use std::collections::BTreeSet;

pub use event::{Event, EventKind, Failure, quote_content};
pub use input::{Input, Location};
pub use stream::{DEFAULT_MAX_BUFFER, Stream};

use crate::ir::{BlockId, Exit, FunctionId, Program, UNSET};
use ops::{Checkpoint, Prefix, Slot};

/// Is told what a parse does.
pub trait Observer {
    fn event(&mut self, event: Event, input: &mut Input);

    fn trace(&mut self, _line: &str) {}

    /// A block is about to run.
    fn enter(&mut self, _function: FunctionId, _block: BlockId, _pos: usize) {}
}

impl Observer for Vec<Event> {
    fn event(&mut self, event: Event, _: &mut Input) {
        self.push(event);
    }
}

/// One call in progress.
#[derive(Debug, Clone)]
pub(crate) struct Frame {
    pub function: FunctionId,
    pub block: BlockId,
    pub first_local: usize,
}

/// A parse in progress. It keeps all the input that it is given; see [`Stream`] for one that does not.
#[derive(Debug, Clone)]
pub struct Machine<'p> {
    program: &'p Program,
    pub input: Input,
    pos: usize,
    pub(crate) frames: Vec<Frame>,
    /// The innermost frame has run its block's operations, and waits at the exit.
    waiting: bool,
    pub(crate) locals: Vec<i64>,
    pub(crate) registers: Vec<i64>,
    pub(crate) cells: Vec<i64>,
    pub(crate) mark: i64,
    term: i64,
    prefix: Prefix,
    slots: Vec<Slot>,
    held: Vec<Event>,
    checkpoints: Vec<Checkpoint>,
    /// Cells written under a checkpoint, with their old values.
    trail: Vec<(usize, i64)>,
    furthest: usize,
    expected: BTreeSet<usize>,
    /// How many more blocks may run. A search sets this; at 0 the machine stands still.
    pub fuel: usize,
}

/// All the events of a whole input, and how many bytes were read.
pub fn parse(program: &Program, entry: usize, input: &[u8]) -> (Vec<Event>, usize) {
    let (mut machine, mut events) = (Machine::new(program, entry), Vec::new());
    machine.finish(input, &mut events);
    (events, machine.pos)
}

impl<'p> Machine<'p> {
    /// `entry` is an index into the program's entry points.
    pub fn new(program: &'p Program, entry: usize) -> Self {
        let function = program.entries[entry].function;
        Machine {
            program,
            input: Input::default(),
            pos: 0,
            frames: vec![Frame { function, block: 0, first_local: 0 }],
            waiting: false,
            locals: vec![0; program.functions[function].locals.len()],
            registers: program.registers.iter().map(|register| register.initial).collect(),
            cells: Vec::new(),
            mark: 0,
            term: UNSET,
            prefix: Prefix::default(),
            slots: vec![Slot::default(); program.slots.len()],
            held: Vec::new(),
            checkpoints: Vec::new(),
            trail: Vec::new(),
            furthest: 0,
            expected: BTreeSet::new(),
            fuel: usize::MAX,
        }
    }

    pub fn pos(&self) -> usize {
        self.pos
    }

    pub fn is_done(&self) -> bool {
        self.frames.is_empty()
    }

    pub fn furthest_failure(&self) -> Option<Failure> {
        let words = self.expected.iter().flat_map(|&id| &self.program.expectations[id]);
        let expected: BTreeSet<_> = words.cloned().collect();
        (!self.expected.is_empty()).then(|| Failure { offset: self.furthest, expected: expected.into_iter().collect() })
    }

    /// Parses the last of the input.
    pub fn finish(&mut self, chunk: &[u8], observer: &mut impl Observer) {
        self.input.is_complete = true;
        self.feed(chunk, observer);
    }

    /// Parses until more input is needed or the parse ends.
    pub fn feed(&mut self, chunk: &[u8], observer: &mut impl Observer) {
        self.input.extend(chunk);
        let program = self.program;
        while let Some(&Frame { function, block, .. }) = self.frames.last().filter(|_| self.fuel > 0) {
            self.fuel -= 1;
            let current = &program.functions[function].blocks[block];
            if !self.waiting {
                observer.enter(function, block, self.pos);
                current.ops.iter().for_each(|op| self.execute(op, observer));
            }
            self.waiting = !self.take_exit(&current.exit);
            if self.waiting {
                return;
            }
        }
    }

    /// Returns false if the exit needs input that has not come yet.
    fn take_exit(&mut self, exit: &Exit) -> bool {
        let to = match exit {
            Exit::Jump { to } => Some(*to),
            Exit::Branch { condition, yes, no, .. } => Some(if self.eval(condition) != 0 { *yes } else { *no }),
            Exit::Keyword { capture, arms, miss } => {
                let (content, _) = self.capture(capture);
                Some(arms.iter().find(|(word, _)| *word == content).map_or(*miss, |&(_, to)| to))
            }
            Exit::Call { function, args, .. } => {
                let first_local = self.locals.len();
                for arg in args {
                    let value = self.eval(arg);
                    self.locals.push(value);
                }
                self.locals.resize(first_local + self.program.functions[*function].locals.len(), 0);
                self.frames.push(Frame { function: *function, block: 0, first_local });
                return true;
            }
            Exit::Return { value } => {
                let value = value.as_ref().map_or(0, |value| self.eval(value));
                self.leave(Some(value))
            }
            Exit::Unwind => self.leave(None),
            _ => self.test_input(exit),
        };
        match (to, self.frames.last_mut()) {
            (Some(to), Some(frame)) => frame.block = to,
            (None, Some(_)) => return false,
            (_, None) => {}
        }
        true
    }

    /// Ends the innermost call, with no value if it unwinds. Gives the block where the caller goes on.
    fn leave(&mut self, value: Option<i64>) -> Option<BlockId> {
        self.locals.truncate(self.frames.pop()?.first_local);
        let caller = self.frames.last()?;
        let Exit::Call { result, next, unwind, .. } = self.program.functions[caller.function].blocks[caller.block].exit
        else {
            unreachable!("a caller stands at its call")
        };
        if let (Some(place), Some(value)) = (result, value) {
            *self.place(place) = value;
        }
        Some(if value.is_some() { next } else { unwind.expect("a callee that can unwind has a way back") })
    }

    fn test_input(&mut self, exit: &Exit) -> Option<BlockId> {
        let complete = self.input.is_complete;
        let rest = self.input.from(self.pos);
        match exit {
            Exit::Switch { arms, end } => match rest.first() {
                Some(&byte) => Some(arms.iter().find(|(set, _)| set.contains(byte)).expect("arms cover every byte").1),
                None => complete.then(|| end.expect("a switch with no end is only used where a byte is left")),
            },
            Exit::Run { set, stops, found, end } => {
                let stops: Vec<_> = stops.iter().map(|stop| self.eval(stop)).collect();
                let skipped = |byte: &&u8| set.contains(**byte) && !stops.contains(&(**byte).into());
                self.pos += self.input.from(self.pos).iter().take_while(skipped).count();
                if self.pos < self.input.end() { Some(*found) } else { complete.then_some(*end) }
            }
            Exit::Text { bytes, ignore_case, yes, no } => {
                let same =
                    |(have, want): (&u8, &u8)| have == want || (*ignore_case && have.to_ascii_lowercase() == *want);
                match (rest.iter().zip(bytes).all(same), rest.len() >= bytes.len()) {
                    (true, true) => Some(*yes),
                    (true, false) => complete.then_some(*no),
                    (false, _) => Some(*no),
                }
            }
            Exit::Char { behind: false, .. } if !complete && self.input.cuts_char(self.pos) => None,
            Exit::Char { set, behind, width, yes, no } => {
                let ranges = &self.program.char_sets[*set];
                let is_member = |character: &char| {
                    let above = ranges.partition_point(|&(_, last)| last < *character as u32);
                    ranges.get(above).is_some_and(|&(first, _)| first <= *character as u32)
                };
                let character = if *behind { self.input.char_before(self.pos) } else { self.input.char_at(self.pos) };
                let length = character.filter(is_member).map_or(0, char::len_utf8);
                *self.place(crate::ir::Place::Local(*width)) = length as i64;
                Some(if length > 0 { *yes } else { *no })
            }
            _ => unreachable!("the other exits do not look at the input"),
        }
    }
}
