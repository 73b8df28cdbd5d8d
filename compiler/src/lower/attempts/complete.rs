//! Completes every `try`, `peek` and `fail`, now that it is known what each function can do.
//!
//! `fail` sets the register `failing` and unwinds. An attempt catches that, and goes back; it passes on any other
//! unwinding, which is the parse stopping. It saves in locals only what its callee can change, and opens a checkpoint
//! only for what locals cannot hold. So `peek[/f]`, where `f` only looks, is `start = POS; call f; rewind start`.
//!
//! Invariant: when an attempt has failed, nothing shows that it was made but the budget and what was expected.

use super::memory::{Budget, Memory};
use crate::base::graph::{self, Graph};
use crate::ir::analysis::effects::{self, Effects};
use crate::ir::analysis::lookahead::{Rewind, Rewinds};
use crate::ir::calc::{eq, sub};
use crate::ir::{
    BinaryOp, BlockId, Covers, Exit, Expr, FunctionId, Holds, IndexVec, Op, Place, Program, RegisterId, Step, edges,
};
use crate::lower::context::{AttemptSite, Sites};

#[derive(Clone, Copy)]
struct Registers {
    /// Those before this are the grammar's own, or hold a stack's length.
    first_internal: RegisterId,
    failing: Place,
    budget: Budget,
    /// Counts open attempts, if some `fail` cannot tell without that whether it ends the parse.
    open: Option<Place>,
}

/// Returns, for each function, whether it can run under a checkpoint.
pub fn complete(program: &mut Program, sites: &Sites, rewinds: &mut Rewinds) -> IndexVec<FunctionId, bool> {
    let calls = edges::of_calls(program);
    let effects = effects_of_what_can_run(program, &sites.attempts);
    let tried = graph::walk(&calls, sites.attempts.iter().map(|site| site.callee)).reached;
    let untried = reached_without_attempts(program, &calls, sites);

    let shared = sites.registers.map(|(shared, first_internal)| {
        let crate::lower::pattern_state::Registers { failing, budget, open, .. } = shared;
        Registers { first_internal, failing, budget, open: Some(open) }
    });
    let registers = (!sites.attempts.is_empty() && shared.is_none()).then(|| {
        let cannot_tell = sites.failures.iter().any(|&(function, _)| tried[function] && untried[function]);
        Registers {
            first_internal: program.registers.next_idx(),
            failing: program.add_register("failing", 0, Holds::Integer),
            budget: Budget::new(program),
            open: cannot_tell.then(|| program.add_register("open_attempts", 0, Holds::Integer)),
        }
    });
    let registers = registers.or(shared);
    for &(function, block) in &sites.failures {
        complete_failure(program, function, block, untried[function], registers.filter(|_| tried[function]));
    }
    silence_forbidden(program, &sites.attempts, &calls);

    let has_prefix = effects.iter().any(|effects| effects.adds_prefix);
    let mut checkpointed = sites.held_calls.clone();
    for site in &sites.attempts {
        let effects = &effects[site.callee];
        let prefix = has_prefix && (effects.adds_prefix || effects.empties_prefix);
        let covers = Covers { events: true, cells: effects.stores, prefix, slots: effects.saves };
        let checkpoint = (effects.emits || covers != Covers::EVENTS).then_some(covers);
        checkpointed.extend(checkpoint.map(|_| site.callee));
        complete_attempt(program, site, effects, checkpoint, registers.expect("there is an attempt"));
        rewinds[site.function].push(Rewind { start: site.start, blocks: site.restores.clone() });
    }
    graph::walk(&calls, checkpointed).reached
}

/// A template's argument can switch a row off, as in `if[0]`. What that row would do needs no undoing.
fn effects_of_what_can_run(program: &Program, attempts: &[AttemptSite]) -> IndexVec<FunctionId, Effects> {
    let mut graphs: IndexVec<FunctionId, _> = program.functions.iter().map(edges::of_blocks).collect();
    for site in attempts {
        // Nothing leads to these until the attempt is complete.
        graphs[site.function][site.call].extend([site.abandon, site.over_budget]);
    }
    let reached: IndexVec<FunctionId, _> =
        graphs.iter().map(|ways| graph::walk(ways, [BlockId::FIRST]).reached).collect();
    effects::of_some_blocks(program, |function, block| reached[function][block])
}

fn reached_without_attempts(program: &Program, calls: &Graph<FunctionId>, sites: &Sites) -> IndexVec<FunctionId, bool> {
    let mut plain_calls = calls.clone();
    for site in &sites.attempts {
        let callees = &mut plain_calls[site.function];
        if let Some(index) = callees.iter().position(|&callee| callee == site.callee) {
            callees.swap_remove(index);
        }
    }
    graph::walk(&plain_calls, program.entry_functions()).reached
}

/// Marks the events of these functions as ones that a checkpoint can hold back.
pub fn hold_events(program: &mut Program, under_checkpoint: &IndexVec<FunctionId, bool>) {
    for (function, _) in program.functions.iter_mut().zip(under_checkpoint).filter(|(_, under)| **under) {
        for op in function.blocks.iter_mut().flat_map(|block| &mut block.ops) {
            op.hold();
        }
    }
}

/// Counts the open attempts that look for a mistake, and records no expectation inside them.
fn silence_forbidden(program: &mut Program, attempts: &[AttemptSite], calls: &Graph<FunctionId>) {
    let forbidding: Vec<_> = attempts.iter().filter(|site| site.forbids).collect();
    if forbidding.is_empty() {
        return;
    }
    let quiet = program.add_register("quiet", 0, Holds::Integer);
    for site in &forbidding {
        let blocks = &mut program.functions[site.function].blocks;
        blocks[site.call].ops.push(Op::update(quiet, BinaryOp::Add, 1));
        for after in blocks[site.call].exit.targets() {
            blocks[after].ops.insert(0, Op::update(quiet, BinaryOp::Subtract, 1));
        }
    }
    for id in graph::walk(calls, forbidding.iter().map(|site| site.callee)).order {
        let function = &mut program.functions[id];
        for block in function.blocks.indices() {
            if let ([Op::Expect { .. }], Exit::Jump { to }) =
                (&function.blocks[block].ops[..], &function.blocks[block].exit)
            {
                let to = *to;
                let ops = std::mem::take(&mut function.blocks[block].ops);
                let record = function.add_block_like(block, ops, Exit::Jump { to });
                function.blocks[block].exit = Exit::branch(quiet.into(), to, record);
            }
        }
    }
}

/// `registers` are given if the function can run inside an attempt.
fn complete_failure(
    program: &mut Program,
    id: FunctionId,
    block: BlockId,
    can_end_parse: bool,
    registers: Option<Registers>,
) {
    let error = can_end_parse.then(|| Op::error(program.error_code("NoMatch")));
    let function = &mut program.functions[id];
    function.blocks[block].ops.extend(registers.map(|registers| Op::assign(registers.failing, 1)));
    match (error, registers.and_then(|registers| registers.open)) {
        (Some(error), Some(open)) => {
            let unwind = function.blocks[block].exit.jump_target().expect("a failure jumps to the unwinding");
            let outside = function.add_block_like(block, vec![error], Exit::Jump { to: unwind });
            function.blocks[block].exit = Exit::branch(open.into(), unwind, outside);
        }
        (error, _) => function.blocks[block].ops.extend(error),
    }
}

fn complete_attempt(
    program: &mut Program,
    site: &AttemptSite,
    effects: &Effects,
    checkpoint: Option<Covers>,
    registers: Registers,
) {
    let Registers { failing, budget, .. } = registers;
    let mut function = std::mem::take(&mut program.functions[site.function]);
    let start = function.add_temporary("start", Holds::Offset);
    let mut memory = Memory { checkpoint, counter: registers.open, ..Memory::default() };
    let mut places: Vec<_> =
        effects.registers.range(..registers.first_internal).copied().map(Place::Register).collect();
    // A held event can borrow from the mark on, so that is pinned even if it need not be restored.
    places.extend((effects.sets_mark || effects.emits).then_some(Place::Mark));
    places.extend(effects.sets_term.then_some(Place::Term));
    for place in places {
        memory.remember(place, program, &mut function);
    }
    let scope = &mut function.blocks[site.call].scope;
    (scope.in_attempt, scope.pins) = (checkpoint.is_some(), memory.pins(start));
    let start = Place::Local(start);

    let opening = &mut function.blocks[site.start].ops;
    opening.extend([Op::assign(start, Expr::Pos), Op::update(budget.spent, BinaryOp::Add, 1)]);
    opening.extend(memory.step(Step::Open));
    if let Some(commit) = site.commit {
        function.blocks[commit].ops.extend(memory.step(Step::Commit));
    }
    function.blocks[site.abandon].ops.extend(memory.step(Step::Abandon));
    function.blocks[site.unwound].exit =
        Exit::Branch { condition: eq(failing, 0), yes: site.abandon, no: site.restores[0], guard: true };
    function.blocks[site.restores[0]].ops.push(Op::assign(failing, 0));

    memory.saved.retain(|&(place, _)| place != Place::Mark || effects.sets_mark);
    for &restore in &site.restores {
        let block = &mut function.blocks[restore];
        block.ops.extend(budget.charge(sub(Expr::Pos, start)));
        block.ops.push(Op::Rewind { to: start.into() });
        block.ops.extend(memory.step(Step::Restore));
        let no = block.exit.jump_target().expect("it jumps to where the parse goes on");
        block.exit = Exit::Branch { condition: budget.is_spent(), yes: site.over_budget, no, guard: true };
    }
    program.functions[site.function] = function;
}
