//! Follows a parse as a person would: each call, each row or alternative that is taken, each miss and each return
//! is a step.
//!
//! A megabyte of input has millions of steps, so none is stored. The first run only counts them. To show some, the
//! parse runs again up to the last of them.

use std::collections::HashMap;
use std::ops::Range;

use descent_compiler::base::graph;
use descent_compiler::interpret::{Event, Observer};
use descent_compiler::ir::{Block, BlockId, Exit, ExpectationId, Function, FunctionId, IndexVec, Op};
use descent_compiler::resolve::Resolved;
use descent_compiler::syntax::ast;
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;

use super::project::Probed;

/// Of a step's stack, from the innermost.
const MOST_FRAMES: usize = 40;

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Call,
    Take,
    /// An alternative has matched.
    Match,
    /// What is expected is not there. That is only an error if nothing else gets further.
    Miss,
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
    pub expected: Option<ExpectationId>,
}

/// A step that an error goes back to, and the name of the rule or function that was running.
#[derive(Clone, Copy)]
pub struct Cause {
    pub step: usize,
    pub name: Span,
}

/// How a function of the IR appears.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    /// As a call of this function of the grammar.
    Call(FunctionId),
    /// As more of its caller.
    Merged,
    /// Not at all, nor what it calls: the skipping of space.
    Silent,
}

pub struct Follower<'g> {
    declared: &'g IndexVec<FunctionId, ast::Function>,
    skips: &'g [ast::Skip],
    probed: &'g Probed,
    /// For each block, its index in its function's map of rows.
    rows: IndexVec<FunctionId, IndexVec<BlockId, Option<usize>>>,
    shown: IndexVec<FunctionId, Shown>,
    /// For each row of the map.
    pub is_taken: IndexVec<FunctionId, Vec<bool>>,
    /// For each of the grammar's functions.
    pub is_called: IndexVec<FunctionId, bool>,
    /// Every open call, and the frames of those that are shown.
    calls: Vec<(FunctionId, Shown)>,
    frames: Vec<Frame>,
    is_calling: bool,
    pub count: usize,
    /// Which steps to keep.
    wanted: Range<usize>,
    pub steps: Vec<Step>,
    pub event_count: usize,
    /// The last miss at the furthest offset.
    pub furthest_miss: Option<(usize, Cause)>,
    /// For each offset at which an error was given: that miss, if it lies there, or else the step before the error.
    pub causes: HashMap<usize, Cause>,
}

/// The grammar's functions come first in the IR. After them come the uses of rules, and helpers.
fn how_shown(resolved: &Resolved, id: FunctionId, function: &Function) -> Shown {
    let is_source = |&source: &FunctionId| source == id || resolved.grammar.functions[source].rule.is_some();
    match resolved.function_named(&function.name).filter(is_source) {
        Some(source) if resolved.skip == Some(source) => Shown::Silent,
        Some(source) if function.variant != "part" => Shown::Call(source),
        _ => Shown::Merged,
    }
}

impl<'g> Follower<'g> {
    pub fn new(grammar: &'g Grammar, probed: &'g Probed, wanted: Range<usize>) -> Follower<'g> {
        let resolved = &grammar.compiled().resolved;
        let (mut rows, mut shown) = (IndexVec::new(), IndexVec::new());
        for ((id, function), map) in probed.program.functions.iter_enumerated().zip(&probed.map.functions) {
            let mut of_blocks = graph::filled(&function.blocks, None);
            for (index, row) in map.rows.iter().enumerate() {
                of_blocks[row.taken] = Some(index);
            }
            rows.push(of_blocks);
            shown.push(how_shown(resolved, id, function));
        }
        Follower {
            declared: &resolved.grammar.functions,
            skips: &resolved.grammar.skips,
            is_called: graph::filled(&resolved.grammar.functions, false),
            probed,
            rows,
            shown,
            is_taken: probed.map.functions.iter().map(|map| vec![false; map.rows.len()]).collect(),
            calls: Vec::new(),
            frames: Vec::new(),
            is_calling: true,
            count: 0,
            wanted,
            steps: Vec::new(),
            event_count: 0,
            furthest_miss: None,
            causes: HashMap::new(),
        }
    }

    fn call(&mut self, function: FunctionId, pos: usize) {
        let shown = match (self.calls.last(), self.shown[function]) {
            (Some((_, Shown::Silent)), _) => Shown::Silent,
            // A rule's own function only skips space, and calls the rule.
            (Some(&(caller, _)), Shown::Call(source)) if caller == source && caller != function => Shown::Merged,
            (_, shown) => shown,
        };
        self.calls.push((function, shown));
        if let Shown::Call(source) = shown {
            self.is_called[source] = true;
            self.frames.push(Frame { function, start: pos, state: None, place: self.declared[source].name.span });
            self.step(Action::Call, pos);
        }
    }

    fn take(&mut self, function: FunctionId, index: usize, pos: usize) {
        self.is_taken[function][index] = true;
        let row = &self.probed.map.functions[function].rows[index];
        // A small `skip` is copied into the rules.
        let starts_in = |outer: Span| outer.file == row.span.file && (outer.start..outer.end).contains(&row.span.start);
        let is_silent = matches!(self.calls.last(), Some((_, Shown::Silent)))
            || self.skips.iter().any(|skip| starts_in(skip.pattern.span));
        let Some(frame) = self.frames.last_mut().filter(|_| !is_silent) else { return };
        let Shown::Call(source) = self.shown[frame.function] else { return };
        let declared = &self.declared[source];
        frame.place = row.span;
        frame.state = row.state.map(|state| declared.states[state].name.span);
        match declared.rule {
            None => self.step(Action::Take, pos),
            // Its return says that the whole rule has matched.
            Some(_) if row.span == declared.name.span => {}
            Some(_) => self.step(Action::Match, pos),
        }
    }

    /// The last step.
    fn cause(&self) -> Option<Cause> {
        let Shown::Call(source) = self.shown[self.frames.last()?.function] else { return None };
        Some(Cause { step: self.count - 1, name: self.declared[source].name.span })
    }

    fn miss(&mut self, expected: ExpectationId, pos: usize) {
        if self.frames.is_empty() || matches!(self.calls.last(), Some((_, Shown::Silent))) {
            return;
        }
        self.step(Action::Miss, pos);
        if let Some(step) = self.steps.last_mut().filter(|_| self.count <= self.wanted.end) {
            step.expected = Some(expected);
        }
        if self.furthest_miss.is_none_or(|(offset, _)| offset <= pos) {
            self.furthest_miss = self.cause().map(|cause| (pos, cause));
        }
    }

    fn error(&mut self, pos: usize) {
        let miss = self.furthest_miss.filter(|&(offset, _)| offset == pos).map(|(_, cause)| cause);
        if let Some(cause) = miss.or_else(|| self.cause()) {
            self.causes.insert(pos, cause);
        }
    }

    pub fn has_all_wanted(&self) -> bool {
        !self.wanted.is_empty() && self.count >= self.wanted.end
    }

    fn step(&mut self, action: Action, pos: usize) {
        if self.wanted.contains(&self.count) {
            let frames = self.frames.iter().rev().take(MOST_FRAMES).copied().collect();
            let (depth, events) = (self.frames.len(), self.event_count);
            self.steps.push(Step { action, pos, depth, events, frames, expected: None });
        }
        self.count += 1;
    }
}

impl Observer for Follower<'_> {
    fn event(&mut self, _: Event, _: usize) {
        self.event_count += 1;
        // A step shows all that it has emitted.
        if let Some(step) = self.steps.last_mut().filter(|_| self.count <= self.wanted.end) {
            step.events = self.event_count;
        }
    }

    fn enter(&mut self, function: FunctionId, block: BlockId, pos: usize) {
        if self.is_calling {
            self.call(function, pos);
        }
        if let Some(index) = self.rows[function][block] {
            self.take(function, index, pos);
        }
        let Block { ops, exit, .. } = &self.probed.program.functions[function].blocks[block];
        for op in ops {
            match *op {
                Op::Expect { expectation } => self.miss(expectation, pos),
                Op::Error { .. } | Op::Explain { .. } => self.error(pos),
                _ => {}
            }
        }
        self.is_calling = exit.callee().is_some();
        if matches!(exit, Exit::Return { .. } | Exit::Unwind) && matches!(self.calls.pop(), Some((_, Shown::Call(_)))) {
            self.step(if *exit == Exit::Unwind { Action::Unwind } else { Action::Return }, pos);
            self.frames.pop();
        }
    }
}
