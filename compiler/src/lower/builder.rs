//! The state of lowering one function, and the means to add blocks to it.

use indexmap::IndexSet;

use super::attempts::AttemptSite;
use super::source_map::FunctionMap;
use crate::ast::{self, TypeKind};
use crate::check::{Checked, Table};
use crate::ir::{Block, BlockId, EventId, Exit, Expr, Function, FunctionId, Local, Op, Place, Program, Scope};
use crate::source::{Sources, Span};

/// What all functions share.
pub struct Context<'g> {
    pub checked: &'g Checked,
    /// Present if rows are to be traced.
    pub trace: Option<&'g Sources>,
    /// Some row says `fail`, so what was expected is worth recording.
    pub can_fail: bool,
    pub program: Program,
    /// For each type, its event or its Start, which its End follows.
    pub first_events: Vec<Option<EventId>>,
    pub stacks: Vec<Stack>,
    pub literals: IndexSet<Vec<u8>>,
    pub char_sets: IndexSet<Vec<(u32, u32)>>,
    pub expectations: IndexSet<Vec<String>>,
    pub attempts: Vec<AttemptSite>,
    /// The blocks that stand for `fail`.
    pub failures: Vec<(FunctionId, BlockId)>,
}

#[derive(Clone, Copy)]
pub struct Stack {
    pub length: Place,
    pub first_cell: i64,
    pub capacity: i64,
}

pub struct Builder<'a, 'g> {
    pub cx: &'a mut Context<'g>,
    pub id: FunctionId,
    pub source: &'g ast::Function,
    pub locals: Table,
    pub states: Table,
    pub function: Function,
    pub map: FunctionMap,
    /// The function's type.
    pub kind: Option<TypeKind>,
    pub event: Option<EventId>,
    /// The block that operations are added to.
    pub current: BlockId,
    /// What new blocks are put down to.
    pub span: Span,
    pub state: Option<usize>,
    /// Closes the function's bracket and unwinds.
    pub unwind: BlockId,
    /// For each state, the block that runs its actions.
    pub state_entries: Vec<BlockId>,
}

impl<'a, 'g> Builder<'a, 'g> {
    pub fn new(cx: &'a mut Context<'g>, id: FunctionId) -> Self {
        let checked = cx.checked;
        let source = &checked.grammar.functions[id];
        let locals = checked.symbols.locals(source);
        let function = Function {
            name: source.name.text.clone(),
            params: source.params.len(),
            locals: locals.keys().map(|name| Local { name: name.clone(), pins_input: false }).collect(),
            blocks: Vec::new(),
        };
        Builder {
            id,
            source,
            locals,
            states: source.states.iter().enumerate().map(|(index, state)| (state.name.text.clone(), index)).collect(),
            function,
            map: FunctionMap::default(),
            kind: checked.symbols.kind_of(&checked.grammar, source),
            event: source.returns.as_ref().and_then(|name| cx.first_events[checked.symbols.types[&name.text]]),
            current: 0,
            span: source.name.span,
            state: None,
            unwind: 0,
            state_entries: Vec::new(),
            cx,
        }
    }

    /// The End event, if this is a BRACKET function.
    pub fn end_event(&self) -> Option<EventId> {
        self.event.filter(|_| self.kind == Some(TypeKind::Bracket)).map(|start| start + 1)
    }

    pub fn block(&mut self, ops: Vec<Op>, exit: Exit) -> BlockId {
        let state = self.state.map(|state| self.source.states[state].name.text.as_str()).unwrap_or_default();
        let scope = Scope { brackets: self.end_event().into_iter().collect(), in_attempt: false };
        self.function.blocks.push(Block { name: format!("{}{state}", self.function.name), ops, exit, scope });
        self.map.spans.push(self.span);
        self.function.blocks.len() - 1
    }

    /// A block to be filled in later.
    pub fn empty_block(&mut self) -> BlockId {
        self.block(Vec::new(), Exit::Unwind)
    }

    /// Adds a block and lets `fill` write from there on, then comes back to the current one.
    pub fn aside(&mut self, fill: impl FnOnce(&mut Self)) -> BlockId {
        let (before, span) = (self.current, self.span);
        let block = self.empty_block();
        self.current = block;
        fill(self);
        (self.current, self.span) = (before, span);
        block
    }

    pub fn push(&mut self, op: Op) {
        self.function.blocks[self.current].ops.push(op);
    }

    pub fn finish(&mut self, exit: Exit) {
        self.function.blocks[self.current].exit = exit;
    }

    pub fn jump(&mut self, to: BlockId) {
        self.finish(Exit::Jump { to });
    }

    /// Ends the current block with the exit that `exit` makes from a new block, and goes on in that.
    pub fn continue_after(&mut self, exit: impl FnOnce(&mut Self, BlockId) -> Exit) {
        let next = self.empty_block();
        let exit = exit(self, next);
        self.finish(exit);
        self.current = next;
    }

    pub fn start_block(&mut self) {
        self.continue_after(|_, to| Exit::Jump { to });
    }

    /// Runs `then` only if the condition holds.
    pub fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        self.continue_after(|this, next| {
            let yes = this.aside(|this| {
                then(this);
                this.jump(next);
            });
            Exit::branch(condition, yes, next)
        });
    }

    pub fn temporary(&mut self, name: &str) -> Place {
        Place::Local(self.function.add_local(name))
    }

    pub fn error_op(&mut self, name: &str) -> Op {
        Op::Error { code: self.cx.program.error_code(name), held: false }
    }

    pub fn literal(&mut self, bytes: Vec<u8>) -> Expr {
        Expr::Const(self.cx.literals.insert_full(bytes).0 as i64)
    }
}
