//! Checks the operands of rows: expressions, arguments, payloads and classes.

use super::bodies::Body;
use super::classes::walk_items;
use super::kinds::Kind;
use super::symbols::{builtin_values, names};
use crate::base::byte_set::quote;
use crate::syntax::ast::*;
use crate::syntax::diagnostic::{Code, Lack};
use crate::syntax::source::Span;

impl Body<'_> {
    fn param_index(&self, name: &Name) -> Option<usize> {
        self.params.iter().position(|param| param.bare() == name.bare())
    }

    /// Notes a use of `name` if it is a parameter, and says whether it is one.
    pub(super) fn use_param(&mut self, name: &Name, kind: Option<Kind>) -> bool {
        let Some(index) = self.param_index(name) else { return false };
        self.findings.evidence.uses.extend(kind.map(|kind| ((self.id, index), kind, name.span)));
        self.findings.used_params.insert((self.id, index));
        true
    }

    pub(super) fn require_param(&mut self, name: &Name, kind: Option<Kind>) {
        if !self.use_param(name, kind) && !self.damaged {
            self.report.undefined("parameter", name, self.params.iter().map(|param| param.text.as_str()));
        }
    }

    pub(super) fn class(&mut self, class: &Class) {
        self.symbols.classes.resolve(class, self.report);
        walk_items(class, &mut |item| {
            if let ClassItem::Param(name) = item {
                self.require_param(name, Some(Kind::Integer));
            }
        });
    }

    fn class_literal(&mut self, class: &Class) -> Vec<u8> {
        self.symbols.classes.resolve(class, self.report).as_literal().unwrap_or_else(|| {
            self.report
                .add(Code::BadValue, class.span, "a class of several members is neither a payload nor an argument")
                .help("quote the text, as in `'ab'`");
            Vec::new()
        })
    }

    /// `param_kind` is what a parameter in this place has to hold, if that matters.
    pub(super) fn payload(&mut self, payload: &Payload, param_kind: Option<Kind>) {
        match payload {
            Payload::Capture | Payload::Bytes(_) | Payload::Unquoted(_) => {}
            Payload::Saved(slot) => self.findings.slots_read.push(slot.clone()),
            Payload::Param(name) => self.require_param(name, param_kind),
            Payload::Class(class) => drop(self.class_literal(class)),
        }
    }

    pub(super) fn literal_payload(&mut self, payload: &Payload, param_kind: Option<Kind>, span: Span) {
        if matches!(payload, Payload::Capture | Payload::Saved(_)) {
            self.report.add(Code::BadValue, span, "this takes fixed bytes or a parameter, not a capture");
        }
        self.payload(payload, param_kind);
    }

    fn literal(&mut self, expr: &Expr) -> Option<Vec<u8>> {
        match &expr.kind {
            ExprKind::Bytes(bytes) => Some(bytes.clone()),
            ExprKind::Class(class) => Some(self.class_literal(class)),
            _ => None,
        }
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        expr.walk(&mut |part| match &part.kind {
            ExprKind::Name(name) => self.read(name),
            ExprKind::Element(stack, _) | ExprKind::Length(stack) => self.stack(stack),
            _ => {
                if let Some(bytes) = self.literal(part).filter(|bytes| bytes.len() > 1) {
                    let message = format!("{} is {} bytes, but a number is needed here", quote(&bytes), bytes.len());
                    self.report.add(Code::BadValue, part.span, message);
                }
            }
        });
    }

    fn read(&mut self, name: &Name) {
        let (symbols, text) = (self.symbols, name.text.as_str());
        if text.starts_with(':') {
            return self.require_param(name, Some(Kind::Integer));
        }
        let tables = [&self.locals, &symbols.variables, &symbols.constants];
        if name.meaning != Meaning::Unknown {
            self.use_param(name, Some(Kind::Integer));
        } else if text.starts_with(char::is_uppercase) {
            let known = names(&symbols.constants).chain(builtin_values()).chain(names(&symbols.types));
            self.report.undefined("constant", name, known.filter(|known| *known != text)).lacks = Some(Lack::Constant);
        } else if !self.damaged {
            let diagnostic = self.report.undefined("variable", name, tables.into_iter().flat_map(names));
            diagnostic.help.get_or_insert_with(|| "a function can only read a variable that it assigns".to_owned());
        }
    }

    pub(super) fn stack(&mut self, name: &Name) {
        if name.meaning == Meaning::Unknown {
            self.report.undefined("stack", name, names(&self.symbols.stacks));
        }
    }

    pub(super) fn call(&mut self, call: &Call, wants_value: bool) {
        let Meaning::Function(id) = call.name.meaning else {
            let diagnostic = self.report.undefined("function", &call.name, names(&self.symbols.functions));
            if Builtin::named(&call.name.text).is_some() {
                diagnostic
                    .suggest(None)
                    .help("a built-in function can only be a plain action; call it from a function of your own");
            }
            return;
        };
        let callee = &self.grammar.functions[id];
        if callee.damaged {
            return;
        }
        if wants_value && self.grammar.kind_of(callee) != Some(TypeKind::Internal) {
            self.report
                .add(Code::NoValue, call.name.span, format!("`/{}` has no value to assign", callee.name.text))
                .related(callee.name.span, "only a function of an INTERNAL type returns one");
        }
        if callee.rule.as_ref().is_some_and(|rule| !rule.params.is_empty()) {
            let message = format!("`{}` takes patterns, so only a pattern can call it", callee.name.text);
            self.report.add(Code::ArgumentCount, call.name.span, message).help("write a rule that gives it those");
        }
        self.arguments(id, call);
    }

    /// Checks the integers and the bytes that a function is given.
    pub(super) fn arguments(&mut self, id: FunctionId, call: &Call) {
        let (callee, id) = (&self.grammar.functions[id], id.index());
        if callee.damaged || !super::check_argument_count(call, &callee.name, callee.params.len(), self.report) {
            return;
        }
        for (index, arg) in call.args.iter().enumerate() {
            let kind = if let ExprKind::Name(name) = &arg.kind
                && let Some(own) = self.param_index(name)
            {
                self.use_param(name, None);
                self.findings.evidence.passed_on.push(((self.id, own), (id, index)));
                None
            } else if let Some(bytes) = self.literal(arg) {
                let kind = (bytes.len() > 1).then_some(Kind::Bytes);
                self.findings.evidence.literals.push(((id, index), bytes));
                kind
            } else {
                self.expr(arg);
                self.findings.evidence.computed.push((id, index));
                Some(Kind::Integer)
            };
            self.findings.evidence.arguments.extend(kind.map(|kind| ((id, index), kind, arg.span)));
        }
    }
}
