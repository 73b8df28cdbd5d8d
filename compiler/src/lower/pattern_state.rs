//! What the lowering of rules remembers, for the whole grammar and for one function. `patterns` does the lowering.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexSet;

use crate::ir::{ArrayId, BlockId, Expr, FunctionId, Holds, LocalId, Place, Program};
use crate::rules::{HoldId, InstanceId, Node, Rules};

/// What the lowering of all rules shares.
pub struct Shared {
    pub rules: Rules,
    pub registers: Registers,
    /// The function that reports a failure. Those of the instances come after it.
    pub report: FunctionId,
    pub stack: Option<TextStack>,
    pub called: IndexSet<(InstanceId, Voice)>,
}

impl Shared {
    pub fn new(rules: Rules, registers: Registers, report: FunctionId, stack: Option<TextStack>) -> Shared {
        Shared { rules, registers, report, stack, called: IndexSet::new() }
    }
}

/// The registers that rules share with the attempts of states.
#[derive(Debug, Clone, Copy)]
pub struct Registers {
    pub failing: Place,
    /// How many attempts are open. While any is, a failure may yet be caught, so nothing reports it or recovers.
    pub open: Place,
    /// What the budget for backtracking counts.
    pub spent: Place,
    pub furthest: Place,
    /// Where the last token ended, if some node needs that.
    pub token_end: Option<Place>,
}

impl Registers {
    pub fn new(program: &mut Program, tracks_ends: bool) -> Registers {
        Registers {
            failing: program.add_register("failing", 0, Holds::Integer),
            open: program.add_register("open_attempts", 0, Holds::Integer),
            spent: program.add_register("backtracked", 0, Holds::Integer),
            furthest: program.add_register("furthest", 0, Holds::Offset),
            token_end: tracks_ends.then(|| program.add_register("token_end", 0, Holds::Offset)),
        }
    }
}

/// Where the stack of texts lies.
#[derive(Clone, Copy)]
pub struct TextStack {
    pub first_cell: i64,
}

impl TextStack {
    /// Takes all the cells that are left, if the rules have any use for them.
    pub fn declare(program: &mut Program, rules: &Rules) -> Option<TextStack> {
        rules.ids().find(|&id| matches!(rules[id], Node::Push(_) | Node::Stack(_)))?;
        let first_cell = program.cells.max(1);
        program.cells = first_cell + 2;
        Some(TextStack { first_cell: first_cell as i64 })
    }
}

/// The variables that the function being lowered has for its pattern.
#[derive(Default)]
pub struct Locals {
    /// In an operator table, the loosest level that it may take.
    pub level: Option<Place>,
    pub holds: Vec<(HoldId, Hold)>,
    pub texts: Texts,
    /// For each loop around the node, where the parse goes on after it.
    pub after_loops: Vec<BlockId>,
    /// Where the keyword that is being tested starts.
    pub word_start: Option<LocalId>,
    /// How many attempts of this function are open.
    pub attempts: usize,
    pub ways: HashMap<(Failure, BlockId), BlockId>,
}

/// The locals of a hold.
#[derive(Clone, Copy)]
pub struct Hold {
    pub start: Place,
    /// How many events were held there.
    pub first_event: Place,
}

/// The texts that a function saves for `same`.
#[derive(Default)]
pub struct Texts {
    /// The array, and the register for how much of it is in use.
    pub store: Option<(ArrayId, Place)>,
    pub labels: BTreeMap<String, Text>,
}

/// Where a label's text stands in the array, how long it is, and how long it could be there.
#[derive(Clone, Copy)]
pub struct Text {
    pub at: Place,
    pub length: Place,
    pub room: Place,
}

/// Which failures are worth telling the user of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Voice {
    All,
    /// Inside a token: only those that end it, and not what it has merely tried.
    Committed,
    None,
}

/// The values of `failing`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Failure {
    /// As `fail` in a state.
    Plain = 1,
    /// It would have succeeded, but what follows is sure to fail. See `rules/decide.rs`.
    Doomed = 2,
    /// It comes after a `^`, so no choice catches it.
    Final = 3,
    /// A plain failure at the very start. The caller knows best what was expected there, so it has yet to record that.
    Miss = 4,
    /// Its `Error` has been given. Only recovery catches it.
    Reported = 5,
}

impl Failure {
    /// Those that have a way of their own.
    pub const CAUGHT: [Failure; 3] = [Failure::Plain, Failure::Doomed, Failure::Miss];
}

impl From<Failure> for Expr {
    fn from(failure: Failure) -> Expr {
        Expr::Const(failure as i64)
    }
}
