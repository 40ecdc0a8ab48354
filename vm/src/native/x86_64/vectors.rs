//! The templates that need AVX2. A shuffle gives 0 for a byte beyond ASCII, which both look-ups
//! rely on.

use super::Emitter;
use super::registers::*;
use crate::ByteSet;
use crate::native::plan::{BlockTest, Place};
use crate::simd::Table;

impl Emitter<'_> {
    pub(super) fn block(
        &mut self,
        members: BlockTest,
        guess: Option<u8>,
        short: Place,
        full: Place,
    ) {
        asm!(self; cmp pos, last_block; jg short; vmovdqu ymm0, [pos]);
        let marks_members = match members {
            BlockTest::LowNibble { table, marks_members } => {
                self.shuffle(ymm1, table, ymm0);
                marks_members
            }
            BlockTest::Table(set) => self.look_up(set),
        };
        asm!(self; vpcmpeqb ymm1, ymm1, ymm0; vpmovmskb ecx, ymm1);
        // Adding 1 turns the lowest clear bit into the lowest set one. `rep bsf` is `tzcnt`.
        if marks_members {
            asm!(self; inc ecx)
        } else {
            asm!(self; test ecx, ecx)
        }
        asm!(self; jz full; rep; bsf ecx, ecx);
        self.pass_members(guess);
    }

    /// Makes `ymm0` and `ymm1` equal at the members or, if that spares the table for bytes beyond
    /// ASCII, at all other bytes. Returns whether it is the members.
    fn look_up(&mut self, set: ByteSet) -> bool {
        let others = ByteSet::BYTES - set;
        let marks_members = !others.is_subset(ByteSet::ASCII);
        let Table([ascii, high]) = Table::new(if marks_members { set } else { others });
        self.shuffle(ymm1, ascii, ymm0);
        if high != [0; 16] {
            let top_bit = self.vector([0x80; 16]);
            asm!(self; vpxor ymm2, ymm0, [data + top_bit]);
            self.shuffle(ymm3, high, ymm2);
            asm!(self; vpor ymm1, ymm1, ymm3);
        }
        let [seven, bits] = [[7; 16], std::array::from_fn(|nibble| 1 << (nibble % 8))]
            .map(|half| self.vector(half));
        asm!(self; vpsrlw ymm0, ymm0, 4; vpand ymm0, ymm0, [data + seven]);
        asm!(self; vmovdqu ymm2, [data + bits]; vpshufb ymm0, ymm2, ymm0; vpand ymm1, ymm1, ymm0);
        marks_members
    }

    fn shuffle(&mut self, result: Register, table: [u8; 16], indexes: Register) {
        let table = self.vector(table);
        asm!(self; vmovdqu result, [data + table]; vpshufb result, result, indexes);
    }

    fn vector(&mut self, half: [u8; 16]) -> i32 {
        self.tables.vectors([half; 2])
    }

    /// Moves on by `ecx` bytes.
    fn pass_members(&mut self, guess: Option<u8>) {
        let Some(guess) = guess.map(i32::from) else {
            return asm!(self; movzxb eax, [pos + rcx * 1]; add pos, rcx);
        };
        let same = self.code.place();
        asm!(self; mov rdi, [state + field!(guesses)]; movzxb edx, [rdi + guess]);
        asm!(self; cmp ecx, edx; je same; mov edx, ecx; mov [rdi + guess], dl);
        asm!(self; label same; movzxb eax, [pos + rdx * 1]; add pos, rdx);
    }
}
