//! Pages from `mmap`.

use std::io;

use libc::{PROT_READ, PROT_WRITE, c_int};

use super::Mapping;

impl Mapping {
    /// Pages that can be read and written, but for those of the first `guard` bytes.
    pub(crate) fn guarded(len: usize, guard: usize) -> io::Result<Self> {
        Self::new(len, PROT_READ | PROT_WRITE, 0)?.protect(guard, libc::PROT_NONE)
    }

    /// Pages with `code`, which are writable, then executable, and never both.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn executable(code: &[u8]) -> io::Result<Self> {
        /// macOS's hardened runtime forbids unsigned code. It refuses this flag to a program that
        /// lacks the `allow-jit` entitlement, so the refusal comes as an error, before any code runs.
        #[cfg(target_vendor = "apple")]
        const FLAGS: c_int = libc::MAP_JIT;
        #[cfg(not(target_vendor = "apple"))]
        const FLAGS: c_int = 0;

        let mapping = Self::new(code.len(), PROT_READ | PROT_WRITE, FLAGS)?;
        // SAFETY: it is new and writable.
        unsafe { mapping.fill(code) };
        mapping.protect(code.len(), PROT_READ | libc::PROT_EXEC)
    }

    pub(super) fn new(len: usize, protection: c_int, flags: c_int) -> io::Result<Self> {
        let flags = flags | libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: with no address given, no existing mapping is touched.
        match unsafe { libc::mmap(std::ptr::null_mut(), len, protection, flags, -1, 0) } {
            libc::MAP_FAILED => Err(io::Error::last_os_error()),
            start => Ok(Self { start: start.cast(), len }),
        }
    }

    /// Changes what may be done with the pages of the first `len` bytes.
    pub(super) fn protect(self, len: usize, protection: c_int) -> io::Result<Self> {
        // SAFETY: the pages are its own.
        match unsafe { libc::mprotect(self.start.cast(), len.min(self.len), protection) } {
            0 => Ok(self),
            _ => Err(io::Error::last_os_error()),
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are its own, and nothing uses them after their owner.
        unsafe { libc::munmap(self.start.cast(), self.len) };
    }
}
