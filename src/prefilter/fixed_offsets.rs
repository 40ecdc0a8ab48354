//! A search for the places where several bytes, at fixed distances, are each in their own set.

use pegma_compiler::prefilter::{OFFSETS, Offsets};
use pegma_vm::{Spanner, Vectors};

/// Tests [`OFFSETS`] bytes at each place of a text.
pub(super) struct FixedOffsets {
    tests: [(usize, Spanner); OFFSETS],
    /// One more than the largest offset.
    reach: usize,
}

impl FixedOffsets {
    pub(super) fn new(tests: Offsets) -> Self {
        Self {
            reach: tests.iter().fold(0, |reach, (offset, _)| reach.max(offset + 1)),
            tests: tests.map(|(offset, set)| (offset, Spanner::new(set))),
        }
    }

    /// The first place that passes every test.
    pub(super) fn find(&self, text: &[u8]) -> Option<usize> {
        let passed = Vectors::detect().map_or(0, |vectors| {
            vectors.enable(
                #[inline(always)]
                move || self.skip_blocks(vectors, text),
            )
        });
        let passes =
            |window: &[u8]| self.tests.iter().all(|(offset, set)| set.contains(window[*offset]));
        text[passed..].windows(self.reach).position(passes).map(|at| passed + at)
    }

    /// The first place that passes, or else the start of the last few bytes.
    #[inline(always)]
    fn skip_blocks(&self, vectors: Vectors, text: &[u8]) -> usize {
        let [a, b, c, d] = self.tests.each_ref().map(|(offset, set)| {
            let (blocks, _) = text.get(*offset..).unwrap_or_default().as_chunks();
            (blocks, set)
        });
        let mut at = 0;
        for (((first, second), third), fourth) in a.0.iter().zip(b.0).zip(c.0).zip(d.0) {
            let failures = vectors.outsiders(a.1, first)
                | vectors.outsiders(b.1, second)
                | vectors.outsiders(c.1, third)
                | vectors.outsiders(d.1, fourth);
            if failures != u32::MAX {
                return at + failures.trailing_ones() as usize;
            }
            at += first.len();
        }
        at
    }
}

#[cfg(test)]
mod tests {
    use pegma_vm::ByteSet;

    use super::*;

    #[test]
    fn the_first_place_is_found_at_every_offset() {
        let digits = ByteSet::range(b'0', b'9');
        let filter = FixedOffsets::new([
            (5, ByteSet::of(0xE9)),
            (0, digits),
            (2, ByteSet::of(b'/')),
            (1, digits),
        ]);
        for offset in 0..200 {
            let mut text: Vec<u8> = b"12/ab-".iter().copied().cycle().take(offset).collect();
            text.extend(b"..34/ab");
            assert_eq!(filter.find(&text), None);
            text.push(0xE9);
            assert_eq!(filter.find(&text), Some(offset + 2));
            text.extend([b' '; 70]);
            assert_eq!(filter.find(&text), Some(offset + 2));
        }
    }
}
