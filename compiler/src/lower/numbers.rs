//! Lowers the built-in functions that read a number.
//!
//! None looks ahead: a number that a chunk cuts is gathered byte by byte in a local, so a stream keeps no input for
//! it. A number of a fixed width whose bytes are all at hand is loaded at once instead, with the same result.

use super::lowerer::Lowerer;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::*;
use crate::ir::{BinaryOp, BlockId, Exit, Expr, Holds, Measure, Op, Place};
use crate::syntax::ast::{Encoding, Fixed};

/// The widths of a 32-bit float's fraction and a 64-bit one's, and by how much their exponents' biases differ.
const NARROW_FRACTION: i64 = 23;
const WIDE_FRACTION: i64 = 52;
const BIAS_GAP: i64 = 1023 - 127;

impl Lowerer<'_, '_> {
    /// Goes on once a byte is at hand.
    fn require_byte(&mut self) {
        let incomplete = self.refusal("Incomplete");
        self.continue_after(|_, next| Exit::switch([(ByteSet::BYTES, next)], Some(incomplete)));
    }

    pub fn read_fixed(&mut self, fixed: Fixed) -> Expr {
        let Fixed { width, encoding, is_big_endian } = fixed;
        let value = self.temporary("number", Holds::Integer);
        if width == 1 {
            self.require_byte();
            self.assign(value, Expr::Peek);
            self.push(Op::advance(1));
        } else {
            let order = if is_big_endian { Measure::BigEndian } else { Measure::LittleEndian };
            let load = Op::assign(value, measure(order, Expr::Pos, add(Expr::Pos, width)));
            self.continue_after(|this, next| {
                let yes = this.aside(|this| this.gather(value, fixed, next));
                let no = this.then(vec![load, Op::advance(width)], next);
                Exit::Branch { condition: lt(Expr::Available, width), yes, no, guard: true }
            });
        }
        let sign = 1 << (8 * width - 1);
        match encoding {
            Encoding::Signed if width < 8 => sub(bit_xor(value, sign), sign),
            Encoding::Float if width < 8 => self.widen(value),
            Encoding::Unsigned | Encoding::Signed | Encoding::Float => value.into(),
        }
    }

    fn gather(&mut self, value: Place, fixed: Fixed, done: BlockId) {
        self.assign(value, 0);
        let bits = self.stored("bits", Holds::Integer, 0);
        let head = self.start_block();
        self.require_byte();
        match fixed.is_big_endian {
            true => self.assign(value, bit_or(shift_left(value, 8), Expr::Peek)),
            false => self.assign(value, bit_or(value, shift_left(Expr::Peek, bits))),
        }
        self.push(Op::advance(1));
        self.push(Op::update(bits, BinaryOp::Add, 8));
        self.finish(Exit::branch(lt(bits, 8 * fixed.width), head, done));
    }

    /// The bits of the 64-bit float that equals a 32-bit one.
    fn widen(&mut self, bits: Place) -> Expr {
        let leading_one = 1 << NARROW_FRACTION;
        let fraction = self.stored("fraction", Holds::Integer, bit_and(bits, leading_one - 1));
        let exponent = self.stored("exponent", Holds::Integer, bit_and(shift_right(bits, NARROW_FRACTION), 0xff));
        let rebias = |this: &mut Self| {
            let is_not_finite = eq(exponent, 0xff);
            this.assign(exponent, add(exponent, mul(add(is_not_finite, 1), BIAS_GAP)));
        };
        // What is subnormal in 32 bits is normal in 64.
        let normalise = |this: &mut Self| {
            this.assign(exponent, mul(ne(fraction, 0), BIAS_GAP + 1));
            this.repeat_while(and(gt(fraction, 0), lt(fraction, leading_one)), |this| {
                this.push(Op::update(fraction, BinaryOp::ShiftLeft, 1));
                this.push(Op::update(exponent, BinaryOp::Subtract, 1));
            });
            this.push(Op::update(fraction, BinaryOp::BitAnd, leading_one - 1));
        };
        self.either(ne(exponent, 0), rebias, normalise);
        let sign = shift_left(shift_right(bits, 31), 63);
        bit_or(bit_or(sign, shift_left(exponent, WIDE_FRACTION)), shift_left(fraction, WIDE_FRACTION - NARROW_FRACTION))
    }

    pub fn read_varint(&mut self) -> Place {
        let (value, bits) = (self.stored("number", Holds::Integer, 0), self.stored("bits", Holds::Integer, 0));
        let head = self.start_block();
        self.require_byte();
        let (byte, overflow) = (self.stored("byte", Holds::Integer, Expr::Peek), self.refusal("Overflow"));
        // The tenth byte has room for one bit.
        self.unless(and(eq(bits, 63), gt(byte, 1)), overflow);
        self.push(Op::advance(1));
        self.assign(value, bit_or(value, shift_left(bit_and(byte, 0x7f), bits)));
        self.push(Op::update(bits, BinaryOp::Add, 7));
        self.continue_after(|_, done| Exit::branch(gt(byte, 0x7f), head, done));
        value
    }

    pub fn read_digits(&mut self, base: u8) -> Place {
        let digits = ByteSet::of((0..=u8::MAX).filter(|&byte| char::from(byte).is_digit(base.into())));
        let (base, value) = (i64::from(base), self.stored("number", Holds::Integer, 0));
        let (no_digit, incomplete) = (self.refusal("ExpectedDigit"), self.refusal("Incomplete"));
        self.continue_after(|_, next| {
            Exit::switch([(digits, next), (ByteSet::BYTES - digits, no_digit)], Some(incomplete))
        });

        let head = self.draft.current;
        // Letters have the bit 0x40, and `a` and `A` end in 1.
        let letter_gap = if base > 10 { mul(shift_right(Expr::Peek, 6), 9) } else { Expr::Const(0) };
        let digit = self.stored("digit", Holds::Integer, add(bit_and(Expr::Peek, 15), letter_gap));
        let overflow = self.refusal("Overflow");
        self.unless(gt(value, sub(i64::MAX / base, gt(digit, i64::MAX % base))), overflow);
        self.assign(value, add(mul(value, base), digit));
        self.push(Op::advance(1));
        self.start_block();
        self.continue_after(|_, done| Exit::switch([(digits, head), (ByteSet::BYTES - digits, done)], Some(done)));
        value
    }
}
