//! What a walk remembers, so that it takes linear time: the results of rules, and stretches of a loop's
//! rounds. It does so only for those that it has seen come back to a place.

use pegma_compiler::grammar::RuleId;
use pegma_compiler::network::NodeId;
use rustc_hash::FxHashMap;

use super::Mode;
use super::context::Context;
use crate::error::memory::grow;
use crate::error::{Limit, LimitError};

/// A rule or a loop.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) point: Point,
    pub(super) at: u32,
    pub(super) context: Context,
    pub(super) mode: Mode,
}

/// Where it ended and with what, unless it failed.
pub(super) type Outcome = Option<(u32, Context)>;

/// Each is one more than a position, or else 0.
#[derive(Clone, Copy, Default)]
struct Visits {
    latest: u32,
    /// No result begins later.
    stored: u32,
    has_returned: bool,
}

pub(super) struct Memo {
    table: FxHashMap<Key, Outcome>,
    /// The keys in the order in which they were stored.
    order: Vec<Key>,
    /// By point: the loops by their nodes, and then the rules.
    visits: Vec<Visits>,
    nodes: usize,
    stored_steps: u64,
    limit: usize,
}

impl Memo {
    /// A result of fewer steps is found again as soon as it is looked up.
    const LEAST_COST: u32 = 32;
    const CLOCK: u32 = u32::MAX >> 1;

    pub(super) fn new(nodes: usize, rules: usize, limit: usize) -> Self {
        let visits = vec![Visits::default(); nodes + rules];
        Self {
            table: FxHashMap::default(),
            order: Vec::new(),
            visits,
            nodes,
            stored_steps: 0,
            limit,
        }
    }

    pub(super) fn of_rule(&self, rule: RuleId) -> Point {
        Point((self.nodes + rule.index()) as u32)
    }

    pub(super) fn of_loop(star: NodeId) -> Point {
        Point(star.0)
    }

    /// Notes a visit, and gives what is known of it.
    #[inline(always)]
    pub(super) fn visit(&mut self, key: Key) -> Option<Outcome> {
        let visits = &mut self.visits[key.point.0 as usize];
        visits.has_returned |= key.at < visits.latest;
        visits.latest = key.at + 1;
        if key.at < visits.stored { self.table.get(&key).copied() } else { None }
    }

    /// A time by which the cost of a call is measured, given the `steps` so far. What is stored no longer counts.
    #[inline(always)]
    pub(super) fn clock(&self, steps: u64) -> u32 {
        steps.wrapping_sub(self.stored_steps) as u32 & Self::CLOCK
    }

    /// Stores the result of a call that began at the time `since`, if that is worth it.
    #[inline(always)]
    pub(super) fn offer(
        &mut self,
        key: Key,
        outcome: Outcome,
        since: u32,
        steps: u64,
    ) -> Result<(), LimitError> {
        let cost = self.clock(steps).wrapping_sub(since) & Self::CLOCK;
        if cost < Self::LEAST_COST || !self.is_worth_storing(key.point) {
            return Ok(());
        }
        self.stored_steps += u64::from(cost);
        self.store(key, outcome)
    }

    #[inline(always)]
    pub(super) fn is_worth_storing(&self, point: Point) -> bool {
        self.visits[point.0 as usize].has_returned
    }

    pub(super) fn store(&mut self, key: Key, outcome: Outcome) -> Result<(), LimitError> {
        if self.order.len() == self.order.capacity() {
            // The table takes about three times as much as this list.
            grow(&mut self.order, Limit::Memo, self.limit / 4)
                .map_err(|error| LimitError { value: 4 * error.value, ..error })?;
        }
        self.table.try_reserve(1).map_err(LimitError::of_memory)?;
        self.table.insert(key, outcome);
        self.order.push(key);
        let stored = &mut self.visits[key.point.0 as usize].stored;
        *stored = (*stored).max(key.at + 1);
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.order.len()
    }

    /// Forgets what was stored since it had this `len`.
    pub(super) fn truncate(&mut self, len: usize) {
        for key in self.order.drain(len..) {
            self.table.remove(&key);
        }
    }
}
