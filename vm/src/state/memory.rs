//! The limits on memory, and growth within them.

use crate::Exhausted;

/// The most bytes that a run may use for each purpose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct MemoryLimits {
    /// For the stack.
    pub stack: usize,
    /// For remembered results.
    pub memo: usize,
    /// For the log.
    pub results: usize,
}

/// Makes room for `more` items by doubling, but never for more than `most` in all, which is `error`.
pub(crate) fn reserve<T>(
    items: &mut Vec<T>,
    more: usize,
    most: usize,
    error: Exhausted,
) -> Result<(), Exhausted> {
    let needed = items.len() + more;
    if needed > most {
        return Err(error);
    }
    if needed > items.capacity() {
        let capacity = (items.capacity() * 2).max(needed).max(64).min(most);
        items.try_reserve_exact(capacity - items.len())?;
    }
    Ok(())
}
