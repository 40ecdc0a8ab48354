//! A search for the places where several bytes, at fixed distances, are each in their own set.

#[cfg(target_arch = "x86_64")]
use crate::simd::Avx2;
use crate::{ByteSet, Spanner};

/// Tests [`Sieve::PROBES`] bytes at each place of a text.
#[derive(Clone, Debug)]
pub struct Sieve {
    probes: [(usize, Spanner); Self::PROBES],
    /// One more than the largest offset.
    reach: usize,
}

impl Sieve {
    /// As many as keep their tables in registers.
    pub const PROBES: usize = 4;

    /// Each probe is an offset from the place, and the set that the byte there must be in.
    pub fn new(probes: [(usize, ByteSet); Self::PROBES]) -> Self {
        Self {
            reach: probes.iter().fold(0, |reach, (offset, _)| reach.max(offset + 1)),
            probes: probes.map(|(offset, set)| (offset, Spanner::new(set))),
        }
    }

    /// The first place that passes every probe.
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        let mut passed = 0;
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Avx2::detect() {
            #[target_feature(enable = "avx2")]
            fn with_avx2(avx2: Avx2, sieve: &Sieve, text: &[u8]) -> usize {
                sieve.skip_blocks(avx2, text)
            }
            // SAFETY: an `Avx2` exists, so the processor has the feature.
            passed += unsafe { with_avx2(avx2, self, text) };
        }
        let passes =
            |window: &[u8]| self.probes.iter().all(|(offset, set)| set.contains(window[*offset]));
        text[passed..].windows(self.reach).position(passes).map(|at| passed + at)
    }

    /// The first place that passes, or else the start of the last few bytes.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn skip_blocks(&self, avx2: Avx2, text: &[u8]) -> usize {
        let [a, b, c, d] = self.probes.each_ref().map(|(offset, set)| {
            let (blocks, _) = text.get(*offset..).unwrap_or_default().as_chunks();
            (blocks, set)
        });
        let mut at = 0;
        for (((first, second), third), fourth) in a.0.iter().zip(b.0).zip(c.0).zip(d.0) {
            let failures = avx2.outsiders(a.1, first)
                | avx2.outsiders(b.1, second)
                | avx2.outsiders(c.1, third)
                | avx2.outsiders(d.1, fourth);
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
    use super::*;

    #[test]
    fn the_first_place_is_found_at_every_offset() {
        let digits = ByteSet::range(b'0', b'9');
        let sieve =
            Sieve::new([(5, ByteSet::of(0xE9)), (0, digits), (2, ByteSet::of(b'/')), (1, digits)]);
        for offset in 0..200 {
            let mut text: Vec<u8> = b"12/ab-".iter().copied().cycle().take(offset).collect();
            text.extend(b"..34/ab");
            assert_eq!(sieve.find(&text), None);
            text.push(0xE9);
            assert_eq!(sieve.find(&text), Some(offset + 2));
            text.extend([b' '; 70]);
            assert_eq!(sieve.find(&text), Some(offset + 2));
        }
    }
}
