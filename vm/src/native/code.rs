//! Executable memory, and whether this process may run native code at all.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::mapping::Mapping;

/// Each translation is a mapping, of which Linux allows a process 65,530 by default, and at that
/// limit `malloc` fails too. Programs beyond this many stay interpreted.
const MAX_TRANSLATIONS: usize = 8_192;
static TRANSLATIONS: AtomicUsize = AtomicUsize::new(0);

/// Machine code. Its memory is writable, then executable, and never both.
pub(super) struct Code {
    mapping: Mapping,
    _permit: Permit,
}

impl Code {
    pub(super) fn new(bytes: &[u8], permit: Permit) -> io::Result<Self> {
        Mapping::executable(bytes).map(|mapping| Self { mapping, _permit: permit })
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
