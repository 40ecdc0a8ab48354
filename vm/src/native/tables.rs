//! The constants that follow the code. Each is named by its offset from `data`.

use rustc_hash::FxHashMap;

use super::assembly::Assembled;
use super::plan::Place;
use crate::ByteSet;
use crate::byte_set::END;
use crate::isa::TrieId;
use crate::trie::Trie;

#[derive(Default)]
pub(super) struct Tables {
    bytes: Vec<u8>,
    /// Of an entry in a table of sets.
    entry_bytes: usize,
    sets: FxHashMap<ByteSet, (i32, i32)>,
    /// The table that the newest set is in.
    set_table: usize,
    vectors: FxHashMap<[[u8; 16]; 2], i32>,
    tries: FxHashMap<TrieId, (i32, i32)>,
    jumps: Vec<(usize, Vec<(ByteSet, Place)>)>,
}

/// Appends `items` at a multiple of 32, and returns where.
fn append(bytes: &mut Vec<u8>, items: impl IntoIterator<Item = u8>) -> usize {
    let offset = bytes.len().next_multiple_of(32);
    bytes.resize(offset, 0);
    bytes.extend(items);
    offset
}

impl Tables {
    /// As many sets share a table as its entries have bits.
    pub(super) fn new(entry_bytes: usize) -> Self {
        Self { entry_bytes, ..Self::default() }
    }

    /// A table by symbol, and the number of the bit in an entry that means membership.
    pub(super) fn set(&mut self, set: ByteSet) -> (i32, i32) {
        let (entry, bit) = (self.entry_bytes, self.sets.len() % (8 * self.entry_bytes));
        *self.sets.entry(set).or_insert_with(|| {
            if bit == 0 {
                self.set_table = append(&mut self.bytes, std::iter::repeat_n(0, entry * (END + 1)));
            }
            let column = &mut self.bytes[self.set_table + bit / 8..];
            set.symbols().for_each(|symbol| column[entry * symbol] |= 1 << (bit % 8));
            (self.set_table as i32, bit as i32)
        })
    }

    /// Two vectors of 16 bytes, or one of 32.
    pub(super) fn vectors(&mut self, halves: [[u8; 16]; 2]) -> i32 {
        let bytes = halves.into_iter().flatten();
        *self.vectors.entry(halves).or_insert_with(|| append(&mut self.bytes, bytes) as i32)
    }

    /// A trie's columns and cells.
    pub(super) fn trie(&mut self, id: TrieId, trie: &Trie) -> (i32, i32) {
        *self.tries.entry(id).or_insert_with(|| {
            let columns = trie.columns.iter().flat_map(|column| column.to_le_bytes());
            let cells = trie.cells.iter().flat_map(|cell| cell.to_le_bytes());
            (append(&mut self.bytes, columns) as i32, append(&mut self.bytes, cells) as i32)
        })
    }

    /// A table by symbol of where to jump, as 32-bit offsets from `data`.
    pub(super) fn jumps(&mut self, arms: &[(ByteSet, Place)]) -> i32 {
        let offset = append(&mut self.bytes, [0; 4 * (END + 1)]);
        self.jumps.push((offset, arms.to_vec()));
        offset as i32
    }

    /// Puts the tables after the code, and returns where. `None` if all is then too large for
    /// 32-bit offsets.
    pub(super) fn append_to(mut self, code: &mut Assembled) -> Option<usize> {
        let base = code.bytes.len().next_multiple_of(64);
        i32::try_from(base + self.bytes.len()).ok()?;
        for (table, arms) in self.jumps {
            for (set, target) in arms {
                let offset = (code.address(target)? as i32 - base as i32).to_le_bytes();
                set.symbols()
                    .for_each(|at| self.bytes[table + 4 * at..][..4].copy_from_slice(&offset));
            }
        }
        code.bytes.resize(base, 0);
        code.bytes.append(&mut self.bytes);
        Some(base)
    }
}
