//! Lowers `try`, `peek` and `fail`. An attempt saves only what its callee can change.

use super::builder::{Builder, Context};
use crate::analysis::effects::{self, Effects};
use crate::analysis::graph;
use crate::analysis::lookahead::Rewinds;
use crate::ast::{Call, Name};
use crate::ir::{BinaryOp, BlockId, Exit, Expr, FunctionId, Op, Place, Program, Step};

/// Attempts plus bytes given back may come to this much, and [`BUDGET_PER_BYTE`] more for each byte reached.
const BUDGET: i64 = 65_536;
const BUDGET_PER_BYTE: i64 = 256;

/// The blocks of one attempt. Their operations are added once the effects of all functions are known.
pub struct AttemptSite {
    function: FunctionId,
    callee: FunctionId,
    forbids: bool,
    start: BlockId,
    call: BlockId,
    /// Absent for a `peek`.
    commit: Option<BlockId>,
    /// Each goes back to the start, and jumps to where the parse goes on.
    restores: Vec<BlockId>,
    /// Entered when the callee unwinds; jumps to the first of the `restores`.
    unwound: BlockId,
    /// Entered when that is because the parse is stopping.
    abandon: BlockId,
    over_budget: BlockId,
}

impl Builder<'_, '_> {
    /// With `forbids`, what the call matches is a mistake, so what it would have matched is not expected.
    pub fn attempt(
        &mut self,
        call: &Call,
        peek: bool,
        forbids: bool,
        target: Option<&Name>,
        yes: BlockId,
        no: BlockId,
    ) {
        // The value is stored last, or a `peek` would restore it.
        let value = target.map(|target| (self.place(target.bare()), self.temporary("value")));
        let stores = value.map(|(target, value)| Op::assign(target, value));
        let taken = self.block(stores.into_iter().collect(), Exit::Jump { to: yes });
        let mut jump = |to| self.block(Vec::new(), Exit::Jump { to });
        let (succeeded, failed) = (jump(taken), jump(no));
        let unwound = jump(failed);
        let error = self.error_op("BacktrackLimit");
        let over_budget = self.block(vec![error], Exit::Jump { to: self.unwind });
        let abandon = self.block(Vec::new(), Exit::Jump { to: self.unwind });
        let exit = self.call_exit(call, value.map(|(_, value)| value), succeeded, unwound);
        let callee = exit.callee().expect("it is a call");
        let call = self.block(Vec::new(), exit);
        self.start_block();
        self.jump(call);
        let (commit, restores) = if peek { (None, vec![failed, succeeded]) } else { (Some(succeeded), vec![failed]) };
        let (function, start) = (self.id, self.current);
        self.cx.attempts.push(AttemptSite {
            function,
            callee,
            forbids,
            start,
            call,
            commit,
            restores,
            unwound,
            abandon,
            over_budget,
        });
    }
}

struct Registers {
    /// How many of the program's registers are the grammar's own, or hold a stack's length.
    declared: usize,
    failing: Place,
    spent: Place,
    furthest: Place,
    /// Counts open attempts, if some `fail` cannot tell without that whether it ends the parse.
    open: Option<Place>,
}

/// Completes every attempt and every `fail`. Returns the functions that can run under a checkpoint.
pub fn finish(cx: &mut Context, rewinds: &mut [Vec<Rewinds>]) -> Vec<bool> {
    let program = &mut cx.program;
    let calls = graph::of_calls(program);
    let tried = graph::walk(&calls, cx.attempts.iter().map(|site| site.callee)).reached;
    let mut plain_calls = calls.clone();
    for site in &cx.attempts {
        let callees = &mut plain_calls[site.function];
        callees.iter().position(|&callee| callee == site.callee).map(|index| callees.swap_remove(index));
    }
    let untried = graph::walk(&plain_calls, program.entries.iter().map(|entry| entry.function)).reached;
    let effects = effects::of_functions(program);
    let registers = (!cx.attempts.is_empty()).then(|| Registers {
        declared: program.registers.len(),
        failing: program.add_register("failing", 0),
        spent: program.add_register("backtracked", 0),
        furthest: program.add_register("furthest", 0),
        open: (cx.failures.iter().any(|&(function, _)| tried[function] && untried[function]))
            .then(|| program.add_register("open_attempts", 0)),
    });
    for &(function, block) in &cx.failures {
        let registers = registers.as_ref().filter(|_| tried[function]);
        finish_failure(program, function, block, untried[function], registers);
    }
    silence_forbidden(program, &cx.attempts, &calls);
    let has_prefix = effects.iter().any(|effects| effects.adds_prefix);
    let mut checkpointed = Vec::new();
    for (site, registers) in cx.attempts.iter().zip(registers.iter().cycle()) {
        let effects = &effects[site.callee];
        let needs_checkpoint = effects.emits || effects.stores || effects.saves || (has_prefix && effects.adds_prefix);
        checkpointed.extend(needs_checkpoint.then_some(site.callee));
        finish_attempt(program, site, effects, needs_checkpoint, registers);
        rewinds[site.function].push(Rewinds { start: site.start, blocks: site.restores.clone() });
    }
    graph::walk(&calls, checkpointed).reached
}

/// Counts the open attempts that look for a mistake, and records no expectation inside them.
fn silence_forbidden(program: &mut Program, attempts: &[AttemptSite], calls: &[Vec<usize>]) {
    let forbidding: Vec<_> = attempts.iter().filter(|site| site.forbids).collect();
    if forbidding.is_empty() {
        return;
    }
    let quiet = program.add_register("quiet", 0);
    for site in &forbidding {
        let blocks = &mut program.functions[site.function].blocks;
        blocks[site.call].ops.push(Op::update(quiet, BinaryOp::Add, 1));
        for after in blocks[site.call].exit.targets() {
            blocks[after].ops.insert(0, Op::update(quiet, BinaryOp::Subtract, 1));
        }
    }
    for id in graph::walk(calls, forbidding.iter().map(|site| site.callee)).order {
        let function = &mut program.functions[id];
        for block in 0..function.blocks.len() {
            if matches!(function.blocks[block].ops[..], [Op::Expect { .. }]) {
                let Exit::Jump { to } = function.blocks[block].exit else {
                    unreachable!("`expect` makes these blocks")
                };
                let ops = std::mem::take(&mut function.blocks[block].ops);
                let record = function.add_block_like(block, ops, Exit::Jump { to });
                function.blocks[block].exit = Exit::branch(quiet.into(), to, record);
            }
        }
    }
}

fn finish_failure(
    program: &mut Program,
    id: FunctionId,
    block: BlockId,
    can_end_parse: bool,
    registers: Option<&Registers>,
) {
    let error = can_end_parse.then(|| Op::Error { code: program.error_code("NoMatch"), held: false });
    let function = &mut program.functions[id];
    let unwind = function.blocks[block].exit.clone();
    function.blocks[block].ops.extend(registers.map(|registers| Op::assign(registers.failing, 1)));
    match (error, registers.and_then(|registers| registers.open)) {
        (Some(error), Some(open)) => {
            let (inside, outside) = (unwind.targets()[0], function.add_block_like(block, vec![error], unwind));
            function.blocks[block].exit = Exit::branch(open.into(), inside, outside);
        }
        (error, _) => function.blocks[block].ops.extend(error),
    }
}

fn finish_attempt(
    program: &mut Program,
    site: &AttemptSite,
    effects: &Effects,
    checkpoint: bool,
    registers: &Registers,
) {
    use BinaryOp::*;
    let Registers { failing, spent, furthest, .. } = *registers;
    let changed =
        effects.registers.range(..registers.declared).map(|&id| (Place::Register(id), &*program.registers[id].name));
    let capture = [(effects.sets_mark, Place::Mark, "mark"), (effects.sets_term, Place::Term, "term")];
    let changed = changed.chain(capture.into_iter().filter(|changed| changed.0).map(|(_, place, name)| (place, name)));
    let function = &mut program.functions[site.function];
    let mut add_local = |name: &str, pins_input| {
        let local = function.add_local(name);
        function.locals[local].pins_input = pins_input;
        Place::Local(local)
    };
    let start = add_local("start", true);
    let saved: Vec<_> =
        changed.map(|(place, name)| (place, add_local(&format!("old_{name}"), place == Place::Mark))).collect();
    let step = |step: Step| {
        let count = registers.open.map(|open| Op::update(open, if step == Step::Open { Add } else { Subtract }, 1));
        checkpoint.then_some(Op::Checkpoint { step }).into_iter().chain(count)
    };

    let saves = saved.iter().map(|&(place, old)| Op::assign(old, place));
    let opening = [Op::assign(start, Expr::Pos), Op::update(spent, Add, 1)].into_iter().chain(saves);
    function.blocks[site.start].ops.extend(opening.chain(step(Step::Open)));
    function.blocks[site.call].scope.in_attempt = checkpoint;
    site.commit.into_iter().for_each(|commit| function.blocks[commit].ops.extend(step(Step::Commit)));
    function.blocks[site.abandon].ops.extend(step(Step::Abandon));
    let condition = Expr::binary(failing, Equal, 0);
    function.blocks[site.unwound].exit =
        Exit::Branch { condition, yes: site.abandon, no: site.restores[0], guard: true };
    function.blocks[site.restores[0]].ops.push(Op::assign(failing, 0));
    for &restore in &site.restores {
        let block = &mut function.blocks[restore];
        block.ops.extend([
            Op::update(furthest, Max, Expr::Pos),
            Op::update(spent, Add, Expr::binary(Expr::Pos, Subtract, start)),
            Op::Rewind { to: start.into() },
        ]);
        block.ops.extend(saved.iter().map(|&(place, old)| Op::assign(place, old)).chain(step(Step::Restore)));
        let condition =
            Expr::binary(spent, Greater, Expr::binary(Expr::binary(furthest, Multiply, BUDGET_PER_BYTE), Add, BUDGET));
        block.exit = Exit::Branch { condition, yes: site.over_budget, no: block.exit.targets()[0], guard: true };
    }
}
