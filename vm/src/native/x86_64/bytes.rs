//! The instructions that read the input. A read is made only below `end`.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::Translator;
use crate::isa::{ClassId, Label, LiteralId, TrieId};
use crate::{ByteSet, CharSet, JumpTable};

/// With more arms than this, a jump through a table beats a chain of tests.
const MAX_CHAINED_ARMS: usize = 4;

/// The symbols of `set` as one range, given that only those in `known` can occur.
fn as_range(set: ByteSet, known: ByteSet) -> Option<(i32, i32)> {
    let (first, last) = (set & known).bounds()?;
    (ByteSet::symbol_range(first, last) & known)
        .is_subset(set)
        .then_some((first as i32, last as i32))
}

impl Translator<'_> {
    /// Notes that `pos` has changed.
    pub(super) fn moved(&mut self) {
        (self.known, self.is_loaded) = (ByteSet::ALL, false);
    }

    pub(super) fn load(&mut self) {
        if !std::mem::replace(&mut self.is_loaded, true) {
            self.reload();
        }
    }

    pub(super) fn reload(&mut self) {
        // The short jump passes over the three bytes of the `movzx`.
        asm!(self; mov eax, r9d; cmp pos, end; .bytes [0x73, 3]; movzx eax, BYTE [pos]);
    }

    /// Jumps to `target` unless the next byte is in `set`.
    pub(super) fn branch_unless(&mut self, set: ByteSet, target: DynamicLabel) {
        let known = self.known;
        self.known &= set;
        if known.is_subset(set) {
            return;
        }
        self.load();
        let (lowest, highest) =
            known.bounds().map_or((0, 0), |(lowest, highest)| (lowest as i32, highest as i32));
        match (as_range(set, known), as_range(!set, known)) {
            _ if !known.intersects(set) => asm!(self; jmp =>target),
            (Some((first, last)), _) if first == last => asm!(self; cmp eax, first; jne =>target),
            (_, Some((first, last))) if first == last => asm!(self; cmp eax, first; je =>target),
            (Some((first, last)), _) if first == lowest => asm!(self; cmp eax, last; ja =>target),
            (Some((first, last)), _) if last == highest => asm!(self; cmp eax, first; jb =>target),
            (Some((first, last)), _) => {
                asm!(self; lea ecx, [rax - first]; cmp ecx, last - first; ja =>target)
            }
            (_, Some((first, last))) => {
                asm!(self; lea ecx, [rax - first]; cmp ecx, last - first; jbe =>target)
            }
            (None, None) => {
                let (table, bit) = self.tables.set(set);
                asm!(self; test BYTE [data + rax + table], bit; jz =>target);
            }
        }
    }

    pub(super) fn test(&mut self, set: ByteSet, or: Label) {
        let target = self.target(or, self.known - set);
        self.branch_unless(set, target);
    }

    pub(super) fn consume(&mut self, set: ByteSet, or: Label) {
        self.test(set, or);
        asm!(self; inc pos);
        self.moved();
    }

    pub(super) fn dispatch(&mut self, table: &JumpTable) {
        self.load();
        let uncovered = table.iter().fold(ByteSet::ALL, |left, arm| left - arm.0);
        let mut arms = Vec::new();
        for &(set, to) in table.iter().chain([&(uncovered, Label::FAIL)]) {
            if set.intersects(self.known) {
                arms.push((set, self.target(to, set & self.known)));
            }
        }
        if arms.len() > MAX_CHAINED_ARMS {
            let table = self.tables.jumps(arms);
            asm!(self; movsxd rcx, DWORD [data + rax * 4 + table]; add rcx, data; jmp rcx);
        } else {
            // What is left for the last arm leaves it no test to make.
            arms.into_iter().for_each(|(set, target)| self.branch_unless(!set, target));
        }
    }

    /// Executes the present instruction in Rust, out of line, and goes on at `done`.
    fn slow_path(&mut self, miss: DynamicLabel, done: DynamicLabel) -> DynamicLabel {
        let address = self.address as u32;
        self.cold(move |this| {
            this.serve(address, Some(miss));
            asm!(this; jmp =>done);
        })
    }

    fn chars(&self, class: ClassId) -> &CharSet {
        &self.program.assembly.classes[class.index()]
    }

    /// `literal`, or with a class, `keyword`.
    pub(super) fn literal(&mut self, literal: LiteralId, class: Option<ClassId>, or: Label) {
        let bytes = &self.program.assembly.literals[literal.index()][..];
        let miss = self.target(or, self.known);
        self.load();
        self.branch_unless(ByteSet::of(bytes[0]), miss);
        let len = bytes.len();
        asm!(self; lea rcx, [pos + len as i32]);
        if len > 1 {
            asm!(self; cmp rcx, end; ja =>miss);
        }
        let mut done = 1;
        while done < len {
            // A wide comparison may overlap bytes that are checked already.
            let width = [8, 4, 2, 1]
                .into_iter()
                .find(|&width| width <= len && width / 2 < len - done)
                .unwrap_or(1);
            let at = done.min(len - width);
            let value = bytes[at..at + width]
                .iter()
                .rev()
                .fold(0, |word, &byte| word << 8 | i64::from(byte));
            let offset = at as i32;
            match width {
                8 => asm!(self; mov rdx, QWORD value; cmp [pos + offset], rdx),
                4 => asm!(self; cmp DWORD [pos + offset], value as i32),
                2 => asm!(self; movzx edx, WORD [pos + offset]; cmp edx, value as i32),
                _ => asm!(self; cmp BYTE [pos + offset], value as i8),
            }
            asm!(self; jne =>miss);
            done = at + width;
        }
        self.moved();
        let Some(class) = class else { return asm!(self; mov pos, rcx) };

        let chars = self.chars(class);
        let is_wide = chars.ranges().last().is_some_and(|range| range.1 >= 0x80);
        let suspects = (chars.low_bytes() & ByteSet::ASCII)
            | if is_wide { ByteSet::HIGH } else { ByteSet::EMPTY };
        let (done, (table, bit)) = (self.label(), self.tables.set(suspects));
        let slow = self.slow_path(miss, done);
        let suspect = if is_wide {
            self.cold(move |this| asm!(this; test dl, dl; jns =>miss; jmp =>slow))
        } else {
            miss
        };
        asm!(self
            ; mov edx, r9d
            ; cmp rcx, end
            ; .bytes [0x73, 3]
            ; movzx edx, BYTE [rcx]
            ; test BYTE [data + rdx + table], bit
            ; jnz =>suspect
            ; mov pos, rcx
            ; mov eax, edx
            ; =>done
        );
        self.is_loaded = true;
    }

    /// Walks the trie with `rsi` as the position, `edx` as the cell and `rdi` as the longest word's end.
    pub(super) fn words(&mut self, trie: TrieId, or: Label) {
        let (columns, cells) = self.tables.trie(trie, &self.program.tries[trie.index()]);
        let (miss, again, done) = (self.target(or, self.known), self.label(), self.label());
        self.load();
        asm!(self
            ; mov rsi, pos
            ; mov rdi, pos
            ; xor edx, edx
            ; =>again
            ; cmp rsi, end
            ; jae =>done
            ; movzx ecx, BYTE [rsi]
            ; inc rsi
            ; movzx ecx, WORD [data + rcx * 2 + columns]
            ; lea rcx, [data + rcx * 4 + cells]
            ; mov edx, [rcx + rdx * 4]
            ; shr edx, 1
            ; cmovc rdi, rsi
            ; jnz =>again
            ; =>done
            ; cmp rdi, pos
            ; je =>miss
            ; mov pos, rdi
        );
        self.moved();
    }

    /// ASCII by a test, two and three bytes by the class's bitmap, and the rest in Rust.
    pub(super) fn class(&mut self, class: ClassId, or: Label) {
        let ascii = self.chars(class).low_bytes() & ByteSet::ASCII;
        let plane = self.program.classes[class.index()].plane.as_ptr() as i64;
        let (miss, taken, done) = (self.target(or, self.known), self.label(), self.label());
        let (slow, decode) = (self.slow_path(miss, done), self.runtime.decode);
        let wide = self.cold(move |this| {
            asm!(this
                ; test al, al
                ; jns =>miss
                ; call =>decode
                ; jc =>slow
                ; mov rdi, QWORD plane
                ; mov ecx, edx
                ; shr ecx, 6
                ; mov rcx, [rdi + rcx * 8]
                ; bt rcx, rdx
                ; jnc =>miss
                ; mov pos, rsi
                ; jmp =>taken
            );
        });
        self.load();
        self.branch_unless(ascii, wide);
        asm!(self; inc pos; =>taken);
        self.moved();
        self.load();
        asm!(self; =>done);
    }

    pub(super) fn after(&mut self, set: ByteSet, or: Label) {
        let (miss, (table, bit)) = (self.target(or, self.known), self.tables.set(set));
        self.load();
        asm!(self; cmp pos, r11; jbe =>miss; movzx ecx, BYTE [pos - 1]; test BYTE [data + rcx + table], bit; jz =>miss);
    }

    /// Between two ASCII bytes by a table, and otherwise in Rust.
    pub(super) fn boundary(&mut self, class: ClassId, or: Label) {
        let (table, bit) = self.tables.set(self.chars(class).low_bytes() & ByteSet::ASCII);
        let (miss, done) = (self.target(or, self.known), self.label());
        let slow = self.slow_path(miss, done);
        self.load();
        asm!(self
            ; cmp pos, r11
            ; jbe =>slow
            ; movzx ecx, BYTE [pos - 1]
            ; mov edx, ecx
            ; or dl, al
            ; js =>slow
            ; mov dl, [data + rcx + table]
            ; xor dl, [data + rax + table]
            ; test dl, bit
            ; jz =>miss
            ; =>done
        );
    }

    pub(super) fn aligned(&mut self, or: Label) {
        let (known, miss, done) = (self.known, self.target(or, self.known), self.label());
        let slow = self.slow_path(miss, done);
        self.load();
        self.branch_unless(!ByteSet::CONTINUATION, slow);
        asm!(self; =>done);
        self.known = known;
    }

    pub(super) fn back(&mut self, count: u32) {
        asm!(self
            ; mov edx, count as i32
            ; sub fuel, rdx
            ; js =>self.runtime.exhausted
            ; mov rcx, pos
            ; sub rcx, r11
            ; cmp rcx, rdx
            ; jb =>self.failures[self.shape()]
            ; sub pos, rdx
        );
        self.moved();
    }
}
