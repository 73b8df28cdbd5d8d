//! Lowers a call with `TIMES`, `WITHIN` or `LIMIT`.
//!
//! The last two *narrow* the input: for as long as the call lasts it seems to end early. So a scan needs no test but
//! the one that it has for the end of input, and no chunk can make it go further than another would.
//!
//! For `WITHIN n`, that end is real to the callee. For `LIMIT n` it lies one byte further, as a token of n bytes has
//! to see the byte after it, and it must never be taken for real. So in all that the callee can call, each way that a
//! test takes for lack of input first asks whether the limit is the cause, and then gives `TooLong`.

use super::context::{Bounds, Sites};
use super::lowerer::Lowerer;
use super::matches::begins_text;
use super::source_map::SourceMap;
use crate::base::byte_set::ByteSet;
use crate::base::graph::{self, Graph};
use crate::ir::build::Build;
use crate::ir::calc::{add, and, ge, gt, lt, min};
use crate::ir::{BinaryOp, Block, BlockId, ErrorId, Exit, Expr, Function, FunctionId, Holds, Op, Place, Program};
use crate::syntax::ast::{self, Bound, Call};

/// No input is as long, and adding an offset to it does not wrap.
const FAR: i64 = 1 << 62;

/// Sets `part_end` or `limit`, and narrows the input to match.
fn set_bound(bounds: Bounds, register: Place, value: Expr) -> Vec<Op> {
    let mut ops = vec![Op::assign(register, value)];
    if register != bounds.nearest {
        ops.push(Op::assign(bounds.nearest, min(bounds.part_end, bounds.limit)));
    }
    ops.push(Op::Narrow { to: bounds.nearest.into() });
    ops
}

impl Lowerer<'_, '_> {
    pub fn bounded_call(&mut self, call: &Call, result: Option<Place>, bound: Bound, count: &ast::Expr) {
        let count = self.count(count);
        match bound {
            Bound::Times => self.repeated_call(call, result, count),
            Bound::Within | Bound::Limit => self.narrowed_call(call, result, bound == Bound::Limit, count),
        }
    }

    fn repeated_call(&mut self, call: &Call, result: Option<Place>, count: Expr) {
        let left = self.stored("left", Holds::Integer, count);
        self.repeat_while(gt(left, 0), |this| {
            let start = this.draft.current;
            this.push(Op::update(left, BinaryOp::Subtract, 1));
            this.call(call, result);
            let exit = this.start_block();
            this.map.repeats.push((start, exit));
        });
    }

    fn narrowed_call(&mut self, call: &Call, result: Option<Place>, is_limit: bool, count: Expr) {
        let bounds @ Bounds { part_end, limit, .. } = self.cx.bounds.expect("some call is bounded");
        let register = if is_limit { limit } else { part_end };
        let outer = self.stored("outer_bound", Holds::Integer, register);
        let end = self.stored("end", Holds::Integer, add(Expr::Pos, add(min(count, FAR), i64::from(is_limit))));
        let widen = set_bound(bounds, register, outer.into());
        let unwind = self.then(widen.clone(), self.map.unwind);
        let refusal = |this: &mut Self, code| {
            let error = this.error_op(code);
            this.then(vec![error], unwind)
        };

        // The arguments are worked out first, as `BYTE` among them is not the callee's.
        let returned = self.empty_block();
        let exit = self.call_exit(call, result, returned, unwind);
        self.cx.sites.limited.extend(exit.callee().filter(|_| is_limit).map(|callee| (callee, limit)));
        for op in set_bound(bounds, register, min(outer, end)) {
            self.push(op);
        }
        self.start_block();
        self.finish(exit);
        self.draft.current = returned;

        if is_limit {
            let too_long = refusal(self, "TooLong");
            self.unless(ge(Expr::Pos, limit), too_long);
        } else {
            let (unread, incomplete) = (refusal(self, "UnreadBytes"), refusal(self, "Incomplete"));
            let short = self.test(Exit::switch([(ByteSet::BYTES, unread)], Some(incomplete)));
            self.unless(lt(Expr::Pos, end), short);
        }
        for op in widen {
            self.push(op);
        }
    }
}

pub fn enforce_limits(program: &mut Program, sites: &Sites, map: &SourceMap) {
    let Some(&(_, limit)) = sites.limited.first() else { return };
    let code = program.error_code("TooLong");
    // A call that cannot unwind only reports a failure.
    let callees = |function: &Function| {
        let can_unwind = |block: &&Block| matches!(block.exit, Exit::Call { unwind: Some(_), .. });
        function.blocks.iter().filter(can_unwind).filter_map(|block| block.exit.callee()).collect()
    };
    let calls: Graph<FunctionId> = program.functions.iter().map(callees).collect();
    for id in graph::walk(&calls, sites.limited.iter().map(|&(callee, _)| callee)).order {
        let (function, map) = (&mut program.functions[id], &map.functions[id]);
        for block in function.blocks.indices() {
            let to = map.aborts.get(&block).copied().unwrap_or(map.unwind);
            guard_test(function, block, limit, code, to);
        }
    }
}

/// Makes a block's test give an error and go to `abort` where it would miss because of the limit.
fn guard_test(function: &mut Function, block: BlockId, limit: Place, code: ErrorId, abort: BlockId) {
    let mut exit = function.blocks[block].exit.clone();
    let (miss, conditions) = match &mut exit {
        Exit::Switch { end: Some(miss), .. } | Exit::Run { end: miss, .. } => (miss, vec![ge(Expr::Pos, limit)]),
        Exit::Text { bytes, ignore_case, no, .. } => {
            let is_cut = and(lt(Expr::Available, bytes.len() as i64), ge(add(Expr::Pos, Expr::Available), limit));
            (no, [vec![is_cut], begins_text(bytes, *ignore_case)].concat())
        }
        Exit::Char { behind: false, no, .. } => {
            let has = |least_lead: i64| ge(Expr::Peek, least_lead);
            let later_bytes = add(add(has(0xc0), has(0xe0)), has(0xf0));
            (no, vec![ge(add(Expr::Pos, later_bytes), limit)])
        }
        Exit::Switch { end: None, .. } | Exit::Char { behind: true, .. } | Exit::Pause { .. } => return,
        Exit::Jump { .. } | Exit::Branch { .. } | Exit::Keyword { .. } => return,
        Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => return,
    };
    let no = *miss;
    let error = Op::Error { code, held: function.blocks[block].scope.in_attempt, scoped: false };
    *miss = function.add_block_like(block, vec![error], Exit::Jump { to: abort });
    for condition in conditions.into_iter().rev() {
        *miss = function.add_block_like(block, Vec::new(), Exit::Branch { condition, yes: *miss, no, guard: true });
    }
    function.blocks[block].exit = exit;
}
