//! The instructions that read a count from the input, and those that use it.

use super::{Op, Planner, failure};
use crate::Numeral;
use crate::isa::{Instr, Label};

impl Planner<'_> {
    /// Whether the instruction in hand is the last to read a number.
    pub(super) fn is_before_number(&self) -> bool {
        let rest = &self.program.assembly.code[self.address.index() + 1..];
        matches!(rest, [Instr::Number { .. }, ..] | [Instr::Close, Instr::Number { .. }, ..])
    }

    /// Inline for digits that come highest first and cannot be too many, and otherwise in Rust.
    pub(super) fn number(&mut self, numeral: Numeral) {
        self.pop_saved();
        let (radix, zero, most) = match numeral {
            Numeral::Decimal => (10, b'0', 18),
            Numeral::BigEndian => (256, 0, 7),
            // Of these, one digit alone.
            Numeral::Hexadecimal => (10, b'0', 1),
            Numeral::LittleEndian => (256, 0, 1),
            Numeral::Varint => (128, 0, 1),
        };
        let done = self.place();
        let slow = self.cold([self.execute(), Op::Jump(done)]);
        self.ops.extend([Op::Digits { radix, zero, most, slow }, Op::Here(done)]);
    }

    pub(super) fn add(&mut self, amount: i32, or: Label) {
        if or != Label::FAIL {
            self.load();
        }
        let negative = self.target(or, self.known);
        self.ops.push(Op::AddToCount(amount, negative));
    }

    pub(super) fn countdown(&mut self, to: Label) {
        self.load();
        let done = self.target(to, self.known);
        self.ops.push(Op::Countdown(done));
    }

    /// With too few bytes, Rust fails or waits for them.
    pub(super) fn take(&mut self) {
        let (slow, done) = self.slow_path(failure(self.before()));
        self.moving(Op::Take(slow));
        self.ops.push(Op::Here(done));
    }
}
