//! The machine counts bytes of UTF-8, and Python counts characters.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyString;

/// The most bytes that one conversion counts, once the index reaches it, unless the text is long.
const BLOCK: usize = 256;
/// The most blocks of an index.
const MAX_BLOCKS: usize = 1 << 15;
/// How many indexes [`Offsets::share_with_earlier_calls`] holds.
const REMEMBERED: usize = 8;

/// The address, length and hash of a string. They tell it from any other without keeping it alive.
type Identity = (usize, usize, isize);

fn block_len(text: &[u8]) -> usize {
    text.len().div_ceil(MAX_BLOCKS).max(BLOCK).next_power_of_two()
}

/// Converts the offsets of one text. Clones share an index, which grows only as far as it is asked.
#[derive(Clone)]
pub enum Offsets {
    /// Each character is one byte.
    Same,
    /// The text is no longer than a block.
    Counted,
    /// How many characters begin before the end of each block.
    Indexed(Arc<Mutex<Vec<usize>>>),
}

impl Offsets {
    pub fn new(utf8_len: usize, chars: usize) -> Self {
        match utf8_len {
            _ if utf8_len == chars => Self::Same,
            ..=BLOCK => Self::Counted,
            _ => Self::Indexed(Arc::default()),
        }
    }

    /// Takes the index that the last calls made for this very string. A loop that moves `pos` along a
    /// text would otherwise count from its start each time.
    pub fn share_with_earlier_calls(&mut self, text: &Bound<'_, PyString>) -> PyResult<()> {
        static RECENT: Mutex<Vec<(Identity, Offsets)>> = Mutex::new(Vec::new());
        let Self::Indexed(_) = self else { return Ok(()) };
        let hash = match text.is_exact_instance_of::<PyString>() {
            true => text.hash()?,
            // A subclass may have a `__hash__` of its own.
            false => {
                text.py().get_type::<PyString>().call_method1("__hash__", (text,))?.extract()?
            }
        };
        let identity = (text.as_ptr().addr(), text.to_str()?.len(), hash);
        let mut recent = lock(&RECENT);
        match recent.iter().find(|(known, _)| *known == identity) {
            Some((_, known)) => self.clone_from(known),
            None => {
                recent.insert(0, (identity, self.clone()));
                recent.truncate(REMEMBERED);
            }
        }
        Ok(())
    }

    /// How many characters begin before the byte `at`.
    #[inline]
    pub fn to_python(&self, text: &[u8], at: usize) -> usize {
        match self {
            Self::Same => at,
            Self::Indexed(index) if at >= block_len(text) => {
                let (mut index, block) = (lock(index), at >> block_len(text).ilog2());
                while index.len() < block {
                    extend(&mut index, text);
                }
                index[block - 1] + bytecount::num_chars(&text[block * block_len(text)..at])
            }
            _ => bytecount::num_chars(&text[..at]),
        }
    }

    /// The byte where the character `at` begins, or the end.
    #[inline]
    pub fn to_bytes(&self, text: &[u8], at: usize) -> usize {
        let (start, chars) = match self {
            Self::Same => return at.min(text.len()),
            Self::Counted => (0, 0),
            Self::Indexed(index) => {
                let mut index = lock(index);
                while index.len() < text.len() >> block_len(text).ilog2()
                    && index.last().is_none_or(|&end| end <= at)
                {
                    extend(&mut index, text);
                }
                let block = index.partition_point(|&end| end <= at);
                (block * block_len(text), index[..block].last().copied().unwrap_or(0))
            }
        };
        // No character is shorter than a byte, so a leap of as many bytes never passes the goal.
        let (mut byte, mut left) = (start, at - chars);
        while left > 0 && byte < text.len() {
            let leap = &text[byte..][..left.min(text.len() - byte)];
            (byte, left) = (byte + leap.len(), left - bytecount::num_chars(leap));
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

fn extend(index: &mut Vec<usize>, text: &[u8]) {
    let chars = bytecount::num_chars(&text[index.len() * block_len(text)..][..block_len(text)]);
    index.push(index.last().unwrap_or(&0) + chars);
}

/// Each change leaves the data whole, so a panic spoils nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
