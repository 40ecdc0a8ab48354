//! Memory for many records. In small pages, a large tree takes longer to be given its memory than
//! to be built, so Linux is asked for huge ones.

use super::memory;
use super::record::LogRecord;
use crate::Exhausted;

/// The records in one huge page.
const HUGE: usize = (2 << 20) / size_of::<LogRecord>();
/// Room for so many is taken at once. Untouched pages cost nothing, and the usual allocator gives a
/// block of this size a mapping of its own, which it grows without a copy.
const FIRST_MAPPING: usize = 17 * HUGE;

/// As [`memory::reserve`]. It asks for huge pages once it needs `huge_from` of them.
pub(super) fn reserve(
    records: &mut Vec<LogRecord>,
    more: usize,
    most: usize,
    huge_from: usize,
) -> Result<(), Exhausted> {
    let mut larger = Vec::new();
    if (huge_from * HUGE..FIRST_MAPPING).contains(&(records.len() + more))
        && FIRST_MAPPING <= most / 2
        && larger.try_reserve_exact(FIRST_MAPPING).is_ok()
        && prefer_huge_pages(&mut larger)
    {
        larger.extend_from_slice(records);
        *records = larger;
    }
    memory::reserve(records, more, most, Exhausted::Results)
}

/// Replaces `records`, of which none is needed, by room for just `count`, if there is memory for that.
pub(super) fn replace(records: &mut Vec<LogRecord>, count: usize, huge_from: usize) {
    *records = Vec::new();
    if records.try_reserve_exact(count).is_ok() && count >= huge_from * HUGE {
        prefer_huge_pages(records);
    }
}

#[cfg(all(native, target_os = "linux"))]
fn prefer_huge_pages(records: &mut Vec<LogRecord>) -> bool {
    const PAGE: usize = 4 << 10;
    // With larger pages, a huge one has 32 MiB or more, which is too much to take at once.
    // SAFETY: it only reads a setting.
    if unsafe { libc::sysconf(libc::_SC_PAGESIZE) } != PAGE as libc::c_long {
        return false;
    }
    let start = records.as_mut_ptr().cast::<u8>();
    let before = start.addr() % PAGE;
    let len = before + records.capacity() * size_of::<LogRecord>();
    // SAFETY: this advice changes the contents of no page.
    unsafe { libc::madvise(start.wrapping_sub(before).cast(), len, libc::MADV_HUGEPAGE) == 0 }
}

#[cfg(not(all(native, target_os = "linux")))]
fn prefer_huge_pages(_: &mut Vec<LogRecord>) -> bool {
    false
}
