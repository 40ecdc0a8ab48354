//! Spans: a byte or two by tests, then 32 at a time.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::Translator;
use crate::{ByteSet, Spanner};

/// A table that maps each low nibble to the only member that has it, if `set` allows one.
fn by_low_nibble(set: ByteSet) -> Option<[u8; 16]> {
    // An unused entry differs in its low nibble from every byte that looks it up.
    let unused: [u8; 16] = std::array::from_fn(|nibble| nibble as u8 ^ 1);
    set.bytes().try_fold(unused, |mut table, byte| {
        let nibble = usize::from(byte % 16);
        (byte.is_ascii() && std::mem::replace(&mut table[nibble], byte) == unused[nibble])
            .then_some(table)
    })
}

impl Translator<'_> {
    pub(super) fn span(&mut self, set: ByteSet) {
        let (routine, done) = (self.span_routine(set), self.label());
        self.load();
        if set.contains(b' ') && set.len() < 16 {
            // White space is mostly absent or one byte long, and the same set recurs at many places.
            self.branch_unless(set, done);
            asm!(self; inc pos);
            self.moved();
            self.branch_unless(set, done);
            asm!(self; call =>routine);
        } else {
            if set.len() < 128 {
                self.branch_unless(set, done);
            }
            let more = self.cold(move |this| asm!(this; call =>routine; jmp =>done));
            self.block(set, more, more);
        }
        asm!(self; =>done);
        (self.known, self.is_loaded) = (!set, true);
    }

    /// Moves to the first of the next 32 bytes that is outside `set`, and loads it. Jumps, without
    /// moving, to `short` if fewer bytes are left, and to `full` if none is outside.
    fn block(&mut self, set: ByteSet, short: DynamicLabel, full: DynamicLabel) {
        if !self.has_avx2 {
            return asm!(self; jmp =>short);
        }
        asm!(self; cmp pos, last_block; jg =>short; vmovdqu ymm0, [pos]);
        let marks_members = self.classify(set);
        // `vpmovmskb ecx, ymm1`, a form that the assembler does not accept.
        asm!(self; .bytes [0xC5, 0xFD, 0xD7, 0xC9]);
        // Adding 1 turns the lowest clear bit into the lowest set one.
        if marks_members {
            asm!(self; inc ecx)
        } else {
            asm!(self; test ecx, ecx)
        }
        asm!(self; jz =>full; tzcnt ecx, ecx; movzx eax, BYTE [pos + rcx]; add pos, rcx);
    }

    /// Marks in `ymm1` the bytes of `ymm0` that are in `set`, and returns true, or else the others.
    fn classify(&mut self, set: ByteSet) -> bool {
        let others = ByteSet::BYTES - set;
        if let Some((table, marks_members)) =
            by_low_nibble(set).zip(Some(true)).or(by_low_nibble(others).zip(Some(false)))
        {
            let table = self.tables.vector(table);
            asm!(self; vmovdqu ymm1, [data + table]; vpshufb ymm1, ymm1, ymm0; vpcmpeqb ymm1, ymm1, ymm0);
            return marks_members;
        }
        // A shuffle gives 0 for a byte beyond ASCII, so a set with none of those needs one table.
        let is_inverted = others.is_subset(ByteSet::ASCII);
        let [ascii, high] = Spanner::new(if is_inverted { others } else { set }).nibbles;
        let ascii = self.tables.vector(ascii);
        asm!(self; vmovdqu ymm1, [data + ascii]; vpshufb ymm1, ymm1, ymm0);
        if high != [0; 16] {
            let (high, top_bit) = (self.tables.vector(high), self.tables.vector([0x80; 16]));
            asm!(self; vpxor ymm2, ymm0, [data + top_bit]; vmovdqu ymm3, [data + high]; vpshufb ymm2, ymm3, ymm2; vpor ymm1, ymm1, ymm2);
        }
        let (seven, bits) = (
            self.tables.vector([7; 16]),
            self.tables.vector(std::array::from_fn(|nibble| 1 << (nibble % 8))),
        );
        asm!(self
            ; vpsrlw ymm0, ymm0, 4
            ; vpand ymm0, ymm0, [data + seven]
            ; vmovdqu ymm2, [data + bits]
            ; vpshufb ymm2, ymm2, ymm0
            ; vpand ymm1, ymm1, ymm2
            ; vpcmpeqb ymm1, ymm1, ymm2
        );
        !is_inverted
    }

    /// A routine that finishes a span of `set` and loads the byte after it.
    fn span_routine(&mut self, set: ByteSet) -> DynamicLabel {
        if let Some(&routine) = self.span_routines.get(&set) {
            return routine;
        }
        let routine = self.cold(move |this| {
            let [again, next_block, next_byte, tail] = [(); 4].map(|()| this.label());
            asm!(this; =>again);
            this.block(set, tail, next_block);
            asm!(this; ret; =>next_block; add pos, 32; jmp =>again; =>next_byte; inc pos; =>tail);
            this.moved();
            this.load();
            this.branch_unless(!set, next_byte);
            asm!(this; ret);
        });
        self.span_routines.insert(set, routine);
        routine
    }
}
