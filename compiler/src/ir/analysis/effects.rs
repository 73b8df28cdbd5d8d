//! What a call of each function may do, itself or through its callees.

use std::collections::BTreeSet;

use crate::base::graph::{self, Graph};
use crate::ir::{Block, BlockId, Does, Exit, Expr, Function, FunctionId, IndexVec, Place, Program, RegisterId, edges};

#[derive(Debug, Clone, Default)]
pub struct Effects {
    pub advances: bool,
    pub emits: bool,
    pub stores: bool,
    pub saves: bool,
    pub adds_prefix: bool,
    pub empties_prefix: bool,
    pub sets_mark: bool,
    pub sets_term: bool,
    pub unwinds: bool,
    /// A stream may have to wait inside it.
    pub awaits_input: bool,
    /// It compares the next byte with a parameter.
    pub matches_params: bool,
    pub registers: BTreeSet<RegisterId>,
}

impl Effects {
    fn join(&mut self, other: &Effects) {
        self.advances |= other.advances;
        self.emits |= other.emits;
        self.stores |= other.stores;
        self.saves |= other.saves;
        self.adds_prefix |= other.adds_prefix;
        self.empties_prefix |= other.empties_prefix;
        self.sets_mark |= other.sets_mark;
        self.sets_term |= other.sets_term;
        self.unwinds |= other.unwinds;
        self.awaits_input |= other.awaits_input;
        self.matches_params |= other.matches_params;
        self.registers.extend(&other.registers);
    }

    fn add(&mut self, does: Does) {
        let Does {
            advances,
            emits,
            stores,
            saves,
            adds_prefix,
            empties_prefix,
            rewinds: _,
            is_rule: _,
            is_primitive: _,
        } = does;
        self.advances |= advances;
        self.emits |= emits;
        self.stores |= stores;
        self.saves |= saves;
        self.adds_prefix |= adds_prefix;
        self.empties_prefix |= empties_prefix;
    }

    fn own<'b>(function: &Function, blocks: impl Iterator<Item = &'b Block>) -> Effects {
        let mut effects = Effects { unwinds: starts_unwinding(function), ..Effects::default() };
        for block in blocks {
            effects.advances |= block.exit.advances();
            effects.awaits_input |= block.exit.awaits_input();
            effects.matches_params |= block.exprs().any(|expr| expr.peeked().is_some());
            for op in &block.ops {
                effects.add(op.does());
            }
            for place in block.writes() {
                match place {
                    Place::Local(_) => {}
                    Place::Register(register) => effects.registers.extend([register]),
                    Place::Mark => effects.sets_mark = true,
                    Place::Term => effects.sets_term = true,
                }
            }
        }
        effects
    }
}

/// Passing on a callee's unwinding is no cause of it, or two functions that call each other would always unwind.
fn starts_unwinding(function: &Function) -> bool {
    let is_passed_on = |from: BlockId, to| matches!(function.blocks[from].exit, Exit::Call { next, .. } if to != next);
    let own_ways = graph::filtered(&edges::of_blocks(function), |from, to| !is_passed_on(from, to));
    let reached = graph::walk(&own_ways, [BlockId::FIRST]).order;
    reached.into_iter().any(|block| function.blocks[block].exit == Exit::Unwind)
}

pub fn of_functions(program: &Program) -> IndexVec<FunctionId, Effects> {
    of_some_blocks(program, |_, _| true)
}

/// The same for a caller who knows that only these blocks can run.
pub fn of_some_blocks(
    program: &Program,
    can_run: impl Fn(FunctionId, BlockId) -> bool,
) -> IndexVec<FunctionId, Effects> {
    let (mut own, mut calls) = (IndexVec::new(), Graph::new());
    for (id, function) in program.functions.iter_enumerated() {
        let blocks = function.blocks.iter_enumerated().filter(|&(at, _)| can_run(id, at)).map(|(_, block)| block);
        own.push(Effects::own(function, blocks.clone()));
        calls.push(blocks.filter_map(|block| block.exit.callee()).collect());
    }
    graph::gather(&calls, own, Effects::join)
}

/// How many bytes before the position a program can read.
pub fn lookbehind(program: &Program) -> usize {
    const LONGEST_CHARACTER: usize = 4;
    if program.blocks().any(|block| matches!(block.exit, Exit::Char { behind: true, .. })) {
        return LONGEST_CHARACTER;
    }
    usize::from(program.has_expr(|part| *part == Expr::Prev))
}
