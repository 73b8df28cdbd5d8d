//! Gives each use of a name its [`Meaning`]. This is the one place that decides which declaration a name stands for.
//!
//! It reports nothing: a name that it does not find stays unknown, and the checks after it say so. The grammar's own
//! names come first, so a new built-in takes none away.

use indexmap::IndexSet;

use super::patterns::BUILTINS;
use super::symbols::{BUILTIN_VALUES, Symbols, Table};
use crate::syntax::ast::*;
use crate::syntax::source::Span;

/// The names in view.
struct Scope<'s> {
    symbols: &'s Symbols,
    slots: &'s IndexSet<String>,
    locals: Table,
    states: Table,
    pattern_params: Table,
}

fn table<'n>(names: impl IntoIterator<Item = &'n Name>) -> Table {
    let mut table = Table::new();
    for (index, name) in names.into_iter().enumerate() {
        table.entry(name.text.clone()).or_insert(index);
    }
    table
}

fn find<Id: From<usize>>(table: &Table, text: &str, meaning: fn(Id) -> Meaning) -> Option<Meaning> {
    table.get(text).map(|&index| meaning(index.into()))
}

/// Gives the slots, which have no declaration but a `SAVE`.
pub fn bind(grammar: &mut Grammar, symbols: &Symbols) -> IndexSet<String> {
    let saved =
        |action: &Action| if let ActionKind::Save(slot) = &action.kind { Some(slot.text.clone()) } else { None };
    let slots = grammar.functions.iter().flat_map(Function::all_actions).filter_map(saved).collect();
    let outside =
        || Scope { symbols, slots: &slots, locals: Table::new(), states: Table::new(), pattern_params: Table::new() };

    for name in &mut grammar.entry_points {
        outside().function_name(name);
    }
    for set in &mut grammar.keywords {
        outside().keywords(set);
    }
    for function in &mut grammar.functions {
        let scope = Scope {
            locals: symbols.locals(function),
            states: table(function.states.iter().map(|state| &state.name)),
            pattern_params: table(function.rule.iter().flat_map(|rule| &rule.params)),
            ..outside()
        };
        scope.function(function);
    }
    slots
}

impl Symbols {
    pub(super) fn type_named(&self, text: &str, span: Span) -> Name {
        let meaning = find(&self.types, text, Meaning::Type).or_else(|| self.bracket_half(text));
        Name { meaning: meaning.unwrap_or_default(), ..Name::new(text, span) }
    }
}

impl Scope<'_> {
    fn function_name(&self, name: &mut Name) {
        name.meaning = find(&self.symbols.functions, &name.text, Meaning::Function).unwrap_or_default();
    }

    fn type_name(&self, name: &mut Name) {
        *name = self.symbols.type_named(&name.text, name.span);
    }

    fn stack(&self, name: &mut Name) {
        name.meaning = find(&self.symbols.stacks, &name.text, Meaning::Stack).unwrap_or_default();
    }

    fn slot(&self, name: &mut Name) {
        name.meaning = self.slots.get_index_of(&name.text).map_or(Meaning::Unknown, |it| Meaning::Slot(it.into()));
    }

    fn value(&self, name: &mut Name) {
        let text = name.bare();
        let builtin = || BUILTIN_VALUES.iter().find(|(word, _)| *word == text).map(|&(_, it)| Meaning::Value(it));
        name.meaning = find(&self.locals, text, Meaning::Local)
            .or_else(|| find(&self.symbols.variables, text, Meaning::Variable))
            .or_else(|| find(&self.symbols.constants, text, Meaning::Constant))
            .or_else(builtin)
            .unwrap_or_default();
    }

    fn pattern_name(&self, name: &mut Name) {
        let text = name.text.as_str();
        let builtin = || BUILTINS.iter().find(|builtin| builtin.0 == text).map(|builtin| Meaning::Pattern(builtin.1));
        name.meaning = find(&self.pattern_params, text, Meaning::Param)
            .or_else(|| find(&self.symbols.functions, text, Meaning::Function))
            .or_else(|| self.symbols.classes.is_name(text).then_some(Meaning::Class))
            .or_else(builtin)
            .unwrap_or_default();
    }

    fn keywords(&self, set: &mut Keywords) {
        for Keyword { event, .. } in &mut set.words {
            match find(&self.symbols.constants, &event.text, Meaning::Constant) {
                Some(constant) => event.meaning = constant,
                None => self.type_name(event),
            }
        }
        if let Some(call) = &mut set.fallback {
            self.call(call);
        }
    }

    fn function(&self, function: &mut Function) {
        if let Some(name) = &mut function.returns {
            self.type_name(name);
        }
        for param in &mut function.params {
            self.value(param);
        }
        self.actions(&mut function.actions);
        self.rows(&mut function.rows);
        for state in &mut function.states {
            self.actions(&mut state.actions);
            self.rows(&mut state.rows);
        }
        if let Some(rule) = &mut function.rule {
            self.pattern(&mut rule.pattern);
            for level in &mut rule.levels {
                self.type_name(&mut level.node);
                self.pattern(&mut level.pattern);
            }
        }
    }

    fn rows(&self, rows: &mut [Row]) {
        for row in rows {
            match &mut row.test {
                Test::Guard(condition) => self.expr(condition),
                Test::TextParam { name, .. } => self.value(name),
                Test::Attempt { target, call, .. } => {
                    self.target(target);
                    self.call(call);
                }
                Test::Class(_) | Test::After(_) | Test::Text { .. } | Test::Default | Test::Eof | Test::Always => {}
                // These are gone by now, unless they have an error.
                Test::Pattern(_) | Test::Use(_) => {}
            }
            self.actions(&mut row.actions);
            match &mut row.transition {
                Some(Transition::Goto(state)) => {
                    state.meaning = find(&self.states, &state.text, Meaning::State).unwrap_or_default();
                }
                Some(Transition::Return(Some(value))) => self.expr(value),
                _ => {}
            }
            self.rows(&mut row.continuations);
        }
    }

    fn pattern(&self, pattern: &mut Pattern) {
        match &mut pattern.kind {
            PatternKind::Name { name, values, .. } => {
                self.pattern_name(name);
                self.exprs(values);
                // What this one is given is a label.
                if name.meaning == Meaning::Pattern(BuiltinPattern::Same) {
                    return;
                }
            }
            PatternKind::Guard(value) | PatternKind::Repeat { count: Count::Computed(value), .. } => self.expr(value),
            PatternKind::Do(actions) => self.actions(actions),
            _ => {}
        }
        for part in pattern.parts_mut() {
            self.pattern(part);
        }
    }

    fn actions(&self, actions: &mut [Action]) {
        for action in actions {
            if let ActionKind::Call { target, call } = &action.kind
                && !self.symbols.functions.contains_key(&call.name.text)
                && let Some(builtin) = Builtin::named(&call.name.text)
            {
                action.kind = ActionKind::Builtin { target: target.clone(), builtin, call: call.clone() };
            }
            self.action(&mut action.kind);
        }
    }

    fn action(&self, action: &mut ActionKind) {
        use ActionKind::*;
        match action {
            Advance | AdvanceTo(_) | Mark | Keep | Term(None) | Error(_) | Explain { .. } => {}
            AdvanceBy(value) | Term(Some(value)) | GiveResult { value, .. } => self.expr(value),
            Prepend(payload) | Expects(payload) => self.payload(payload),
            Save(slot) => self.slot(slot),
            EmitNamed(event) | Emit { event, payload: None } => self.type_name(event),
            Emit { event, payload: Some(payload) } => {
                self.type_name(event);
                self.payload(payload);
            }
            EmitNumber { event, value } => {
                self.type_name(event);
                self.expr(value);
            }
            Assign { target, value, .. } => {
                self.value(target);
                self.expr(value);
            }
            Call { target, call } | Builtin { target, call, .. } => {
                self.target(target);
                self.call(call);
            }
            Bounded { target, call, count, .. } => {
                self.target(target);
                self.call(call);
                self.expr(count);
            }
            TakeResult { target, callee, .. } => {
                self.value(target);
                self.function_name(callee);
            }
            Keywords { target, set } => {
                self.target(target);
                set.meaning = find(&self.symbols.keywords, &set.text, Meaning::Keywords).unwrap_or_default();
            }
            Push { stack, value } => {
                self.stack(stack);
                self.expr(value);
            }
            Pop { target, stack } => {
                self.target(target);
                self.stack(stack);
            }
            Set { stack, index, value } => {
                self.stack(stack);
                self.expr(index);
                self.expr(value);
            }
        }
    }

    fn target(&self, target: &mut Option<Name>) {
        if let Some(name) = target {
            self.value(name);
        }
    }

    fn call(&self, call: &mut Call) {
        self.function_name(&mut call.name);
        self.exprs(&mut call.args);
    }

    fn payload(&self, payload: &mut Payload) {
        match payload {
            Payload::Saved(slot) => self.slot(slot),
            Payload::Param(name) => self.value(name),
            Payload::Capture | Payload::Bytes(_) | Payload::Unquoted(_) | Payload::Class(_) => {}
        }
    }

    fn exprs(&self, exprs: &mut [Expr]) {
        for expr in exprs {
            self.expr(expr);
        }
    }

    fn expr(&self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Number(_) | ExprKind::Bytes(_) | ExprKind::Class(_) => {}
            ExprKind::Name(name) => self.value(name),
            ExprKind::Length(stack) => self.stack(stack),
            ExprKind::Element(stack, index) => {
                self.stack(stack);
                self.expr(index);
            }
            ExprKind::Unary(_, operand) => self.expr(operand),
            ExprKind::Chain(first, rest) => {
                self.expr(first);
                for (_, operand) in rest {
                    self.expr(operand);
                }
            }
        }
    }
}
