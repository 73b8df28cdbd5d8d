//! The small steps that actions, built-in functions and bounded calls are all made of.

use super::lowerer::Lowerer;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::{gt, lt, min};
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Holds, Op, Place};
use crate::syntax::ast;

impl Lowerer<'_, '_> {
    pub fn call(&mut self, call: &ast::Call, result: Option<Place>) {
        self.start_block();
        self.continue_after(|this, next| this.call_exit(call, result, next, this.map.unwind));
    }

    /// Goes in steps of what is at hand, so that a stream need not hold the bytes that it skips. If the input ends
    /// first, it goes to `cut_short` or else just on.
    pub fn pass(&mut self, count: Expr, cut_short: Option<BlockId>) {
        let left = self.stored("left", Holds::Integer, count.clone());
        self.continue_after(|this, done| {
            let wait = this.empty_block();
            let go = this.aside(|this| {
                let step = this.stored("step", Holds::Offset, min(left, Expr::Available));
                this.push(Op::advance(step));
                this.push(Op::update(left, BinaryOp::Subtract, step));
                this.finish(Exit::branch(gt(left, 0), wait, done));
            });
            this.draft.function.blocks[wait].exit = Exit::switch([(ByteSet::BYTES, go)], cut_short.or(Some(done)));
            Exit::branch(if count.constant().is_some() { gt(count, 0) } else { gt(left, 0) }, wait, done)
        });
    }

    /// A block that gives an error and stops the parse.
    pub fn refusal(&mut self, code: &str) -> BlockId {
        let error = self.error_op(code);
        self.then(vec![error], self.map.unwind)
    }

    /// Goes on unless the condition holds, which is rare.
    pub fn unless(&mut self, condition: Expr, yes: BlockId) {
        self.continue_after(|_, no| Exit::Branch { condition, yes, no, guard: true });
    }

    /// A length or a count. One that looks negative has its top bit set, and so is more than any input has.
    pub fn count(&mut self, count: &ast::Expr) -> Expr {
        let count = self.expr(count);
        if let Some(known) = count.constant() {
            return Expr::Const(if known < 0 { i64::MAX } else { known });
        }
        let count = self.stored("count", Holds::Integer, count);
        self.when(lt(count, 0), |this| this.assign(count, i64::MAX));
        count.into()
    }
}
