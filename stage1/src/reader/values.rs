//! Folds strings, classes, expressions, calls and payloads.

use descent_compiler::syntax::ast::{BinaryOp, Call, Class, ClassItem, Expr, ExprKind, Payload, UnaryOp, Unit};

use super::generated::NodeKind as Kind;
use super::syntax::{Folded, Part};

impl Part<'_> {
    /// The characters of a string, a piece of text or an escape.
    pub fn units(&self) -> Folded<Vec<Unit>> {
        let hex = || u32::from_str_radix(self.text, 16).unwrap_or(u32::MAX);
        Ok(match (self.kind, self.text) {
            (Kind::Quoted, _) => self.parts.iter().map(Part::units).collect::<Folded<Vec<_>>>()?.concat(),
            (Kind::Escape, "n") => vec![Unit::Char('\n')],
            (Kind::Escape, "t") => vec![Unit::Char('\t')],
            (Kind::Escape, "r") => vec![Unit::Char('\r')],
            (Kind::Escape, "0") => vec![Unit::Char('\0')],
            (Kind::HexByte, _) => vec![Unit::Byte(hex() as u8)],
            (Kind::HexChar, _) => match char::from_u32(hex()) {
                Some(character) => vec![Unit::Char(character)],
                None if hex() > char::MAX.into() => return self.mistake("the last character is `\\u{10ffff}`"),
                None => return self.mistake("this is half of a surrogate pair, not a character"),
            },
            (_, text) => text.chars().map(Unit::Char).collect(),
        })
    }

    pub fn bytes(&self) -> Folded<Vec<u8>> {
        Ok(Unit::encode(&self.units()?))
    }

    pub fn string(&self) -> Folded<String> {
        Ok(String::from_utf8_lossy(&self.bytes()?).into_owned())
    }

    pub fn number(&self) -> Folded<i64> {
        if let Some((sign, digits)) = self.text.split_once("0x") {
            return match u64::from_str_radix(digits, 16) {
                Ok(bits) if sign.is_empty() => Ok(bits as i64),
                Ok(bits) => Ok((bits as i64).wrapping_neg()),
                Err(_) => self.mistake("expected hexadecimal digits that fit in 64 bits"),
            };
        }
        // 2^63 wraps, so that the least integer can be written with a minus before it.
        match self.text.parse::<i128>() {
            Ok(value) if value.unsigned_abs() <= 1 << 63 => Ok(value as i64),
            _ => self.mistake("expected a number that fits in 64 bits"),
        }
    }

    pub fn class(&self) -> Folded<Class> {
        let (mut items, mut rest) = (Vec::new(), &self.parts[..]);
        while let [part, after @ ..] = rest {
            rest = after;
            items.push(match (part.kind, after) {
                (_, [Part { kind: Kind::Through, .. }, last, after @ ..]) => {
                    rest = after;
                    match (&part.units()?[..], &last.units()?[..]) {
                        (&[first], &[last]) => ClassItem::Range(first, last),
                        _ => return part.mistake("a range has one character at each end"),
                    }
                }
                (Kind::Quoted, _) => ClassItem::Quoted(part.units()?),
                (Kind::Class, _) => ClassItem::Group(part.class()?),
                (Kind::ClassName, _) => ClassItem::Name(part.name()),
                (Kind::Category, _) => ClassItem::Category(part.name()),
                (Kind::Name, _) => ClassItem::Param(part.name()),
                (Kind::Space, _) => ClassItem::Space,
                (Kind::Without, _) => ClassItem::Not,
                _ => part.units()?.first().map_or(ClassItem::Space, |&unit| ClassItem::Plain(unit)),
            });
        }
        Ok(Class { span: self.span, items })
    }

    /// The value of parts in postfix order.
    pub fn expr(&self) -> Folded<Expr> {
        let (mut operands, mut parts) = (Vec::<Expr>::new(), self.parts.iter().peekable());
        while let Some(part) = parts.next() {
            if let Some(operator) = operator(part.kind)
                && let (Some(right), Some(left)) = (operands.pop(), operands.pop())
            {
                operands.push(Expr::binary(left, operator, right));
                continue;
            }
            let second = parts.next_if(|next| part.kind == Kind::Length || next.kind == Kind::Index);
            let kind = match (part.kind, second) {
                (Kind::Length, Some(stack)) => ExprKind::Length(stack.name()),
                (Kind::Name, Some(index)) => ExprKind::Element(part.name(), Box::new(index.expr()?)),
                (Kind::Name, None) => ExprKind::Name(part.name()),
                (Kind::Number, _) => ExprKind::Number(part.number()?),
                (Kind::Quoted, _) => ExprKind::Bytes(part.bytes()?),
                (Kind::Class, _) => ExprKind::Class(part.class()?),
                (Kind::Negate, _) => ExprKind::Unary(UnaryOp::Negate, Box::new(part.expr()?)),
                (Kind::Not, _) => ExprKind::Unary(UnaryOp::Not, Box::new(part.expr()?)),
                (Kind::Complement, _) => {
                    let all_bits = Expr { span: part.span, kind: ExprKind::Number(-1) };
                    ExprKind::Chain(Box::new(part.expr()?), vec![(BinaryOp::BitXor, all_bits)])
                }
                _ => return part.mistake("this cannot be part of an expression; assign it to a variable first"),
            };
            operands.push(Expr { span: part.span.to(second.unwrap_or(part).span), kind });
        }
        operands.pop().map_or_else(|| self.mistake("expected a value"), Ok)
    }

    pub fn arguments(&self) -> Folded<Vec<Expr>> {
        self.parts.iter().map(Part::expr).collect()
    }

    pub fn call(&self) -> Folded<Call> {
        match &self.parts[..] {
            [name] => Ok(Call { name: name.name(), args: Vec::new() }),
            [name, arguments] => Ok(Call { name: name.name(), args: arguments.arguments()? }),
            _ => self.mistake("expected a call"),
        }
    }

    pub fn payload(&self) -> Folded<Payload> {
        Ok(match &self.parts[..] {
            [Part { kind: Kind::UseMark, .. }] => Payload::Capture,
            [Part { kind: Kind::UseSaved, .. }, slot] => Payload::Saved(slot.name()),
            [param @ Part { kind: Kind::Name, .. }] => Payload::Param(param.name()),
            [class @ Part { kind: Kind::Class, .. }] => Payload::Class(class.class()?),
            [text @ Part { kind: Kind::Text, .. }] => Payload::Unquoted(text.text.to_owned()),
            [quoted] => Payload::Bytes(quoted.bytes()?),
            _ => return self.mistake("expected a payload"),
        })
    }
}

pub fn operator(kind: Kind) -> Option<BinaryOp> {
    Some(match kind {
        Kind::Times => BinaryOp::Multiply,
        Kind::Over => BinaryOp::Divide,
        Kind::Modulo => BinaryOp::Remainder,
        Kind::Plus => BinaryOp::Add,
        Kind::Minus => BinaryOp::Subtract,
        Kind::Less => BinaryOp::Less,
        Kind::AtMost => BinaryOp::LessOrEqual,
        Kind::Greater => BinaryOp::Greater,
        Kind::AtLeast => BinaryOp::GreaterOrEqual,
        Kind::Equal => BinaryOp::Equal,
        Kind::Unequal => BinaryOp::NotEqual,
        Kind::And => BinaryOp::And,
        Kind::Or => BinaryOp::Or,
        Kind::BitAnd => BinaryOp::BitAnd,
        Kind::BitOr => BinaryOp::BitOr,
        Kind::BitXor => BinaryOp::BitXor,
        Kind::ShiftLeft => BinaryOp::ShiftLeft,
        Kind::ShiftRight => BinaryOp::ShiftRight,
        _ => return None,
    })
}
