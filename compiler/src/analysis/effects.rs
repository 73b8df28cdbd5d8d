//! What a call of each function may do, itself or through its callees.

use std::collections::BTreeSet;

use super::graph;
use crate::ir::{Exit, Function, Op, Place, Program, Step};

#[derive(Debug, Clone, Default)]
pub struct Effects {
    pub advances: bool,
    pub emits: bool,
    pub stores: bool,
    pub saves: bool,
    pub adds_prefix: bool,
    pub sets_mark: bool,
    pub sets_term: bool,
    pub unwinds: bool,
    /// It compares the next byte with a parameter.
    pub matches_params: bool,
    pub registers: BTreeSet<usize>,
}

impl Effects {
    fn join(&mut self, other: &Effects) {
        self.advances |= other.advances;
        self.emits |= other.emits;
        self.stores |= other.stores;
        self.saves |= other.saves;
        self.adds_prefix |= other.adds_prefix;
        self.sets_mark |= other.sets_mark;
        self.sets_term |= other.sets_term;
        self.matches_params |= other.matches_params;
        self.unwinds |= other.unwinds;
        self.registers.extend(&other.registers);
    }

    fn own(function: &Function) -> Effects {
        // Passing on a callee's unwinding is no cause of it.
        let mut without_unwinding = graph::of_blocks(function);
        for (id, block) in function.blocks.iter().enumerate() {
            if let Exit::Call { next, .. } = block.exit {
                without_unwinding[id].retain(|to| *to == next);
            }
        }
        let reached = graph::walk(&without_unwinding, [0]).order;
        let unwinds = reached.into_iter().any(|id| function.blocks[id].exit == Exit::Unwind);
        let mut effects = Effects { unwinds, ..Effects::default() };
        for block in &function.blocks {
            effects.advances |= matches!(block.exit, Exit::Run { .. });
            effects.matches_params |= block.exprs().any(|expr| expr.peeked().is_some());
            for place in block.writes() {
                match place {
                    Place::Local(_) => {}
                    Place::Register(register) => drop(effects.registers.insert(register)),
                    Place::Mark => effects.sets_mark = true,
                    Place::Term => effects.sets_term = true,
                }
            }
            for op in &block.ops {
                effects.advances |= matches!(op, Op::Advance { .. });
                effects.emits |= matches!(op, Op::Emit { .. } | Op::Error { .. });
                effects.stores |= matches!(op, Op::Store { .. });
                effects.saves |= matches!(op, Op::Save { .. });
                effects.adds_prefix |=
                    matches!(op, Op::Prepend { .. } | Op::Keep { .. } | Op::Checkpoint { step: Step::Restore });
            }
        }
        effects
    }
}

pub fn of_functions(program: &Program) -> Vec<Effects> {
    graph::gather(&graph::of_calls(program), program.functions.iter().map(Effects::own).collect(), Effects::join)
}
