//! Remembered results, and the choice of what to remember. `docs/architecture.md` has the proof that
//! this makes time linear.
//!
//! Each [site](crate::isa::sites), set and needle has a *memo point*, which is off, sampled or always
//! on. A memoizing run comes here only through those that are not off. A site keeps its recent
//! results, and puts the costly ones in a table.

pub(crate) mod point;
mod profiler;
mod results;
mod runs;
mod table;

use std::collections::VecDeque;
use std::fmt;

use bitvec::prelude::*;

use super::context::Snapshot;
use super::meter::Meter;
use super::record::Chunk;
use crate::Program;
use crate::isa::liveness::Reads;
use crate::isa::sites::SiteId;
use crate::program::ProgramId;
pub(crate) use point::{MemoPoint, Mode};
use profiler::Profiler;
pub(crate) use results::Machine;
use table::{Key, Table};

/// What passing a memo point in vain costs, in steps.
const MISS_COST: i64 = 5;
/// What it costs to share records and replay them, which native code leaves to Rust.
const SHARING_COST: i64 = 24;
/// The most that hits count for, so that a memo point goes off soon after the last one.
const MOST_WORTH: i64 = 1 << 15;
/// The most work between two reviews of a profiling window, in quanta of fuel.
const MOST_QUANTA_UNREVIEWED: i64 = 32;

/// When results are remembered, so that backtracking does not compute them again.
/// Every choice gives the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Memo {
    /// Where backtracking shows that they repeat. Time is linear in the input.
    #[default]
    Auto,
    /// Never. Time can be exponential, up to the limit on steps.
    Off,
    /// From the start, for rules and loops. Time is linear in the input.
    Packrat,
    /// The last so many results of each rule, with their nodes and captures. No more is kept for a
    /// longer input, and time has no guarantee.
    Recent(usize),
}

/// As `auto`, `off`, `packrat` or `recent:2`.
impl fmt::Display for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Recent(count) = self else { return f.pad(&format!("{self:?}").to_lowercase()) };
        write!(f, "recent:{count}")
    }
}

/// The scale of memoizing, in steps. It changes no result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    /// Between two reviews of what is memoized.
    pub fuel_quantum: u32,
    /// A result that would take fewer to compute again stays out of the table.
    pub worth_storing: u32,
}

impl Tuning {
    /// The one that is quickest on large inputs.
    pub const USUAL: Self = Self { fuel_quantum: 1 << 11, worth_storing: 128 };
}

/// A result that is being computed.
#[derive(Clone, Copy)]
struct Pending {
    site: SiteId,
    log_len: u32,
    at: usize,
    /// The height of the engine's stack, in any unit.
    depth: usize,
    context: Snapshot,
    clock: i64,
    /// The same, less [`Memoizer::stored_steps`].
    own_start: i64,
    /// The cycles that had a seed here at its start.
    growing: u64,
    /// Whether it has been asked for, when the table had it without its records.
    is_wanted: bool,
}

#[derive(Default)]
pub(crate) struct Memoizer {
    pub(crate) policy: Memo,
    pub(crate) tuning: Tuning,
    /// Whether a stop is a result.
    pub(crate) keeps_stops: bool,
    /// The most bytes that the tables may take.
    pub(crate) limit: usize,
    /// What the memo points were made for.
    pub(super) program: ProgramId,
    /// The length of the longest input that a result may be about.
    pub(crate) input_len: usize,
    /// By memo point. It is empty until memoizing begins, and then never moves.
    pub(crate) modes: Vec<Mode>,
    pub(crate) points: Vec<MemoPoint>,
    /// What their slots have grown by.
    slot_bytes: usize,
    /// Where the memo points of the sets begin, and those of the needles.
    first_set: usize,
    first_needle: usize,
    table: Table,
    /// For [`Memo::Recent`]: by site, its keys in the table, oldest first.
    ages: Vec<VecDeque<Key>>,
    /// Oldest first.
    pending: Vec<Pending>,
    /// The steps that the table's results took. They are left out of the cost of their callers,
    /// which could be computed again without them.
    stored_steps: i64,
    /// No result is known from this position on.
    pub(crate) known_below: usize,
    profiler: Profiler,
}

impl Memoizer {
    /// Whether runs must be of the memoizing kind.
    #[inline]
    pub(crate) fn has_begun(&self) -> bool {
        !self.modes.is_empty()
    }

    /// Every run of either engine begins here. The engines index the memo points, and follow the
    /// addresses and lengths of results, without a check. So what was remembered for another program,
    /// or for a longer input, is forgotten.
    #[inline]
    pub(crate) fn begin_run(&mut self, program: &Program, input_len: usize) {
        if self.has_begun() {
            self.pending.clear();
            if self.program != program.id || input_len < self.input_len {
                self.begin(program, BitSlice::empty());
            }
        }
        self.input_len = input_len;
    }

    /// Forgets every result, and sets the memo points as the policy wants them, given that those of
    /// `repeating` have repaid it.
    #[inline(never)]
    pub(crate) fn begin(&mut self, program: &Program, repeating: &BitSlice) {
        if self.has_begun() {
            let Self { policy, tuning, keeps_stops, limit, .. } = *self;
            *self = Self { policy, tuning, keeps_stops, limit, ..Self::default() };
        }
        self.program = program.id;
        let sites = &program.sites().sites;
        self.first_set = sites.len();
        self.first_needle = self.first_set + program.sets.len();
        self.points = sites.iter().map(|site| MemoPoint::new(site.is_loop, site.reads)).collect();
        // There is always one, so that a run can tell that memoizing has begun.
        let count = (self.first_needle + program.needles.len()).max(1);
        self.points.resize(count, MemoPoint::new(true, Reads::default()));
        repeating.iter_ones().for_each(|point| self.points[point].worth = MOST_WORTH / 8);
        self.modes = self.points.iter().map(|point| self.mode(point)).collect();
    }

    fn mode(&self, point: &MemoPoint) -> Mode {
        match self.policy {
            Memo::Recent(1..) if !point.is_loop => Mode::Always,
            Memo::Off | Memo::Recent(_) => Mode::Off,
            _ if point.worth > 0 || self.profiler.is_on && !point.is_loop => Mode::Always,
            Memo::Auto if !self.profiler.is_on => Mode::Off,
            Memo::Auto | Memo::Packrat => Mode::Sampled,
        }
    }

    /// The memo points that are worth keeping on.
    pub(crate) fn repeating(&self) -> BitVec {
        self.points.iter().map(|point| point.worth > 0).collect()
    }

    /// A run that stops backtracking uses no more fuel, so nothing else would end its window.
    #[inline(always)]
    pub(crate) fn is_review_overdue(&self, meter: &Meter, at: usize) -> bool {
        let patience = MOST_QUANTA_UNREVIEWED * i64::from(self.tuning.fuel_quantum);
        self.profiler.is_on && meter.clock(at) - self.profiler.clock > patience
    }

    /// Switches memo points on or off, by what the run has done since the last time.
    #[cold]
    pub(crate) fn review(&mut self, program: &Program, meter: &Meter, at: usize) {
        if self.policy != Memo::Auto {
            return;
        }
        let (quantum, size) = (self.tuning.fuel_quantum.into(), program.assembly.code.len());
        if !self.profiler.review(meter.clock(at), meter.reached, quantum, size) {
            return;
        }
        if !self.has_begun() {
            self.begin(program, BitSlice::empty());
        }
        let repeating = self.points.iter().filter(|point| point.worth > 0).count();
        self.profiler.count(repeating);
        for id in 0..self.points.len() {
            self.points[id].worth = self.points[id].worth.max(0);
            self.modes[id] = self.mode(&self.points[id]);
        }
    }

    #[inline]
    fn hit(&mut self, id: usize, saved: i64) {
        let point = &mut self.points[id];
        point.worth += saved;
        if point.worth > 0 {
            self.modes[id] = Mode::Always;
        }
    }

    /// Counts a miss, and says whether the memo point stays on.
    #[inline]
    fn miss(&mut self, id: usize) -> bool {
        let point = &mut self.points[id];
        point.worth = point.worth.min(MOST_WORTH) - MISS_COST;
        if point.worth > 0 {
            return true;
        }
        // Only during a profiling window do misses count against later hits.
        point.worth = point.worth.max(if self.profiler.is_on { -MOST_WORTH } else { 0 });
        self.modes[id] = self.mode(&self.points[id]);
        self.modes[id] != Mode::Off
    }

    /// The clock at which the newest result under way will be worth storing, by its own cost.
    #[inline]
    pub(crate) fn due(&self) -> i64 {
        let due = |pending: &Pending| pending.own_start + i64::from(self.tuning.worth_storing);
        self.pending.last().map_or(0, |pending| due(pending) + self.stored_steps)
    }

    /// Whether a site at `at` could have a result, or should begin one.
    #[inline]
    pub(crate) fn is_due(&self, at: usize, clock: i64) -> bool {
        at < self.known_below || clock >= self.due()
    }

    /// The depth of the newest result under way, or else one that no stack has.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.pending.last().map_or(0, |pending| pending.depth)
    }

    /// Notes that a seed of one of `cycles` was planted or read at `at`.
    #[inline]
    pub(crate) fn touch(&mut self, cycles: u64, at: usize) {
        if cycles == 0 {
            return;
        }
        for pending in self.pending.iter().rev().take_while(|pending| pending.at >= at) {
            self.points[pending.site.index()].cycles |= cycles;
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.table.bytes() + self.bytes_beside_table()
    }

    fn bytes_beside_table(&self) -> usize {
        self.pending.capacity() * size_of::<Pending>()
            + self.points.len() * size_of::<MemoPoint>()
            + self.slot_bytes
            + if self.ages.is_empty() { 0 } else { self.table.bytes() / 3 }
    }

    /// What the table may take.
    fn room(&self) -> usize {
        self.limit.saturating_sub(self.bytes_beside_table())
    }

    pub(crate) fn chunks(&mut self) -> impl Iterator<Item = &mut Chunk> {
        let slots = self.points.iter_mut().flat_map(MemoPoint::slots);
        self.table.chunks().chain(slots.filter_map(|slot| Some(&mut slot.answer.as_mut()?.records)))
    }
}
