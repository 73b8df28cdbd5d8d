//! Classes, expressions, calls and payloads.

use descent_compiler::syntax::ast::*;

use crate::cursor::{Cursor, Expected};

/// From the loosest to the tightest.
const OPERATORS: [&[(&str, BinaryOp)]; 4] = [
    &[("&&", BinaryOp::And)],
    &[("==", BinaryOp::Equal), ("!=", BinaryOp::NotEqual)],
    &[("<=", BinaryOp::LessOrEqual), (">=", BinaryOp::GreaterOrEqual), ("<", BinaryOp::Less), (">", BinaryOp::Greater)],
    &[("+", BinaryOp::Add), ("-", BinaryOp::Subtract)],
];

impl Cursor<'_> {
    /// `[item]`
    pub fn class(&mut self) -> Result<Class, Expected> {
        let start = self.at;
        self.expect("[")?;
        let items = vec![self.class_item()?];
        self.expect("]")?;
        Ok(Class { span: self.span_from(start), items })
    }

    /// What follows `<`.
    fn group(&mut self) -> Result<Class, Expected> {
        let (start, mut items) = (self.at, Vec::new());
        while !self.eat(">") {
            items.push(self.class_item()?);
        }
        Ok(Class { span: self.span_from(start), items })
    }

    fn class_item(&mut self) -> Result<ClassItem, Expected> {
        if self.eat("<") {
            return Ok(ClassItem::Group(self.group()?));
        }
        if !self.sees("'") {
            let name = self.name()?;
            return match name.text.chars().next() {
                Some(':') => Ok(ClassItem::Param(name)),
                Some('A'..='Z') if name.text != "NOT" => Ok(ClassItem::Name(name)),
                _ => Err("a quoted class"),
            };
        }
        let units = self.quoted()?;
        if !self.eat("-") {
            return Ok(ClassItem::Quoted(units));
        }
        match (&units[..], &self.quoted()?[..]) {
            (&[first], &[last]) => Ok(ClassItem::Range(first, last)),
            _ => Err("one character at each end of a range"),
        }
    }

    pub fn expr(&mut self) -> Result<Expr, Expected> {
        self.binary(0)
    }

    fn binary(&mut self, level: usize) -> Result<Expr, Expected> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.eat(token)) {
            left = Expr::binary(left, operator, self.binary(level + 1)?);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr, Expected> {
        let start = self.skip_blanks();
        let kind = if self.eat("-") {
            ExprKind::Unary(UnaryOp::Negate, Box::new(self.operand()?))
        } else if self.eat("!") {
            ExprKind::Unary(UnaryOp::Not, Box::new(self.operand()?))
        } else if self.eat("<") {
            let class = self.group()?;
            return Ok(Expr { span: class.span, kind: ExprKind::Class(class) });
        } else if self.sees("'") {
            ExprKind::Bytes(Unit::encode(&self.quoted()?))
        } else if self.rest().starts_with(|first: char| first.is_ascii_digit()) {
            ExprKind::Number(self.number()?)
        } else {
            ExprKind::Name(self.name()?)
        };
        Ok(Expr { span: self.span_from(start), kind })
    }

    /// What follows `/`.
    pub fn call(&mut self) -> Result<Call, Expected> {
        let mut call = Call { name: self.name()?, args: Vec::new() };
        if self.eat("(") {
            call.args.push(self.expr()?);
            while self.eat(",") {
                call.args.push(self.expr()?);
            }
            self.expect(")")?;
        }
        Ok(call)
    }

    pub fn parenthesised<T>(&mut self, inside: fn(&mut Self) -> Result<T, Expected>) -> Result<T, Expected> {
        self.expect("(")?;
        let value = inside(self)?;
        self.expect(")").map(|()| value)
    }

    pub fn payload(&mut self) -> Result<Payload, Expected> {
        Ok(if self.eat("USE_MARK") { Payload::Capture } else { Payload::Bytes(Unit::encode(&self.quoted()?)) })
    }
}
