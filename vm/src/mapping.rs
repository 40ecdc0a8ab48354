//! Pages from the operating system, apart from the heap.

use std::io;

use libc::c_int;

/// Private, zeroed pages, which are unmapped on drop.
pub(crate) struct Mapping {
    start: *mut u8,
    len: usize,
}

// SAFETY: it owns its pages as a `Box` would, and gives out only their address.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// Pages that can be read and written.
    pub(crate) fn new(len: usize, flags: c_int) -> io::Result<Self> {
        let (protection, flags) =
            (libc::PROT_READ | libc::PROT_WRITE, flags | libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: with no address given, no existing mapping is touched.
        match unsafe { libc::mmap(std::ptr::null_mut(), len, protection, flags, -1, 0) } {
            libc::MAP_FAILED => Err(io::Error::last_os_error()),
            start => Ok(Self { start: start.cast(), len }),
        }
    }

    /// Changes what may be done with the pages of the first `len` bytes.
    pub(crate) fn protect(self, len: usize, protection: c_int) -> io::Result<Self> {
        // SAFETY: the pages are its own.
        match unsafe { libc::mprotect(self.start.cast(), len.min(self.len), protection) } {
            0 => Ok(self),
            _ => Err(io::Error::last_os_error()),
        }
    }

    #[inline]
    pub(crate) fn start(&self) -> *mut u8 {
        self.start
    }

    #[inline]
    pub(crate) fn end(&self) -> *mut u8 {
        self.start.wrapping_add(self.len)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are its own, and nothing uses them after their owner.
        unsafe { libc::munmap(self.start.cast(), self.len) };
    }
}
