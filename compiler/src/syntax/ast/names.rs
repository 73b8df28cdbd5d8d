//! Names, and what each stands for.

use serde::Serialize;

use super::Pattern;
use crate::base::ids;
use crate::syntax::source::Span;

ids! {
    /// The IR keeps these numbers, and adds functions of its own after them.
    FunctionId,
    TypeId,
    ConstantId,
    VariableId,
    StackId,
    KeywordsId,
    SlotId,
    /// Counts within one function, from its parameters on.
    LocalId,
    /// Counts within one function.
    StateId,
}

/// States and parameters keep their leading colon.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Name {
    pub text: String,
    pub span: Span,
    /// A reader leaves this unknown, and the resolver fills it in for each use.
    #[serde(skip)]
    pub meaning: Meaning,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Meaning {
    #[default]
    Unknown,
    /// A rule, or a function of states.
    Function(FunctionId),
    Type(TypeId),
    /// `XStart` or `XEnd`, for the bracket `X`.
    Half {
        bracket: TypeId,
        is_start: bool,
    },
    Constant(ConstantId),
    /// Of the whole parser.
    Variable(VariableId),
    /// A function's parameter, or a variable that it assigns.
    Local(LocalId),
    Stack(StackId),
    Keywords(KeywordsId),
    Slot(SlotId),
    State(StateId),
    /// One of a rule's pattern parameters.
    Param(usize),
    Class,
    Pattern(BuiltinPattern),
    Value(BuiltinValue),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BuiltinValue {
    Col,
    Line,
    Prev,
    Byte,
    Pos,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BuiltinPattern {
    Eof,
    Any,
    Byte,
    List,
    List1,
    Recover,
    Same,
    Sof,
    Push,
    PushText,
    Top,
    Pop,
    Drop,
    TopAll,
    PopAll,
    Pushed,
}

impl BuiltinPattern {
    /// Whether it reads or changes the stack of texts.
    pub fn uses_stack(self) -> bool {
        use self::BuiltinPattern::*;
        matches!(self, Push | PushText | Top | Pop | Drop | TopAll | PopAll | Pushed)
    }
}

/// Defines a method for each kind of name, which is for the places where only that kind passes the resolver.
macro_rules! accessors {
    ($($method:ident: $kind:ident($id:ty),)*) => {$(
        pub fn $method(&self) -> $id {
            let Meaning::$kind(id) = self.meaning else { unreachable!("`{}` is {:?}", self.text, self.meaning) };
            id
        }
    )*};
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Name {
        Name { text: text.into(), span, meaning: Meaning::Unknown }
    }

    pub fn bare(&self) -> &str {
        self.text.strip_prefix(':').unwrap_or(&self.text)
    }

    accessors! {
        function: Function(FunctionId),
        type_id: Type(TypeId),
        local: Local(LocalId),
        stack: Stack(StackId),
        keywords: Keywords(KeywordsId),
        slot: Slot(SlotId),
        state: State(StateId),
    }
}

impl Pattern {
    /// What it names, if it starts with a name.
    pub fn meaning(&self) -> Meaning {
        if let super::PatternKind::Name { name, .. } = &self.kind { name.meaning } else { Meaning::Unknown }
    }

    /// The built-in pattern that this is, and what it is given.
    pub fn builtin(&self) -> Option<(BuiltinPattern, &[Pattern])> {
        if let Meaning::Pattern(builtin) = self.meaning() { Some((builtin, self.parts())) } else { None }
    }
}
