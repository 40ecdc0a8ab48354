//! Pages from `VirtualAlloc`.

use std::io;

use windows_sys::Win32::System::Diagnostics::Debug::FlushInstructionCache;
use windows_sys::Win32::System::Memory::{
    MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_EXECUTE_READ, PAGE_NOACCESS, PAGE_READWRITE,
    VirtualAlloc, VirtualFree, VirtualProtect,
};
use windows_sys::Win32::System::Threading::GetCurrentProcess;

use super::Mapping;

fn checked(has_succeeded: bool) -> io::Result<()> {
    if has_succeeded { Ok(()) } else { Err(io::Error::last_os_error()) }
}

impl Mapping {
    /// Pages that can be read and written, but for those of the first `guard` bytes. Those are only
    /// reserved, so they do not count against the system's memory.
    pub(crate) fn guarded(len: usize, guard: usize) -> io::Result<Self> {
        // SAFETY: with no address given, no existing pages are touched.
        let start = unsafe { VirtualAlloc(std::ptr::null(), len, MEM_RESERVE, PAGE_NOACCESS) };
        checked(!start.is_null())?;
        let mapping = Self { start: start.cast(), len };
        // SAFETY: the pages are its own.
        let usable =
            unsafe { VirtualAlloc(start.add(guard), len - guard, MEM_COMMIT, PAGE_READWRITE) };
        checked(!usable.is_null()).map(|()| mapping)
    }

    /// Pages with `code`, which are writable, then executable, and never both. A process whose policy
    /// forbids dynamic code gets an error. Control Flow Guard lets calls into such pages through.
    pub(crate) fn executable(code: &[u8]) -> io::Result<Self> {
        let mapping = Self::guarded(code.len(), 0)?;
        let (start, mut former) = (mapping.start.cast(), 0);
        // SAFETY: the pages are new, writable and its own.
        unsafe {
            mapping.fill(code);
            checked(VirtualProtect(start, code.len(), PAGE_EXECUTE_READ, &mut former) != 0)?;
            checked(FlushInstructionCache(GetCurrentProcess(), start, code.len()) != 0)?;
        }
        Ok(mapping)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are its own, and nothing uses them after their owner.
        unsafe { VirtualFree(self.start.cast(), 0, MEM_RELEASE) };
    }
}
