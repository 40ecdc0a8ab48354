//! Sets of bytes, tested one at a time or a vector at a time.

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    path = "neon.rs"
)]
mod vectors;

use crate::ByteSet;
use crate::byte_set::END;
pub(crate) use vectors::Table;
pub use vectors::Vectors;

/// A [`ByteSet`] as look-up tables.
#[derive(Clone, Debug)]
#[repr(C, align(32))]
pub struct Spanner {
    table: Table,
    pub(crate) members: [bool; END + 1],
    /// The only byte outside the set, if there is exactly one.
    stop: Option<u8>,
}

impl Spanner {
    /// Builds the tables of `set`.
    pub fn new(set: ByteSet) -> Self {
        let mut members = [false; END + 1];
        set.symbols().for_each(|symbol| members[symbol] = true);
        Self { table: Table::new(set), members, stop: (ByteSet::BYTES - set).single() }
    }

    /// Whether `byte` is a member.
    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.members[usize::from(byte)]
    }

    /// The number of bytes at the start of `text` that are members.
    pub fn run_len(&self, text: &[u8]) -> usize {
        match Vectors::detect() {
            Some(vectors) => vectors.enable(
                #[inline(always)]
                || vectors.run_len(self, text),
            ),
            None => Portable.run_len(self, text),
        }
    }

    #[inline(always)]
    fn scalar_run_len(&self, text: &[u8]) -> usize {
        text.iter().position(|&byte| !self.contains(byte)).unwrap_or(text.len())
    }
}

/// A way to measure a run.
pub(crate) trait Kernel: Copy {
    fn run_len(self, set: &Spanner, text: &[u8]) -> usize;

    /// Runs `work` in a function of its own, compiled for this kernel.
    fn compiled<T>(self, work: impl FnOnce() -> T) -> T;
}

/// Works on every processor.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Kernel for Portable {
    #[inline(never)]
    fn compiled<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn run_len(self, set: &Spanner, text: &[u8]) -> usize {
        match set.stop {
            Some(stop) => memchr::memchr(stop, text).unwrap_or(text.len()),
            None => set.scalar_run_len(text),
        }
    }
}

impl Kernel for Vectors {
    #[inline(always)]
    fn compiled<T>(self, work: impl FnOnce() -> T) -> T {
        self.enable(work)
    }

    #[inline(always)]
    fn run_len(self, set: &Spanner, text: &[u8]) -> usize {
        if cfg!(target_arch = "aarch64") {
            let head = text.first_chunk().and_then(|block| self.first_outsider(set, block));
            return head.unwrap_or_else(|| self.long_run_len(set, text));
        }
        self.run_len_by_blocks(set, text)
    }
}

impl Vectors {
    /// On a long run, `memchr` takes under half the instructions of NEON's look-up. This is apart
    /// so that its call costs the short runs no registers.
    #[cold]
    #[inline(never)]
    fn long_run_len(self, set: &Spanner, text: &[u8]) -> usize {
        let Some(rest) = text.get(32..) else { return set.scalar_run_len(text) };
        32 + match set.stop {
            Some(_) => Portable.run_len(set, rest),
            None => self.run_len_by_blocks(set, rest),
        }
    }

    #[inline(always)]
    fn run_len_by_blocks(self, set: &Spanner, text: &[u8]) -> usize {
        let mut rest = text;
        while let Some((block, after)) = rest.split_first_chunk() {
            match self.first_outsider(set, block) {
                None => rest = after,
                Some(at) => return text.len() - rest.len() + at,
            }
        }
        text.len() - rest.len() + set.scalar_run_len(rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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

    #[test]
    fn masks_have_a_bit_for_each_byte() {
        let Some(vectors) = Vectors::detect() else { return };
        let set: ByteSet = (0..=255).filter(|byte| byte % 7 < 3).collect();
        for first in 0..=255_u8 {
            let [a, b] = [3, 37].map(|step: u8| {
                std::array::from_fn(|at| first.wrapping_add(step.wrapping_mul(at as u8)))
            });
            let mask = |holds: &dyn Fn(usize) -> bool| -> u32 {
                (0..32).map(|at| u32::from(holds(at)) << at).sum()
            };
            assert_eq!(vectors.outsiders(&Spanner::new(set), &b), mask(&|at| !set.contains(b[at])));
            assert_eq!(
                vectors.all_masked([&a, &b], [(0x81, 0x80), (0x04, 0x04)]),
                mask(&|at| a[at] & 0x81 == 0x80 && b[at] & 0x04 == 0x04)
            );
        }
    }
}
