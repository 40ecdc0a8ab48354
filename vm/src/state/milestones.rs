//! How far the long loops of a run have come. If the run fails, those that explain the failure leap
//! over the rounds that cannot have a part in it, and so read little of the input again.
//!
//! A loop does the same in every program of a grammar, so the compiler numbers its loops alike in all.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::meter::Meter;

/// Only deep nesting makes more, and the outermost loops are then lost.
const MOST_STRETCHES: usize = 1 << 16;

/// Some whole rounds of a loop.
#[derive(Clone, Copy)]
struct Stretch {
    end: usize,
    /// Nothing that they tried has failed beyond this.
    horizon: usize,
}

/// The stretches that a run has noted, by loop and start.
#[derive(Clone, Default)]
pub struct Milestones(FxHashMap<(u32, usize), Stretch>);

impl Milestones {
    /// Where the loop `id` can go on from `start`, if all that fails before `bound` is of no interest.
    /// Unless it `may_end` there, another round follows.
    pub fn leap(&self, id: u32, start: usize, bound: usize, may_end: bool) -> Option<usize> {
        let next = |at: usize| self.0.get(&(id, at)).copied();
        let chain = std::iter::successors(next(start), |stretch| next(stretch.end));
        let safe = chain.take_while(|it| it.horizon < bound && (may_end || next(it.end).is_some()));
        safe.last().map(|stretch| stretch.end)
    }
}

pub(crate) struct Noting {
    /// How far a loop must have come since its last milestone for another. No loop does if none is wanted.
    pub(crate) stride: usize,
    /// No label has failed from here on.
    clean_from: usize,
    /// Each with its loop and its start. A run that succeeds never needs them in a table.
    noted: Vec<((u32, usize), Stretch)>,
    /// The ends of some of those, in order, each with the steps that the run had taken there.
    clocks: Vec<(usize, i64)>,
}

impl Default for Noting {
    fn default() -> Self {
        Self::every(usize::MAX)
    }
}

impl Noting {
    pub(crate) fn every(stride: usize) -> Self {
        Self { stride, clean_from: 0, noted: Vec::new(), clocks: Vec::new() }
    }

    /// Notes that the loop `id` has matched `rounds`, unless that is to no purpose or there is no
    /// memory. A failure may lie up to `lookahead` beyond what the `meter` has seen. A run that `memoizes`
    /// can know what lies ahead without going there.
    #[cold]
    #[inline(never)]
    pub(crate) fn note(
        &mut self,
        id: u32,
        rounds: Range<usize>,
        (meter, memoizes): (&Meter, bool),
        lookahead: usize,
    ) {
        let (noted, Range { start, end }) = (&mut self.noted, rounds);
        let is_clean = start >= self.clean_from && start < end;
        if is_clean
            && noted.len() < MOST_STRETCHES
            && noted.try_reserve(1).and(self.clocks.try_reserve(1)).is_ok()
        {
            while self.clocks.pop_if(|clock| clock.0 > start).is_some() {}
            let since = self.clocks.last().map_or(0, |clock| clock.1);
            self.clocks.push((end, meter.steps()));
            let horizon =
                meter.horizon(end, (!memoizes).then_some(since)).saturating_add(lookahead);
            noted.push(((id, start), Stretch { end, horizon }));
        }
    }

    /// For when steps have been taken back.
    pub(crate) fn forget_steps(&mut self) {
        self.clocks.clear();
    }

    /// Of two stretches from one place, the earlier has the nearer horizon.
    pub(crate) fn milestones(&self) -> Milestones {
        Milestones(self.noted.iter().rev().copied().collect())
    }

    /// The rounds in which a label has failed must be run again, for its error.
    #[inline]
    pub(crate) fn note_error(&mut self, at: usize) {
        self.clean_from = self.clean_from.max(at + 1);
    }
}
