//! What each expression and operation does.

use std::ops::Range;

use super::{Event, EventKind, Machine, Observer};
use crate::ir::{Capture, CaptureEnd, Content, Expr, Op, Place, Step};

/// The bytes that stand before the capture's own.
#[derive(Debug, Clone, Default)]
pub struct Prefix {
    pub bytes: Vec<u8>,
    /// Where the span starts, once `KEEP` has fixed that.
    origin: Option<usize>,
}

pub type Slot = (Vec<u8>, Range<usize>);

#[derive(Debug, Clone)]
pub struct Checkpoint {
    held: usize,
    trail: usize,
    prefix: Prefix,
    slots: Vec<Slot>,
}

impl Machine<'_> {
    pub(super) fn eval(&mut self, expr: &Expr) -> i64 {
        match expr {
            Expr::Const(value) => *value,
            Expr::Get(place) => *self.place(*place),
            Expr::Pos => self.pos as i64,
            Expr::Available => self.input.from(self.pos).len() as i64,
            Expr::Peek => self.input.from(self.pos)[0].into(),
            Expr::Prev => self.input.before(self.pos).last().copied().unwrap_or(0).into(),
            Expr::Col => self.input.locate(self.pos).column as i64,
            Expr::Line => self.input.locate(self.pos).line as i64,
            Expr::Cell(address) => {
                let address = self.eval(address);
                self.cells.get(address as usize).copied().unwrap_or(0)
            }
            Expr::Unary(operator, operand) => operator.apply(self.eval(operand)),
            Expr::Binary(operator, left, right) => operator.apply(self.eval(left), self.eval(right)),
        }
    }

    pub(super) fn place(&mut self, place: Place) -> &mut i64 {
        match place {
            Place::Local(local) => &mut self.locals[self.frames.last().map_or(0, |frame| frame.first_local) + local],
            Place::Register(register) => &mut self.registers[register],
            Place::Mark => &mut self.mark,
            Place::Term => &mut self.term,
        }
    }

    pub(super) fn capture(&self, capture: &Capture) -> Slot {
        let end = match capture.end {
            CaptureEnd::Pos => self.pos,
            CaptureEnd::Term => self.term as usize,
            CaptureEnd::Either => self.pos.min(self.term as usize),
        };
        let (mark, empty) = (self.mark as usize, Prefix::default());
        let prefix = if capture.prefixed { &self.prefix } else { &empty };
        let start = prefix.origin.unwrap_or(mark.saturating_sub(prefix.bytes.len()));
        ([&prefix.bytes, self.input.slice(mark, end)].concat(), start..end)
    }

    pub(super) fn execute(&mut self, op: &Op, observer: &mut impl Observer) {
        let here = self.pos..self.pos;
        match op {
            Op::Advance { by } => self.pos += self.eval(by) as usize,
            Op::Repeat => {
                let bytes = self.input.from(self.pos - 1);
                self.pos += bytes[1..].iter().take_while(|&&byte| byte == bytes[0]).count();
            }
            Op::Rewind { to } => self.pos = self.eval(to) as usize,
            Op::Assign { place, value } => *self.place(*place) = self.eval(value),
            Op::Store { address, value } => {
                let (address, value) = (self.eval(address) as usize, self.eval(value));
                self.cells.resize(self.cells.len().max(address + 1), 0);
                let old = std::mem::replace(&mut self.cells[address], value);
                self.trail.extend((!self.checkpoints.is_empty()).then_some((address, old)));
            }
            Op::Emit { event, content, held } => {
                let (content, span) = match content {
                    Content::None => (Vec::new(), here),
                    Content::Literal(literal) => (self.program.literals[self.eval(literal) as usize].clone(), here),
                    Content::Saved(slot) => self.slots[*slot].clone(),
                    Content::Capture(capture) => {
                        let taken = self.capture(capture);
                        if capture.prefixed {
                            self.prefix = Prefix::default();
                        }
                        taken
                    }
                };
                self.emit(EventKind::Declared(*event), content, span, *held, observer);
            }
            Op::Error { code, held } => self.emit(EventKind::Error(*code), Vec::new(), here, *held, observer),
            Op::Prepend { literal } => {
                let literal = self.eval(literal) as usize;
                self.prefix.bytes.extend(&self.program.literals[literal]);
            }
            Op::Keep { capture } => {
                // Only the new bytes are copied, or a token with many gaps would take quadratic time.
                let (bytes, span) = self.capture(&Capture { prefixed: false, ..*capture });
                self.prefix.origin.get_or_insert(span.start.saturating_sub(self.prefix.bytes.len()));
                self.prefix.bytes.extend(bytes);
            }
            Op::Save { slot, capture } => self.slots[*slot] = self.capture(capture),
            Op::Checkpoint { step } => self.checkpoint(*step, observer),
            Op::Expect { expectation } => self.expect(*expectation),
            Op::Trace { row } => {
                let byte = match self.input.from(self.pos).first() {
                    None => "eof".to_owned(),
                    Some(&byte @ b' '..=b'~') => format!("'{}'", char::from(byte)),
                    Some(byte) => format!("0x{byte:02x}"),
                };
                observer.trace(&format!("trace: {} {byte} {}", self.pos, self.program.traces[*row]));
            }
        }
    }

    pub(super) fn emit(
        &mut self,
        kind: EventKind,
        content: Vec<u8>,
        span: Range<usize>,
        held: bool,
        observer: &mut impl Observer,
    ) {
        let site = self.frames.last().map_or((0, 0), |frame| (frame.function, frame.block));
        let event = Event { kind, content, span, site };
        if held && !self.checkpoints.is_empty() {
            self.held.push(event)
        } else {
            observer.event(event, &mut self.input)
        }
    }

    fn checkpoint(&mut self, step: Step, observer: &mut impl Observer) {
        if step == Step::Open {
            let (prefix, slots) = (self.prefix.clone(), self.slots.clone());
            return self.checkpoints.push(Checkpoint { held: self.held.len(), trail: self.trail.len(), prefix, slots });
        }
        let checkpoint = self.checkpoints.pop().expect("each checkpoint is closed once");
        match step {
            Step::Restore => {
                self.held.truncate(checkpoint.held);
                self.trail.drain(checkpoint.trail..).rev().for_each(|(address, old)| self.cells[address] = old);
                (self.prefix, self.slots) = (checkpoint.prefix, checkpoint.slots);
            }
            Step::Abandon => {
                let since = self.held.split_off(checkpoint.held);
                self.held.extend(since.into_iter().filter(Event::is_error));
            }
            Step::Open | Step::Commit => {}
        }
        if self.checkpoints.is_empty() {
            self.trail.clear();
            self.held.drain(..).for_each(|event| observer.event(event, &mut self.input));
        }
    }

    fn expect(&mut self, expectation: usize) {
        if self.pos > self.furthest {
            self.furthest = self.pos;
            self.expected.clear();
        }
        if self.pos == self.furthest {
            self.expected.insert(expectation);
        }
    }
}
