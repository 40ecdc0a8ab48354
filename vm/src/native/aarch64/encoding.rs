//! The few A64 instructions that the templates use, as Arm's reference manual encodes them.
//!
//! An instruction's size is that of its first register. An immediate or an offset that does not fit
//! in it goes through [`scratch`], so a template need not know how large the grammar is.
#![allow(non_upper_case_globals, reason = "registers and mnemonics read as in assembly")]
#![expect(clippy::wildcard_enum_match_arm, reason = "an instruction takes few kinds of operand")]

use std::ops::{Shl, Shr};

use super::branches::Assembler;
use crate::native::plan::Place;

/// An operand of [`asm!`]. `[base -= 8]` changes the base before the access, and `[base += 8]` after.
macro_rules! operand {
    ([$base:ident + $index:ident * $scale:literal]) => { Operand::Indexed($base, $index, $scale) };
    ([$base:ident -= $step:expr]) => { Operand::Stepped($base, -$step) };
    ([$base:ident += $step:expr]) => { Operand::Stepped($base, $step) };
    ([$base:ident $(+ $offset:expr)?]) => { Operand::Memory($base, 0 $(+ $offset)?) };
    ($operand:tt) => { Operand::from($operand) };
}

/// Its number, and its size in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Register(u32, u32);

impl Register {
    /// The bit that most instructions have for 64 bits.
    fn wide(self) -> u32 {
        u32::from(self.1 == 8) << 31
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(Register),
    /// With the bits that encode the shift.
    Shifted(Register, u32),
    Memory(Register, i32),
    /// A base, an index, and a scale that is 1 or the size of the access.
    Indexed(Register, Register, u32),
    /// A base that moves down before the access, or up after it.
    Stepped(Register, i32),
    Immediate(i64),
    Place(Place),
}

operands! {
    register: Register => Self::Register(register);
    place: Place => Self::Place(place);
    value: i32 => Self::Immediate(value.into());
    value: i64 => Self::Immediate(value);
}

impl Shl<i32> for Register {
    type Output = Operand;

    fn shl(self, count: i32) -> Operand {
        Operand::Shifted(self, (count as u32) << 10)
    }
}

impl Shr<i32> for Register {
    type Output = Operand;

    fn shr(self, count: i32) -> Operand {
        Operand::Shifted(self, 1 << 22 | (count as u32) << 10)
    }
}

/// How a mnemonic is encoded. Each number holds the bits that are the same for all its operands.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    /// Gives a place its address.
    Label,
    /// Up to three registers, from the lowest field on.
    Plain(u32),
    /// A jump to the address in a register.
    Indirect(u32),
    /// A jump to a place, after the register and the bit that it tests, if any.
    Branch(u32),
    /// With two operands, it only sets the flags.
    Arithmetic(u32),
    /// The same. An immediate must be one run of ones.
    Logical(u32),
    Move,
    ShiftRight,
    /// A load or a store, and its size if that is not its register's.
    Transfer(u32, Option<u32>),
    /// The same for two registers.
    Pair(u32),
    /// Of each byte of a vector, to the right.
    ShiftBytes(u32),
}

const SUBTRACTS: u32 = 1 << 30;
const SETS_FLAGS: u32 = 1 << 29;
const LOADS: u32 = 1 << 22;

use Form::{
    Arithmetic, Branch, Indirect, Label, Logical, Move, Pair, Plain, ShiftBytes, ShiftRight,
    Transfer,
};
constants! { Form:
    label = Label, mov = Move, lsr = ShiftRight, lsrv = Plain(0x9AC0_2400), mul = Plain(0x9B00_7C00),
    add = Arithmetic(0), adds = Arithmetic(SETS_FLAGS), sub = Arithmetic(SUBTRACTS),
    subs = Arithmetic(SUBTRACTS | SETS_FLAGS), cmp = subs,
    and = Logical(0), orr = Logical(1 << 29), eor = Logical(2 << 29), tst = Logical(3 << 29),
    rbit = Plain(0xDAC0_0000), clz = Plain(0xDAC0_1000), csel_ne = Plain(0x9A80_1000),
    ldr = Transfer(LOADS, None), ldrb = Transfer(LOADS, Some(1)), ldrh = Transfer(LOADS, Some(2)),
    ldrsw = Transfer(2 << 22, Some(4)), str = Transfer(0, None), strb = Transfer(0, Some(1)),
    ldp = Pair(LOADS), stp = Pair(0),
    b = Branch(0x1400_0000), bl = Branch(0x9400_0000),
    b_eq = Branch(0x5400_0000), b_ne = Branch(0x5400_0001), b_hs = Branch(0x5400_0002),
    b_lo = Branch(0x5400_0003), b_mi = Branch(0x5400_0004), b_hi = Branch(0x5400_0008),
    b_ls = Branch(0x5400_0009), b_lt = Branch(0x5400_000B), b_gt = Branch(0x5400_000C),
    b_le = Branch(0x5400_000D), cbz = Branch(0x3400_0000), cbnz = Branch(0x3500_0000),
    tbz = Branch(0x3600_0000), tbnz = Branch(0x3700_0000),
    br = Indirect(0xD61F_0000), blr = Indirect(0xD63F_0000), ret = Indirect(0xD65F_0000),
    paciasp = Plain(0xD503_233F), autiasp = Plain(0xD503_23BF), bti_j = Plain(0xD503_249F),
    vand = Plain(0x4E20_1C00), vorr = Plain(0x4EA0_1C00), vnot = Plain(0x6E20_5800),
    cmeq = Plain(0x6E20_8C00), cmge_zero = Plain(0x6E20_8800), ushl = Plain(0x6E20_4400),
    tbl = Plain(0x4E00_0000), tbl_pair = Plain(0x4E00_2000), fmov = Plain(0x9E66_0000),
    ushr = ShiftBytes(0x6F00_0400), shrn = ShiftBytes(0x0F00_8400)
}

// `x18` has no name, so that no template can use it.
registers! {
    4: w0 0 w1 1 w2 2;
    8: x0 0 x1 1 x2 2 x3 3 x4 4 x5 5 x6 6 x7 7 x8 8 x9 9 x10 10 x11 11 x12 12 x13 13 x14 14 x15 15;
    8: scratch 16 x17 17 x19 19 x20 20 x21 21 x22 22 x23 23 x24 24 fp 29 lr 30 sp 31 xzr 31;
    16: v0 0 v1 1 v2 2 v3 3 v4 4 v6 6 v7 7;
}

impl Assembler {
    pub fn emit(&mut self, form: Form, operands: &[Operand]) {
        use Operand::{Immediate, Place, Register as Reg};
        match (form, operands) {
            (Form::Label, &[Place(place)]) => self.label(place),
            (Form::Plain(bits), _) => {
                let fields = operands.iter().zip([0, 5, 16]).map(|(operand, at)| match operand {
                    Reg(register) => register.0 << at,
                    _ => unreachable!("no template has {form:?} with {operands:?}"),
                });
                self.put(bits | fields.sum::<u32>());
            }
            (Form::Indirect(bits), [Reg(to)]) => self.put(bits | to.0 << 5),
            (Form::Branch(bits), &[Place(to)]) => self.branch(bits, to),
            (Form::Branch(bits), &[Reg(tested), Place(to)]) => {
                self.branch(bits | tested.wide() | tested.0, to)
            }
            (Form::Branch(bits), &[Reg(tested), Immediate(bit), Place(to)]) => {
                let bit = bit as u32;
                self.branch(bits | (bit / 32) << 31 | (bit % 32) << 19 | tested.0, to)
            }
            (Form::Arithmetic(_) | Form::Logical(_), &[Reg(left), right]) => {
                self.emit(form, &[Reg(Register(xzr.0, left.1)), Reg(left), right])
            }
            (Form::Arithmetic(bits), &[Reg(to), Reg(left), Immediate(value)]) => {
                self.add_immediate(bits, to, left, value)
            }
            (Form::Arithmetic(bits), &[Reg(to), Reg(left), right]) => {
                self.with_shifted(0x0B00_0000 | bits, to, left, right)
            }
            (Form::Logical(bits), &[Reg(to), Reg(left), Immediate(ones)]) => {
                self.put(with_ones(bits, ones) | left.0 << 5 | to.0)
            }
            (Form::Logical(bits), &[Reg(to), Reg(left), right]) => {
                self.with_shifted(0x0A00_0000 | bits, to, left, right)
            }
            (Form::Move, &[Reg(to @ Register(_, 16)), Immediate(byte)]) => {
                let byte = byte as u32;
                self.put(0x4F00_E400 | (byte / 32) << 16 | (byte % 32) << 5 | to.0)
            }
            (Form::Move, &[Reg(to), Immediate(value)]) => self.constant(to, value),
            (Form::Move, &[to, from]) => self.emit(orr, &[to, Reg(xzr), from]),
            (Form::ShiftRight, &[Reg(to), Reg(from), Immediate(count)]) => {
                self.put(0xD340_FC00 | (count as u32) << 16 | from.0 << 5 | to.0)
            }
            (Form::ShiftBytes(bits), &[Reg(to), Reg(from), Immediate(count)]) => {
                self.put(bits | (16 - count as u32) << 16 | from.0 << 5 | to.0)
            }
            (Form::Transfer(bits, size), &[Reg(register), address]) => {
                self.transfer(bits | register.0, size.unwrap_or(register.1), address)
            }
            (Form::Pair(bits), &[Reg(first), Reg(second), address]) => {
                self.pair(bits | second.0 << 10 | first.0, first.1, address)
            }
            _ => unreachable!("no template has {form:?} with {operands:?}"),
        }
    }

    fn with_shifted(&mut self, bits: u32, to: Register, left: Register, right: Operand) {
        let (right, shift) = match right {
            Operand::Register(right) => (right, 0),
            Operand::Shifted(right, shift) => (right, shift),
            _ => unreachable!("{right:?} is no register"),
        };
        self.put(bits | to.wide() | shift | right.0 << 16 | left.0 << 5 | to.0);
    }

    /// `movz` for the first 16 bits that are not 0, and `movk` for each of the others.
    fn constant(&mut self, to: Register, value: i64) {
        let mut bits = 0x5280_0000;
        for part in 0..to.1 / 2 {
            let digits = u32::from((value >> (16 * part)) as u16);
            if digits != 0 || part == 0 && value == 0 {
                self.put(bits | to.wide() | part << 21 | digits << 5 | to.0);
                bits = 0x7280_0000;
            }
        }
    }

    /// An immediate has 12 bits, which may be shifted by 12.
    fn add_immediate(&mut self, bits: u32, to: Register, left: Register, value: i64) {
        let size = value.unsigned_abs();
        let word = |from: Register, digits: u64| {
            let bits = if value < 0 { bits ^ SUBTRACTS } else { bits };
            0x1100_0000 | bits | to.wide() | (digits as u32) << 10 | from.0 << 5 | to.0
        };
        const SHIFTED: u32 = 1 << 22;
        match (size >> 12, size % 4096) {
            (0, low) => self.put(word(left, low)),
            (high @ ..4096, 0) => self.put(word(left, high) | SHIFTED),
            (high @ ..4096, low) if bits & SETS_FLAGS == 0 => {
                self.put(word(left, high) | SHIFTED);
                self.put(word(to, low));
            }
            _ => {
                self.constant(Register(scratch.0, to.1), value);
                self.with_shifted(0x0B00_0000 | bits, to, left, scratch.into());
            }
        }
    }

    fn transfer(&mut self, bits: u32, size: u32, address: Operand) {
        let word = bits | if size == 16 { 0x3C80_0000 } else { 0x3800_0000 | size.ilog2() << 30 };
        let unscaled =
            |base: Register, offset: i32| word | (offset as u32 % 512) << 12 | base.0 << 5;
        match address {
            Operand::Indexed(base, index, scale) => self
                .put(word | 0x0020_6800 | index.0 << 16 | u32::from(scale > 1) << 12 | base.0 << 5),
            Operand::Stepped(base, step) => {
                self.put(unscaled(base, step) | if step < 0 { 3 << 10 } else { 1 << 10 })
            }
            Operand::Memory(base, offset) => match exact_quotient(offset, size) {
                Some(items @ 0..4096) => {
                    self.put(word | 1 << 24 | (items as u32) << 10 | base.0 << 5)
                }
                _ if (-256..256).contains(&offset) => self.put(unscaled(base, offset)),
                _ => {
                    self.add_immediate(0, scratch, base, offset.into());
                    self.transfer(bits, size, Operand::Memory(scratch, 0));
                }
            },
            _ => unreachable!("{address:?} is no address"),
        }
    }

    /// The offset must fit.
    fn pair(&mut self, bits: u32, size: u32, address: Operand) {
        let (mode, base, offset) = match address {
            Operand::Memory(base, offset) => (2, base, offset),
            Operand::Stepped(base, step) => (if step < 0 { 3 } else { 1 }, base, step),
            _ => unreachable!("{address:?} is no address of a pair"),
        };
        let items = exact_quotient(offset, size).filter(|items| (-64..64).contains(items));
        let items = items.expect("a pair is near its base") as u32 % 128;
        let kind = u32::from(size > 4) << 31 | u32::from(size == 16) << 26;
        self.put(0x2800_0000 | bits | kind | mode << 23 | items << 15 | base.0 << 5);
    }
}

fn exact_quotient(offset: i32, size: u32) -> Option<i32> {
    (offset % size as i32 == 0).then_some(offset / size as i32)
}

/// A logical instruction on 64 bits, with an immediate that is a run of ones.
fn with_ones(bits: u32, ones: i64) -> u32 {
    let rotation = (64 - ones.trailing_zeros()) % 64;
    0x9240_0000 | bits | rotation << 16 | (ones.count_ones() - 1) << 10
}
