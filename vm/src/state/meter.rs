//! The count of steps: the work that runs throw away.
//!
//! The engines only subtract from [`Meter::fuel`], which comes in small quanta. Each time that it
//! runs out, the limit is checked and memoizing is reconsidered.

use crate::Exhausted;

#[derive(Clone, Copy, Default)]
pub(crate) struct Meter {
    /// What is left of the present quantum.
    pub(crate) fuel: i64,
    /// All quanta so far, less the bytes that were passed without reading them.
    granted: i64,
    pub(crate) limit: i64,
    quantum: i64,
    /// A position that has been reached, and is seldom far behind the farthest.
    pub(crate) reached: usize,
    /// The fuel that moves without reading have added to this quantum, and the most that they have
    /// added to any.
    pub(crate) refund: usize,
    most_refund: usize,
}

impl Meter {
    #[inline]
    pub(crate) fn new(limit: i64, quantum: i64) -> Self {
        let fuel = quantum.min(limit);
        Self { fuel, granted: fuel, limit, quantum, reached: 0, refund: 0, most_refund: 0 }
    }

    /// Each backtrack, and each byte that was read and then given back.
    #[inline]
    pub(crate) fn steps(&self) -> i64 {
        self.granted - self.fuel
    }

    /// The steps and the bytes that have been kept. It never goes back during a run, and the time
    /// between two of its ticks is bounded by the program's size.
    #[inline]
    pub(crate) fn clock(&self, at: usize) -> i64 {
        self.steps() + at as i64
    }

    /// A position beyond all that a run has reached, if that is now `at`. To come back from further on
    /// it would have needed a new quantum, and where it stands is noted then. Nor can it have
    /// given back more than it has paid for, if only what it did `since` that count of steps is of interest.
    pub(crate) fn horizon(&self, at: usize, since: Option<i64>) -> usize {
        let refund = self.most_refund.max(self.refund);
        let paid = since
            .filter(|_| refund == 0)
            .and_then(|since| usize::try_from(self.steps() - since).ok());
        (self.reached.max(at) + self.quantum as usize + refund)
            .min(paid.map_or(usize::MAX, |paid| at + paid))
    }

    /// Takes back the steps since it was `earlier`. What has been reached never goes back.
    pub(crate) fn rewind(&mut self, earlier: Self) {
        *self =
            Self { fuel: earlier.fuel, granted: earlier.granted, limit: earlier.limit, ..*self };
    }

    /// Notes a move over `len` bytes that were not read, so that giving them back will cost
    /// nothing.
    #[inline]
    pub(crate) fn skip(&mut self, len: usize) {
        self.granted -= len as i64;
    }

    /// The same, where they are likely to be given back soon, which then needs no new quantum.
    #[inline]
    pub(crate) fn skip_briefly(&mut self, len: usize) {
        self.fuel += len as i64;
        self.refund += len;
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Exhausted> {
        if self.steps() > self.limit { Err(Exhausted::Fuel) } else { Ok(()) }
    }

    pub(crate) fn refill(&mut self) -> Result<(), Exhausted> {
        self.most_refund = self.most_refund.max(std::mem::take(&mut self.refund));
        self.check()?;
        let fuel = self.quantum.min(self.limit - self.steps());
        (self.granted, self.fuel) = (self.steps() + fuel, fuel);
        Ok(())
    }
}
