//! The record of what each name in the text was taken for. An editor's features go by it.

use crate::syntax::source::Span;

/// A name that the resolver has met. One in a template is met once for each `use`, and so is an argument of that.
#[derive(Debug, Clone, Copy)]
pub struct Reference {
    pub span: Span,
    /// For a name that nothing declares, what its place asks for. A word of the language itself has none.
    pub kind: Option<NameKind>,
    /// It is `XStart` or `XEnd`, and so a use of `X`.
    pub is_half: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum NameKind {
    Function,
    Template,
    Type,
    Constant,
    Class,
    /// Of the whole parser.
    Variable,
    Stack,
    Keywords,
    Slot,
    ErrorCode,
    State,
    /// A function's parameter, or a variable that it assigns.
    Local,
    TemplateParameter,
    /// A rule's parameter that stands for a pattern.
    PatternParameter,
    /// Of a part of a pattern.
    Label,
}

impl NameKind {
    pub fn noun(self) -> &'static str {
        match self {
            NameKind::Function => "rule or function",
            NameKind::Template => "template",
            NameKind::Type => "type",
            NameKind::Constant => "constant",
            NameKind::Class => "class",
            NameKind::Variable | NameKind::Local => "variable",
            NameKind::Stack => "stack",
            NameKind::Keywords => "keyword set",
            NameKind::Slot => "slot",
            NameKind::ErrorCode => "error code",
            NameKind::State => "state",
            NameKind::TemplateParameter | NameKind::PatternParameter => "parameter",
            NameKind::Label => "label",
        }
    }

    /// Whether such a name means something else in each function.
    pub fn is_scoped(self) -> bool {
        matches!(
            self,
            NameKind::State
                | NameKind::Local
                | NameKind::TemplateParameter
                | NameKind::PatternParameter
                | NameKind::Label
        )
    }
}
