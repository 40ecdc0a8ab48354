//! What stands for vectors on a processor for which there is no kernel.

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
    pub fn outsiders(self, _: &super::Spanner, _: &[u8; 32]) -> u32 {
        match self.0 {}
    }
}
