//! What both engines ask of the scratch memory as they run: more fuel, and remembered results.

use bitvec::prelude::*;

use super::memo::{Machine, Memo, Memoizer, Mode, Tuning};
use super::meter::Meter;
use super::milestones::{Milestones, Noting};
use super::scratch::Scratch;
use crate::isa::sites::SiteId;
use crate::isa::{Label, NeedleId, SetId};
use crate::{Exhausted, Outcome, Program};

impl Scratch {
    /// Prepares for runs of `program` on one input, which share their remembered results and a
    /// limit on their steps. It must be new, or have been [reset](Scratch::reset).
    #[inline]
    pub fn begin(&mut self, program: &Program, policy: Memo, tuning: Tuning, steps: i64) {
        self.meter = Meter::new(steps, tuning.fuel_quantum.into());
        (self.memo.policy, self.memo.tuning, self.memo.keeps_stops) = (policy, tuning, false);
        if matches!(policy, Memo::Packrat | Memo::Recent(_)) {
            self.load_profile(program, BitSlice::empty());
        }
    }

    /// Lets the runs remember stops, which keeps a search linear. A stop that is replayed logs no
    /// error, so after this the log of a run that has stopped means nothing.
    #[inline]
    pub fn remember_stops(&mut self) {
        self.memo.keeps_stops = true;
    }

    /// Begins to memoize what [`Scratch::profile`] gave for the same program, on another input.
    pub fn load_profile(&mut self, program: &Program, profile: &BitSlice) {
        self.memo.begin(program, profile);
        self.is_dirty = true;
    }

    /// What is worth memoizing in `program`, if the runs were of that.
    pub fn profile(&self, program: &Program) -> Option<BitVec> {
        (self.memo.program == program.id).then(|| self.memo.repeating())
    }

    /// What the runs may memoize.
    #[inline]
    pub fn policy(&self) -> Memo {
        self.memo.policy
    }

    /// Whether the runs have memoized.
    #[inline]
    pub fn has_memoized(&self) -> bool {
        self.memo.has_begun()
    }

    /// The work that the runs have thrown away.
    pub fn steps(&self) -> u64 {
        self.meter.steps().max(0) as u64
    }

    /// A position that the runs have reached, and that is seldom far behind the farthest.
    pub fn reached(&self) -> usize {
        self.meter.reached
    }

    /// Lets each long loop of the runs note its place, whenever it has come `stride` bytes further.
    pub fn note_milestones(&mut self, stride: usize) {
        (self.noting, self.is_dirty) = (Noting::every(stride), true);
    }

    /// What they have noted.
    pub fn milestones(&self) -> Milestones {
        self.noting.milestones()
    }

    /// Counts matched bytes that later runs will read again, as a backtrack would count them.
    pub fn give_back(&mut self, len: usize) {
        self.meter.fuel -= len as i64;
    }

    /// What `run` gives, unless it takes more than about so many `steps`. Then those are taken off
    /// the count again, and what it has remembered stays.
    pub fn within(
        &mut self,
        steps: u64,
        run: impl FnOnce(&mut Self) -> Result<Outcome, Exhausted>,
    ) -> Option<Result<Outcome, Exhausted>> {
        let before = self.meter;
        self.meter.limit = before.limit.min(before.steps().saturating_add_unsigned(steps));
        let outcome = run(self);
        let was_lower = std::mem::replace(&mut self.meter.limit, before.limit) < before.limit;
        if was_lower && outcome == Err(Exhausted::Fuel) {
            self.meter.rewind(before);
            self.noting.forget_steps();
            return None;
        }
        Some(outcome)
    }

    /// For when the fuel has run out, on a return from `reached` to `at`. Memoizing may begin here.
    #[cold]
    #[inline(never)]
    pub(crate) fn refuel(
        &mut self,
        program: &Program,
        reached: usize,
        at: usize,
    ) -> Result<(), Exhausted> {
        program.heartbeat.into_iter().for_each(|beat| beat());
        self.meter.reached = self.meter.reached.max(reached);
        self.meter.refill()?;
        self.memo.review(program, &self.meter, at);
        (self.is_dirty, self.has_refuelled) = (true, true);
        Ok(())
    }

    /// Ends a run from `start`, which has come to `at`. One with no match gives all of that back.
    #[inline]
    pub(crate) fn end_run(
        &mut self,
        program: &Program,
        outcome: &Outcome,
        (start, at): (usize, usize),
    ) -> Result<(), Exhausted> {
        self.meter.reached = self.meter.reached.max(at);
        let mut kept = at;
        if !matches!(outcome, Outcome::Matched { .. }) {
            let has_failed = matches!(outcome, Outcome::Failed);
            if !has_failed && self.memo.keeps_stops && self.memo.has_begun() {
                self.remember_stop(program, at)?;
            }
            self.meter.fuel -= at as i64 - start as i64 + i64::from(has_failed);
            kept = start;
        }
        if self.meter.fuel < 0 { self.refuel(program, at, kept) } else { Ok(()) }
    }

    /// Lets the next runs of a search know that the results under way would stop.
    #[cold]
    fn remember_stop(&mut self, program: &Program, at: usize) -> Result<(), Exhausted> {
        let (memo, machine) = self.split(program);
        memo.remember(program.stop, (at, 0), false, machine)
    }

    #[inline(always)]
    fn split(&mut self, program: &Program) -> (&mut Memoizer, Machine<'_>) {
        let Self { memo, log, context, seeds, meter, .. } = self;
        (memo, Machine { effects: program.effects, log, context, seeds, meter })
    }

    /// Whether a pass through the memo point of `site` at `at` comes to the memo.
    #[inline(always)]
    pub(crate) fn is_admitted(&self, site: SiteId, at: usize) -> bool {
        match self.memo.modes[site.index()] {
            Mode::Off => false,
            Mode::Sampled => self.memo.is_due(at, self.meter.clock(at)),
            Mode::Always => true,
        }
    }

    /// At a site whose memo point is on: replays its result, if it has one, and returns the exit and
    /// the position. `place` is the position and the depth of the stack.
    #[inline(always)]
    pub(crate) fn recall(
        &mut self,
        program: &Program,
        site: SiteId,
        place: (usize, usize),
    ) -> Result<Option<(Label, usize)>, Exhausted> {
        if self.memo.is_review_overdue(&self.meter, place.0) {
            self.meter.reached = self.meter.reached.max(place.0);
            self.memo.review(program, &self.meter, place.0);
        }
        let (memo, machine) = self.split(program);
        memo.recall(site, place, machine)
    }

    /// At an exit or a failure: completes the results under way at that depth, or deeper.
    #[inline(always)]
    pub(crate) fn remember(
        &mut self,
        program: &Program,
        exit: Label,
        place: (usize, usize),
    ) -> Result<(), Exhausted> {
        self.tidy_pool()?;
        let (memo, machine) = self.split(program);
        memo.remember(exit, place, exit != Label::FAIL, machine)
    }

    /// Where the span of `set` from `at` ends, when its memo point is on. With the input comes whether
    /// it is streaming.
    #[inline(never)]
    pub(crate) fn span_end(
        &mut self,
        program: &Program,
        set: SetId,
        (input, is_streaming): (&[u8], bool),
        at: usize,
    ) -> Result<usize, Exhausted> {
        let spanner = &program.sets[set.index()];
        let run_to =
            |from, bound: usize| from + spanner.run_len(&input[from..bound.min(input.len())]);
        let bounds = (at, is_streaming.then_some(input.len()));
        self.memo.run_end(self.memo.set_point(set), bounds, &mut self.meter, run_to)
    }

    /// The same for a scan, whether its memo point is on or not.
    #[inline]
    pub(crate) fn scan_end(
        &mut self,
        program: &Program,
        needle: NeedleId,
        (input, is_streaming): (&[u8], bool),
        at: usize,
    ) -> Result<usize, Exhausted> {
        let finder = &program.needles[needle.index()];
        let run_to = |from: usize, bound: usize| {
            let end = (bound + finder.needle().len() - 1).min(input.len());
            finder.find(&input[from..end]).map_or(bound.min(input.len()), |len| from + len)
        };
        let Some(point) = self.memo.needle_point(needle) else {
            return Ok(run_to(at, input.len()));
        };
        self.memo.run_end(point, (at, is_streaming.then_some(input.len())), &mut self.meter, run_to)
    }
}
