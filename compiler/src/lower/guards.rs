//! Lowers the test of a guard: a row that consumes nothing to be taken, and so is tried at the end of input too.

use super::attempts::Attempt;
use super::expectations::is_mistake;
use super::lowerer::Lowerer;
use crate::ir::build::Build;
use crate::ir::{BlockId, Exit};
use crate::syntax::ast::{Row, Test};

impl Lowerer<'_, '_> {
    /// The block that goes to `yes` if the row's guard holds, and else to `no`.
    pub fn test_guard(&mut self, row: &Row, yes: BlockId, no: BlockId) -> BlockId {
        if row.test == Test::Always {
            return yes;
        }
        self.aside(|this| {
            this.draft.span = row.span;
            match &row.test {
                Test::Guard(condition) => {
                    let condition = this.expr(condition);
                    this.finish(Exit::branch(condition, yes, no));
                }
                Test::After(class) => {
                    let test = this.test_previous(class, yes, no);
                    this.jump(test);
                }
                Test::Attempt { peek, target, call } => {
                    this.draft.name_part(&call.name.text);
                    let forbids = this.cx.can_fail && is_mistake(row);
                    this.attempt(Attempt { call, peek: *peek, forbids, target: target.as_ref() }, yes, no);
                }
                _ => unreachable!("only guards are tested here"),
            }
        })
    }
}
