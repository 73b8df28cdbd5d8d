//! The operands of each action, for the stages that rewrite them: the expansion of templates, and the binding of names.

use super::{ActionKind, Call, Class, Expr, Name, Payload};

pub enum Operand<'a> {
    Name(&'a mut Name, Wanted),
    Expr(&'a mut Expr),
    Class(&'a mut Class),
    Payload(&'a mut Payload),
    Call(&'a mut Call),
}

/// What a name has to stand for in its place.
#[derive(Clone, Copy)]
pub enum Wanted {
    Function,
    Type,
    Variable,
    Stack,
    Keywords,
    Slot,
    ErrorCode,
}

impl ActionKind {
    /// In the order in which they are written.
    pub fn operands(&mut self) -> Vec<Operand<'_>> {
        use ActionKind::*;
        let named = Operand::Name;
        let (target, others) = match self {
            Advance | Mark | Keep | Term(None) | Error(None) => (None, Vec::new()),
            AdvanceTo(class) => (None, vec![Operand::Class(class)]),
            AdvanceBy(value) | Term(Some(value)) | GiveResult { value, .. } => (None, vec![Operand::Expr(value)]),
            Prepend(payload) | Expects(payload) => (None, vec![Operand::Payload(payload)]),
            Save(slot) => (None, vec![named(slot, Wanted::Slot)]),
            Error(Some(code)) | Explain { code, .. } => (None, vec![named(code, Wanted::ErrorCode)]),
            EmitNamed(event) | Emit { event, payload: None } => (None, vec![named(event, Wanted::Type)]),
            Emit { event, payload: Some(payload) } => {
                (None, vec![named(event, Wanted::Type), Operand::Payload(payload)])
            }
            EmitNumber { event, value } => (None, vec![named(event, Wanted::Type), Operand::Expr(value)]),
            Assign { target, value, .. } => (Some(target), vec![Operand::Expr(value)]),
            Call { target, call } | Builtin { target, call, .. } => (target.as_mut(), vec![Operand::Call(call)]),
            Bounded { target, call, count, .. } => (target.as_mut(), vec![Operand::Call(call), Operand::Expr(count)]),
            TakeResult { target, callee, .. } => (Some(target), vec![named(callee, Wanted::Function)]),
            Keywords { target, set } => (target.as_mut(), vec![named(set, Wanted::Keywords)]),
            Push { stack, value } => (None, vec![named(stack, Wanted::Stack), Operand::Expr(value)]),
            Pop { target, stack } => (target.as_mut(), vec![named(stack, Wanted::Stack)]),
            Set { stack, index, value } => {
                (None, vec![named(stack, Wanted::Stack), Operand::Expr(index), Operand::Expr(value)])
            }
        };
        target.map(|name| named(name, Wanted::Variable)).into_iter().chain(others).collect()
    }
}
