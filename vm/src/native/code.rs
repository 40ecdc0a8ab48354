//! Executable memory, and whether this process may run native code at all.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::mapping::Mapping;

/// Each translation is a mapping, of which Linux allows a process 65,530 by default, and at that
/// limit `malloc` fails too. Programs beyond this many stay interpreted.
const MAX_TRANSLATIONS: usize = 8_192;
static TRANSLATIONS: AtomicUsize = AtomicUsize::new(0);

/// Machine code.
pub(super) struct Code {
    mapping: Mapping,
    #[cfg(target_arch = "aarch64")]
    generation: crate::mapping::Generation,
    _permit: Permit,
}

impl Code {
    pub(super) fn new(bytes: &[u8], permit: Permit) -> io::Result<Self> {
        Ok(Self {
            mapping: Mapping::executable(bytes)?,
            #[cfg(target_arch = "aarch64")]
            generation: crate::mapping::Generation::next(),
            _permit: permit,
        })
    }

    /// A thread must call this before it runs the code, which another may have written.
    #[inline]
    pub(super) fn synchronize(&self) {
        #[cfg(target_arch = "aarch64")]
        self.generation.synchronize();
    }

    #[inline]
    pub(super) fn start(&self) -> *const u8 {
        self.mapping.start()
    }
}

/// One of the [`MAX_TRANSLATIONS`], until it is dropped.
pub(super) struct Permit(());

impl Permit {
    pub(super) fn take() -> Option<Self> {
        let one_more = |count| (count < MAX_TRANSLATIONS).then_some(count + 1);
        TRANSLATIONS.fetch_update(Relaxed, Relaxed, one_more).ok().map(|_| Self(()))
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        TRANSLATIONS.fetch_sub(1, Relaxed);
    }
}

/// Checks that the system gives out executable memory.
pub(super) fn probe() -> io::Result<()> {
    Mapping::executable(&[0; 4]).map(drop)
}
