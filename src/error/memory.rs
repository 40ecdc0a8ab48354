//! Memory whose amount the input decides. A shortage of it is a [`LimitError`], and no abort.
//! What is public here is for bindings.

use super::{Limit, LimitError};

/// An allocation of fewer bytes is not worth a check.
const LARGE: usize = 1 << 16;

/// An empty list with room for `len` items.
pub(crate) fn list_for<T>(len: usize) -> Result<Vec<T>, LimitError> {
    let mut list = Vec::new();
    list.try_reserve_exact(len).map_err(LimitError::of_memory)?;
    Ok(list)
}

/// Checks that `bytes` can be had, before allocations that have no way to fail.
#[inline]
pub fn check_room(bytes: usize) -> Result<(), LimitError> {
    if bytes <= LARGE {
        return Ok(());
    }
    // An allocation that nothing uses would be optimised away.
    list_for::<u8>(bytes).map(|room| drop(std::hint::black_box(room)))
}

/// Adds `bytes` to `out`.
#[inline]
pub fn append(out: &mut Vec<u8>, bytes: &[u8]) -> Result<(), LimitError> {
    out.try_reserve(bytes.len()).map_err(LimitError::of_memory)?;
    out.extend_from_slice(bytes);
    Ok(())
}

/// Doubles the room in `list`, as far as a `limit` of so many `bytes` allows.
#[cold]
pub(crate) fn grow<T>(list: &mut Vec<T>, limit: Limit, bytes: usize) -> Result<(), LimitError> {
    let most = (bytes / size_of::<T>()).min(u32::MAX as usize);
    match (2 * list.len()).max(64).min(most).checked_sub(list.len()) {
        Some(more @ 1..) => list.try_reserve_exact(more).map_err(LimitError::of_memory),
        _ => Err(LimitError { limit, value: bytes as u64 }),
    }
}
