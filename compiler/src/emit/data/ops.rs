//! Prints operations.

use minijinja::Value;

use super::body::Body;
use super::printer::{numbers, piece};
use crate::ir::{Content, EventId, Op, Source};

const EXPANDED: &str = "the rules of the run time have been expanded";

impl Body<'_> {
    pub(super) fn op(&mut self, op: &Op) -> Value {
        let (printer, program, values) = (self.values.printer, self.values.program, &self.values);
        match op {
            Op::Advance { by } => piece!(printer, "advance", by = values.offset(by)),
            Op::Repeat => piece!(printer, "repeat"),
            Op::Skip { set, chars } => self.skip(*set, *chars),
            Op::Rewind { to } => piece!(printer, "rewind", to = values.offset(to)),
            Op::Narrow { to } => piece!(printer, "narrow", bound = values.value(to)),
            Op::Assign { place, value } => {
                piece!(
                    printer,
                    "assign",
                    place = values.place(*place),
                    value = values.typed(value, values.holds(*place))
                )
            }
            Op::Emit { event, content, held, scoped: _ } => self.emit(*event, content, *held),
            Op::Error { code, held, scoped: _ } => piece!(printer, "emit_error", code = code.index(), held = *held),
            Op::Explain { code, buffer, held } => {
                piece!(printer, "emit_message", code = code.index(), buffer = &program.buffers[*buffer], held = *held)
            }
            Op::Wrap { event, first, start } => {
                piece!(
                    printer,
                    "wrap",
                    event = event.index(),
                    first = values.offset(first),
                    start = values.offset(start)
                )
            }
            Op::Append { buffer, source: Source::Expected } => {
                piece!(printer, "append_expected", buffer = &program.buffers[*buffer])
            }
            Op::Expect { expectation } => {
                let place = self.place_name();
                let name = self.tables.expectations.name(*expectation, || place);
                piece!(printer, "expect", name, words = program.expectations[*expectation].clone())
            }
            Op::Trace { row } => piece!(printer, "trace", bytes = numbers(program.traces[*row].as_bytes())),
            Op::Write { array, address, value } => {
                let (index, value) = (values.offset(address), values.value(value));
                piece!(printer, "write", array = &program.arrays[*array], index, value)
            }
            Op::Append { buffer, source } => {
                piece!(printer, "append", buffer = &program.buffers[*buffer], bytes = self.source(source))
            }
            Op::Truncate { buffer, length } => {
                piece!(printer, "truncate", buffer = &program.buffers[*buffer], length = values.offset(length))
            }
            Op::DropHeld { from, keeps_errors } => {
                piece!(printer, if *keeps_errors { "keep_errors" } else { "drop_held" }, first = values.offset(from))
            }
            Op::Release => piece!(printer, "release"),
            Op::Routine { routine, args } => {
                let (name, emits) = self.shared.routines[*routine].clone();
                piece!(printer, "routine", name, args = self.args(&program.routines[*routine], args), emits)
            }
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

    fn emit(&self, event: EventId, content: &Content, held: bool) -> Value {
        let (printer, values, event) = (self.values.printer, &self.values, event.index());
        match content {
            Content::None => piece!(printer, "emit_bracket", event, held),
            Content::At(at) => piece!(printer, "emit_bracket_at", event, at = values.offset(at), held),
            Content::Literal(literal) => piece!(printer, "emit_literal", event, bytes = values.literal(literal), held),
            Content::Number(value) => piece!(printer, "emit_number", event, value = values.value(value), held),
            Content::Input { from, to } => {
                piece!(printer, "emit_input", event, start = values.offset(from), end = values.offset(to), held)
            }
            Content::Joined { buffer, from, to, start: origin } => {
                let buffer = &values.program.buffers[*buffer];
                let [start, end, origin] = [from, to, origin].map(|offset| values.offset(offset));
                piece!(printer, "emit_joined", event, buffer, start, end, origin, held)
            }
            Content::Capture(_) | Content::Saved(_) => unreachable!("{EXPANDED}"),
        }
    }

    fn source(&self, source: &Source) -> Value {
        let values = &self.values;
        match source {
            Source::Literal(literal) => values.literal(literal),
            Source::Expected => unreachable!("it has a line of its own"),
            Source::Input { from, to } => {
                piece!(values.printer, "input_bytes", start = values.offset(from), end = values.offset(to))
            }
            Source::Buffer { buffer, from } => {
                piece!(
                    values.printer,
                    "buffer_bytes",
                    buffer = &values.program.buffers[*buffer],
                    start = values.offset(from)
                )
            }
        }
    }

    /// The line that goes by the bytes of a keyword.
    pub(super) fn keywords(&self, subject: &Content) -> Value {
        let values = &self.values;
        let (buffer, from, to) = match subject {
            Content::Input { from, to } => (None, from, to),
            Content::Joined { buffer, from, to, .. } => (Some(&values.program.buffers[*buffer]), from, to),
            Content::None | Content::At(_) | Content::Number(_) => unreachable!("it has no bytes"),
            Content::Literal(_) | Content::Capture(_) | Content::Saved(_) => unreachable!("{EXPANDED}"),
        };
        let kind = if buffer.is_some() { "joined_keywords" } else { "keywords" };
        piece!(values.printer, kind, buffer, start = values.offset(from), end = values.offset(to))
    }
}
