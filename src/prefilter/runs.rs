//! A search for several bytes of one set in a row.

use pegma_vm::{Spanner, Vectors};

/// Where the first `len` members of `set` in a row begin. `len` is from 1 to 32.
pub(super) fn find(set: &Spanner, len: usize, text: &[u8]) -> Option<usize> {
    let passed = Vectors::detect().map_or(0, |vectors| {
        vectors.enable(
            #[inline(always)]
            || skip_blocks(vectors, set, len, text),
        )
    });
    let mut run = 0;
    let last = text[passed..].iter().position(|&byte| {
        run = if set.contains(byte) { run + 1 } else { 0 };
        run == len
    })?;
    Some(passed + last + 1 - len)
}

/// The start of the first such run, or else of the last few bytes.
#[inline(always)]
fn skip_blocks(vectors: Vectors, set: &Spanner, len: usize, text: &[u8]) -> usize {
    // Each shift doubles the length of the runs that the bits stand for, up to `len`.
    let shifts = [1, 2, 4, 8, 16].map(|reach: usize| len.saturating_sub(reach).min(reach));
    let mut at = 0;
    while let ([low, high, ..], _) = text[at..].as_chunks() {
        let (low, high) = (vectors.outsiders(set, low), vectors.outsiders(set, high));
        let members = !(u64::from(high) << 32 | u64::from(low));
        match shifts.iter().fold(members, |runs, shift| runs & runs >> shift) {
            0 => at += 65 - len,
            runs => return at + runs.trailing_zeros() as usize,
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use pegma_vm::ByteSet;

    use super::*;

    #[test]
    fn the_first_run_is_found_at_every_offset() {
        let digits = Spanner::new(ByteSet::range(b'0', b'9'));
        for (len, offset) in (1..=32).flat_map(|len| (0..200).map(move |offset| (len, offset))) {
            let mut text: Vec<u8> =
                (0..offset).rev().map(|at| if at % len == 0 { b' ' } else { b'1' }).collect();
            assert_eq!(find(&digits, len, &text), None);
            text.extend(vec![b'2'; len]);
            assert_eq!(find(&digits, len, &text), Some(offset));
            text.extend([b' '; 70]);
            assert_eq!(find(&digits, len, &text), Some(offset));
        }
    }
}
