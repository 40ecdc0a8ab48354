//! The table that tests a set of characters quickly.

use crate::CharSet;
use crate::text::{decode, decode_before};

/// A [`CharSet`] with a bitmap of the Basic Multilingual Plane.
pub struct CharTable {
    pub(crate) plane: Box<[u64; 1024]>,
    set: CharSet,
}

impl CharTable {
    pub(crate) fn new(set: &CharSet) -> Self {
        let mut plane = Box::new([0u64; 1024]);
        for &(first, last) in set.ranges().iter().filter(|range| range.0 <= 0xFFFF) {
            let last = last.min(0xFFFF);
            for word in first / 64..=last / 64 {
                let (low, high) = (first.max(word * 64) % 64, last.min(word * 64 + 63) % 64);
                plane[word as usize] |= (!0 << low) & (!0 >> (63 - high));
            }
        }
        Self { plane, set: set.clone() }
    }

    #[inline]
    fn contains(&self, point: u32) -> bool {
        match self.plane.get(point as usize / 64) {
            Some(word) => word >> (point % 64) & 1 == 1,
            None => self.set.contains(point),
        }
    }

    /// The length of the character that begins `text`, if it is a member.
    #[inline(always)]
    pub(crate) fn prefix_len(&self, text: &[u8]) -> Option<usize> {
        match *text.first()? {
            byte @ ..0x80 => self.contains(byte.into()).then_some(1),
            _ => self.wide_prefix_len(text),
        }
    }

    #[inline(never)]
    fn wide_prefix_len(&self, text: &[u8]) -> Option<usize> {
        decode(text).filter(|&(point, _)| self.contains(point)).map(|(_, len)| len)
    }

    /// Whether exactly one of the characters on the two sides of `at` is a member.
    pub(crate) fn is_boundary(&self, input: &[u8], at: usize) -> bool {
        let (before, after) = input.split_at(at);
        decode_before(before).is_some_and(|point| self.contains(point))
            != self.prefix_len(after).is_some()
    }
}
