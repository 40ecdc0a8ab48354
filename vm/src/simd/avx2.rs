//! Vectors of 32 bytes, by AVX2.

use super::Spanner;
use crate::ByteSet;

/// A set, for ASCII and then for the other bytes: entry `n` has bit `h % 8` set if the byte with
/// high nibble `h` and low nibble `n` is a member.
#[derive(Clone, Debug)]
pub(crate) struct Table(pub(crate) [[u8; 16]; 2]);

impl Table {
    pub(crate) fn new(set: ByteSet) -> Self {
        let mut nibbles = [[0; 16]; 2];
        for byte in set.bytes().map(usize::from) {
            nibbles[byte / 128][byte % 16] |= 1 << (byte / 16 % 8);
        }
        Self(nibbles)
    }
}

/// Proof that the processor has vector instructions.
#[derive(Clone, Copy)]
pub struct Vectors(());

impl Vectors {
    /// `None` if it has none.
    #[inline]
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    /// Runs `work`, which should be `#[inline(always)]`, in code that may use them.
    #[inline(always)]
    pub fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the processor has the feature.
        unsafe { with_avx2(work) }
    }

    /// A mask with a bit for each place where every one of `blocks`, under its own mask of bits,
    /// has its own value.
    #[inline(always)]
    pub fn all_masked<const N: usize>(self, blocks: [&[u8; 32]; N], tests: [(u8, u8); N]) -> u32 {
        use std::arch::x86_64::*;
        // SAFETY: `self` proves AVX2, and each load reads exactly the array that it is given.
        unsafe {
            let mut all = _mm256_set1_epi8(-1);
            for (block, (mask, value)) in blocks.into_iter().zip(tests) {
                let bytes = _mm256_loadu_si256(block.as_ptr().cast());
                let bits = _mm256_and_si256(bytes, _mm256_set1_epi8(mask as i8));
                all = _mm256_and_si256(all, _mm256_cmpeq_epi8(bits, _mm256_set1_epi8(value as i8)));
            }
            _mm256_movemask_epi8(all) as u32
        }
    }

    #[inline(always)]
    pub(super) fn first_outsider(self, set: &Spanner, block: &[u8; 32]) -> Option<usize> {
        let mask = self.outsiders(set, block);
        (mask != 0).then(|| mask.trailing_zeros() as usize)
    }

    /// A mask with a bit for each byte of `block` that is not in `set`.
    #[inline(always)]
    pub fn outsiders(self, set: &Spanner, block: &[u8; 32]) -> u32 {
        use std::arch::x86_64::*;
        // SAFETY: `self` proves AVX2, and each load reads exactly the array that it is given.
        unsafe {
            let [ascii, high] = &set.table.0;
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
