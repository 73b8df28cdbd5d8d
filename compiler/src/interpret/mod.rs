//! Runs IR directly. On unoptimised IR it is the oracle that every pass, target and mode must agree with.
//!
//! It is the plainest run time there is: one function for each primitive, and no short cuts. Calls are frames on a
//! list, so it can stop at any exit that lacks input, be copied, and go on.

mod event;
mod exits;
mod input;
mod ops;
mod skips;
mod stream;

use std::collections::BTreeSet;

pub use event::{Event, EventKind, Failure, format_number};
pub use input::Input;
pub use stream::{DEFAULT_MAX_BUFFER, Stream};

use crate::base::graph;
use crate::ir::{ArrayId, BlockId, BufferId, Exit, ExpectationId, FunctionId, IndexVec, RegisterId, UNSET};
use crate::lower::runtime::Executable;

/// Is told what a parse does.
pub trait Observer {
    /// `pos` is where the parser stands as it delivers the event.
    fn event(&mut self, event: Event, pos: usize);

    /// Is asked at each `/pause` of a stream.
    fn pauses(&mut self) -> bool {
        false
    }

    fn trace(&mut self, _line: &str) {}

    /// A block of one of the grammar's functions is about to run.
    fn enter(&mut self, _function: FunctionId, _block: BlockId, _pos: usize) {}
}

impl Observer for Vec<Event> {
    fn event(&mut self, event: Event, _: usize) {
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
    program: &'p Executable,
    pub input: Input,
    pos: usize,
    pub(crate) frames: Vec<Frame>,
    /// The innermost frame has run its block's operations, and waits at the exit.
    waiting: bool,
    /// The last call has ended at a `/pause`.
    pub is_paused: bool,
    pub(crate) locals: Vec<i64>,
    /// Where the locals of the running function or routine start.
    first_local: usize,
    pub(crate) registers: IndexVec<RegisterId, i64>,
    pub(crate) mark: i64,
    term: i64,
    buffers: IndexVec<BufferId, Vec<u8>>,
    pub(crate) arrays: IndexVec<ArrayId, Vec<i64>>,
    held: Vec<Event>,
    /// Starts that belong among the held events, in the order that they came.
    wraps: Vec<ops::Wrap>,
    furthest: usize,
    expected: BTreeSet<ExpectationId>,
    /// How many more blocks may run. A search sets this; at 0 the machine stands still.
    pub fuel: usize,
}

/// All the events of a whole input, and how many bytes were read.
pub fn parse(program: &Executable, entry: usize, input: &[u8]) -> (Vec<Event>, usize) {
    let (mut machine, mut events) = (Machine::new(program, entry), Vec::new());
    machine.finish(input, &mut events);
    (events, machine.pos)
}

impl<'p> Machine<'p> {
    /// `entry` is an index into the program's entry points.
    pub fn new(program: &'p Executable, entry: usize) -> Self {
        let function = program.entries[entry].function;
        Machine {
            program,
            input: Input::default(),
            pos: 0,
            frames: vec![Frame { function, block: BlockId::FIRST, first_local: 0 }],
            waiting: false,
            is_paused: false,
            locals: vec![0; program.functions[function].locals.len()],
            first_local: 0,
            registers: program.registers.iter().map(|register| register.initial).collect(),
            mark: 0,
            term: UNSET,
            buffers: graph::filled(&program.buffers, Vec::new()),
            arrays: graph::filled(&program.arrays, Vec::new()),
            held: Vec::new(),
            wraps: Vec::new(),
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

    /// About how many words of memory it holds.
    pub(crate) fn words(&self) -> usize {
        let bytes = self.input.end() + size_of_val(&self.frames[..]) + size_of_val(&self.held[..]);
        let buffers: usize = self.buffers.iter().map(|buffer| size_of_val(buffer) + buffer.len()).sum();
        let cells: usize = self.arrays.iter().map(Vec::len).sum();
        self.locals.len() + self.registers.len() + cells + (bytes + buffers) / size_of::<i64>()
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
        self.go_on(observer);
    }

    /// It is not generic, so that it is compiled once, and as optimised as this crate is.
    fn go_on(&mut self, observer: &mut dyn Observer) {
        let program = self.program;
        while let Some(&Frame { function, block, first_local }) = self.frames.last().filter(|_| self.fuel > 0) {
            self.fuel -= 1;
            self.first_local = first_local;
            let current = &program.functions[function].blocks[block];
            if !self.waiting {
                observer.enter(function, block, self.pos);
                for op in &current.ops {
                    self.execute(op, observer);
                }
            }
            self.is_paused = matches!(current.exit, Exit::Pause { .. }) && !self.waiting && observer.pauses();
            self.waiting = self.is_paused || !self.take_exit(&current.exit);
            if self.waiting {
                return;
            }
        }
    }
}
