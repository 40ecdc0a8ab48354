//! Pages from the operating system, apart from the heap.
//!
//! Each system's file gives `Mapping::guarded` for a stack, `Mapping::executable` for code, and the
//! drop. Neither needs to know the size of a page: a guard is a multiple of every one, and the
//! system rounds all else up.

#[cfg(target_arch = "aarch64")]
mod aarch64;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(target_arch = "aarch64")]
pub(crate) use aarch64::Generation;

/// Private pages, which are given back on drop.
pub(crate) struct Mapping {
    start: *mut u8,
    len: usize,
}

// SAFETY: it owns its pages as a `Box` would, and gives out only their address.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    #[inline]
    pub(crate) fn start(&self) -> *mut u8 {
        self.start
    }

    #[inline]
    pub(crate) fn end(&self) -> *mut u8 {
        self.start.wrapping_add(self.len)
    }

    /// # Safety
    ///
    /// This thread may write to the pages, and nothing else uses them.
    unsafe fn fill(&self, bytes: &[u8]) {
        // SAFETY: by the caller's word.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }.copy_from_slice(bytes);
    }
}
