//! The machine counts bytes of UTF-8. Python counts characters, and JavaScript units of UTF-16.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most bytes that one conversion counts, once the index reaches it, unless the text is long.
const BLOCK: usize = 256;
/// The most blocks of an index.
const MAX_BLOCKS: usize = 1 << 15;

/// What a binding counts in a text.
#[derive(Clone, Copy)]
pub enum Unit {
    /// Code points.
    Char,
    /// The same, but those beyond U+FFFF count twice.
    Utf16,
}

impl Unit {
    /// The units of the characters that begin in `bytes`.
    #[inline]
    fn count(self, bytes: &[u8]) -> usize {
        let wide = || bytes.iter().filter(|&&byte| byte >= 0xF0).count();
        bytecount::num_chars(bytes) + if let Self::Utf16 = self { wide() } else { 0 }
    }
}

fn block_len(text: &[u8]) -> usize {
    text.len().div_ceil(MAX_BLOCKS).max(BLOCK).next_power_of_two()
}

/// Converts the offsets of one valid text. Clones share an index, which grows only as far as it is asked.
#[derive(Clone)]
pub enum Offsets {
    /// Each character is one byte.
    Same,
    /// The text is no longer than a block.
    Counted(Unit),
    /// How many units begin before the end of each block.
    Indexed(Unit, Arc<Mutex<Vec<usize>>>),
}

impl Offsets {
    /// For a text of `len` bytes.
    #[inline]
    pub fn new(unit: Unit, len: usize, is_ascii: bool) -> Self {
        match len {
            _ if is_ascii => Self::Same,
            ..=BLOCK => Self::Counted(unit),
            _ => Self::Indexed(unit, Arc::default()),
        }
    }

    /// The units of the characters that begin before the byte `at`.
    #[inline]
    pub fn to_units(&self, text: &[u8], at: usize) -> usize {
        match self {
            Self::Same => at,
            Self::Indexed(unit, index) if at >= block_len(text) => {
                let (mut index, block) = (lock(index), at >> block_len(text).ilog2());
                while index.len() < block {
                    extend(&mut index, *unit, text);
                }
                index[block - 1] + unit.count(&text[block * block_len(text)..at])
            }
            Self::Counted(unit) | Self::Indexed(unit, _) => unit.count(&text[..at]),
        }
    }

    /// The first byte that has `at` units before it, or the end.
    #[inline]
    pub fn to_bytes(&self, text: &[u8], at: usize) -> usize {
        let (unit, start, units) = match self {
            Self::Same => return at.min(text.len()),
            Self::Counted(unit) => (unit, 0, 0),
            Self::Indexed(unit, index) => {
                let mut index = lock(index);
                while index.len() < text.len() >> block_len(text).ilog2()
                    && index.last().is_none_or(|&end| end <= at)
                {
                    extend(&mut index, *unit, text);
                }
                let block = index.partition_point(|&end| end <= at);
                (unit, block * block_len(text), index[..block].last().copied().unwrap_or(0))
            }
        };
        // No character has fewer bytes than units, so a leap of as many bytes stops in time.
        let (mut byte, mut left) = (start, at - units);
        while left > 0 && byte < text.len() {
            let leap = &text[byte..][..left.min(text.len() - byte)];
            (byte, left) = (byte + leap.len(), left.saturating_sub(unit.count(leap)));
        }
        whole_chars(text, byte..byte).end
    }
}

/// `range`, with the rest of any character that it splits.
#[inline]
pub fn whole_chars(text: &[u8], mut range: Range<usize>) -> Range<usize> {
    while !is_char_start(text, range.start) {
        range.start -= 1;
    }
    while !is_char_start(text, range.end) {
        range.end += 1;
    }
    range
}

/// The end counts as one.
#[inline]
fn is_char_start(text: &[u8], at: usize) -> bool {
    text.get(at).is_none_or(|byte| !matches!(byte, 0x80..=0xBF))
}

fn extend(index: &mut Vec<usize>, unit: Unit, text: &[u8]) {
    let units = unit.count(&text[index.len() * block_len(text)..][..block_len(text)]);
    index.push(index.last().unwrap_or(&0) + units);
}

/// Each change leaves the data whole, so a panic spoils nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_units_convert_both_ways() {
        for text in ["aé€😀".repeat(3), "😀😀aé€".repeat(200)] {
            for unit in [Unit::Char, Unit::Utf16] {
                let (offsets, mut units) = (Offsets::new(unit, text.len(), false), 0);
                for (byte, c) in text.char_indices().chain([(text.len(), ' ')]) {
                    assert_eq!(offsets.to_bytes(text.as_bytes(), units), byte);
                    assert_eq!(offsets.to_units(text.as_bytes(), byte), units);
                    units += if let Unit::Utf16 = unit { c.len_utf16() } else { 1 };
                }
            }
        }
    }
}
