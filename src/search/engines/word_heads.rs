//! A search for very many words, by a hash of their first bytes. An automaton for so many would miss
//! the cache at most bytes; this reads one bit for each.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// Shorter heads stand too often in a text. Longer words would make a near miss costly.
const WORD_LENGTHS: Range<usize> = 4..65;
/// So about one place in this many is looked up in vain.
const BITS_PER_HEAD: usize = 128;

pub(crate) struct WordHeads {
    /// In order, each with its place in the list.
    words: Vec<(Box<[u8]>, usize)>,
    /// The length of a head, and the bits of eight bytes that hold it.
    head_len: usize,
    mask: u64,
    /// The words that have each head.
    by_head: FxHashMap<u64, Range<usize>>,
    /// A bit for the hash of each head, and the shift that makes a hash an index of it.
    filter: Vec<u64>,
    shift: u32,
}

/// The first eight bytes, or all that there are.
#[inline(always)]
fn first_bytes(text: &[u8]) -> u64 {
    match text.first_chunk() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => text.iter().rfold(0, |later, &byte| later << 8 | u64::from(byte)),
    }
}

#[inline(always)]
fn hash(head: u64, shift: u32) -> usize {
    (head.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize
}

impl WordHeads {
    pub(super) fn new(list: &[Vec<u8>]) -> Option<Self> {
        if !list.iter().all(|word| WORD_LENGTHS.contains(&word.len())) {
            return None;
        }
        let head_len = list.iter().map(Vec::len).min()?.min(8);
        let mask = u64::MAX >> (64 - 8 * head_len);
        let mut words: Vec<(Box<[u8]>, _)> =
            list.iter().map(|word| word[..].into()).zip(0..).collect();
        words.sort_unstable();
        words.dedup_by(|later, earlier| later.0 == earlier.0);
        let mut by_head = FxHashMap::default();
        for (index, (word, _)) in words.iter().enumerate() {
            by_head.entry(first_bytes(word) & mask).or_insert(index..index).end += 1;
        }
        let bits = (by_head.len() * BITS_PER_HEAD).next_power_of_two();
        let (mut filter, shift) = (vec![0; bits / 64], 64 - bits.ilog2());
        for bit in by_head.keys().map(|&head| hash(head, shift)) {
            filter[bit / 64] |= 1 << (bit % 64);
        }
        Some(Self { words, head_len, mask, by_head, filter, shift })
    }

    /// Where the leftmost word starts, and the place in the list of the longest there.
    pub(super) fn find(&self, text: &[u8]) -> Option<(usize, usize)> {
        (0..(text.len() + 1).saturating_sub(self.head_len)).find_map(|start| {
            let head = first_bytes(&text[start..]) & self.mask;
            let bit = hash(head, self.shift);
            if self.filter[bit / 64] >> (bit % 64) & 1 == 0 {
                return None;
            }
            Some((start, self.longest(head, &text[start..])?))
        })
    }

    #[inline(never)]
    fn longest(&self, head: u64, text: &[u8]) -> Option<usize> {
        let (mut words, mut longest) = (&self.words[self.by_head.get(&head)?.clone()], None);
        // All of `words` begin with the first `len` bytes of the text.
        for len in self.head_len.. {
            match words {
                [] => break,
                [(word, place)] => return text.starts_with(word).then_some(*place).or(longest),
                [(word, place), longer @ ..] if word.len() == len => {
                    (longest, words) = (Some(*place), longer)
                }
                _ => {}
            }
            let Some(&byte) = text.get(len) else { break };
            words = &words[words.partition_point(|(word, _)| word[len] < byte)..];
            words = &words[..words.partition_point(|(word, _)| word[len] == byte)];
        }
        longest
    }
}
