//! Kernels that measure a run of bytes from a set.

use crate::ByteSet;
use crate::byte_set::END;

/// A [`ByteSet`] as look-up tables.
#[derive(Clone, Debug)]
#[repr(C, align(32))]
pub struct Spanner {
    /// For ASCII and then for the other bytes: entry `n` has bit `h % 8` set if the byte with
    /// high nibble `h` and low nibble `n` is a member.
    pub(crate) nibbles: [[u8; 16]; 2],
    pub(crate) members: [bool; END + 1],
    /// The only byte outside the set, if there is exactly one.
    stop: Option<u8>,
}

impl Spanner {
    /// Builds the tables of `set`.
    pub fn new(set: ByteSet) -> Self {
        let mut members = [false; END + 1];
        let mut nibbles = [[0; 16]; 2];
        members[END] = set.has_end();
        for byte in set.bytes().map(usize::from) {
            members[byte] = true;
            nibbles[byte / 128][byte % 16] |= 1 << (byte / 16 % 8);
        }
        Self { nibbles, members, stop: (ByteSet::BYTES - set).single() }
    }

    #[inline(always)]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.members[usize::from(byte)]
    }

    /// The number of bytes at the start of `text` that are members.
    pub fn run_len(&self, text: &[u8]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Avx2::detect() {
            #[target_feature(enable = "avx2")]
            fn with_avx2(avx2: Avx2, set: &Spanner, text: &[u8]) -> usize {
                avx2.run_len(set, text)
            }
            // SAFETY: an `Avx2` exists, so the processor has the feature.
            return unsafe { with_avx2(avx2, self, text) };
        }
        Portable.run_len(self, text)
    }

    /// Where the first `len` members in a row begin. `len` is from 1 to 32.
    pub fn find_run(&self, text: &[u8], len: usize) -> Option<usize> {
        let mut passed = 0;
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Avx2::detect() {
            #[target_feature(enable = "avx2")]
            fn with_avx2(avx2: Avx2, set: &Spanner, text: &[u8], len: usize) -> usize {
                avx2.skip_to_run(set, text, len)
            }
            // SAFETY: an `Avx2` exists, so the processor has the feature.
            passed += unsafe { with_avx2(avx2, self, text, len) };
        }
        let mut run = 0;
        let last = text[passed..].iter().position(|&byte| {
            run = if self.contains(byte) { run + 1 } else { 0 };
            run == len
        })?;
        Some(passed + last + 1 - len)
    }

    #[inline(always)]
    fn scalar_run_len(&self, text: &[u8]) -> usize {
        text.iter().position(|&byte| !self.contains(byte)).unwrap_or(text.len())
    }
}

/// A way to measure a run.
pub(crate) trait Kernel: Copy {
    fn run_len(self, set: &Spanner, text: &[u8]) -> usize;
}

/// Works on every processor.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Kernel for Portable {
    #[inline(always)]
    fn run_len(self, set: &Spanner, text: &[u8]) -> usize {
        match set.stop {
            Some(stop) => memchr::memchr(stop, text).unwrap_or(text.len()),
            None => set.scalar_run_len(text),
        }
    }
}

/// Proof that the processor has AVX2.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    /// The start of the first run of `len` members, or else of the last few bytes.
    #[inline(always)]
    fn skip_to_run(self, set: &Spanner, text: &[u8], len: usize) -> usize {
        // Each shift doubles the length of the runs that the bits stand for, up to `len`.
        let shifts = [1, 2, 4, 8, 16].map(|reach: usize| len.saturating_sub(reach).min(reach));
        let mut at = 0;
        while let ([low, high, ..], _) = text[at..].as_chunks() {
            let members =
                !(u64::from(self.outsiders(set, high)) << 32 | u64::from(self.outsiders(set, low)));
            match shifts.iter().fold(members, |runs, shift| runs & runs >> shift) {
                0 => at += 65 - len,
                runs => return at + runs.trailing_zeros() as usize,
            }
        }
        at
    }

    /// A mask with a bit for each byte of `block` that is not in `set`.
    #[inline(always)]
    pub(crate) fn outsiders(self, set: &Spanner, block: &[u8; 32]) -> u32 {
        use std::arch::x86_64::*;
        // SAFETY: `self` proves AVX2, and each load reads exactly the array that it is given.
        unsafe {
            let [ascii, high] = &set.nibbles;
            let ascii = _mm256_broadcastsi128_si256(_mm_loadu_si128(ascii.as_ptr().cast()));
            let high = _mm256_broadcastsi128_si256(_mm_loadu_si128(high.as_ptr().cast()));
            let bytes = _mm256_loadu_si256(block.as_ptr().cast());
            // A shuffle gives 0 for an index with its top bit set, which picks the table.
            let rows = _mm256_or_si256(
                _mm256_shuffle_epi8(ascii, bytes),
                _mm256_shuffle_epi8(high, _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN))),
            );
            let high_nibbles = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(7));
            let bits = _mm256_shuffle_epi8(
                _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64),
                high_nibbles,
            );
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(
                _mm256_and_si256(rows, bits),
                _mm256_setzero_si256(),
            )) as u32
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl Kernel for Avx2 {
    #[inline(always)]
    fn run_len(self, set: &Spanner, text: &[u8]) -> usize {
        let mut rest = text;
        while let Some((block, after)) = rest.split_first_chunk() {
            match self.outsiders(set, block) {
                0 => rest = after,
                mask => return text.len() - rest.len() + mask.trailing_zeros() as usize,
            }
        }
        text.len() - rest.len() + set.scalar_run_len(rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_run_is_found_at_every_offset() {
        let digits = Spanner::new(ByteSet::range(b'0', b'9'));
        for (len, offset) in (1..=32).flat_map(|len| (0..200).map(move |offset| (len, offset))) {
            let mut text: Vec<u8> =
                (0..offset).rev().map(|at| if at % len == 0 { b' ' } else { b'1' }).collect();
            assert_eq!(digits.find_run(&text, len), None);
            text.extend(vec![b'2'; len]);
            assert_eq!(digits.find_run(&text, len), Some(offset));
            text.extend([b' '; 70]);
            assert_eq!(digits.find_run(&text, len), Some(offset));
        }
    }

    #[test]
    fn kernels_stop_at_every_outsider_at_every_length() {
        let odd: ByteSet = (0..=255).filter(|byte| byte % 3 == 1).collect();
        for set in [odd, ByteSet::BYTES - ByteSet::of(b'"'), ByteSet::range(0x70, 0x90)] {
            let spanner = Spanner::new(set);
            for (stop, len) in (!set).bytes().flat_map(|stop| (0..100).map(move |len| (stop, len)))
            {
                let mut text: Vec<u8> =
                    set.bytes().cycle().skip(stop.into()).take(len + 40).collect();
                text[len] = stop;
                for end in [len, len + 1, len + 40] {
                    assert_eq!(spanner.run_len(&text[..end]), len);
                    assert_eq!(Portable.run_len(&spanner, &text[..end]), len);
                }
            }
        }
    }
}
