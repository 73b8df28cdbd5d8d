//! What the later stages ask of a grammar, its functions, rows and actions.

use super::{Action, ActionKind, Function, Grammar, Keyword, Keywords, Meaning, Name, Row, Rule, Test, TypeKind};

impl Grammar {
    /// The kind of a function's type, once that name is resolved.
    pub fn kind_of(&self, function: &Function) -> Option<TypeKind> {
        let Meaning::Type(id) = function.returns.as_ref()?.meaning else { return None };
        Some(self.types[id].kind)
    }

    pub fn ignores_case(&self, set: &Keywords) -> bool {
        self.in_any_case.iter().any(|name| name.text == set.name.text)
    }

    /// Whether an entry rule skips a byte-order mark. It does not where those bytes could be data, nor does pest.
    pub fn skips_bom(&self) -> bool {
        let mut actions = self.functions.iter().flat_map(Function::all_actions);
        let reads_binary =
            actions.any(|action| matches!(action.kind, ActionKind::Builtin { builtin, .. } if builtin.reads_binary()));
        !(self.keeps_bom || self.is_protocol || reads_binary || self.skips.iter().any(|skip| skip.between))
    }

    /// A word as it is compared: in lower case, if its set ignores case.
    pub fn spelling(&self, set: &Keywords, word: &Keyword) -> Vec<u8> {
        if self.ignores_case(set) { word.word.to_ascii_lowercase() } else { word.word.clone() }
    }
}

impl Test {
    /// Whether the row can continue another, and is tried at the end of input.
    pub fn is_guard(&self) -> bool {
        matches!(self, Test::Guard(_) | Test::After(_) | Test::Attempt { .. } | Test::Pattern(_) | Test::Always)
    }
}

impl Row {
    /// This row and all that continue it.
    pub fn family(&self) -> Vec<&Row> {
        std::iter::once(self).chain(self.continuations.iter().flat_map(Row::family)).collect()
    }

    /// The variables that this row alone assigns.
    pub fn targets(&self) -> impl Iterator<Item = &Name> {
        let of_test = if let Test::Attempt { target, .. } = &self.test { target.as_ref() } else { None };
        of_test.into_iter().chain(self.actions.iter().filter_map(Action::target))
    }
}

impl Action {
    pub fn target(&self) -> Option<&Name> {
        use ActionKind::*;
        match &self.kind {
            Assign { target, .. } | TakeResult { target, .. } => Some(target),
            Builtin { target, .. } | Bounded { target, .. } => target.as_ref(),
            Call { target, .. } | Keywords { target, .. } | Pop { target, .. } => target.as_ref(),
            Advance | AdvanceTo(_) | AdvanceBy(_) | Mark | Term(_) | Keep | Prepend(_) | Expects(_) | Save(_) => None,
            Emit { .. } | EmitNamed(_) | EmitNumber { .. } | Error(_) | Explain { .. } => None,
            Push { .. } | Set { .. } | GiveResult { .. } => None,
        }
    }

    /// Whether it moves the position itself, and not through a function of the grammar.
    pub fn advances(&self) -> bool {
        use ActionKind::*;
        match &self.kind {
            Advance | AdvanceTo(_) | AdvanceBy(_) => true,
            Builtin { builtin, .. } => builtin.consumes(),
            Call { .. } | Bounded { .. } | Keywords { .. } | GiveResult { .. } | TakeResult { .. } => false,
            Mark | Term(_) | Keep | Prepend(_) | Expects(_) | Save(_) => false,
            Emit { .. } | EmitNamed(_) | EmitNumber { .. } | Error(_) | Explain { .. } => false,
            Assign { .. } | Push { .. } | Pop { .. } | Set { .. } => false,
        }
    }

    /// Whether it gives an event itself, and not through a function or a keyword table.
    pub fn emits(&self) -> bool {
        use ActionKind::*;
        match &self.kind {
            Emit { .. } | EmitNamed(_) | EmitNumber { .. } | Error(_) | Explain { .. } => true,
            Call { .. } | Bounded { .. } | Keywords { .. } | Builtin { .. } => false,
            Advance | AdvanceTo(_) | AdvanceBy(_) | Mark | Term(_) | Keep | Prepend(_) | Expects(_) | Save(_) => false,
            Assign { .. } | Push { .. } | Pop { .. } | Set { .. } | GiveResult { .. } | TakeResult { .. } => false,
        }
    }

    /// Whether it may call a function, of the grammar or a built-in one.
    pub fn calls(&self) -> bool {
        use ActionKind::*;
        match &self.kind {
            Call { .. } | Bounded { .. } | Keywords { .. } | Builtin { .. } => true,
            Advance | AdvanceTo(_) | AdvanceBy(_) | Mark | Term(_) | Keep | Prepend(_) | Expects(_) | Save(_) => false,
            Emit { .. } | EmitNamed(_) | EmitNumber { .. } | Error(_) | Explain { .. } => false,
            Assign { .. } | Push { .. } | Pop { .. } | Set { .. } | GiveResult { .. } | TakeResult { .. } => false,
        }
    }

    pub fn may_move(&self) -> bool {
        self.advances() || self.calls()
    }
}

impl Function {
    /// The rows that continue no other, above the first state and in every state.
    pub fn top_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().chain(self.states.iter().flat_map(|state| &state.rows))
    }

    pub fn all_rows(&self) -> impl Iterator<Item = &Row> {
        self.top_rows().flat_map(Row::family)
    }

    /// How many values it returns, if it is INTERNAL.
    pub fn result_count(&self) -> usize {
        let index = |action: &Action| if let ActionKind::GiveResult { index, .. } = action.kind { index } else { 0 };
        1 + self.all_actions().map(index).max().unwrap_or(0)
    }

    /// The actions that are in no row: on the function's own line, on its states' lines, or in a rule's `do[…]`.
    pub fn entry_actions(&self) -> impl Iterator<Item = &Action> {
        let of_states = self.states.iter().flat_map(|state| &state.actions);
        self.actions.iter().chain(of_states).chain(self.rule.iter().flat_map(Rule::actions))
    }

    pub fn all_actions(&self) -> impl Iterator<Item = &Action> {
        self.entry_actions().chain(self.all_rows().flat_map(|row| &row.actions))
    }
}
