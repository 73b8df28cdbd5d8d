//! Which bytes a stream keeps from one chunk to the next.
//!
//! Its frames say which offset is the oldest in use: the position, where an open attempt started, or the mark of a
//! capture that may yet be read. A comment whose event has not been delivered can be older still. The bytes from there
//! on count towards the limit, and so does the prefix. A few more
//! are kept, for tests that look back, and the first three stay together, as they may be a byte-order mark. That
//! only matters to columns, which a protocol's stream does not count.

use super::places::MARK_LENGTH;
use super::{Runtime, describe};
use crate::ir::build::Build;
use crate::ir::calc::{add, ge, max, min, ne, sub};
use crate::ir::{Expr, Holds, Place, RegisterId, RoutineId};

impl Runtime {
    /// The routine, and the registers `keep_from` and `kept` that it sets.
    pub(super) fn settle(&mut self) -> (RoutineId, RegisterId, RegisterId) {
        let [keep_from, kept] = ["keep_from", "kept"].map(|name| self.register_id(name, 0, Holds::Offset));
        let routine = self.routine("settle", |runtime, draft| {
            describe(draft, "Decides which bytes a stream keeps, given the oldest offset that is in use.");
            let (oldest, first) = (draft.param("oldest", Holds::Offset), Place::Register(keep_from));
            if let Some(waiting) = runtime.program.comments_from {
                draft.assign(oldest, min(oldest, waiting));
                if runtime.uses.checkpoints {
                    let held = runtime.held_comments();
                    draft.when(ne(runtime.holding(), 0), |draft| draft.assign(oldest, min(oldest, held)));
                }
            }
            if let Some(give) = runtime.give_piece(oldest.into(), false) {
                draft.push(give);
            }
            let prefix = if runtime.uses.prefix { Expr::Length(runtime.prefix().bytes) } else { 0.into() };
            draft.assign(Place::Register(kept), add(sub(add(Expr::Pos, Expr::Available), oldest), prefix));
            let lookbehind = runtime.uses.lookbehind;
            let together = if runtime.program.is_protocol && !runtime.uses.column { 0 } else { MARK_LENGTH };
            draft.when(ge(oldest, together + lookbehind), |draft| {
                draft.assign(first, max(first, sub(oldest, lookbehind)));
                runtime.move_cursors(draft, first);
            });
        });
        (routine, keep_from, kept)
    }
}
