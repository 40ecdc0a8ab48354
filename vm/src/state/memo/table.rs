//! The table of costly results.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

use crate::Exhausted;
use crate::isa::Label;
use crate::state::context::Snapshot;
use crate::state::memory::reserve;
use crate::state::record::Chunk;

/// The site, the position, and those parts of the context that the site depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key {
    pub(super) at: usize,
    pub(super) point: u32,
    pub(super) context: Snapshot,
}

/// What the machine did from a site.
#[derive(Clone, Copy)]
pub(super) struct Answer {
    /// The position at the exit or the failure.
    pub(super) end: usize,
    /// [`Label::FAIL`] for a failure.
    pub(super) exit: Label,
    /// Most results are never asked for, so these are [`Chunk::NOT_KEPT`] until one is.
    pub(super) records: Chunk,
    /// What became of the parts that are in the key.
    pub(super) context: Snapshot,
}

impl Answer {
    pub(super) fn plain(end: usize, exit: Label) -> Self {
        Self { end, exit, records: Chunk::default(), context: Snapshot::default() }
    }
}

impl Hash for Key {
    /// Positions that are close get buckets that are close, which spares cache misses. The map
    /// tells such keys apart by the top bits.
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let mix = |word: u64| {
            let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
            product as u64 ^ (product >> 64) as u64
        };
        let (block, step) = (self.at as u64 / 64, self.at as u64 % 64);
        let hash = mix(mix(self.context.word()) ^ block << 24 ^ u64::from(self.point));
        hasher.write_u64(hash.wrapping_add(step << 57 | step));
    }
}

/// Passes on the one word that a [`Key`] writes.
#[derive(Default)]
struct Prehashed(u64);

impl Hasher for Prehashed {
    fn write(&mut self, _: &[u8]) {
        unreachable!("a key is hashed as one word");
    }
    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
    fn finish(&self) -> u64 {
        self.0
    }
}

#[derive(Default)]
pub(super) struct Table {
    answers: HashMap<Key, Answer, BuildHasherDefault<Prehashed>>,
    /// The results that no look-up has needed yet. Most are never asked for, and stay here.
    unindexed: Vec<(Key, Answer)>,
    /// A bit for each position from `base` on that has had an answer, which spares most look-ups.
    occupied: Vec<u64>,
    base: usize,
}

impl Table {
    pub(super) fn bytes(&self) -> usize {
        self.bytes_with(self.answers.capacity())
    }

    fn bytes_with(&self, capacity: usize) -> usize {
        // The map keeps an eighth of its buckets free, and a control byte for each.
        capacity * 8 / 7 * (size_of::<(Key, Answer)>() + 1)
            + self.unindexed.capacity() * size_of::<(Key, Answer)>()
            + self.occupied.capacity() * size_of::<u64>()
    }

    pub(super) fn chunks(&mut self) -> impl Iterator<Item = &mut Chunk> {
        let unindexed = self.unindexed.iter_mut().map(|entry| &mut entry.1);
        self.answers.values_mut().chain(unindexed).map(|answer| &mut answer.records)
    }

    /// The table may take `room` bytes, here and below.
    #[inline]
    pub(super) fn get(&mut self, key: &Key, room: usize) -> Result<Option<Answer>, Exhausted> {
        let is_vacant =
            |at: usize| self.occupied.get(at / 64).is_some_and(|bits| bits >> (at % 64) & 1 == 0);
        if key.at.checked_sub(self.base).is_some_and(is_vacant) {
            return Ok(None);
        }
        while let Some((key, answer)) = self.unindexed.pop() {
            self.insert(key, answer, room)?;
        }
        Ok(self.answers.get(key).copied())
    }

    /// Stores a result for good.
    pub(super) fn keep(&mut self, key: Key, answer: Answer, room: usize) -> Result<(), Exhausted> {
        if self.occupied.is_empty() {
            self.base = key.at.saturating_sub(1 << 12);
        }
        if let Some(at) = key.at.checked_sub(self.base) {
            if let Some(more) = (at / 64).checked_sub(self.occupied.len()) {
                // The bitmap never outgrows the input, so it grows by an eighth and not by
                // doubling.
                let most = (room / size_of::<u64>()).min(at / 64 * 9 / 8 + 16);
                reserve(&mut self.occupied, more + 1, most, Exhausted::Memo)?;
                self.occupied.resize(at / 64 + 1, 0);
            }
            self.occupied[at / 64] |= 1 << (at % 64);
        }
        if self.unindexed.len() == self.unindexed.capacity() {
            let spare = room.saturating_sub(self.bytes()) / size_of::<(Key, Answer)>();
            let most = self.unindexed.len() + spare;
            reserve(&mut self.unindexed, 1, most, Exhausted::Memo)?;
        }
        self.unindexed.push((key, answer));
        Ok(())
    }

    /// Stores a result in a table that [`Table::keep`] is never used on.
    pub(super) fn insert(
        &mut self,
        key: Key,
        answer: Answer,
        room: usize,
    ) -> Result<(), Exhausted> {
        if self.answers.len() == self.answers.capacity() {
            if self.bytes_with(self.answers.len() * 2) > room {
                return Err(Exhausted::Memo);
            }
            self.answers.try_reserve(1)?;
        }
        self.answers.insert(key, answer);
        Ok(())
    }

    pub(super) fn remove(&mut self, key: &Key) {
        self.answers.remove(key);
    }
}
