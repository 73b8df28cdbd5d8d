//! Checks the actions that protocols and binary formats use: built-in functions, numbers and several results.

use super::bodies::Body;
use crate::syntax::ast::*;
use crate::syntax::diagnostic::Code;

fn is_text(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Bytes(bytes) if !bytes.is_empty())
}

fn is_error_code(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Name(name) if !name.text.starts_with(':'))
}

impl Body<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, call: &Call, wants_value: bool) {
        let name = &call.name;
        if wants_value && !builtin.has_value() {
            self.report.add(Code::NoValue, name.span, format!("`/{}` has no value to assign", name.text));
        }
        let wanted = match (builtin, &call.args[..]) {
            (Builtin::Take, [count]) => return self.expr(count),
            (Builtin::Take, _) => "a count, as in `/take(length)`",
            (Builtin::Expect, [text]) if is_text(text) => return,
            (Builtin::Expect, [text, code]) if is_text(text) && is_error_code(code) => return,
            (Builtin::Expect, _) => "a string and perhaps an error code, as in `/expect('::', no_colons)`",
            (Builtin::Trim, [Expr { kind: ExprKind::Class(class), .. }]) => return self.trimmed_class(class),
            (Builtin::Trim, _) => "a class, as in `/trim(<WS>)`",
            (_, []) => return,
            _ => "no arguments",
        };
        self.report.add(Code::ArgumentKind, name.span, format!("`/{}` takes {wanted}", name.text));
    }

    fn trimmed_class(&mut self, class: &Class) {
        let members = self.symbols.classes.resolve(class, self.report).bytewise();
        if members.has_chars() || !members.also.is_empty() || !members.except.is_empty() {
            self.report.add(Code::BadClass, class.span, "`/trim` takes a class of single bytes, with no parameter");
        }
    }

    pub(super) fn number_event(&mut self, name: &Name) {
        if self.type_kind(name).is_some_and(|kind| !matches!(kind, TypeKind::Number(_))) {
            self.report
                .add(Code::TypeKind, name.span, format!("`{}` cannot hold a number", name.text))
                .help("declare it as `INTEGER`, `UNSIGNED` or `FLOAT`");
        }
    }

    pub(super) fn taken_result(&mut self, target: &Name, index: usize, callee: &Name) {
        let function =
            if let Meaning::Function(id) = callee.meaning { Some(&self.grammar.functions[id]) } else { None };
        let count = function.map_or(1, Function::result_count);
        let is_known = function.map_or(Builtin::named(&callee.text).is_some(), |function| !function.damaged);
        if is_known && index >= count {
            let message = format!("`/{}` returns no value for `{}`", callee.text, target.text);
            self.report.add(Code::NoValue, target.span, message).help("a function returns several with `return a, b`");
        }
    }

    pub(super) fn function_type(&mut self, name: &Name, is_rule: bool) {
        let (cause, help) = match self.type_kind(name) {
            Some(TypeKind::Number(_)) => {
                ("is a number, so it is no function's type", format!("emit it with `emit({}, value)`", name.text))
            }
            Some(TypeKind::Fragment) if is_rule => {
                ("is a FRAGMENT, so it is no rule's type", format!("write `|function[f:{}] | /rule`", name.text))
            }
            _ => return,
        };
        self.report.add(Code::TypeKind, name.span, format!("`{}` {cause}", name.text)).help(help);
    }

    /// The rows of a function that return values all return as many.
    pub(super) fn result_counts(&mut self, function: &Function) {
        let wanted = function.result_count();
        for row in function.all_rows() {
            let Some(Transition::Return(Some(first))) = &row.transition else { continue };
            let more = row.actions.iter().filter(|action| matches!(action.kind, ActionKind::GiveResult { .. }));
            let given = 1 + more.count();
            if given != wanted {
                let message = format!("`/{}` returns {wanted} values elsewhere, and {given} here", function.name.text);
                self.report.add(Code::NoValue, first.span, message);
            }
        }
    }
}
