//! Encodes the few x86-64 instructions that the templates use, as Intel's manual gives them.
//!
//! An instruction's size is that of its first register or, with none, of its immediate's type.
#![allow(non_upper_case_globals, reason = "registers and mnemonics read as in assembly")]

use crate::native::assembly::Assembled;
use crate::native::plan::Place;

/// An operand of [`asm!`].
macro_rules! operand {
    ([$base:ident + $index:ident * $scale:literal $(+ $offset:expr)?]) => {
        Operand::Memory($base, Some(($index, $scale)), 0 $(+ $offset)?)
    };
    ([$base:ident $(+ $offset:expr)?]) => { Operand::Memory($base, None, 0 $(+ $offset)?) };
    ($operand:tt) => { Operand::from($operand) };
}

/// Its number, and its size in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Register(u8, u8);

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(Register),
    /// A base, an index with its scale, and an offset.
    Memory(Register, Option<(Register, u8)>, i32),
    /// Its value, and its size in bytes.
    Immediate(i64, u8),
    Place(Place),
}

operands! {
    register: Register => Self::Register(register);
    place: Place => Self::Place(place);
    value: i8 => Self::Immediate(value.into(), 1);
    value: i32 => Self::Immediate(value.into(), 4);
    value: i64 => Self::Immediate(value, 8);
}

/// How a mnemonic is encoded. A *digit* is the part of an opcode that stands in the ModRM byte.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    /// Gives a place its address.
    Label,
    /// These bytes, and then any immediate in one byte or any place in four.
    Plain(&'static [u8]),
    /// One of the eight classic operations, by its digit.
    Arithmetic(u8),
    Move,
    Test,
    /// `register, register or memory`
    Load(&'static [u8]),
    /// `register or memory, register`
    Store(&'static [u8]),
    /// An opcode and a digit, with any immediate in one byte.
    Unary(u8, u8),
    /// The opcode for a register, and the opcode and digit for memory.
    Stack(u8, u8, u8),
    /// The opcode for a place, and the digit for a register.
    Transfer(u8, u8),
    /// On 256 bits: the opcode's map, its implied prefix, and the opcode.
    Vector(u8, u8, u8),
}

use Form::{Arithmetic, Label, Load, Move, Plain, Stack, Store, Test, Transfer, Unary, Vector};
constants! { Form:
    label = Label, mov = Move, test = Test, push = Stack(0x50, 0xFF, 6), pop = Stack(0x58, 0x8F, 0),
    add = Arithmetic(0), or = Arithmetic(1), and = Arithmetic(4), sub = Arithmetic(5),
    xor = Arithmetic(6), cmp = Arithmetic(7), inc = Unary(0xFF, 0), dec = Unary(0xFF, 1),
    shl = Unary(0xC1, 4), shr = Unary(0xC1, 5), lea = Load(&[0x8D]),
    movzxb = Load(&[0x0F, 0xB6]), imul = Load(&[0x0F, 0xAF]),
    movzxw = Load(&[0x0F, 0xB7]), movsxd = Load(&[0x63]), cmovc = Load(&[0x0F, 0x42]),
    bt = Store(&[0x0F, 0xA3]), rep = Plain(&[0xF3]), bsf = Load(&[0x0F, 0xBC]),
    call = Transfer(0xE8, 2), jmp = Transfer(0xE9, 4), ret = Plain(&[0xC3]), clc = Plain(&[0xF8]),
    stc = Plain(&[0xF9]), jb = Plain(&[0x0F, 0x82]), jae = Plain(&[0x0F, 0x83]),
    je = Plain(&[0x0F, 0x84]), jne = Plain(&[0x0F, 0x85]), jbe = Plain(&[0x0F, 0x86]),
    ja = Plain(&[0x0F, 0x87]), js = Plain(&[0x0F, 0x88]), jns = Plain(&[0x0F, 0x89]),
    jl = Plain(&[0x0F, 0x8C]), jg = Plain(&[0x0F, 0x8F]),
    jc = jb, jnc = jae, jz = je, jnz = jne, jae_short = Plain(&[0x73]),
    vmovdqu = Vector(1, 2, 0x6F), vpshufb = Vector(2, 1, 0x00), vpcmpeqb = Vector(1, 1, 0x74),
    vpand = Vector(1, 1, 0xDB), vpor = Vector(1, 1, 0xEB), vpxor = Vector(1, 1, 0xEF),
    vpsrlw = Vector(1, 1, 0x71), vpmovmskb = Vector(1, 1, 0xD7),
    vzeroupper = Plain(&[0xC5, 0xF8, 0x77])
}

registers! {
    1: al 0 dl 2;
    4: eax 0 ecx 1 edx 2 ebx 3 esi 6 edi 7 r9d 9 r11d 11;
    8: rax 0 rcx 1 rdx 2 rbx 3 rsp 4 rbp 5 rsi 6 rdi 7;
    8: r8 8 r10 10 r11 11 r12 12 r13 13 r14 14 r15 15;
    32: ymm0 0 ymm1 1 ymm2 2 ymm3 3;
}

#[derive(Default)]
pub struct Assembler {
    pub bytes: Vec<u8>,
    /// By place.
    pub addresses: Vec<Option<usize>>,
    /// Each is the offset of four bytes that must say how far beyond them a place lies.
    references: Vec<(usize, Place)>,
}

impl Assembler {
    pub fn place(&mut self) -> Place {
        self.addresses.push(None);
        Place::new(self.addresses.len() - 1)
    }

    /// The code, unless a place has no address or is too far.
    pub fn finish(mut self) -> Option<Assembled> {
        for (at, place) in self.references {
            let distance = i32::try_from(self.addresses[place.index()]? as i64 - at as i64 - 4);
            self.bytes[at..at + 4].copy_from_slice(&distance.ok()?.to_le_bytes());
        }
        Some(Assembled { bytes: self.bytes, addresses: self.addresses })
    }

    pub fn emit(&mut self, form: Form, operands: &[Operand]) {
        use Operand::{Immediate, Memory, Place, Register as Reg};
        let size = operands.iter().find_map(|operand| match *operand {
            Reg(Register(_, size)) | Immediate(_, size) => Some(size),
            Memory(..) | Place(_) => None,
        });
        // The low bit of most opcodes is clear for bytes.
        let (size, wide) = (size.unwrap_or(8), u8::from(size != Some(1)));
        match (form, operands) {
            (Form::Label, [Place(place)]) => self.addresses[place.index()] = Some(self.bytes.len()),
            (Form::Plain(bytes), _) => self.put(bytes, operands.first()),
            (Form::Transfer(opcode, _), [Place(_)]) => self.put(&[opcode], operands.first()),
            (Form::Transfer(_, digit), &[rm]) => self.modrm(4, &[0xFF], digit, rm),
            (Form::Stack(opcode, ..), &[Reg(register)]) => self.in_opcode(4, opcode, register),
            (Form::Stack(_, opcode, digit), &[rm]) => self.modrm(4, &[opcode], digit, rm),
            (Form::Move, &[Reg(register), Immediate(value, _)]) => {
                self.in_opcode(size, 0xB8, register);
                self.number(value, size);
            }
            (Form::Arithmetic(_) | Form::Move | Form::Test, &[rm, Immediate(value, _)]) => {
                let (opcode, digit, len) = match (form, size > 1 && i8::try_from(value).is_ok()) {
                    (Form::Arithmetic(digit), true) => (0x83, digit, 1),
                    (Form::Arithmetic(digit), false) => (0x80 | wide, digit, size.min(4)),
                    (Form::Move, _) => (0xC6 | wide, 0, size.min(4)),
                    _ => (0xF6 | wide, 0, size.min(4)),
                };
                self.modrm(size, &[opcode], digit, rm);
                self.number(value, len);
            }
            (Form::Arithmetic(n), &[rm, Reg(reg)]) => self.modrm(size, &[n * 8 + wide], reg.0, rm),
            (Form::Arithmetic(n), &[Reg(reg), rm]) => {
                self.modrm(size, &[n * 8 + 2 + wide], reg.0, rm)
            }
            (Form::Move, &[rm, Reg(reg)]) => self.modrm(size, &[0x88 | wide], reg.0, rm),
            (Form::Move, &[Reg(reg), rm]) => self.modrm(size, &[0x8A | wide], reg.0, rm),
            (Form::Test, &[rm, Reg(reg)]) => self.modrm(size, &[0x84 | wide], reg.0, rm),
            (Form::Load(opcode), &[Reg(reg), rm]) => self.modrm(size, opcode, reg.0, rm),
            (Form::Store(opcode), &[rm, Reg(reg)]) => self.modrm(size, opcode, reg.0, rm),
            (Form::Unary(opcode, digit), &[rm, ..]) => {
                self.modrm(size, &[opcode], digit, rm);
                self.put(&[], operands.get(1));
            }
            (Form::Vector(map, prefix, opcode), &[Reg(first), second, ..]) => {
                let (reg, source, rm, count) = match operands[1..] {
                    // A shift to the right has the digit 2, and its result in the prefix.
                    [_, Immediate(..)] => (2, first.0, second, operands.last()),
                    [Reg(source), rm] => (first.0, source.0, rm, None),
                    _ => (first.0, 0, second, None),
                };
                let extensions = !extensions(reg, rm) << 5;
                self.bytes.extend([
                    0xC4,
                    extensions | map,
                    (!source & 15) << 3 | 4 | prefix,
                    opcode,
                ]);
                self.address(reg, rm);
                self.put(&[], count);
            }
            _ => unreachable!("no template has {form:?} with {operands:?}"),
        }
    }

    /// The low `len` bytes of `value`. A copy of a fixed size needs no call.
    fn number(&mut self, value: i64, len: u8) {
        self.bytes.extend(value.to_le_bytes());
        self.bytes.truncate(self.bytes.len() - usize::from(8 - len));
    }

    #[inline(always)]
    fn put(&mut self, bytes: &[u8], operand: Option<&Operand>) {
        bytes.iter().for_each(|&byte| self.bytes.push(byte));
        if let Some(&Operand::Immediate(value, _)) = operand {
            self.bytes.push(value as u8);
        } else if let Some(&Operand::Place(place)) = operand {
            self.references.push((self.bytes.len(), place));
            self.bytes.extend([0; 4]);
        }
    }

    fn rex(&mut self, size: u8, extensions: u8) {
        let bits = u8::from(size == 8) << 3 | extensions;
        self.bytes.extend((bits != 0).then_some(0x40 | bits));
    }

    fn in_opcode(&mut self, size: u8, opcode: u8, Register(number, _): Register) {
        self.rex(size, number >> 3);
        self.bytes.push(opcode + number % 8);
    }

    fn modrm(&mut self, size: u8, opcode: &[u8], reg: u8, rm: Operand) {
        self.rex(size, extensions(reg, rm));
        self.put(opcode, None);
        self.address(reg, rm);
    }

    /// The ModRM byte, and the SIB byte and the offset if they are needed.
    #[inline(always)]
    fn address(&mut self, reg: u8, rm: Operand) {
        let pack = |high: u8, middle: u8, low: u8| high << 6 | (middle % 8) << 3 | (low % 8);
        let (Register(base, _), index, offset) = match rm {
            Operand::Memory(base, index, offset) => (base, index, offset),
            Operand::Register(other) => return self.bytes.push(pack(3, reg, other.0)),
            Operand::Place(_) | Operand::Immediate(..) => {
                return self.put(&[pack(0, reg, 5)], Some(&rm));
            }
        };
        // A base of 5 with no offset would mean "no base", and a base of 4 means "see the SIB
        // byte".
        let (mode, len) = match offset {
            0 if base % 8 != 5 => (0, 0),
            -128..128 => (1, 1),
            _ => (2, 4),
        };
        let index = index.or((base % 8 == 4).then_some((rsp, 1)));
        self.bytes.push(pack(mode, reg, index.map_or(base, |_| 4)));
        self.bytes.extend(index.map(|(index, scale)| pack(scale.ilog2() as u8, index.0, base)));
        self.number(offset.into(), len);
    }
}

/// The fourth bits of the numbers of a register, an index and a base.
fn extensions(reg: u8, rm: Operand) -> u8 {
    let (index, base) = match rm {
        Operand::Memory(base, index, _) => (index.map_or(0, |index| index.0.0), base.0),
        Operand::Register(other) => (0, other.0),
        Operand::Place(_) | Operand::Immediate(..) => (0, 0),
    };
    (reg >> 3) << 2 | (index >> 3) << 1 | base >> 3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default)]
    struct Emitter {
        code: Assembler,
    }

    fn hex(emitter: Emitter) -> Option<String> {
        Some(emitter.code.finish()?.bytes.iter().map(|byte| format!("{byte:02X}")).collect())
    }

    /// The bytes are those that the GNU assembler gives, with the long prefix for vectors.
    #[test]
    fn each_form_and_way_to_address() {
        macro_rules! check {
            ($($wanted:literal: ($($text:tt)*))*) => {$(
                let mut emitter = Emitter::default();
                asm!(emitter; $($text)*);
                assert_eq!(hex(emitter).unwrap(), $wanted, stringify!($($text)*));
            )*};
        }
        check! {
            "4489C8": (mov eax, r9d)
            "48BA8877665544332211": (mov rdx, 0x1122_3344_5566_7788_i64)
            "41B900010000": (mov r9d, 256)
            "48891C24": (mov [rsp], rbx)
            "498B5D00": (mov rbx, [r13])
            "41898C242C010000": (mov [r12 + 300], ecx)
            "49C7442A0800000000": (mov [r10 + rbp * 1 + 8], 0_i64)
            "83F97F": (cmp ecx, 127)
            "81F980000000": (cmp ecx, 128)
            "807BFF07": (cmp [rbx + -1], 7_i8)
            "43321487": (xor dl, [r15 + r8 * 4])
            "41F684070002000040": (test [r15 + rax * 1 + 512], 64_i8)
            "0FB74D00": (movzxw ecx, [rbp])
            "48C1E904": (shr rcx, 4)
            "480FA3D1": (bt rcx, rdx)
            "4157": (push r15)
            "418F4608": (pop [r14 + 8])
            "FFE1": (jmp rcx)
            "C4C17E6F4F20": (vmovdqu ymm1, [r15 + 32])
            "C4E26500D2": (vpshufb ymm2, ymm3, ymm2)
            "C4E17571D004": (vpsrlw ymm1, ymm0, 4)
            "C4E17DD7C9": (vpmovmskb ecx, ymm1)
        }
    }

    #[test]
    fn places_count_from_the_end_of_an_instruction() {
        let mut emitter = Emitter::default();
        let (back, ahead) = (emitter.code.place(), emitter.code.place());
        asm!(emitter; label back; jne ahead; lea r15, back; label ahead);
        assert_eq!(hex(emitter).unwrap(), "0F85070000004C8D3DF3FFFFFF");

        let mut emitter = Emitter::default();
        let nowhere = emitter.code.place();
        asm!(emitter; jmp nowhere);
        assert_eq!(hex(emitter), None);
    }
}
