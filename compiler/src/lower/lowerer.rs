//! The state of lowering one function.

use std::sync::{Arc, LazyLock};

use super::context::Context;
use super::pattern_state::Locals;
use super::source_map::FunctionMap;
use crate::ir::build::{Build, Draft};
use crate::ir::{BlockId, EventId, Function, FunctionId, Holds, LocalId, Op, Origin, Place};
use crate::resolve::Members;
use crate::syntax::ast::{self, ActionKind, Row, Transition, TypeKind};

pub struct Lowerer<'a, 'g> {
    pub cx: &'a mut Context<'g>,
    pub id: FunctionId,
    pub source: &'g ast::Function,
    /// The grammar's first local. An operator table has its level before that.
    pub first_local: LocalId,
    pub draft: Draft,
    pub map: FunctionMap,
    /// The function's type, and that type's event or its Start.
    pub kind: Option<TypeKind>,
    pub event: Option<EventId>,
    pub result_count: usize,
    /// For a FRAGMENT function, the local that says which type was open around it.
    pub outer_fragment: Option<Place>,
    /// The state whose rows are being lowered.
    pub state: Option<usize>,
    /// For each state, the block that runs its actions.
    pub state_entries: Vec<BlockId>,
    pub patterns: Locals,
}

impl Build for Lowerer<'_, '_> {
    fn draft(&mut self) -> &mut Draft {
        &mut self.draft
    }
}

impl<'a, 'g> Lowerer<'a, 'g> {
    pub fn new(cx: &'a mut Context<'g>, id: FunctionId) -> Self {
        let source = &cx.resolved.grammar.functions[id.index()];
        Lowerer::of(cx, id, source)
    }

    /// For a function that the grammar does not have.
    pub fn bare(cx: &'a mut Context<'g>, name: &str) -> Self {
        static NOTHING: LazyLock<ast::Function> = LazyLock::new(ast::Function::default);
        let id = cx.program.functions.next_idx();
        Lowerer { draft: Draft::new(name, Default::default()), ..Lowerer::of(cx, id, &NOTHING) }
    }

    fn of(cx: &'a mut Context<'g>, id: FunctionId, source: &'g ast::Function) -> Self {
        let resolved = cx.resolved;
        // A rule's node is part of its pattern.
        let returns = source.returns.as_ref().filter(|_| source.rule.is_none());
        let mut draft = Draft::new(&source.name.text, source.name.span);
        draft.function.params = source.params.len();
        for name in &resolved.locals(source) {
            draft.function.add_variable(name, Holds::Integer);
        }
        let parts =
            source.states.iter().fold(format!("/{}", source.name.text), |text, state| text + " " + &state.name.text);
        draft.function.contents.push(parts.into());

        let mut lowerer = Lowerer {
            id,
            source,
            first_local: LocalId::new(0),
            draft,
            map: FunctionMap::default(),
            kind: returns.and(resolved.grammar.kind_of(source)),
            patterns: Default::default(),
            event: returns.and_then(|name| cx.first_events[name.type_id()]),
            result_count: source.result_count(),
            outer_fragment: None,
            state: None,
            state_entries: Vec::new(),
            cx,
        };
        lowerer.draft.scope.brackets.extend(lowerer.end_event());
        lowerer.draft.function.blocks[BlockId::FIRST].scope = lowerer.draft.scope.clone();
        lowerer
    }

    pub fn into_parts(self) -> (Function, FunctionMap) {
        (self.draft.function, FunctionMap { spans: self.draft.spans, ..self.map })
    }

    /// Puts what is lowered from now on down to a state, or to the function's own line.
    pub fn enter_state(&mut self, state: Option<usize>) {
        let name = state.map(|index| &self.source.states[index].name);
        self.state = state;
        self.draft.span = name.unwrap_or(&self.source.name).span;
        let (function, state) = (Arc::clone(&self.draft.origin.function), name.map_or("", ast::Name::bare).into());
        self.draft.origin = Arc::new(Origin { function, state, ..Origin::default() });
    }

    /// The End event, if this is a BRACKET function.
    pub fn end_event(&self) -> Option<EventId> {
        self.event.filter(|_| self.kind == Some(TypeKind::Bracket)).map(|start| start + 1)
    }

    pub fn members(&self, class: &ast::Class) -> Members {
        self.cx.resolved.classes.members(class)
    }

    pub fn error_op(&mut self, name: &str) -> Op {
        Op::error(self.cx.program.error_code(name))
    }

    /// Whether a row goes to no other state, and does not leave.
    pub fn stays(&self, row: &Row) -> bool {
        match (&row.transition, self.state) {
            (Some(Transition::Goto(to)), Some(state)) => to.state() == state,
            (transition, _) => matches!(transition, None | Some(Transition::Stay)),
        }
    }

    /// Whether a row does nothing but consume its match and stay.
    pub fn only_skips(&self, row: &Row) -> bool {
        let only_advances = matches!(&row.actions[..], [only] if only.kind == ActionKind::Advance);
        self.stays(row) && row.continuations.is_empty() && only_advances
    }
}
