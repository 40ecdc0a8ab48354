//! Remembered results, and the choice of what to remember. `docs/limits.md` has the proof that this
//! makes time linear.
//!
//! Each [site](crate::isa::sites), set and needle has a *gate*. A memoizing run comes here only
//! through those that are open. A site keeps its recent results, and puts the costly ones in a
//! table.

pub(crate) mod point;
mod profiler;
mod results;
mod runs;
mod table;

use std::collections::VecDeque;

use super::context::Snapshot;
use super::meter::Meter;
use super::record::Chunk;
use crate::Program;
use crate::isa::liveness::Reads;
use crate::isa::sites::SiteId;
use crate::program::ProgramId;
pub(crate) use point::{Gate, Opening};
use profiler::Watch;
pub(crate) use results::Machine;
use table::{Key, Table};

/// What passing a gate in vain costs, in steps.
const MISS_COST: i64 = 5;
/// The most that hits count for, so that a gate closes soon after the last one.
const MOST_WORTH: i64 = 1 << 15;

/// Which results are remembered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// None.
    #[default]
    Nothing,
    /// Those that are found to repeat.
    Repeats,
    /// Every costly one, of rules, loops and spans.
    Everything,
    /// The last so many of each rule.
    Recent(usize),
}

/// The scale of memoizing, in steps. It changes no result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pace {
    /// Between two reviews of what is memoized.
    pub portion: u32,
    /// A result that would take fewer to compute again stays out of the table.
    pub worth_storing: u32,
}

impl Pace {
    /// The one that is quickest on large inputs.
    pub const USUAL: Self = Self { portion: 1 << 11, worth_storing: 128 };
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
    /// The same, less [`Memo::stored_steps`].
    own_start: i64,
    /// The cycles that had a seed here at its start.
    growing: u64,
}

#[derive(Default)]
pub(crate) struct Memo {
    pub(crate) policy: Policy,
    pub(crate) pace: Pace,
    /// Whether a stop is a result.
    pub(crate) keeps_stops: bool,
    /// The most bytes that the tables may take.
    pub(crate) limit: usize,
    /// What the gates were made for.
    pub(super) program: ProgramId,
    /// The length of the longest input that a result may be about.
    pub(crate) input_len: usize,
    /// By gate. It is empty until memoizing begins, and then never moves.
    pub(crate) openings: Vec<Opening>,
    pub(crate) gates: Vec<Gate>,
    /// What their slots have grown by.
    slot_bytes: usize,
    /// Where the gates of the sets begin, and those of the needles.
    first_set: usize,
    first_needle: usize,
    table: Table,
    /// For [`Policy::Recent`]: by site, its keys in the table, oldest first.
    ages: Vec<VecDeque<Key>>,
    /// Oldest first.
    pending: Vec<Pending>,
    /// The steps that the table's results took. They are left out of the cost of their callers,
    /// which could be computed again without them.
    stored_steps: i64,
    /// No result is known from this position on.
    pub(crate) known_below: usize,
    watch: Watch,
}

impl Memo {
    /// Whether runs must be of the memoizing kind.
    #[inline]
    pub(crate) fn has_begun(&self) -> bool {
        !self.openings.is_empty()
    }

    /// Every run of either engine begins here. The engines index the gates, and follow the addresses
    /// and lengths of results, without a check. So what was remembered for another program, or for a
    /// longer input, is forgotten.
    #[inline]
    pub(crate) fn begin_run(&mut self, program: &Program, input_len: usize) {
        if self.has_begun() {
            self.pending.clear();
            if self.program != program.id || input_len < self.input_len {
                self.begin(program, &[]);
            }
        }
        self.input_len = input_len;
    }

    /// Forgets every result, and opens the gates as the policy wants them, given that those of
    /// `repeating` have repaid it.
    #[inline(never)]
    pub(crate) fn begin(&mut self, program: &Program, repeating: &[u32]) {
        if self.has_begun() {
            let Self { policy, pace, keeps_stops, limit, .. } = *self;
            *self = Self { policy, pace, keeps_stops, limit, ..Self::default() };
        }
        self.program = program.id;
        let sites = &program.sites().sites;
        self.first_set = sites.len();
        self.first_needle = self.first_set + program.sets.len();
        self.gates = sites.iter().map(|site| Gate::new(site.is_loop, site.reads)).collect();
        // There is always one, so that a run can tell that memoizing has begun.
        let count = (self.first_needle + program.needles.len()).max(1);
        self.gates.resize(count, Gate::new(true, Reads::default()));
        repeating.iter().for_each(|&gate| self.gates[gate as usize].worth = MOST_WORTH / 8);
        self.openings = self.gates.iter().map(|gate| self.opening(gate)).collect();
    }

    fn opening(&self, gate: &Gate) -> Opening {
        match self.policy {
            Policy::Recent(1..) if !gate.is_loop => Opening::Wide,
            Policy::Nothing | Policy::Recent(_) => Opening::Closed,
            _ if gate.worth > 0 || self.watch.is_on && !gate.is_loop => Opening::Wide,
            Policy::Repeats if !self.watch.is_on => Opening::Closed,
            Policy::Repeats | Policy::Everything => Opening::Ajar,
        }
    }

    /// The gates that are worth keeping open.
    pub(crate) fn repeating(&self) -> Vec<u32> {
        (0..).zip(&self.gates).filter(|(_, gate)| gate.worth > 0).map(|(id, _)| id).collect()
    }

    /// Opens or closes gates, by what the run has done since the last time.
    pub(crate) fn review(&mut self, program: &Program, meter: &Meter, at: usize) {
        if self.policy != Policy::Repeats {
            return;
        }
        let (portion, size) = (self.pace.portion.into(), program.assembly.code.len());
        if !self.watch.review(meter.clock(at), meter.reached, portion, size) {
            return;
        }
        if !self.has_begun() {
            self.begin(program, &[]);
        }
        let repeating = self.gates.iter().filter(|gate| gate.worth > 0).count();
        self.watch.count(repeating);
        for id in 0..self.gates.len() {
            self.gates[id].worth = self.gates[id].worth.max(0);
            self.openings[id] = self.opening(&self.gates[id]);
        }
    }

    #[inline]
    fn hit(&mut self, id: usize, saved: i64) {
        let gate = &mut self.gates[id];
        gate.worth += saved;
        if gate.worth > 0 {
            self.openings[id] = Opening::Wide;
        }
    }

    /// Counts a miss, and says whether the gate stays open.
    #[inline]
    fn miss(&mut self, id: usize) -> bool {
        let gate = &mut self.gates[id];
        gate.worth = gate.worth.min(MOST_WORTH) - MISS_COST;
        if gate.worth > 0 {
            return true;
        }
        // Only during a watch do misses count against later hits.
        gate.worth = gate.worth.max(if self.watch.is_on { -MOST_WORTH } else { 0 });
        self.openings[id] = self.opening(&self.gates[id]);
        self.openings[id] != Opening::Closed
    }

    /// The clock at which the newest result under way will be worth storing, by its own cost.
    #[inline]
    pub(crate) fn due(&self) -> i64 {
        let due = |pending: &Pending| pending.own_start + i64::from(self.pace.worth_storing);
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
            self.gates[pending.site.index()].cycles |= cycles;
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.table.bytes() + self.bytes_beside_table()
    }

    fn bytes_beside_table(&self) -> usize {
        self.pending.capacity() * size_of::<Pending>()
            + self.gates.len() * size_of::<Gate>()
            + self.slot_bytes
            + if self.ages.is_empty() { 0 } else { self.table.bytes() / 3 }
    }

    /// What the table may take.
    fn room(&self) -> usize {
        self.limit.saturating_sub(self.bytes_beside_table())
    }

    pub(crate) fn chunks(&mut self) -> impl Iterator<Item = &mut Chunk> {
        let slots = self.gates.iter_mut().flat_map(Gate::slots);
        self.table.chunks().chain(slots.filter_map(|slot| Some(&mut slot.answer.as_mut()?.records)))
    }
}
