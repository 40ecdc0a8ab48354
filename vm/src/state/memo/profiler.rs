//! When to memoize everything.
//!
//! A run earns credit by progress, and spends it by work. When it has none left, every site is
//! memoized for a while, which is a *watch*. Then only the sites that repaid it stay on.

/// The work that each new byte of input pays for.
const CREDIT_PER_BYTE: i64 = 3;
/// The most credit, in portions of fuel, so that trouble is noticed where it happens. It rises
/// toward the second while watches find nothing, since some grammars are slow without repeating.
const FIRST_CREDIT: i64 = 4;
const MOST_CREDIT: i64 = 512;
/// How long a watch lasts, in portions. It doubles while the run makes no progress.
const FIRST_LENGTH: i64 = 2;
/// For each byte, all the work outside watches is at most this, and one for every few
/// instructions of the program. The guarantee of linear time rests on this bound alone.
const UNWATCHED_PER_BYTE: i64 = 32;
const INSTRUCTIONS_PER_STEP: i64 = 16;

#[derive(Default)]
pub(super) struct Watch {
    pub(super) is_on: bool,
    /// The credit that has been spent or, during a watch, the work so far.
    spent: i64,
    /// How often each of the two has been doubled.
    credit_doublings: u32,
    length_doublings: u32,
    unwatched: i64,
    /// The most gates that have been worth keeping open at once.
    most_repeating: usize,
    /// At the last review.
    clock: i64,
    reached: usize,
    /// When the last watch ended.
    reached_by_watch: Option<usize>,
}

impl Watch {
    /// Returns whether a watch has begun or ended. `size` is the program's number of instructions.
    pub(super) fn review(&mut self, clock: i64, reached: usize, portion: i64, size: usize) -> bool {
        let work = (clock - std::mem::replace(&mut self.clock, clock)).max(0);
        let progress = (reached - std::mem::replace(&mut self.reached, reached)) as i64;
        let credit = portion * (FIRST_CREDIT << self.credit_doublings);
        let rate = UNWATCHED_PER_BYTE + size as i64 / INSTRUCTIONS_PER_STEP;
        let allowance =
            (reached as i64).saturating_mul(rate).saturating_add(portion * FIRST_CREDIT);
        if self.is_on {
            self.spent += work;
            let length = portion * (FIRST_LENGTH << self.length_doublings);
            if self.spent < length || self.unwatched > allowance {
                return false;
            }
            (self.is_on, self.spent, self.reached_by_watch) = (false, 0, Some(reached));
            return true;
        }
        self.unwatched += work;
        self.spent = (self.spent + work - CREDIT_PER_BYTE * progress).max(0);
        if self.spent < credit && self.unwatched <= allowance {
            return false;
        }
        let is_stuck = self.reached_by_watch.is_some_and(|then| reached - then < 64);
        self.length_doublings = if is_stuck { (self.length_doublings + 1).min(32) } else { 0 };
        (self.is_on, self.spent) = (true, 0);
        true
    }

    /// Takes the number of gates that are worth keeping open, when a watch has begun or ended.
    pub(super) fn count(&mut self, repeating: usize) {
        let has_found = repeating > self.most_repeating;
        self.most_repeating = self.most_repeating.max(repeating);
        if !self.is_on && !has_found {
            let most = (MOST_CREDIT / FIRST_CREDIT).ilog2();
            self.credit_doublings = most.min(self.credit_doublings + 1);
        }
    }
}
