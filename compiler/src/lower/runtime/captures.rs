//! The prefix and the slots: bytes of a capture that the input does not have in one piece.
//!
//! The prefix is a buffer, with a flag that says whether it is in use, so that an emit with none pays one test. A
//! capture's span starts as far before the mark as the prefix is long, until `KEEP` fixes its *origin*: from then on
//! the mark moves and the prefix grows by less, so the start can no longer be worked out.

use super::{Runtime, describe};
use crate::ir::build::{Build, Draft};
use crate::ir::calc::{lt, max, min, sub};
use crate::ir::{BufferId, Capture, CaptureEnd, Content, EventId, Exit, Expr, Holds, Op, Place, SlotId, Source};

const NO_ORIGIN: i64 = -1;

#[derive(Clone, Copy)]
pub struct Prefix {
    pub bytes: BufferId,
    pub in_use: Place,
    pub origin: Place,
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub bytes: BufferId,
    pub start: Place,
    pub end: Place,
}

fn end_of(capture: Capture) -> Expr {
    match capture.end {
        CaptureEnd::Pos => Expr::Pos,
        CaptureEnd::Term => Place::Term.into(),
        CaptureEnd::Either => min(Place::Term, Expr::Pos),
    }
}

impl Prefix {
    /// Sets a place to where the capture's span starts.
    fn find_start(self, draft: &mut Draft, start: Place) {
        let before_mark = max(sub(Place::Mark, Expr::Length(self.bytes)), 0);
        if start != self.origin {
            draft.assign(start, max(self.origin, 0));
        }
        draft.when(lt(self.origin, 0), |draft| draft.assign(start, before_mark));
    }
}

impl Runtime {
    pub(super) fn prefix(&mut self) -> Prefix {
        Prefix {
            bytes: self.buffer("prefix"),
            in_use: self.register("has_prefix", 0, Holds::Integer),
            origin: self.register("origin", NO_ORIGIN, Holds::Integer),
        }
    }

    pub(super) fn slot(&mut self, slot: SlotId) -> Slot {
        let name = format!("slot_{}", self.program.slots[slot]);
        Slot {
            bytes: self.buffer(&name),
            start: self.register(&format!("start_of_{name}"), 0, Holds::Offset),
            end: self.register(&format!("end_of_{name}"), 0, Holds::Offset),
        }
    }

    /// The capture's bytes, for a use that needs no span.
    pub(super) fn captured(&mut self, capture: Capture) -> Content {
        let (from, to) = (Expr::from(Place::Mark), end_of(capture));
        if !capture.prefixed || !self.uses.prefix {
            return Content::Input { from, to };
        }
        Content::Joined { buffer: self.prefix().bytes, start: from.clone(), from, to }
    }

    pub(super) fn emit_capture(&mut self, event: EventId, capture: Capture, held: bool) -> Op {
        let emit = move |content| Op::Emit { event, content, held, scoped: false };
        if !capture.prefixed || !self.uses.prefix {
            return emit(self.captured(capture));
        }
        let name = format!("{}_{}", if held { "hold" } else { "emit" }, self.program.events[event].name);
        self.call(&name, vec![end_of(capture)], |runtime, draft| {
            describe(draft, "Emits the capture, with its prefix if it has one.");
            let (to, prefix) = (Expr::from(draft.param("end", Holds::Offset)), runtime.prefix());
            let from = Expr::from(Place::Mark);
            let with_prefix = draft.aside(|draft| {
                draft.push(runtime.fix_origin());
                let start = prefix.origin.into();
                draft.push(emit(Content::Joined { buffer: prefix.bytes, from: from.clone(), to: to.clone(), start }));
                draft.push(runtime.clear_prefix());
                draft.finish(Exit::Return { value: None });
            });
            draft.continue_after(|_, no| Exit::Branch {
                condition: prefix.in_use.into(),
                yes: with_prefix,
                no,
                guard: true,
            });
            draft.push(emit(Content::Input { from, to }));
        })
    }

    fn fix_origin(&mut self) -> Op {
        self.call("fix_origin", Vec::new(), |runtime, draft| {
            describe(draft, "Fixes where the capture's span starts, unless that has been done.");
            let prefix = runtime.prefix();
            prefix.find_start(draft, prefix.origin);
        })
    }

    fn clear_prefix(&mut self) -> Op {
        self.call("clear_prefix", Vec::new(), |runtime, draft| {
            describe(draft, "The next capture starts with no prefix.");
            let prefix = runtime.prefix();
            draft.push(Op::Truncate { buffer: prefix.bytes, length: 0.into() });
            draft.assign(prefix.in_use, 0);
            draft.assign(prefix.origin, NO_ORIGIN);
        })
    }

    pub(super) fn prepend(&mut self, literal: Expr) -> [Op; 2] {
        let prefix = self.prefix();
        [Op::Append { buffer: prefix.bytes, source: Source::Literal(literal) }, Op::assign(prefix.in_use, 1)]
    }

    pub(super) fn keep(&mut self, capture: Capture) -> Op {
        self.call("keep", vec![end_of(capture)], |runtime, draft| {
            describe(draft, "Moves the capture into the prefix.");
            let (end, prefix) = (draft.param("end", Holds::Offset), runtime.prefix());
            draft.push(runtime.fix_origin());
            let source = Source::Input { from: Place::Mark.into(), to: end.into() };
            draft.push(Op::Append { buffer: prefix.bytes, source });
            draft.assign(prefix.in_use, 1);
        })
    }

    pub(super) fn save(&mut self, slot: SlotId, capture: Capture) -> Op {
        self.call(&format!("save_{}", self.program.slots[slot]), vec![end_of(capture)], |runtime, draft| {
            describe(draft, "Keeps a copy of the capture and its span.");
            let (end, slot) = (draft.param("end", Holds::Offset), runtime.slot(slot));
            draft.push(Op::Truncate { buffer: slot.bytes, length: 0.into() });
            if runtime.uses.prefix {
                let prefix = runtime.prefix();
                prefix.find_start(draft, slot.start);
                let source = Source::Buffer { buffer: prefix.bytes, from: 0.into() };
                draft.push(Op::Append { buffer: slot.bytes, source });
            } else {
                draft.assign(slot.start, Place::Mark);
            }
            let source = Source::Input { from: Place::Mark.into(), to: end.into() };
            draft.push(Op::Append { buffer: slot.bytes, source });
            draft.assign(slot.end, end);
        })
    }

    /// It takes nothing from the input, which may be gone.
    pub(super) fn saved(&mut self, slot: SlotId) -> Content {
        let Slot { bytes, start, end } = self.slot(slot);
        Content::Joined { buffer: bytes, from: end.into(), to: end.into(), start: start.into() }
    }
}
