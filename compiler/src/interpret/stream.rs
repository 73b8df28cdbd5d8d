//! Interprets input of any length in bounded memory, as a generated `StreamingParser` does.

use std::rc::Rc;

use super::{EventKind, Machine, Observer};
use crate::analysis::liveness::Liveness;
use crate::ir::Program;

pub const DEFAULT_MAX_BUFFER: usize = 64 << 20;

/// Kept before the oldest byte in use: enough for `PREV`, and for a diagnostic to show the start of a line.
const CONTEXT: usize = 256;

#[derive(Clone)]
pub struct Stream<'p> {
    pub machine: Machine<'p>,
    liveness: Rc<Liveness<'p>>,
    max_buffer: usize,
    /// What is in use is worked out again once this much has come.
    next_look: usize,
}

impl<'p> Stream<'p> {
    pub fn new(program: &'p Program, entry: usize, max_buffer: usize) -> Self {
        Stream {
            machine: Machine::new(program, entry),
            liveness: Liveness::new(program).into(),
            max_buffer,
            next_look: 0,
        }
    }

    pub fn feed(&mut self, chunk: &[u8], observer: &mut impl Observer) {
        self.machine.feed(chunk, observer);
        let end = self.machine.input.end();
        if self.machine.is_done() || end < self.next_look {
            return;
        }
        let oldest = self.oldest_in_use();
        match self.max_buffer.checked_sub(end - oldest + self.machine.prefix.bytes.len()) {
            Some(room) => self.next_look = end + room.min(1024),
            None => self.give_up(observer),
        }
        self.machine.input.forget_before(oldest.saturating_sub(CONTEXT));
    }

    fn oldest_in_use(&self) -> usize {
        let machine = &self.machine;
        let (mut oldest, mut mark_is_needed) = (machine.pos, false);
        for (depth, frame) in machine.frames.iter().enumerate() {
            let live = match depth + 1 == machine.frames.len() {
                true => self.liveness.at_exit(frame.function, frame.block),
                false => self.liveness.after_exit(frame.function, frame.block),
            };
            mark_is_needed = live.reads_mark() || (mark_is_needed && live.keeps_mark());
            let locals = &machine.program.functions[frame.function].locals;
            let pins = live.locals().filter(|&local| locals[local].pins_input);
            oldest = pins.fold(oldest, |oldest, local| oldest.min(machine.locals[frame.first_local + local] as usize));
        }
        if mark_is_needed { oldest.min(machine.mark as usize) } else { oldest }.max(machine.input.start())
    }

    fn give_up(&mut self, observer: &mut impl Observer) {
        let (machine, mut ends) = (&mut self.machine, Vec::new());
        let program = machine.program;
        for frame in &machine.frames {
            let scope = &program.functions[frame.function].blocks[frame.block].scope;
            ends.extend(scope.brackets.iter().map(|&end| EventKind::Declared(end)));
            if scope.in_attempt {
                break;
            }
        }
        let too_long = program.errors.iter().position(|code| code.name == "TooLong").map(EventKind::Error);
        for kind in too_long.into_iter().chain(ends.into_iter().rev()) {
            machine.emit(kind, Vec::new(), machine.pos..machine.pos, false, observer);
        }
        machine.frames.clear();
    }
}
