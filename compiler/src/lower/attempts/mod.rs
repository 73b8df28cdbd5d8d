//! Lays out the blocks of a `try` or a `peek`. `complete` fills them in, once it is known what the callee does.

#[deny(clippy::wildcard_enum_match_arm)]
mod complete;
pub mod memory;

pub use complete::{complete, hold_events};

use super::context::AttemptSite;
use super::lowerer::Lowerer;
use crate::ir::build::Build;
use crate::ir::{BlockId, Holds, Op};
use crate::syntax::ast::{Call, Name};

pub struct Attempt<'g> {
    pub call: &'g Call,
    pub peek: bool,
    /// What the call matches is a mistake, so what it would have matched is not expected.
    pub forbids: bool,
    pub target: Option<&'g Name>,
}

impl Lowerer<'_, '_> {
    /// Ends the current block with the attempt.
    pub fn attempt(&mut self, Attempt { call, peek, forbids, target }: Attempt, yes: BlockId, no: BlockId) {
        // The value is stored last, or a `peek` would restore it.
        let value = target.map(|target| (self.place(target), self.temporary("value", Holds::Integer)));
        let taken = self.then(value.map(|(target, value)| Op::assign(target, value)).into_iter().collect(), yes);
        let succeeded = self.then(Vec::new(), taken);
        let failed = self.then(Vec::new(), no);
        let unwound = self.then(Vec::new(), failed);
        let error = self.error_op("BacktrackLimit");
        let over_budget = self.then(vec![error], self.map.unwind);
        let abandon = self.then(Vec::new(), self.map.unwind);

        let exit = self.call_exit(call, value.map(|(_, value)| value), succeeded, unwound);
        let callee = exit.callee().expect("it is a call");
        let call = self.test(exit);
        let start = self.start_block();
        self.jump(call);

        let (commit, restores) = if peek { (None, vec![failed, succeeded]) } else { (Some(succeeded), vec![failed]) };
        let site = AttemptSite {
            function: self.id,
            callee,
            forbids,
            start,
            call,
            commit,
            restores,
            unwound,
            abandon,
            over_budget,
        };
        self.cx.sites.attempts.push(site);
    }
}
