//! Pairs of vectors of 16 bytes, by NEON, which this build may use everywhere.

use std::arch::aarch64::*;

use super::Spanner;
use crate::ByteSet;

/// A set as a bitmap, with the highest bit of each entry first.
#[derive(Clone, Debug)]
pub(crate) struct Table(pub(crate) [[u8; 16]; 2]);

impl Table {
    pub(crate) fn new(set: ByteSet) -> Self {
        let mut bitmap = [[0; 16]; 2];
        for byte in set.bytes().map(usize::from) {
            bitmap.as_flattened_mut()[byte / 8] |= 0x80 >> (byte % 8);
        }
        Self(bitmap)
    }
}

/// Proof that the processor has vector instructions.
#[derive(Clone, Copy)]
pub struct Vectors(());

impl Vectors {
    /// `None` if it has none.
    #[inline]
    pub fn detect() -> Option<Self> {
        Some(Self(()))
    }

    /// Runs `work`, which should be `#[inline(always)]`, in a function of its own.
    #[inline(never)]
    pub fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    /// A mask with a bit for each place where every one of `blocks`, under its own mask of bits,
    /// has its own value.
    #[inline(always)]
    pub fn all_masked<const N: usize>(self, blocks: [&[u8; 32]; N], tests: [(u8, u8); N]) -> u32 {
        // SAFETY: `self` proves NEON.
        unsafe {
            let mut all = [vdupq_n_u8(!0); 2];
            for (block, (mask, value)) in blocks.into_iter().zip(tests) {
                for (all, half) in all.iter_mut().zip(halves(block)) {
                    let bits = vandq_u8(half, vdupq_n_u8(mask));
                    *all = vandq_u8(*all, vceqq_u8(bits, vdupq_n_u8(value)));
                }
            }
            self.bits(all)
        }
    }

    /// The second vector is tested only if the first is all members, since most runs are short.
    #[inline(always)]
    pub(super) fn first_outsider(self, set: &Spanner, block: &[u8; 32]) -> Option<usize> {
        let first = |half| {
            // SAFETY: `self` proves NEON.
            let nibbles = unsafe {
                let narrow = vshrn_n_u16(vreinterpretq_u16_u8(self.marks(set, half)), 4);
                vget_lane_u64(vreinterpret_u64_u8(narrow), 0)
            };
            (nibbles != 0).then(|| nibbles.trailing_zeros() as usize / 4)
        };
        let [low, high] = halves(block);
        first(low).or_else(|| Some(16 + first(high)?))
    }

    /// A mask with a bit for each byte of `block` that is not in `set`.
    #[inline(always)]
    pub fn outsiders(self, set: &Spanner, block: &[u8; 32]) -> u32 {
        let [low, high] = halves(block);
        self.bits([self.marks(set, low), self.marks(set, high)])
    }

    /// All ones for each byte that is not in `set`.
    #[inline(always)]
    fn marks(self, set: &Spanner, bytes: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON, and the load reads exactly the table.
        unsafe {
            let entries =
                vqtbl2q_u8(vld1q_u8_x2(set.table.0.as_ptr().cast()), vshrq_n_u8(bytes, 3));
            let shifts = vreinterpretq_s8_u8(vandq_u8(bytes, vdupq_n_u8(7)));
            vcgezq_s8(vreinterpretq_s8_u8(vshlq_u8(entries, shifts)))
        }
    }

    /// One bit of each mark. NEON has no instruction for that, so neighbours are summed three times.
    #[inline(always)]
    fn bits(self, [low, high]: [uint8x16_t; 2]) -> u32 {
        // SAFETY: `self` proves NEON.
        unsafe {
            let weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let pairs = vpaddq_u8(vandq_u8(low, weights), vandq_u8(high, weights));
            let fours = vpaddq_u8(pairs, pairs);
            vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)), 0)
        }
    }
}

#[inline(always)]
fn halves(block: &[u8; 32]) -> [uint8x16_t; 2] {
    // SAFETY: the build has NEON, and the loads read exactly the array.
    unsafe { [vld1q_u8(block.as_ptr()), vld1q_u8(block[16..].as_ptr())] }
}
