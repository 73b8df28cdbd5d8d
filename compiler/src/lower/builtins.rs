//! Lowers the built-in functions. Those that read a number are in `numbers`.

use super::lowerer::Lowerer;
use super::matches::begins_text;
use crate::base::byte_set::ByteSet;
use crate::base::naming::error_name;
use crate::ir::build::Build;
use crate::ir::calc::*;
use crate::ir::{BinaryOp, Exit, Expr, Holds, Measure, Op, Place};
use crate::syntax::ast::{self, Builtin, Class, ExprKind};

impl Lowerer<'_, '_> {
    pub fn builtin(&mut self, builtin: Builtin, args: &[ast::Expr], target: Option<Place>) {
        self.start_block();
        let value = match (builtin, args) {
            (Builtin::Fixed(fixed), _) => self.read_fixed(fixed),
            (Builtin::Varint, _) => self.read_varint().into(),
            (Builtin::Zigzag, _) => {
                let bits = self.read_varint();
                bit_xor(shift_right(bits, 1), sub(0, bit_and(bits, 1)))
            }
            (Builtin::Digits(base), _) => self.read_digits(base).into(),
            (Builtin::Take, [count]) => return self.take(count),
            (Builtin::Expect, [ast::Expr { kind: ExprKind::Bytes(text), .. }, code @ ..]) => {
                return self.expect_text(text, code.first());
            }
            (Builtin::Trim, [ast::Expr { kind: ExprKind::Class(class), .. }]) => return self.trim(class),
            (Builtin::Pause, _) => return self.continue_after(|_, next| Exit::Pause { next }),
            _ => unreachable!("the resolver has seen the arguments"),
        };
        if let Some(target) = target {
            self.assign(target, value);
        }
    }

    fn take(&mut self, count: &ast::Expr) {
        let (count, incomplete) = (self.count(count), self.refusal("Incomplete"));
        self.pass(count, Some(incomplete));
    }

    fn expect_text(&mut self, text: &[u8], code: Option<&ast::Expr>) {
        let wrong = match code.map(|code| &code.kind) {
            Some(ExprKind::Name(code)) => self.refusal(&error_name(&code.text)),
            _ => self.refusal("UnexpectedChar"),
        };
        let (incomplete, length) = (self.refusal("Incomplete"), text.len() as i64);
        self.continue_after(|this, next| {
            let mut started = this.then(vec![Op::advance(length)], next);
            if length > 1 {
                let mut no = this.then(vec![Op::advance(min(length, Expr::Available))], incomplete);
                for test in begins_text(text, false).into_iter().rev().chain([lt(Expr::Available, length)]) {
                    no = this.test(Exit::branch(test, no, wrong));
                }
                started = this.test(Exit::Text { bytes: text.to_vec(), ignore_case: false, yes: started, no });
            }
            let first = ByteSet::of([text[0]]);
            Exit::switch([(first, started), (ByteSet::BYTES - first, wrong)], Some(incomplete))
        });
    }

    /// It looks at no byte before the mark, so a stream keeps none for it.
    fn trim(&mut self, class: &Class) {
        let ranges = self.members(class).bytewise().bytes.ranges();
        let end = self.stored("end", Holds::Offset, Expr::Pos);
        let head = self.start_block();
        self.continue_after(|this, done| {
            let again = this.then(vec![Op::update(end, BinaryOp::Subtract, 1)], head);
            let look = this.aside(|this| {
                let last = this.stored("last", Holds::Integer, measure(Measure::BigEndian, sub(end, 1), end));
                let greatest = ranges.last().map_or(-1, |&(_, greatest)| i64::from(greatest));
                this.continue_after(|_, no| Exit::branch(gt(last, greatest), done, no));
                for &(low, high) in &ranges {
                    let is_member = and(ge(last, i64::from(low)), le(last, i64::from(high)));
                    this.continue_after(|_, no| Exit::branch(is_member, again, no));
                }
                this.jump(done);
            });
            Exit::branch(gt(end, Place::Mark), look, done)
        });
        self.assign(Place::Term, max(end, Place::Mark));
    }
}
