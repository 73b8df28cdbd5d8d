//! Follows a parse as a person would: each call, each row that is taken, and each return is a step.
//!
//! A megabyte of input has millions of steps, so none is stored. The first run only counts them. To show some, the
//! parse runs again up to the last of them.

use std::ops::Range;

use descent_compiler::analysis::graph;
use descent_compiler::interpret::{Event, Observer};
use descent_compiler::ir::{BlockId, Exit, FunctionId, IndexVec};
use descent_compiler::runtime::Executable;
use descent_compiler::source::Span;
use descent_gen::Grammar;

/// Of a step's stack, from the innermost.
const MOST_FRAMES: usize = 40;

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Call,
    Take,
    Return,
    /// The function fails, or the parse is stopping.
    Unwind,
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub function: FunctionId,
    /// Where the call began in the input.
    pub start: usize,
    /// The state's name, if the last row was in one.
    pub state: Option<Span>,
    /// The last row that was taken, or else the function's name.
    pub place: Span,
}

pub struct Step {
    pub action: Action,
    pub pos: usize,
    pub depth: usize,
    /// How many events have been delivered by its end.
    pub events: usize,
    pub frames: Vec<Frame>,
}

pub struct Follower<'g> {
    grammar: &'g Grammar,
    program: &'g Executable,
    /// For each block, its index in its function's map of rows.
    rows: IndexVec<FunctionId, IndexVec<BlockId, Option<usize>>>,
    /// For each row of the map.
    pub is_taken: IndexVec<FunctionId, Vec<bool>>,
    frames: Vec<Frame>,
    is_calling: bool,
    pub count: usize,
    /// Which steps to keep. While there are none, the events are kept.
    wanted: Range<usize>,
    pub steps: Vec<Step>,
    pub events: Vec<Event>,
    pub event_count: usize,
}

impl<'g> Follower<'g> {
    pub fn new(grammar: &'g Grammar, program: &'g Executable, wanted: Range<usize>) -> Follower<'g> {
        let compiled = grammar.compiled();
        let mut rows = IndexVec::new();
        for (function, map) in program.functions.iter().zip(&compiled.map.functions) {
            let mut of_blocks = graph::filled(&function.blocks, None);
            for (index, row) in map.rows.iter().enumerate() {
                of_blocks[row.taken] = Some(index);
            }
            rows.push(of_blocks);
        }
        let is_taken = compiled.map.functions.iter().map(|map| vec![false; map.rows.len()]).collect();
        let (frames, steps, events) = Default::default();
        Follower {
            grammar,
            program,
            rows,
            is_taken,
            frames,
            is_calling: true,
            count: 0,
            wanted,
            steps,
            events,
            event_count: 0,
        }
    }

    pub fn has_all_wanted(&self) -> bool {
        !self.wanted.is_empty() && self.count >= self.wanted.end
    }

    fn step(&mut self, action: Action, pos: usize) {
        if self.wanted.contains(&self.count) {
            let frames = self.frames.iter().rev().take(MOST_FRAMES).copied().collect();
            self.steps.push(Step { action, pos, depth: self.frames.len(), events: self.event_count, frames });
        }
        self.count += 1;
    }
}

impl Observer for Follower<'_> {
    fn event(&mut self, event: Event, _: usize) {
        self.event_count += 1;
        if self.wanted.is_empty() {
            self.events.push(event);
        }
        // A step shows all that it has emitted.
        if let Some(step) = self.steps.last_mut().filter(|_| self.count <= self.wanted.end) {
            step.events = self.event_count;
        }
    }

    fn enter(&mut self, function: FunctionId, block: BlockId, pos: usize) {
        let compiled = self.grammar.compiled();
        // Lowering adds functions that only start an entry point.
        let Some(declared) = compiled.checked.grammar.functions.get(function.index()) else { return };
        let row = self.rows[function][block];
        if std::mem::take(&mut self.is_calling) {
            self.frames.push(Frame { function, start: pos, state: None, place: declared.name.span });
            self.step(Action::Call, pos);
        }
        if let (Some(index), Some(frame)) = (row, self.frames.last_mut()) {
            let row = &compiled.map.functions[function].rows[index];
            frame.place = row.span;
            frame.state = row.state.map(|state| declared.states[state].name.span);
            self.is_taken[function][index] = true;
            self.step(Action::Take, pos);
        }
        let exit = &self.program.functions[function].blocks[block].exit;
        self.is_calling = exit.callee().is_some();
        if matches!(exit, Exit::Return { .. } | Exit::Unwind) {
            self.step(if *exit == Exit::Unwind { Action::Unwind } else { Action::Return }, pos);
            self.frames.pop();
        }
    }
}
