//! What stands for vectors on a processor for which there is no kernel.

use super::Spanner;

/// A set as vectors would look it up.
#[derive(Clone, Debug)]
pub(crate) struct Table;

impl Table {
    pub(crate) fn new(_: crate::ByteSet) -> Self {
        Self
    }
}

/// Proof that the processor has vector instructions, which cannot be had here.
#[derive(Clone, Copy)]
pub struct Vectors(std::convert::Infallible);

impl Vectors {
    /// Finds none.
    pub fn detect() -> Option<Self> {
        None
    }

    /// Cannot be called.
    pub fn enable<T>(self, _: impl FnOnce() -> T) -> T {
        match self.0 {}
    }

    /// Cannot be called.
    pub fn all_masked<const N: usize>(self, _: [&[u8; 32]; N], _: [(u8, u8); N]) -> u32 {
        match self.0 {}
    }

    /// Cannot be called.
    pub fn outsiders(self, set: &Spanner, _: &[u8; 32]) -> u32 {
        let Table = set.table;
        match self.0 {}
    }

    pub(super) fn first_outsider(self, _: &Spanner, _: &[u8; 32]) -> Option<usize> {
        match self.0 {}
    }
}
