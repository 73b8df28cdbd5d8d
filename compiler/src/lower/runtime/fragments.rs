//! Fragments: content that is delivered in pieces, so that a stream need not keep it.
//!
//! One register says which type is open, and another where its next piece starts. A piece is given before any other
//! event, when the function leaves, and whenever a stream settles which bytes it keeps. Only the last depends on the
//! chunks, and it only splits a piece.
//!
//! Invariant: no piece reaches into an open attempt unless it is held, so none has to be taken back.

use super::{Runtime, describe};
use crate::ir::build::Build;
use crate::ir::calc::{and, eq, lt};
use crate::ir::{Content, Expr, Fragment, Holds, Op};

impl Runtime {
    pub(super) fn flush(&mut self, always: bool) -> Op {
        let give = self.give_piece(Expr::Pos, self.uses.checkpoints).expect("only a program with fragments flushes");
        if always || !self.uses.checkpoints {
            return give;
        }
        self.call("give_piece_unless_holding", Vec::new(), |runtime, draft| {
            describe(draft, "What an attempt consumes only becomes a piece once it has succeeded.");
            draft.when(eq(runtime.holding(), 0), |draft| draft.push(give));
        })
    }

    /// There is nothing to do in a program with no fragments. With `held`, an open checkpoint holds the piece back.
    pub(super) fn give_piece(&mut self, end: Expr, held: bool) -> Option<Op> {
        let Fragment { open, from } = self.program.fragment?;
        Some(self.call(if held { "hold_piece" } else { "give_piece" }, vec![end], |runtime, draft| {
            describe(draft, "Emits the bytes of the open fragment up to an offset, if there are any.");
            let end = draft.param("end", Holds::Offset);
            for (event, _) in runtime.program.events.iter_enumerated().filter(|(_, event)| event.is_fragment) {
                draft.when(and(eq(open, 1 + event.index() as i64), lt(from, end)), |draft| {
                    let content = Content::Input { from: from.into(), to: end.into() };
                    draft.push(Op::Emit { event, content, held, scoped: false });
                    draft.assign(from, end);
                });
            }
        }))
    }
}
