//! Decides when to try memoizing everything.
//!
//! A run has a budget, which progress fills and work drains. When it is empty, every site is memoized
//! for a while. That is a *profiling window*. Afterwards only the sites that saved time stay on.

/// The work that each new byte of input pays for.
const BUDGET_PER_BYTE: i64 = 3;
/// The most budget, in quanta of fuel, so that trouble is noticed where it happens. It rises
/// toward the second while windows find nothing, since some grammars are slow without repeating.
const FIRST_BUDGET: i64 = 4;
const MOST_BUDGET: i64 = 512;
/// How long a window lasts, in quanta. It doubles while the run makes no progress.
const FIRST_LENGTH: i64 = 2;
/// For each byte, all the work outside windows is at most this, and one for every few
/// instructions of the program. The guarantee of linear time rests on this bound alone.
const UNPROFILED_PER_BYTE: i64 = 32;
const INSTRUCTIONS_PER_STEP: i64 = 16;

#[derive(Default)]
pub(super) struct Profiler {
    pub(super) is_on: bool,
    /// The budget that has been spent or, during a window, the work so far.
    spent: i64,
    /// How often each of the two has been doubled.
    budget_doublings: u32,
    length_doublings: u32,
    unprofiled: i64,
    /// The most memo points that have been worth keeping on at once.
    most_repeating: usize,
    /// At the last review.
    pub(super) clock: i64,
    reached: usize,
    /// When the last window ended.
    reached_by_window: Option<usize>,
}

impl Profiler {
    /// Returns whether a window has begun or ended. `size` is the program's number of instructions.
    pub(super) fn review(&mut self, clock: i64, reached: usize, quantum: i64, size: usize) -> bool {
        let work = (clock - std::mem::replace(&mut self.clock, clock)).max(0);
        let progress = (reached - std::mem::replace(&mut self.reached, reached)) as i64;
        let budget = quantum * (FIRST_BUDGET << self.budget_doublings);
        let rate = UNPROFILED_PER_BYTE + size as i64 / INSTRUCTIONS_PER_STEP;
        let allowance =
            (reached as i64).saturating_mul(rate).saturating_add(quantum * FIRST_BUDGET);
        if self.is_on {
            self.spent += work;
            let length = quantum * (FIRST_LENGTH << self.length_doublings);
            if self.spent < length || self.unprofiled > allowance {
                return false;
            }
            (self.is_on, self.spent, self.reached_by_window) = (false, 0, Some(reached));
            return true;
        }
        self.unprofiled += work;
        self.spent = (self.spent + work - BUDGET_PER_BYTE * progress).max(0);
        if self.spent < budget && self.unprofiled <= allowance {
            return false;
        }
        let is_stuck = self.reached_by_window.is_some_and(|then| reached - then < 64);
        self.length_doublings = if is_stuck { (self.length_doublings + 1).min(32) } else { 0 };
        (self.is_on, self.spent) = (true, 0);
        true
    }

    /// Takes the number of memo points that are worth keeping on, when a window has begun or ended.
    pub(super) fn count(&mut self, repeating: usize) {
        let has_found = repeating > self.most_repeating;
        self.most_repeating = self.most_repeating.max(repeating);
        if !self.is_on && !has_found {
            let most = (MOST_BUDGET / FIRST_BUDGET).ilog2();
            self.budget_doublings = most.min(self.budget_doublings + 1);
        }
    }
}
