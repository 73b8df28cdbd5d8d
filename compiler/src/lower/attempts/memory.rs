//! What an attempt or a `recover` remembers, and the operations that save it and bring it back.
//!
//! Rows and patterns differ only in how they learn what has to be remembered: a row from the IR of its callee, and a
//! pattern from the plan.

use crate::ir::calc::{add, gt, mul};
use crate::ir::{BinaryOp, Covers, Expr, Function, Holds, LocalId, Op, Place, Program, Step};

/// Attempts plus bytes given back may come to this much, and [`BUDGET_PER_BYTE`] more for each byte reached.
const BUDGET: i64 = 65_536;
const BUDGET_PER_BYTE: i64 = 256;

/// The registers that limit backtracking.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub spent: Place,
    pub furthest: Place,
}

impl Budget {
    pub fn new(program: &mut Program) -> Budget {
        let spent = program.add_register("backtracked", 0, Holds::Integer);
        Budget { spent, furthest: program.add_register("furthest", 0, Holds::Offset) }
    }

    /// For going back from the position.
    pub fn charge(self, cost: Expr) -> [Op; 2] {
        [Op::update(self.furthest, BinaryOp::Max, Expr::Pos), Op::update(self.spent, BinaryOp::Add, cost)]
    }

    pub fn is_spent(self) -> Expr {
        gt(self.spent, add(mul(self.furthest, BUDGET_PER_BYTE), BUDGET))
    }
}

#[derive(Default)]
pub struct Memory {
    /// Each place, and the local that has its old value.
    pub saved: Vec<(Place, LocalId)>,
    /// For what locals cannot hold.
    pub checkpoint: Option<Covers>,
    /// The register that counts it while it is open.
    pub counter: Option<Place>,
}

impl Memory {
    /// Adds a local for the place's old value.
    pub fn remember(&mut self, place: Place, program: &Program, function: &mut Function) {
        let name = match place {
            Place::Register(register) => program.registers[register].name.as_str(),
            Place::Local(local) => function.locals[local].name.as_str(),
            Place::Mark => "mark",
            Place::Term => "term",
        };
        let (name, holds) = (format!("old_{name}"), program.holds(function, place));
        self.saved.push((place, function.add_temporary(&name, holds)));
    }

    /// The locals from which a stream has to keep the input: the start, and the old mark, from which a held event can borrow.
    pub fn pins(&self, start: LocalId) -> Vec<LocalId> {
        let marks = self.saved.iter().filter(|(place, _)| *place == Place::Mark).map(|&(_, old)| old);
        [start].into_iter().chain(marks).collect()
    }

    /// [`Step::Open`] also saves the places, and [`Step::Restore`] brings them back.
    pub fn step(&self, step: Step) -> Vec<Op> {
        let saved = self.saved.iter().map(|&(place, old)| (place, Place::Local(old)));
        let mut ops: Vec<_> = match step {
            Step::Open => saved.map(|(place, old)| Op::assign(old, place)).collect(),
            Step::Restore => saved.map(|(place, old)| Op::assign(place, old)).collect(),
            Step::Commit | Step::Abandon => Vec::new(),
        };
        ops.extend(self.checkpoint.map(|covers| Op::Checkpoint { step, covers }));
        let change = if step == Step::Open { BinaryOp::Add } else { BinaryOp::Subtract };
        ops.extend(self.counter.map(|counter| Op::update(counter, change, 1)));
        ops
    }
}
