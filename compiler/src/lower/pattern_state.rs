//! What the lowering of rules remembers, for the whole grammar and for one function. `patterns` does the lowering.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexSet;

use super::attempts::memory::Budget;
use crate::ir::{ArrayId, BlockId, Expr, FunctionId, Holds, LocalId, Place, Program, UNSET};
use crate::plan::{HoldId, InstanceId, Node, Rules};
use crate::resolve::Resolved;

/// What the lowering of all rules shares.
pub struct Shared {
    pub rules: Rules,
    pub registers: Registers,
    pub stack: Option<TextStack>,
    pub comments: Option<Comments>,
    /// Present if some rule says `sof`.
    pub beginning: Option<Beginning>,
    /// The functions that come after the grammar's own, in their order. Each is added when it is first needed.
    pub added: IndexSet<Added>,
    first_added: FunctionId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Added {
    /// Reports a failure.
    Report,
    /// Gives the events of comments that have been waiting.
    GiveComments,
    /// Starts a parse at a rule whose own function serves calls from states.
    Start(FunctionId),
    /// With `in_comment`, its events have to wait.
    Instance { id: InstanceId, voice: Voice, in_comment: bool },
}

impl Shared {
    pub fn new(resolved: &Resolved, program: &mut Program, rules: Rules, registers: Registers) -> Shared {
        let is_at_start = |id| matches!(rules[id], Node::AtStart { .. });
        let mut shared = Shared {
            registers,
            stack: TextStack::declare(program, &rules),
            comments: Comments::declare(resolved, program, &rules),
            beginning: rules.ids().any(is_at_start).then(|| Beginning {
                text: program.add_register("text_start", 0, Holds::Offset),
                first_token: program.add_register("first_token", 0, Holds::Offset),
            }),
            rules,
            added: [Added::Report].into(),
            first_added: FunctionId::new(resolved.grammar.functions.len()),
        };
        if !resolved.entry_rules().is_empty() {
            program.reads_all = Some(program.registers.next_idx());
            program.add_register("reads_all", 0, Holds::Integer);
        }
        let called = resolved.rules_called_by_states();
        for entry in program.entries.iter_mut().filter(|entry| called.contains(&entry.function)) {
            entry.function = shared.function(Added::Start(entry.function));
        }
        shared
    }

    pub fn function(&mut self, added: Added) -> FunctionId {
        self.first_added + self.added.insert_full(added).0
    }

    /// What the function with this id is for, unless there are not so many.
    pub fn purpose(&self, id: FunctionId) -> Option<Added> {
        self.added.get_index(id.index() - self.first_added.index()).copied()
    }
}

/// The registers that say where `sof` holds.
#[derive(Clone, Copy)]
pub struct Beginning {
    /// After the byte-order mark, if that is skipped.
    pub text: Place,
    pub first_token: Place,
}

/// The queue in which the events of skipped comments wait; see `patterns/comments.rs`.
#[derive(Clone, Copy)]
pub struct Comments {
    /// The rule that stands for the `skip` lines.
    pub skip: FunctionId,
    pub queue: ArrayId,
    /// The indices of the first cell in use, and of the one after the last.
    pub head: Place,
    pub tail: Place,
    /// Where the first of them starts in the input, or [`UNSET`].
    pub from: Place,
    /// Where the last hold began. A node may yet turn out to start there, after the comments.
    pub held_at: Place,
}

impl Comments {
    /// They only have to wait if some node ends before space that has been skipped. In pest none does.
    fn declare(resolved: &Resolved, program: &mut Program, rules: &Rules) -> Option<Comments> {
        let skip = resolved.skip.filter(|_| !resolved.grammar.skips[0].between && rules.tracks_ends())?;
        rules.reached_from(skip).find_map(|id| rules[id].type_id())?;
        let [head, tail] = ["comments_head", "comments_tail"].map(|name| program.add_register(name, 0, Holds::Integer));
        let from = program.add_register("comments_from", UNSET, Holds::Offset);
        program.comments_from = Some(from);
        let held_at = program.add_register("held_at", 0, Holds::Offset);
        Some(Comments { skip, queue: program.arrays.push("comments".to_owned()), head, tail, from, held_at })
    }
}

/// The registers that rules share with the attempts of states.
#[derive(Debug, Clone, Copy)]
pub struct Registers {
    pub failing: Place,
    /// How many attempts are open. While any is, a failure may yet be caught, so nothing reports it or recovers.
    pub open: Place,
    pub budget: Budget,
    /// Where the last token ended, if some node needs that.
    pub token_end: Option<Place>,
    /// Where the last failure was reported.
    pub reported_at: Place,
}

impl Registers {
    pub fn new(program: &mut Program, tracks_ends: bool) -> Registers {
        Registers {
            failing: program.add_register("failing", 0, Holds::Integer),
            open: program.add_register("open_attempts", 0, Holds::Integer),
            budget: Budget::new(program),
            token_end: tracks_ends.then(|| program.add_register("token_end", 0, Holds::Offset)),
            reported_at: program.add_register("reported_at", UNSET, Holds::Offset),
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
    fn declare(program: &mut Program, rules: &Rules) -> Option<TextStack> {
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
    /// In an entry, whether it was called at the start of the text.
    pub begins_text: Option<Place>,
    /// The function runs while space is skipped, and its events have to wait.
    pub in_comment: bool,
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
    /// It would have succeeded, but what follows is sure to fail. See `plan/decide.rs`.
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
