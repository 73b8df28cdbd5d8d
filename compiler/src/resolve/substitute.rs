//! Puts a template's arguments in the place of its parameters. Where a parameter stands decides what it must be.

use crate::syntax::ast::*;
use crate::syntax::diagnostic::{Code, Report};
use crate::syntax::source::Span;

pub struct Substitution<'a> {
    /// The source that stands for this use of the template.
    file: u32,
    params: &'a [Name],
    args: &'a [Expr],
    pub parts_left: usize,
    report: &'a mut Report,
}

impl<'a> Substitution<'a> {
    pub fn new(file: u32, template: &'a Template, call: &'a Call, parts_left: usize, report: &'a mut Report) -> Self {
        Substitution { file, params: &template.params, args: &call.args, parts_left, report }
    }

    fn span(&mut self, span: &mut Span) {
        span.file = self.file;
        self.parts_left = self.parts_left.saturating_sub(1);
    }

    fn argument(&mut self, name: &mut Name) -> Option<&'a Expr> {
        self.span(&mut name.span);
        let argument = self.args.get(self.params.iter().position(|param| param.text == name.text)?)?;
        let mut size = 0;
        argument.walk(&mut |part| {
            size += 1;
            if let ExprKind::Class(class) = &part.kind {
                super::classes::walk_items(class, &mut |_| size += 1);
            }
        });
        self.parts_left = self.parts_left.saturating_sub(size);
        (self.parts_left > 0).then_some(argument)
    }

    fn mismatch(&mut self, argument: &Expr, param: &Name, wanted: &str) {
        self.report
            .add(Code::ArgumentKind, argument.span, format!("the argument for `{}` must be {wanted}", param.text))
            .related(param.span, "the template uses it here");
    }

    fn name(&mut self, name: &mut Name) {
        match self.argument(name) {
            Some(Expr { kind: ExprKind::Name(given), .. }) => *name = given.clone(),
            Some(other) => self.mismatch(other, name, "a name"),
            None => {}
        }
    }

    pub fn row(&mut self, row: &mut Row) {
        self.span(&mut row.span);
        match &mut row.test {
            Test::Class(class) | Test::After(class) => self.class(class),
            Test::Guard(expr) => self.expr(expr),
            Test::Attempt { target, call, .. } => {
                if let Some(target) = target {
                    self.name(target);
                }
                self.call(call);
            }
            Test::Use(call) => self.call(call),
            Test::TextParam { name, ignore_case } => match self.argument(name).map(|given| (given, &given.kind)) {
                Some((_, ExprKind::Bytes(bytes))) => {
                    row.test = Test::Text { bytes: bytes.clone(), ignore_case: *ignore_case }
                }
                // One character can be written as a class.
                Some((_, ExprKind::Class(class))) if !*ignore_case => row.test = Test::Class(class.clone()),
                Some((_, ExprKind::Name(param))) => *name = param.clone(),
                Some((other, _)) => self.mismatch(other, name, "a string"),
                None => {}
            },
            Test::Text { .. } | Test::Default | Test::Eof | Test::Pattern(_) | Test::Always => {}
        }
        for action in &mut row.actions {
            self.action(action);
        }
        match &mut row.transition {
            Some(Transition::Goto(state)) => self.name(state),
            Some(Transition::Return(Some(value))) => self.expr(value),
            _ => {}
        }
    }

    fn action(&mut self, action: &mut Action) {
        self.span(&mut action.span);
        for operand in action.kind.operands() {
            match operand {
                Operand::Name(name, _) => self.name(name),
                Operand::Expr(expr) => self.expr(expr),
                Operand::Class(class) => self.class(class),
                Operand::Payload(payload) => self.payload(payload),
                Operand::Call(call) => self.call(call),
            }
        }
    }

    fn call(&mut self, call: &mut Call) {
        self.name(&mut call.name);
        for arg in &mut call.args {
            self.expr(arg);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.span(&mut expr.span);
        match &mut expr.kind {
            ExprKind::Number(_) | ExprKind::Bytes(_) => {}
            ExprKind::Class(class) => self.class(class),
            ExprKind::Name(name) => {
                if let Some(argument) = self.argument(name) {
                    *expr = argument.clone();
                }
            }
            ExprKind::Element(stack, index) => {
                self.name(stack);
                self.expr(index);
            }
            ExprKind::Length(stack) => self.name(stack),
            ExprKind::Unary(_, operand) => self.expr(operand),
            ExprKind::Chain(first, rest) => {
                self.expr(first);
                for (_, operand) in rest {
                    self.expr(operand);
                }
            }
        }
    }

    fn payload(&mut self, payload: &mut Payload) {
        match payload {
            Payload::Capture | Payload::Bytes(_) | Payload::Unquoted(_) => {}
            Payload::Saved(slot) => self.name(slot),
            Payload::Class(class) => self.class(class),
            Payload::Param(name) => match self.argument(name).map(|argument| (argument, &argument.kind)) {
                Some((_, ExprKind::Bytes(bytes))) => *payload = Payload::Bytes(bytes.clone()),
                Some((_, ExprKind::Class(class))) => *payload = Payload::Class(class.clone()),
                Some((_, ExprKind::Name(param))) => *name = param.clone(),
                Some((other, _)) => self.mismatch(other, name, "a string"),
                None => {}
            },
        }
    }

    fn class(&mut self, class: &mut Class) {
        self.span(&mut class.span);
        for item in &mut class.items {
            match item {
                ClassItem::Name(name) | ClassItem::Category(name) => self.span(&mut name.span),
                ClassItem::Group(group) => self.class(group),
                ClassItem::Param(name) => match self.argument(name).map(|argument| (argument, &argument.kind)) {
                    Some((_, ExprKind::Bytes(bytes))) => *item = ClassItem::Quoted(units(bytes)),
                    Some((_, ExprKind::Class(group))) => *item = ClassItem::Group(group.clone()),
                    Some((_, ExprKind::Name(given))) if given.text.starts_with(char::is_uppercase) => {
                        *item = ClassItem::Name(given.clone());
                    }
                    Some((_, ExprKind::Name(given))) => *name = given.clone(),
                    Some((other, _)) => {
                        self.mismatch(other, name, "a class");
                        *item = ClassItem::Quoted(Vec::new());
                    }
                    None => {}
                },
                _ => {}
            }
        }
    }
}

fn units(bytes: &[u8]) -> Vec<Unit> {
    let chunks = bytes.utf8_chunks();
    chunks
        .flat_map(|chunk| chunk.valid().chars().map(Unit::Char).chain(chunk.invalid().iter().copied().map(Unit::Byte)))
        .collect()
}
