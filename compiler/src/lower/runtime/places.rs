//! `LINE` and `COL`, which are worked out only when they are asked for.
//!
//! Each has a *cursor*: an offset and its line or column. Asking moves the cursor to the position, so asking at every
//! byte costs one pass. An attempt can take the position back behind the cursor. A line is then counted down, but a
//! column may have to be counted again from the start of its line, which a stream may have dropped. So there is a
//! second cursor for columns, the *base*, at the first byte that is kept.

use super::{Runtime, describe};
use crate::ir::build::{Build, Draft};
use crate::ir::calc::{add, and, eq, ge, gt, lt, measure, sub};
use crate::ir::{Expr, Holds, Measure, Op, Place};

/// The length of a byte-order mark, and its bytes as a number.
pub const MARK_LENGTH: i64 = 3;
const BYTE_ORDER_MARK: i64 = 0xef_bb_bf;

#[derive(Clone, Copy)]
struct Cursor {
    at: Place,
    value: Place,
}

impl Cursor {
    fn copy(self, draft: &mut Draft, other: Cursor) {
        draft.assign(self.at, other.at);
        draft.assign(self.value, other.value);
    }

    /// Moves a cursor for columns on to a later offset.
    fn count_columns(self, draft: &mut Draft, to: Place) {
        let from = draft.stored("from", Holds::Offset, measure(Measure::LastLineStart, self.at, to));
        draft.when(gt(from, self.at), |draft| draft.assign(self.value, 1));
        draft.assign(self.value, add(self.value, measure(Measure::Characters, from, to)));
        // A leading byte-order mark has no width, once all of it has been passed.
        draft.when(and(lt(from, MARK_LENGTH), ge(to, MARK_LENGTH)), |draft| {
            let has_mark = eq(measure(Measure::BigEndian, 0, MARK_LENGTH), BYTE_ORDER_MARK);
            draft.assign(self.value, sub(self.value, has_mark));
        });
        draft.assign(self.at, to);
    }
}

impl Runtime {
    fn cursor(&mut self, name: &str) -> Cursor {
        Cursor {
            at: self.register(&format!("{name}_at"), 0, Holds::Offset),
            value: self.register(name, 1, Holds::Integer),
        }
    }

    /// The place that holds the line of the position, once `before` has run.
    pub(super) fn line(&mut self, before: &mut Vec<Op>) -> Place {
        before.push(self.find_line(Expr::Pos));
        self.cursor("line").value
    }

    fn find_line(&mut self, offset: Expr) -> Op {
        self.call("find_line", vec![offset], |runtime, draft| {
            describe(draft, "Counts the lines from the last offset that was asked for.");
            let (to, line) = (draft.param("to", Holds::Offset), runtime.cursor("line"));
            draft.either(
                lt(to, line.at),
                |draft| draft.assign(line.value, sub(line.value, measure(Measure::LineFeeds, to, line.at))),
                |draft| draft.assign(line.value, add(line.value, measure(Measure::LineFeeds, line.at, to))),
            );
            draft.assign(line.at, to);
        })
    }

    /// The place that holds the column of the position, once `before` has run.
    pub(super) fn column(&mut self, before: &mut Vec<Op>) -> Place {
        before.push(self.call("find_column", vec![Expr::Pos], |runtime, draft| {
            describe(draft, "Counts the column from the last offset that was asked for.");
            let (to, column) = (draft.param("to", Holds::Offset), runtime.cursor("column"));
            let base = runtime.cursor("base_column");
            draft.when(lt(to, column.at), |draft| {
                let is_same_line = eq(measure(Measure::LastLineStart, to, column.at), to);
                let count_down = |draft: &mut Draft| {
                    draft.assign(column.value, sub(column.value, measure(Measure::Characters, to, column.at)));
                    draft.assign(column.at, to);
                };
                draft.either(and(ge(to, MARK_LENGTH), is_same_line), count_down, |draft| column.copy(draft, base));
            });
            column.count_columns(draft, to);
        }));
        self.cursor("column").value
    }

    /// The input before `first` is about to go, so no cursor may stay behind that.
    pub(super) fn move_cursors(&mut self, draft: &mut Draft, first: Place) {
        if self.uses.line {
            let (line, catch_up) = (self.cursor("line"), self.find_line(first.into()));
            draft.when(lt(line.at, first), |draft| draft.push(catch_up));
        }
        if self.uses.column {
            let (column, base) = (self.cursor("column"), self.cursor("base_column"));
            base.count_columns(draft, first);
            draft.when(lt(column.at, first), |draft| column.copy(draft, base));
        }
    }
}
