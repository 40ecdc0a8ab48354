//! A search for the places where several bytes, at fixed distances, are each in their own set.

use pegma_compiler::prefilter::{OFFSETS, Offsets, masked};
use pegma_vm::{Spanner, Vectors};

/// Tests [`OFFSETS`] bytes at each place of a text.
pub(super) struct FixedOffsets {
    tests: [(usize, Spanner); OFFSETS],
    /// One more than the largest offset.
    reach: usize,
    /// If the sets are little more than some bits that their members share: the offsets, each
    /// with the mask and the value of those.
    masked: Option<[(usize, u8, u8); OFFSETS]>,
}

impl FixedOffsets {
    pub(super) fn new(tests: Offsets) -> Self {
        Self {
            reach: tests.iter().fold(0, |reach, (offset, _)| reach.max(offset + 1)),
            masked: masked(&tests),
            tests: tests.map(|(offset, set)| (offset, Spanner::new(set))),
        }
    }

    /// The first place that passes every test.
    pub(super) fn find(&self, text: &[u8]) -> Option<usize> {
        let passed = Vectors::detect().map_or(0, |vectors| {
            vectors.enable(
                #[inline(always)]
                move || match self.masked {
                    Some(masked) => self.skip_masked_blocks(masked, vectors, text),
                    None => self.skip_blocks(vectors, text),
                },
            )
        });
        text[passed..]
            .windows(self.reach)
            .position(|window| self.passes(window))
            .map(|at| passed + at)
    }

    /// As [`Self::skip_blocks`], with a third of the instructions.
    #[inline(always)]
    fn skip_masked_blocks(
        &self,
        masked: [(usize, u8, u8); OFFSETS],
        vectors: Vectors,
        text: &[u8],
    ) -> usize {
        let [a, b, c, d] =
            masked.map(|(offset, ..)| text.get(offset..).unwrap_or_default().as_chunks().0);
        let mut at = 0;
        for (((first, second), third), fourth) in a.iter().zip(b).zip(c).zip(d) {
            let mut places = vectors
                .all_masked([first, second, third, fourth], masked.map(|test| (test.1, test.2)));
            while places != 0 {
                let place = at + places.trailing_zeros() as usize;
                if self.passes(&text[place..]) {
                    return place;
                }
                places &= places - 1;
            }
            at += first.len();
        }
        at
    }

    #[inline(always)]
    fn passes(&self, window: &[u8]) -> bool {
        self.tests.iter().all(|(offset, set)| set.contains(window[*offset]))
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
