//! Interprets input of any length in bounded memory, as a generated `StreamingParser` does.

use super::{EventKind, Machine, Observer};
use crate::ir::{Expr, MarkUse, Scope};
use crate::lower::runtime::Executable;

pub const DEFAULT_MAX_BUFFER: usize = 64 << 20;
/// Kept before what the parser needs, so that a diagnostic can show the start of a line.
const CONTEXT: usize = 256;

#[derive(Clone)]
pub struct Stream<'p> {
    pub machine: Machine<'p>,
    max_buffer: usize,
}

impl<'p> Stream<'p> {
    pub fn new(program: &'p Executable, entry: usize, max_buffer: usize) -> Self {
        Stream { machine: Machine::new(program, entry), max_buffer }
    }

    /// After a pause, the input ends where the used part of the chunk does.
    pub fn feed(&mut self, chunk: &[u8], observer: &mut impl Observer) {
        let chunk_start = self.machine.input.end();
        self.machine.feed(chunk, observer);
        if self.machine.is_done() {
            return;
        }
        if self.machine.is_paused {
            self.machine.input.truncate(self.machine.pos.max(chunk_start));
        }
        let (oldest, program) = (self.oldest_in_use(), self.machine.program);
        self.machine.run_routine(program.settle, &[Expr::Const(oldest)], observer);
        if self.machine.registers[program.kept] as usize > self.max_buffer && !self.machine.is_paused {
            self.give_up(observer);
        }
        let keep_from = self.machine.registers[program.keep_from] as usize;
        // The first bytes go together, as they may be a byte-order mark.
        if keep_from >= 2 * CONTEXT {
            self.machine.input.forget_before(keep_from - CONTEXT);
        }
    }

    /// Each open call's scope and where its locals start, from the outermost.
    fn scopes(&self) -> impl Iterator<Item = (&'p Scope, usize)> {
        let program = self.machine.program;
        self.machine
            .frames
            .iter()
            .map(move |frame| (&program.functions[frame.function].blocks[frame.block].scope, frame.first_local))
    }

    fn oldest_in_use(&self) -> i64 {
        let (mut oldest, mut needs_mark) = (self.machine.pos as i64, false);
        for (scope, first_local) in self.scopes() {
            needs_mark = scope.mark == MarkUse::Reads || (scope.mark == MarkUse::Keeps && needs_mark);
            for pin in &scope.pins {
                oldest = oldest.min(self.machine.locals[first_local + pin.index()]);
            }
        }
        if needs_mark { oldest.min(self.machine.mark) } else { oldest }
    }

    fn give_up(&mut self, observer: &mut impl Observer) {
        let mut ends = Vec::new();
        for (scope, _) in self.scopes() {
            ends.extend(scope.brackets.iter().map(|&end| EventKind::Declared(end)));
            if scope.in_attempt {
                break;
            }
        }
        let machine = &mut self.machine;
        let too_long = machine.program.find_error("TooLong").map(EventKind::Error);
        for kind in too_long.into_iter().chain(ends.into_iter().rev()) {
            machine.emit(kind, Vec::new(), machine.pos..machine.pos, false, observer);
        }
        machine.frames.clear();
    }
}
