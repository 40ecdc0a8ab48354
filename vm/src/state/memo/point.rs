//! What is known of one site, set or needle.

use super::table::Answer;
use crate::isa::liveness::Reads;
use crate::state::context::Snapshot;

/// A site that has been passed so often behind its farthest position gets more slots.
const RETURNS_TO_WIDEN: u32 = 32;
/// That is one for each position of a few words.
pub(crate) const WIDE_SLOTS: usize = 32;

/// Which passes through a memo point come to the memo. Native code relies on their order.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Mode {
    Off,
    /// Those for which [`Memoizer::is_due`](super::Memoizer::is_due). That is enough for linear time, and
    /// costs little.
    Sampled,
    /// All, so that cheap results are found again too.
    Always,
}

/// A recent result, however cheap. The next one for the same slot takes its place.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(crate) at: usize,
    pub(super) context: Snapshot,
    pub(crate) cost: u32,
    /// For native code: the length of a rule's short match that has no effects and depends on
    /// nothing but the position, or [`Slot::FAILED`] for such a failure, or else [`Slot::OTHER`].
    pub(crate) plain: i32,
    /// Its records are kept only where that has paid.
    pub(super) answer: Option<Answer>,
}

impl Slot {
    pub(crate) const FAILED: i32 = -1;
    pub(crate) const OTHER: i32 = -2;
    pub(super) const LONGEST_PLAIN: usize = 1 << 10;
}

#[derive(Clone)]
pub(crate) struct MemoPoint {
    /// What its hits have saved, less what its misses have cost.
    pub(crate) worth: i64,
    pub(super) is_loop: bool,
    /// It gains the names once a result has changed them.
    pub(super) reads: Reads,
    /// The left-recursive cycles whose seeds it has touched at its own position, a bit for each.
    pub(super) cycles: u64,
    /// The table has nothing for it from this position on.
    pub(super) stored_below: usize,
    /// The farthest miss, and how many have come before it since.
    farthest: usize,
    returns: u32,
    /// The only slot, until there are `more`.
    pub(crate) last: Slot,
    pub(crate) more: Option<Box<[Slot; WIDE_SLOTS]>>,
}

impl MemoPoint {
    pub(super) fn new(is_loop: bool, reads: Reads) -> Self {
        let last = Slot {
            at: usize::MAX,
            context: Snapshot::default(),
            cost: 0,
            plain: Slot::OTHER,
            answer: None,
        };
        let (worth, cycles, stored_below, farthest, returns, more) = Default::default();
        Self { worth, is_loop, reads, cycles, stored_below, farthest, returns, last, more }
    }

    #[inline(always)]
    pub(super) fn slot(&mut self, at: usize) -> &mut Slot {
        match &mut self.more {
            Some(slots) => &mut slots[at % WIDE_SLOTS],
            None => &mut self.last,
        }
    }

    pub(super) fn slots(&mut self) -> &mut [Slot] {
        match &mut self.more {
            Some(slots) => &mut slots[..],
            None => std::slice::from_mut(&mut self.last),
        }
    }

    /// Notes a miss at `at`, and returns how many bytes it has grown by.
    #[inline(always)]
    pub(super) fn adapt(&mut self, at: usize) -> usize {
        self.returns = self.returns.saturating_add(u32::from(at < self.farthest));
        self.farthest = self.farthest.max(at);
        if self.returns == RETURNS_TO_WIDEN && self.more.is_none() { self.widen() } else { 0 }
    }

    #[cold]
    fn widen(&mut self) -> usize {
        size_of_val(&**self.more.insert(Box::new([self.last; WIDE_SLOTS])))
    }
}
