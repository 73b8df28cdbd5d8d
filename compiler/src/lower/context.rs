//! What the lowering of all functions shares.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::pattern_state::{Registers, Shared};
use crate::base::IndexVec;
use crate::ir::{
    ArrayId, BlockId, BufferId, CharSet, CharSetId, Covers, DEFAULT_MAX_DEPTH, Entry, Event, EventId, ExpectationId,
    Expr, FunctionId, Holds, Place, Program, RegisterId, Role, Type,
};
use crate::plan;
use crate::plan::{Plan, Probes};
use crate::resolve::{Members, Resolved};
use crate::syntax::ast::{Action, ActionKind, Bound, Builtin, Grammar, Name, Row, Transition, TypeId, TypeKind};
use crate::syntax::diagnostic::Report;
use crate::syntax::source::Sources;

/// Every parser has these codes, so that programs can name them whatever the grammar.
const STANDARD_ERRORS: [&str; 5] = ["UnexpectedEof", "UnexpectedChar", "TooDeep", "NoProgress", "TooLong"];

/// And every parser with rules has these.
const RULE_ERRORS: [&str; 3] = ["NoMatch", "Incomplete", "BacktrackLimit"];

pub struct Context<'g> {
    pub resolved: &'g Resolved,
    /// Present if rows are to be traced.
    pub trace: Option<&'g Sources>,
    /// Some row says `fail`, so what was expected is worth recording.
    pub can_fail: bool,
    pub program: Program,
    /// For each declared type, its event or its Start.
    pub first_events: IndexVec<TypeId, Option<EventId>>,
    /// For each declared variable.
    pub variables: Vec<Place>,
    /// Those that some action assigns. Going back leaves the others as the program may have set them meanwhile.
    pub assigned_variables: Vec<Place>,
    pub stacks: Vec<Stack>,
    pub sites: Sites,
    /// Present if the grammar has rules.
    pub patterns: Option<Shared>,
    /// Each rule and each alternative says when it has matched.
    pub probes: bool,
    texts: Option<(ArrayId, Place)>,
    /// The registers for the values that functions return after their first.
    results: Vec<Place>,
    /// Present if some call has a `WITHIN` or a `LIMIT`.
    pub bounds: Option<Bounds>,
    literals: IndexSet<Vec<u8>>,
    /// Each with its name.
    char_sets: IndexMap<Vec<(u32, u32)>, String>,
    expectations: IndexSet<Vec<String>>,
}

#[derive(Clone, Copy)]
pub struct Stack {
    pub length: Place,
    pub first_cell: i64,
    pub capacity: i64,
}

/// The registers that narrow the input. A grammar that has only `WITHIN` or only `LIMIT` has one for all three.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// Where the innermost `WITHIN` ends.
    pub part_end: Place,
    /// The first position beyond any `LIMIT`.
    pub limit: Place,
    /// The lesser of the two.
    pub nearest: Place,
}

/// The places whose operations depend on what all functions do, and so are added last.
#[derive(Default)]
pub struct Sites {
    pub attempts: Vec<AttemptSite>,
    /// The blocks that stand for `fail`.
    pub failures: Vec<(FunctionId, BlockId)>,
    /// The functions that rules call under a checkpoint.
    pub held_calls: Vec<FunctionId>,
    /// If the grammar has rules: the registers that they share with attempts, and the first of those.
    pub registers: Option<(Registers, RegisterId)>,
    /// The functions that are called with a `LIMIT`, and the register that holds the first position beyond it.
    pub limited: Vec<(FunctionId, Place)>,
    /// The functions of a FRAGMENT type.
    pub fragments: Vec<FunctionId>,
}

/// The blocks of one `try` or `peek`.
pub struct AttemptSite {
    pub function: FunctionId,
    pub callee: FunctionId,
    /// What the call matches is a mistake, so what it would have matched is not expected.
    pub forbids: bool,
    pub start: BlockId,
    pub call: BlockId,
    /// Absent for a `peek`.
    pub commit: Option<BlockId>,
    /// Each goes back to the start, and jumps to where the parse goes on.
    pub restores: Vec<BlockId>,
    /// Entered when the callee unwinds; jumps to the first of the `restores`.
    pub unwound: BlockId,
    /// Entered when that is because the parse is stopping.
    pub abandon: BlockId,
    pub over_budget: BlockId,
}

impl<'g> Context<'g> {
    /// With `probes`, the rules in those sources are planned anew, so that each says when it has matched.
    pub fn new(resolved: &'g Resolved, plan: &Plan, trace: Option<&'g Sources>, probes: Option<&Sources>) -> Self {
        let grammar = &resolved.grammar;
        let mut program = Program {
            name: grammar.parsers[0].text.clone(),
            slots: resolved.slots.iter().cloned().collect(),
            is_protocol: grammar.is_protocol,
            schema: plan.schema.clone(),
            ..Program::default()
        };
        for name in &grammar.entry_points {
            program.entries.push(Entry { name: name.text.clone(), function: name.function() });
        }
        for name in STANDARD_ERRORS {
            program.error_code(name);
        }
        program.add_register("depth_left", DEFAULT_MAX_DEPTH, Holds::Integer);
        let mut variables = Vec::new();
        for variable in &grammar.variables {
            if grammar.public.iter().any(|name| name.text == variable.name.text) {
                program.variables.push(program.registers.next_idx());
            }
            variables.push(program.add_register(&variable.name.text, variable.value, Holds::Integer));
        }

        let mut rows = grammar.functions.iter().flat_map(|function| function.all_rows());
        let mut actions = grammar.functions.iter().flat_map(|function| function.all_actions());
        program.can_pause =
            actions.any(|action| matches!(action.kind, ActionKind::Builtin { builtin: Builtin::Pause, .. }));
        let has_rules = grammar.functions.iter().any(|function| function.rule.is_some());
        let mut actions = grammar.functions.iter().flat_map(|function| function.all_actions());
        program.has_messages = has_rules || actions.any(|action| matches!(action.kind, ActionKind::Explain { .. }));
        let mut cx = Context {
            resolved,
            trace,
            patterns: None,
            probes: probes.is_some(),
            texts: None,
            can_fail: has_rules || rows.any(|row| row.transition == Some(Transition::Fail)),
            stacks: declare_stacks(resolved, &mut program),
            first_events: declare_types(resolved, &mut program),
            bounds: declare_bounds(grammar, &mut program),
            results: Vec::new(),
            program,
            assigned_variables: assigned_variables(resolved, &variables),
            variables,
            sites: Sites::default(),
            literals: [Vec::new()].into(),
            char_sets: IndexMap::new(),
            expectations: IndexSet::new(),
        };
        if has_rules {
            cx.prepare_for_rules(plan, probes);
        }
        cx
    }

    fn prepare_for_rules(&mut self, plan: &Plan, probes: Option<&Sources>) {
        let shown = if self.trace.is_some() { Probes::Matches } else { Probes::Calls };
        let rules = match probes {
            // What the planner has to report was said when the grammar was checked.
            Some(sources) => plan::plan_rules(self.resolved, shown, &mut Report::on(sources.clone())),
            None => plan.rules.clone(),
        };
        for name in RULE_ERRORS {
            self.program.error_code(name);
        }
        let first = self.program.registers.next_idx();
        let registers = Registers::new(&mut self.program, rules.tracks_ends());
        self.sites.registers = Some((registers, first));
        self.patterns = Some(Shared::new(self.resolved, &mut self.program, rules, registers));
    }

    /// The buffer in which an error's message is put together.
    pub fn message_buffer(&mut self) -> BufferId {
        let buffers = &mut self.program.buffers;
        buffers.position(|name| name == "message").unwrap_or_else(|| buffers.push("message".to_owned()))
    }

    /// The array of saved texts, and the register for how much of it is in use.
    pub fn saved_texts(&mut self) -> (ArrayId, Place) {
        let program = &mut self.program;
        *self.texts.get_or_insert_with(|| {
            (program.arrays.push("texts".to_owned()), program.add_register("texts_length", 0, Holds::Integer))
        })
    }

    /// What a checkpoint covers if it cannot tell what will be done under it.
    pub fn all_that_can_be_covered(&self) -> Covers {
        let mut actions = self.resolved.grammar.functions.iter().flat_map(|function| function.all_actions());
        let prefix = actions.any(|action| matches!(action.kind, ActionKind::Keep | ActionKind::Prepend(_)));
        Covers { events: true, cells: self.program.cells > 0, prefix, slots: !self.resolved.slots.is_empty() }
    }

    pub fn into_parts(self) -> (Program, Sites) {
        let program = Program {
            literals: self.literals.into_iter().collect(),
            char_sets: self.char_sets.into_iter().map(|(ranges, name)| CharSet { name, ranges }).collect(),
            expectations: self.expectations.into_iter().collect(),
            ..self.program
        };
        (program, self.sites)
    }

    /// The register for a function's value with this index, from 1.
    pub fn result(&mut self, index: usize) -> Place {
        while self.results.len() < index {
            self.results.push(self.program.add_register("result", 0, Holds::Integer));
        }
        self.results[index - 1]
    }

    /// The value that stands for these bytes.
    pub fn literal(&mut self, bytes: Vec<u8>) -> Expr {
        Expr::Const(self.literals.insert_full(bytes).0 as i64)
    }

    pub fn char_set(&mut self, members: &Members, name: &str) -> CharSetId {
        let ranges = members.chars.iter().map(|range| (range.start().into(), range.end().into())).collect();
        let entry = self.char_sets.entry(ranges);
        let id = CharSetId::new(entry.index());
        entry.or_insert_with(|| name.to_owned());
        id
    }

    pub fn expectation(&mut self, words: Vec<String>) -> ExpectationId {
        ExpectationId::new(self.expectations.insert_full(words).0)
    }
}

fn assigned_variables(resolved: &Resolved, places: &[Place]) -> Vec<Place> {
    let mut assigned = HashSet::new();
    for function in &resolved.grammar.functions {
        assigned.extend(function.entry_actions().filter_map(Action::target).map(Name::bare));
        assigned.extend(function.all_rows().flat_map(Row::targets).map(Name::bare));
    }
    let declared = resolved.grammar.variables.iter().zip(places);
    declared.filter(|(variable, _)| assigned.contains(&variable.name.text[..])).map(|(_, &place)| place).collect()
}

fn declare_stacks(resolved: &Resolved, program: &mut Program) -> Vec<Stack> {
    let mut stacks = Vec::new();
    for stack in &resolved.grammar.stacks {
        let first_cell = program.cells.max(1);
        program.cells = first_cell + stack.value as usize;
        let length = program.add_register(&format!("{}_length", stack.name.text), 0, Holds::Integer);
        stacks.push(Stack { length, first_cell: first_cell as i64, capacity: stack.value });
    }
    stacks
}

fn declare_bounds(grammar: &Grammar, program: &mut Program) -> Option<Bounds> {
    let is_used = |wanted: Bound| {
        let mut actions = grammar.functions.iter().flat_map(|function| function.all_actions());
        actions.any(|action| matches!(action.kind, ActionKind::Bounded { bound, .. } if bound == wanted))
    };
    let (has_parts, has_limits) = (is_used(Bound::Within), is_used(Bound::Limit));
    if !has_parts && !has_limits {
        return None;
    }
    program.bound = Some(program.registers.next_idx());
    let mut add = |name| program.add_register(name, i64::MAX, Holds::Integer);
    let nearest = add("bound");
    let (part_end, limit) = if has_parts && has_limits { (add("part_end"), add("limit")) } else { (nearest, nearest) };
    Some(Bounds { part_end, limit, nearest })
}

fn declare_types(resolved: &Resolved, program: &mut Program) -> IndexVec<TypeId, Option<EventId>> {
    let mut first_events = IndexVec::new();
    for declared in &resolved.grammar.types {
        let name = &declared.name.text;
        let events = match declared.kind {
            TypeKind::Internal => Vec::new(),
            TypeKind::Content | TypeKind::Fragment => vec![(name.clone(), Role::Content)],
            TypeKind::Number(_) => vec![(name.clone(), Role::Number)],
            TypeKind::Bracket => vec![(format!("{name}Start"), Role::Start), (format!("{name}End"), Role::End)],
        };
        first_events.push((!events.is_empty()).then(|| program.events.next_idx()));
        if !events.is_empty() {
            let type_id =
                program.types.push(Type { name: name.clone(), is_bracket: declared.kind == TypeKind::Bracket });
            let number = if let TypeKind::Number(kind) = declared.kind { Some(kind) } else { None };
            let is_fragment = declared.kind == TypeKind::Fragment;
            program.events.extend(events.into_iter().map(|(name, role)| Event {
                name,
                role,
                type_id,
                number,
                is_fragment,
            }));
        }
    }
    first_events
}
