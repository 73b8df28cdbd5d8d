//! The means to write a function block by block.

use std::sync::Arc;

use super::{Block, BlockId, Exit, Expr, Function, Holds, IndexVec, Op, Origin, Place, Scope};
use crate::syntax::source::Span;

/// A function that is being written, and what its new blocks are put down to.
#[derive(Debug, Default)]
pub struct Draft {
    pub function: Function,
    /// The block that operations are added to.
    pub current: BlockId,
    pub origin: Arc<Origin>,
    pub scope: Scope,
    pub span: Span,
    /// For each block, the span at the time when it was added.
    pub spans: IndexVec<BlockId, Span>,
}

impl Draft {
    /// Stands in the function's first block.
    pub fn new(name: &str, span: Span) -> Draft {
        let function = Function { name: name.to_owned(), ..Function::default() };
        let origin = Arc::new(Origin { function: name.into(), ..Origin::default() });
        let mut draft = Draft { function, origin, span, ..Draft::default() };
        draft.empty_block();
        draft
    }

    /// Puts new blocks down to this part of the current state.
    pub fn name_part(&mut self, part: &str) {
        self.origin = Arc::new(Origin { part: part.into(), ..Origin::clone(&self.origin) });
    }
}

impl Build for Draft {
    fn draft(&mut self) -> &mut Draft {
        self
    }
}

/// For whatever has a [`Draft`]. Closures get the whole of it back, so they can use its other methods too.
pub trait Build: Sized {
    fn draft(&mut self) -> &mut Draft;

    fn block(&mut self, ops: Vec<Op>, exit: Exit) -> BlockId {
        let Draft { function, origin, scope, span, spans, .. } = self.draft();
        spans.push(*span);
        let (origin, exit_origin) = (Arc::clone(origin), Arc::clone(origin));
        function.blocks.push(Block { origin, ops, exit, exit_origin, scope: scope.clone() })
    }

    /// A block to be filled in later.
    fn empty_block(&mut self) -> BlockId {
        self.block(Vec::new(), Exit::Unwind)
    }

    /// A block that only takes this exit.
    fn test(&mut self, exit: Exit) -> BlockId {
        self.block(Vec::new(), exit)
    }

    /// A block that does this and goes on at another.
    fn then(&mut self, ops: Vec<Op>, to: BlockId) -> BlockId {
        self.block(ops, Exit::Jump { to })
    }

    /// Adds a block and lets `fill` write from there on, then comes back to the current one.
    fn aside(&mut self, fill: impl FnOnce(&mut Self)) -> BlockId {
        let draft = self.draft();
        let before = (draft.current, draft.span, Arc::clone(&draft.origin));
        let block = self.empty_block();
        self.draft().current = block;
        fill(self);
        let draft = self.draft();
        (draft.current, draft.span, draft.origin) = before;
        block
    }

    fn push(&mut self, op: Op) {
        let draft = self.draft();
        draft.function.blocks[draft.current].ops.push(op);
    }

    fn assign(&mut self, place: Place, value: impl Into<Expr>) {
        self.push(Op::assign(place, value));
    }

    fn finish(&mut self, exit: Exit) {
        let draft = self.draft();
        draft.function.blocks[draft.current].exit = exit;
    }

    fn jump(&mut self, to: BlockId) {
        self.finish(Exit::Jump { to });
    }

    /// Ends the current block with the exit that `exit` makes from a new block, and goes on in that.
    fn continue_after(&mut self, exit: impl FnOnce(&mut Self, BlockId) -> Exit) {
        let next = self.empty_block();
        let exit = exit(self, next);
        self.finish(exit);
        self.draft().current = next;
    }

    fn start_block(&mut self) -> BlockId {
        self.continue_after(|_, to| Exit::Jump { to });
        self.draft().current
    }

    /// Runs `then` only if the condition holds.
    fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        self.continue_after(|this, next| {
            let yes = this.aside(|this| {
                then(this);
                this.jump(next);
            });
            Exit::branch(condition, yes, next)
        });
    }

    fn either(&mut self, condition: Expr, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        self.continue_after(|this, next| {
            let yes = this.aside(|this| {
                then(this);
                this.jump(next);
            });
            let no = this.aside(|this| {
                otherwise(this);
                this.jump(next);
            });
            Exit::branch(condition, yes, no)
        });
    }

    /// Runs `body` as long as the condition holds.
    fn repeat_while(&mut self, condition: Expr, body: impl FnOnce(&mut Self)) {
        let head = self.start_block();
        self.continue_after(|this, done| {
            let round = this.aside(|this| {
                body(this);
                this.jump(head);
            });
            Exit::branch(condition, round, done)
        });
    }

    fn temporary(&mut self, name: &str, holds: Holds) -> Place {
        Place::Local(self.draft().function.add_temporary(name, holds))
    }

    /// A new temporary that holds this value.
    fn stored(&mut self, name: &str, holds: Holds, value: impl Into<Expr>) -> Place {
        let place = self.temporary(name, holds);
        self.assign(place, value);
        place
    }

    /// Adds a parameter. All of them come before any other local.
    fn param(&mut self, name: &str, holds: Holds) -> Place {
        let function = &mut self.draft().function;
        function.params += 1;
        Place::Local(function.add_variable(name, holds))
    }
}
