//! Executable pages on AArch64, where instructions are not fetched from the cache that data is
//! written to.
//!
//! Arm's reference manual asks for two things before new code runs. The thread that wrote it cleans
//! the data cache and invalidates the instruction caches, which reaches every core. Each thread that
//! runs it then empties its own pipeline by `isb`, which reaches no other core: see [`Generation`].

use std::arch::asm;
use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering::AcqRel};

use libc::{PROT_EXEC, PROT_READ, PROT_WRITE};

use super::Mapping;

#[cfg(target_os = "linux")]
impl Mapping {
    /// Pages with `code`, which are writable, then executable, and never both.
    pub(crate) fn executable(code: &[u8]) -> io::Result<Self> {
        /// It turns on the checks of BTI. Linux refuses it where the processor lacks them.
        const PROT_BTI: libc::c_int = 0x10;

        let mapping = Self::new(code.len(), PROT_READ | PROT_WRITE, 0)?;
        // SAFETY: it is new and writable.
        unsafe { mapping.fill(code) };
        mapping.maintain_caches();
        let guard = if std::arch::is_aarch64_feature_detected!("bti") { PROT_BTI } else { 0 };
        mapping.protect(code.len(), PROT_READ | PROT_EXEC | guard)
    }

    /// Each step is needless on a processor that has its bit in `CTR_EL0`.
    fn maintain_caches(&self) {
        const CLEANS_ITSELF: usize = 1 << 28;
        const INVALIDATES_ITSELF: usize = 1 << 29;
        let kind: usize;
        // The start of a page is that of a line, whose size in words is a power of 2.
        let lines = |log: usize| {
            (0..self.len).step_by(4 << (log % 16)).map(|at| self.start.wrapping_add(at))
        };
        // SAFETY: Linux lets a program read that register and maintain lines that it may read, and
        // no contents change.
        unsafe {
            asm!("mrs {}, ctr_el0", out(reg) kind, options(nomem, nostack));
            if kind & CLEANS_ITSELF == 0 {
                lines(kind >> 16)
                    .for_each(|line| asm!("dc cvau, {}", in(reg) line, options(nostack)));
            }
            asm!("dsb ish", options(nostack));
            if kind & INVALIDATES_ITSELF == 0 {
                lines(kind).for_each(|line| asm!("ic ivau, {}", in(reg) line, options(nostack)));
                asm!("dsb ish", options(nostack));
            }
        }
    }
}

#[cfg(target_os = "macos")]
impl Mapping {
    /// Pages with `code`, as Apple's "Porting just-in-time compilers to Apple silicon" has it.
    ///
    /// Under `MAP_JIT`, each thread may either write or execute, and chooses which for itself. The
    /// hardened runtime refuses that flag without the `allow-jit` entitlement, and may allow only one
    /// such mapping. Both come as an error, before any code runs.
    pub(crate) fn executable(code: &[u8]) -> io::Result<Self> {
        unsafe extern "C" {
            fn sys_icache_invalidate(start: *mut libc::c_void, len: usize);
        }

        let mapping = Self::new(code.len(), PROT_READ | PROT_WRITE | PROT_EXEC, libc::MAP_JIT)?;
        // SAFETY: it is new, and this thread runs no such code while it may write.
        unsafe {
            libc::pthread_jit_write_protect_np(0);
            mapping.fill(code);
            libc::pthread_jit_write_protect_np(1);
            sys_icache_invalidate(mapping.start.cast(), mapping.len);
        }
        Ok(mapping)
    }
}

/// The place of some code in the order in which all code became ready. With it, a thread pays for an
/// `isb` only when it meets newer code than before, and not on every run.
#[derive(Clone, Copy)]
pub(crate) struct Generation(u64);

static NEWEST: AtomicU64 = AtomicU64::new(0);
thread_local!(static SYNCHRONIZED: Cell<u64> = const { Cell::new(0) });

impl Generation {
    /// For code whose caches have been maintained. That of every earlier one happens before this.
    pub(crate) fn next() -> Self {
        Self(NEWEST.fetch_add(1, AcqRel) + 1)
    }

    /// Lets this thread run the code. A move to another core does the same as an `isb`.
    #[inline]
    pub(crate) fn synchronize(self) {
        if SYNCHRONIZED.get() < self.0 {
            // SAFETY: it is only a barrier.
            unsafe { asm!("isb", options(nostack, preserves_flags)) };
            SYNCHRONIZED.set(self.0);
        }
    }
}
