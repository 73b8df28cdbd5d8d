//! What each expression and operation does.

use std::ops::Range;

use super::{Event, EventKind, Machine, Observer};
use crate::ir::{BlockId, Content, Exit, ExpectationId, Expr, Measure, Op, Place, RoutineId, Source, TraceId};

const EXPANDED: &str = "the rules of the run time have been expanded";

/// A Start that belongs before the held event `first`. Its End is the held event `last`.
#[derive(Debug, Clone)]
pub struct Wrap {
    start: Event,
    first: usize,
    last: usize,
}

impl Machine<'_> {
    pub(super) fn eval(&self, expr: &Expr) -> i64 {
        match expr {
            Expr::Const(value) => *value,
            Expr::Get(Place::Local(local)) => self.locals[self.first_local + local.index()],
            Expr::Get(Place::Register(register)) => self.registers[*register],
            Expr::Get(Place::Mark) => self.mark,
            Expr::Get(Place::Term) => self.term,
            Expr::Pos => self.pos as i64,
            Expr::Available => self.input.from(self.pos).len() as i64,
            Expr::Peek => self.input.from(self.pos)[0].into(),
            Expr::Prev => self.input.before(self.pos).last().copied().unwrap_or(0).into(),
            Expr::Unary(operator, operand) => operator.apply(self.eval(operand)),
            Expr::Binary(operator, left, right) => operator.apply(self.eval(left), self.eval(right)),
            Expr::Element(array, address) => self.arrays[*array].get(self.offset(address)).copied().unwrap_or(0),
            Expr::Length(buffer) => self.buffers[*buffer].len() as i64,
            Expr::Furthest => self.furthest as i64,
            Expr::HeldCount => self.held.len() as i64,
            Expr::Measure(measure, from, to) => self.measure(*measure, self.offset(from), self.offset(to)),
            Expr::Col | Expr::Line | Expr::Cell(_) => unreachable!("{EXPANDED}"),
        }
    }

    fn offset(&self, expr: &Expr) -> usize {
        self.eval(expr) as usize
    }

    fn measure(&self, measure: Measure, from: usize, to: usize) -> i64 {
        let bytes = self.input.slice(from, to).iter();
        match measure {
            Measure::LineFeeds => bytes.filter(|&&byte| byte == b'\n').count() as i64,
            Measure::Characters => bytes.filter(|&&byte| byte & 0xc0 != 0x80).count() as i64,
            Measure::LastLineStart => (to - bytes.rev().take_while(|&&byte| byte != b'\n').count()) as i64,
            Measure::LittleEndian => bytes.rfold(0, |value, &byte| value << 8 | i64::from(byte)),
            Measure::BigEndian => bytes.fold(0, |value, &byte| value << 8 | i64::from(byte)),
        }
    }

    pub(super) fn set(&mut self, place: Place, value: i64) {
        match place {
            Place::Local(local) => self.locals[self.first_local + local.index()] = value,
            Place::Register(register) => self.registers[register] = value,
            Place::Mark => self.mark = value,
            Place::Term => self.term = value,
        }
    }

    /// The bytes and the span.
    pub(super) fn content(&self, content: &Content) -> (Vec<u8>, Range<usize>) {
        match content {
            Content::None => (Vec::new(), self.pos..self.pos),
            Content::At(offset) => (Vec::new(), self.offset(offset)..self.offset(offset)),
            Content::Literal(literal) => (self.program.literals[self.offset(literal)].clone(), self.pos..self.pos),
            Content::Number(value) => (self.eval(value).to_be_bytes().to_vec(), self.pos..self.pos),
            Content::Input { from, to } => (self.slice(from, to).to_vec(), self.offset(from)..self.offset(to)),
            Content::Joined { buffer, from, to, start } => {
                ([&self.buffers[*buffer], self.slice(from, to)].concat(), self.offset(start)..self.offset(to))
            }
            Content::Capture(_) | Content::Saved(_) => unreachable!("{EXPANDED}"),
        }
    }

    /// An empty one need not be at hand.
    fn slice(&self, from: &Expr, to: &Expr) -> &[u8] {
        let (from, to) = (self.offset(from), self.offset(to));
        if from == to { &[] } else { self.input.slice(from, to) }
    }

    pub(super) fn execute(&mut self, op: &Op, observer: &mut dyn Observer) {
        match op {
            Op::Advance { by } => self.pos += self.offset(by),
            Op::Repeat => {
                let bytes = self.input.from(self.pos - 1);
                self.pos += bytes[1..].iter().take_while(|&&byte| byte == bytes[0]).count();
            }
            Op::Skip { set, chars } => {
                let chars = chars.map(|id| &self.program.char_sets[id]);
                self.pos += super::skips::length(self.input.from(self.pos), *set, chars);
            }
            Op::Rewind { to } => self.pos = self.offset(to),
            Op::Narrow { to } => self.input.bound = usize::try_from(self.eval(to)).ok(),
            Op::Assign { place, value } => self.set(*place, self.eval(value)),
            Op::Emit { event, content, held, scoped: _ } => {
                let (content, span) = self.content(content);
                self.emit(EventKind::Declared(*event), content, span, *held, observer);
            }
            Op::Error { code, held, scoped: _ } => {
                self.emit(EventKind::Error(*code), Vec::new(), self.pos..self.pos, *held, observer);
            }
            Op::Explain { code, buffer, held } => {
                self.emit(EventKind::Error(*code), self.buffers[*buffer].clone(), self.pos..self.pos, *held, observer);
            }
            Op::Wrap { event, first, start } => {
                let start = self.event(EventKind::Declared(*event), Vec::new(), self.offset(start)..self.offset(start));
                self.wraps.push(Wrap { start, first: self.offset(first), last: self.held.len() });
            }
            Op::Expect { expectation } => self.expect(*expectation),
            Op::Trace { row } => observer.trace(&self.trace_line(*row)),
            Op::Write { array, address, value } => {
                let (address, value, array) = (self.offset(address), self.eval(value), &mut self.arrays[*array]);
                array.resize(array.len().max(address + 1), 0);
                array[address] = value;
            }
            Op::Append { buffer, source } => {
                let bytes = self.source(source);
                self.buffers[*buffer].extend(bytes);
            }
            Op::Truncate { buffer, length } => {
                let length = self.offset(length);
                self.buffers[*buffer].truncate(length);
            }
            Op::DropHeld { from, keeps_errors } => {
                let from = self.offset(from);
                let dropped = self.held.split_off(from);
                while self.wraps.pop_if(|wrap| wrap.last >= from).is_some() {}
                self.held.extend(dropped.into_iter().filter(|event| *keeps_errors && event.is_error()));
            }
            Op::Release => {
                // Of those before one event, the last to have come is the outermost.
                self.wraps.sort_by_key(|wrap| (std::cmp::Reverse(wrap.first), wrap.last));
                for (index, event) in self.held.drain(..).enumerate() {
                    while let Some(wrap) = self.wraps.pop_if(|wrap| wrap.first == index) {
                        observer.event(wrap.start, self.pos);
                    }
                    observer.event(event, self.pos);
                }
            }
            Op::Routine { routine, args } => self.run_routine(*routine, args, observer),
            Op::Flush { .. }
            | Op::Store { .. }
            | Op::Prepend { .. }
            | Op::Keep { .. }
            | Op::Save { .. }
            | Op::Checkpoint { .. } => {
                unreachable!("{EXPANDED}")
            }
        }
    }

    fn source(&self, source: &Source) -> Vec<u8> {
        match source {
            Source::Literal(literal) => self.program.literals[self.offset(literal)].clone(),
            Source::Input { from, to } => self.slice(from, to).to_vec(),
            Source::Buffer { buffer, from } => self.buffers[*buffer][self.offset(from)..].to_vec(),
            Source::Expected => self.furthest_failure().unwrap_or_default().to_string().into_bytes(),
        }
    }

    fn event(&self, kind: EventKind, content: Vec<u8>, span: Range<usize>) -> Event {
        let site = self.frames.last().map(|frame| (frame.function, frame.block)).unwrap_or_default();
        Event { kind, content, span, site }
    }

    pub(super) fn run_routine(&mut self, routine: RoutineId, args: &[Expr], observer: &mut dyn Observer) {
        let routine = &self.program.routines[routine];
        let first_local = self.push_locals(args, routine.locals.len());
        let outer = std::mem::replace(&mut self.first_local, first_local);
        let mut next = Some(BlockId::FIRST);
        while let Some(block) = next.map(|id| &routine.blocks[id]) {
            for op in &block.ops {
                self.execute(op, observer);
            }
            next = if let Exit::Branch { condition, yes, no, .. } = &block.exit {
                Some(if self.eval(condition) != 0 { *yes } else { *no })
            } else {
                block.exit.jump_target()
            };
        }
        self.locals.truncate(first_local);
        self.first_local = outer;
    }

    pub(super) fn emit(
        &mut self,
        kind: EventKind,
        content: Vec<u8>,
        span: Range<usize>,
        held: bool,
        observer: &mut dyn Observer,
    ) {
        let event = self.event(kind, content, span);
        if held && self.program.holding.is_some_and(|holding| self.registers[holding] != 0) {
            self.held.push(event);
        } else {
            observer.event(event, self.pos);
        }
    }

    fn expect(&mut self, expectation: ExpectationId) {
        if self.pos > self.furthest {
            self.furthest = self.pos;
            self.expected.clear();
        }
        if self.pos == self.furthest {
            self.expected.insert(expectation);
        }
    }

    fn trace_line(&self, row: TraceId) -> String {
        let byte = match self.input.from(self.pos).first() {
            None => "eof".to_owned(),
            Some(&byte @ b' '..=b'~') => format!("'{}'", char::from(byte)),
            Some(byte) => format!("0x{byte:02x}"),
        };
        format!("trace: {} {byte} {}", self.pos, self.program.traces[row])
    }
}
