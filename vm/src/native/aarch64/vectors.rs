//! The templates that use NEON.
//!
//! It has no instruction that gathers a bit from each byte. `shrn` gathers four, so the bits before
//! the first mark are four times the bytes.

use super::Emitter;
use super::registers::*;
use crate::native::plan::{BlockTest, Place};
use crate::simd::Table;

impl Emitter<'_> {
    pub(super) fn block(&mut self, test: BlockTest, guess: Option<u8>, short: Place, full: Place) {
        asm!(self; cmp pos, last_block; b_gt short; ldr v0, [pos]);
        self.load_tables(test);
        self.mark_outsiders(test, v0);
        asm!(self; shrn v0, v0, 4; fmov x1, v0; cbz x1, full);
        self.pass_members(guess);
    }

    /// Two vectors to a round.
    pub(super) fn blocks(&mut self, test: BlockTest, short: Place) {
        let (again, found) = (self.code.place(), self.code.place());
        asm!(self; sub x3, last_block, 16; cmp pos, x3; b_gt short);
        self.load_tables(test);
        asm!(self; label again; ldp v0, v1, [pos += 32]);
        self.mark_outsiders(test, v0);
        self.mark_outsiders(test, v1);
        asm!(self; vorr v1, v0, v1; shrn v1, v1, 4; fmov x1, v1; cbnz x1, found);
        asm!(self; cmp pos, x3; b_le again; b short);
        // If the first vector has no mark, those of both are those of the second.
        asm!(self; label found; shrn v0, v0, 4; fmov x0, v0; sub x3, pos, 32; sub pos, pos, 16);
        asm!(self; cmp x0, 0; csel_ne x1, x0, x1; csel_ne pos, x3, pos);
        self.pass_members(None);
    }

    /// To `v2`, and to `v3` if there are two.
    fn load_tables(&mut self, test: BlockTest) {
        match test {
            BlockTest::LowNibble { table, .. } => {
                let table = self.tables.vectors([table; 2]);
                asm!(self; ldr v2, [data + table]);
            }
            BlockTest::Table(set) => {
                let table = self.tables.vectors(Table::new(set).0);
                asm!(self; ldr v2, [data + table]; ldr v3, [data + table + 16]);
            }
        }
    }

    /// Turns each of `bytes` into all ones if it is no member, and otherwise into 0.
    fn mark_outsiders(&mut self, test: BlockTest, bytes: Register) {
        match test {
            BlockTest::LowNibble { marks_members, .. } => {
                asm!(self; vand v4, bytes, fifteens; tbl v4, v2, v4; cmeq bytes, bytes, v4);
                if marks_members {
                    asm!(self; vnot bytes, bytes);
                }
            }
            // The byte's bit of the bitmap is shifted up to be the sign.
            BlockTest::Table(_) => {
                asm!(self; ushr v4, bytes, 3; vand bytes, bytes, sevens; tbl_pair v4, v2, v4);
                asm!(self; ushl bytes, v4, bytes; cmge_zero bytes, bytes);
            }
        }
    }

    /// Moves on to the first mark in `x1`.
    fn pass_members(&mut self, guess: Option<u8>) {
        asm!(self; rbit x1, x1; clz x1, x1);
        let Some(guess) = guess.map(i32::from) else {
            return asm!(self; add pos, pos, (x1 >> 2); ldrb symbol, [pos]);
        };
        let same = self.code.place();
        asm!(self; ldrb x2, [guesses + guess]; cmp x2, (x1 >> 2); b_eq same);
        asm!(self; lsr x2, x1, 2; strb x2, [guesses + guess]);
        asm!(self; label same; ldrb symbol, [pos + x2 * 1]; add pos, pos, x2);
    }
}
