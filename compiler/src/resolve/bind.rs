//! Gives each use of a name its [`Meaning`]. This is the one place that decides which declaration a name stands for.
//!
//! It reports nothing: a name that it does not find stays unknown, and the checks after it say so. The grammar's own
//! names come first, so a new built-in takes none away.

use std::cell::RefCell;

use indexmap::IndexSet;

use super::classes::walk_items;
use super::patterns::BUILTINS;
use super::references::{NameKind, Reference};
use super::symbols::{BUILTIN_VALUES, Symbols, Table, first_places};
use crate::syntax::ast::*;
use crate::syntax::source::Span;

/// The names in view.
struct Scope<'s> {
    symbols: &'s Symbols,
    slots: &'s IndexSet<String>,
    locals: Table,
    states: Table,
    pattern_params: Table,
    references: &'s RefCell<Vec<Reference>>,
}

fn find<Id: From<usize>>(table: &Table, text: &str, meaning: fn(Id) -> Meaning) -> Option<Meaning> {
    table.get(text).map(|&index| meaning(index.into()))
}

/// Gives the slots, which have no declaration but a `SAVE`, and the record of the names.
pub fn bind(grammar: &mut Grammar, symbols: &Symbols) -> (IndexSet<String>, Vec<Reference>) {
    let references = RefCell::default();
    let saved =
        |action: &Action| if let ActionKind::Save(slot) = &action.kind { Some(slot.text.clone()) } else { None };
    let slots = grammar.functions.iter().flat_map(Function::all_actions).filter_map(saved).collect();
    let outside = || Scope {
        symbols,
        slots: &slots,
        locals: Table::new(),
        states: Table::new(),
        pattern_params: Table::new(),
        references: &references,
    };

    for name in &mut grammar.entry_points {
        outside().function_name(name);
    }
    for set in &mut grammar.keywords {
        outside().keywords(set);
    }
    for function in &mut grammar.functions {
        let scope = Scope {
            locals: symbols.locals(function),
            states: first_places(function.states.iter().map(|state| &state.name)),
            pattern_params: first_places(function.rule.iter().flat_map(|rule| &rule.params)),
            ..outside()
        };
        scope.function(function);
    }
    (slots, references.into_inner())
}

impl Symbols {
    fn type_meaning(&self, text: &str) -> Option<Meaning> {
        find(&self.types, text, Meaning::Type).or_else(|| self.bracket_half(text))
    }

    pub(super) fn type_named(&self, text: &str, span: Span) -> Name {
        Name { meaning: self.type_meaning(text).unwrap_or_default(), ..Name::new(text, span) }
    }
}

impl Scope<'_> {
    /// `wanted` is what the name is taken for if it has no meaning.
    fn give(&self, name: &mut Name, meaning: Option<Meaning>, wanted: NameKind) {
        name.meaning = meaning.unwrap_or_default();
        let kind = match name.meaning {
            Meaning::Constant(_) => Some(NameKind::Constant),
            Meaning::Variable(_) => Some(NameKind::Variable),
            Meaning::Local(_) => Some(NameKind::Local),
            Meaning::Param(_) => Some(NameKind::PatternParameter),
            Meaning::Class => Some(NameKind::Class),
            Meaning::Pattern(_) | Meaning::Value(_) => None,
            _ => Some(wanted),
        };
        self.note(name, kind);
    }

    fn note(&self, name: &Name, kind: Option<NameKind>) {
        let is_half = matches!(name.meaning, Meaning::Half { .. });
        self.references.borrow_mut().push(Reference { span: name.span, kind, is_half });
    }

    fn function_name(&self, name: &mut Name) {
        self.give(name, find(&self.symbols.functions, &name.text, Meaning::Function), NameKind::Function);
    }

    fn type_name(&self, name: &mut Name) {
        self.give(name, self.symbols.type_meaning(&name.text), NameKind::Type);
    }

    fn stack(&self, name: &mut Name) {
        self.give(name, find(&self.symbols.stacks, &name.text, Meaning::Stack), NameKind::Stack);
    }

    fn slot(&self, name: &mut Name) {
        self.give(name, self.slots.get_index_of(&name.text).map(|index| Meaning::Slot(index.into())), NameKind::Slot);
    }

    fn value(&self, name: &mut Name) {
        let text = name.bare();
        let builtin = || BUILTIN_VALUES.iter().find(|(word, _)| *word == text).map(|&(_, it)| Meaning::Value(it));
        let meaning = find(&self.locals, text, Meaning::Local)
            .or_else(|| find(&self.symbols.variables, text, Meaning::Variable))
            .or_else(|| find(&self.symbols.constants, text, Meaning::Constant))
            .or_else(builtin);
        let wanted = if text.starts_with(char::is_uppercase) { NameKind::Constant } else { NameKind::Local };
        self.give(name, meaning, wanted);
    }

    fn pattern_name(&self, name: &mut Name) {
        let text = name.text.as_str();
        let builtin = || BUILTINS.iter().find(|builtin| builtin.0 == text).map(|builtin| Meaning::Pattern(builtin.1));
        let meaning = find(&self.pattern_params, text, Meaning::Param)
            .or_else(|| find(&self.symbols.functions, text, Meaning::Function))
            .or_else(|| self.symbols.classes.is_name(text).then_some(Meaning::Class))
            .or_else(builtin);
        self.give(name, meaning, NameKind::Function);
    }

    /// [`super::Classes`] works out the members, so these names are only recorded.
    fn class(&self, class: &Class) {
        walk_items(class, &mut |item| match item {
            ClassItem::Name(name) => self.note(name, Some(NameKind::Class)),
            ClassItem::Param(name) => self.note(name, Some(NameKind::Local)),
            _ => {}
        });
    }

    fn keywords(&self, set: &mut Keywords) {
        for Keyword { event, .. } in &mut set.words {
            match find(&self.symbols.constants, &event.text, Meaning::Constant) {
                constant @ Some(_) => self.give(event, constant, NameKind::Constant),
                None => self.type_name(event),
            }
        }
        if let Some(call) = &mut set.fallback {
            self.call(call);
        }
    }

    fn function(&self, function: &mut Function) {
        function.name.meaning =
            find(&self.symbols.functions, &function.name.text, Meaning::Function).unwrap_or_default();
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
                    if let Some(target) = target {
                        self.value(target);
                    }
                    self.call(call);
                }
                Test::Class(class) | Test::After(class) => self.class(class),
                Test::Text { .. } | Test::Default | Test::Eof | Test::Always => {}
                // These are gone by now, unless they have an error.
                Test::Pattern(_) | Test::Use(_) => {}
            }
            self.actions(&mut row.actions);
            match &mut row.transition {
                Some(Transition::Goto(state)) => {
                    self.give(state, find(&self.states, &state.text, Meaning::State), NameKind::State);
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
            PatternKind::Class(class) | PatternKind::After(class) => self.class(class),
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
                && let Some(builtin) = self.builtin(call)
            {
                action.kind = ActionKind::Builtin { target: target.clone(), builtin, call: call.clone() };
            }
            self.action(&mut action.kind);
        }
    }

    fn action(&self, action: &mut ActionKind) {
        for operand in action.operands() {
            match operand {
                Operand::Name(name, Wanted::Function) => self.function_name(name),
                Operand::Name(name, Wanted::Type) => self.type_name(name),
                Operand::Name(name, Wanted::Variable) => self.value(name),
                Operand::Name(name, Wanted::Stack) => self.stack(name),
                Operand::Name(name, Wanted::Slot) => self.slot(name),
                Operand::Name(name, Wanted::ErrorCode) => self.note(name, Some(NameKind::ErrorCode)),
                Operand::Name(name, Wanted::Keywords) => {
                    self.give(name, find(&self.symbols.keywords, &name.text, Meaning::Keywords), NameKind::Keywords);
                }
                Operand::Expr(expr) => self.expr(expr),
                Operand::Class(class) => self.class(class),
                Operand::Payload(payload) => self.payload(payload),
                Operand::Call(call) => self.call(call),
            }
        }
    }

    /// The built-in function that a call names, unless the grammar has a function of that name.
    fn builtin(&self, call: &Call) -> Option<Builtin> {
        Builtin::named(&call.name.text).filter(|_| !self.symbols.functions.contains_key(&call.name.text))
    }

    fn call(&self, call: &mut Call) {
        let builtin = self.builtin(call);
        match builtin {
            Some(_) => self.note(&call.name, None),
            None => self.function_name(&mut call.name),
        }
        match (builtin, &mut call.args[..]) {
            (Some(Builtin::Expect), [_, Expr { kind: ExprKind::Name(code), .. }]) => {
                self.note(code, Some(NameKind::ErrorCode));
            }
            (_, args) => self.exprs(args),
        }
    }

    fn payload(&self, payload: &mut Payload) {
        match payload {
            Payload::Saved(slot) => self.slot(slot),
            Payload::Param(name) => self.value(name),
            Payload::Class(class) => self.class(class),
            Payload::Capture | Payload::Bytes(_) | Payload::Unquoted(_) => {}
        }
    }

    fn exprs(&self, exprs: &mut [Expr]) {
        for expr in exprs {
            self.expr(expr);
        }
    }

    fn expr(&self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Number(_) | ExprKind::Bytes(_) => {}
            ExprKind::Class(class) => self.class(class),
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
