//! What lets the typed errors of one search find their lines in linear time.

/// Tells the matches of one search from all others. They borrow one input, which cannot have changed,
/// so the position of each can be found from that of the one before. Only typed results ask for that.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct SearchId(#[cfg(feature = "serde")] u64);

#[cfg(not(feature = "serde"))]
impl SearchId {
    pub(crate) const NONE: Self = Self();

    #[inline]
    pub(crate) fn fresh() -> Self {
        Self::NONE
    }
}

#[cfg(feature = "serde")]
impl SearchId {
    pub(crate) const NONE: Self = Self(0);

    #[inline]
    pub(crate) fn fresh() -> Self {
        use std::cell::Cell;
        use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

        // A thread takes ids by the block, so that short searches do not contend for them.
        const BLOCK: u64 = 1 << 16;
        static NEXT_BLOCK: AtomicU64 = AtomicU64::new(BLOCK);
        thread_local!(static NEXT: Cell<u64> = const { Cell::new(0) });
        let own = Some(NEXT.get()).filter(|id| !id.is_multiple_of(BLOCK));
        let id = own.unwrap_or_else(|| NEXT_BLOCK.fetch_add(BLOCK, Relaxed));
        NEXT.set(id + 1);
        Self(id)
    }

    /// That of `offset` in `text`, which is the input of this search.
    pub(crate) fn position(self, text: &[u8], offset: usize) -> crate::Position {
        use std::cell::Cell;

        thread_local!(static LAST: Cell<Option<(SearchId, usize, crate::Position)>> = const { Cell::new(None) });
        let known =
            LAST.get().filter(|last| last.0 == self && self != Self::NONE && last.1 <= offset);
        let (_, from, position) = known.unwrap_or((self, 0, crate::Position::START));
        let position = position.advance(text, from, offset);
        LAST.set(Some((self, offset, position)));
        position
    }
}
