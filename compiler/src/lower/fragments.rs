//! Opens and closes the fragment of a FRAGMENT function. `runtime/fragments.rs` gives the pieces.

use super::context::Sites;
use super::lowerer::Lowerer;
use crate::base::graph;
use crate::ir::build::Build;
use crate::ir::{EventId, Expr, Fragment, Holds, Op, Program, Step, edges};

impl Lowerer<'_, '_> {
    fn fragment(&mut self) -> Fragment {
        let program = &mut self.cx.program;
        let fragment = program.fragment.unwrap_or_else(|| Fragment {
            open: program.add_register("fragment", 0, Holds::Integer),
            from: program.add_register("piece_start", 0, Holds::Offset),
        });
        *program.fragment.insert(fragment)
    }

    /// Ends the piece of the fragment that is open, if one is, and goes on with this one.
    fn switch_fragment(&mut self, to: Expr) -> [Op; 3] {
        let Fragment { open, from } = self.fragment();
        [Op::Flush { always: true }, Op::assign(open, to), Op::assign(from, Expr::Pos)]
    }

    pub fn open_fragment(&mut self, event: EventId) {
        let open = self.fragment().open;
        let outer = self.stored("outer_fragment", Holds::Integer, open);
        self.outer_fragment = Some(outer);
        self.cx.sites.fragments.push(self.id);
        for op in self.switch_fragment(Expr::Const(1 + event.index() as i64)) {
            self.push(op);
        }
        let closing = self.switch_fragment(outer.into());
        self.draft.function.blocks[self.map.unwind].ops.extend(closing);
    }

    pub fn close_fragment(&mut self) {
        let outer = self.outer_fragment.expect("the function's entry has been lowered");
        for op in self.switch_fragment(outer.into()) {
            self.push(op);
        }
    }
}

/// Gives a piece before each other event inside a fragment. Otherwise their order would depend on the chunks.
pub fn keep_order(program: &mut Program, sites: &Sites) {
    for id in graph::walk(&edges::of_calls(program), sites.fragments.iter().copied()).order {
        for block in &mut program.functions[id].blocks {
            for op in std::mem::take(&mut block.ops) {
                let gives_event = op.is_held().is_some();
                if gives_event || matches!(op, Op::Checkpoint { step: Step::Open, covers } if covers.events) {
                    block.ops.push(Op::Flush { always: false });
                }
                block.ops.push(op);
            }
        }
    }
}
