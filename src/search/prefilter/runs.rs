//! A search for several bytes of one set in a row.

use pegma_vm::{ByteSet, Spanner, Vectors};

pub(super) struct Runs {
    set: Spanner,
    len: usize,
    /// Each doubles the length of the runs that the bits of a mask stand for, up to `len`.
    shifts: [usize; 5],
}

impl Runs {
    /// `len` is from 1 to 32.
    pub(super) fn new(set: ByteSet, len: usize) -> Self {
        let shifts = [1, 2, 4, 8, 16].map(|reach: usize| len.saturating_sub(reach).min(reach));
        Self { set: Spanner::new(set), len, shifts }
    }

    /// Where the first `len` members in a row begin.
    pub(super) fn find(&self, text: &[u8]) -> Option<usize> {
        let passed = Vectors::detect().map_or(0, |vectors| {
            vectors.enable(
                #[inline(always)]
                move || self.skip_blocks(vectors, text),
            )
        });
        let mut run = 0;
        let last = text[passed..].iter().position(|&byte| {
            run = if self.set.contains(byte) { run + 1 } else { 0 };
            run == self.len
        })?;
        Some(passed + last + 1 - self.len)
    }

    /// The start of the first such run, or else of the last few bytes.
    #[inline(always)]
    fn skip_blocks(&self, vectors: Vectors, text: &[u8]) -> usize {
        let mut at = 0;
        while let ([low, high, ..], _) = text[at..].as_chunks() {
            let (low, high) =
                (vectors.outsiders(&self.set, low), vectors.outsiders(&self.set, high));
            let members = !(u64::from(high) << 32 | u64::from(low));
            match self.shifts.iter().fold(members, |runs, shift| runs & runs >> shift) {
                0 => at += 65 - self.len,
                runs => return at + runs.trailing_zeros() as usize,
            }
        }
        at
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_run_is_found_at_every_offset() {
        for (len, offset) in (1..=32).flat_map(|len| (0..200).map(move |offset| (len, offset))) {
            let digits = Runs::new(ByteSet::range(b'0', b'9'), len);
            let mut text: Vec<u8> =
                (0..offset).rev().map(|at| if at % len == 0 { b' ' } else { b'1' }).collect();
            assert_eq!(digits.find(&text), None);
            text.extend(vec![b'2'; len]);
            assert_eq!(digits.find(&text), Some(offset));
            text.extend([b' '; 70]);
            assert_eq!(digits.find(&text), Some(offset));
        }
    }
}
