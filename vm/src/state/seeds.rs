//! The seeds of the left-recursive rules that are under way.

use super::context::{Roots, Snapshot};
use super::memory::reserve;
use super::record::Chunk;
use crate::Exhausted;

/// The best result so far of a left-recursive rule.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    pub(crate) end: usize,
    pub(crate) records: Chunk,
    pub(crate) context: Snapshot,
}

pub(crate) struct Seed {
    rule: u32,
    at: usize,
    /// A bit for its cycle, and for that of each older seed at this position.
    cycles: u64,
    /// Where the records of each round begin.
    pub(crate) log_len: usize,
    pub(crate) growth: Option<Growth>,
    /// Whether this round used the seed. If not, another round would give the same result.
    pub(crate) was_read: bool,
}

/// Oldest first, so positions never decrease.
#[derive(Default)]
pub(crate) struct Seeds(pub(crate) Vec<Seed>);

impl Seeds {
    /// `cycle` is a bit. `limit` is the most bytes that the seeds may take.
    pub(crate) fn plant(
        &mut self,
        rule: u32,
        cycle: u64,
        at: usize,
        log_len: usize,
        limit: usize,
    ) -> Result<(), Exhausted> {
        reserve(&mut self.0, 1, limit / size_of::<Seed>(), Exhausted::Stack)?;
        let cycles = self.cycles_at(at) | cycle;
        self.0.push(Seed { rule, at, cycles, log_len, growth: None, was_read: false });
        Ok(())
    }

    /// The contexts that the seeds would restore.
    pub(crate) fn contexts(&self) -> impl Roots {
        self.0.iter().map(|seed| seed.growth.map(|growth| growth.context).unwrap_or_default())
    }

    pub(crate) fn chunks(&mut self) -> impl Iterator<Item = &mut Chunk> {
        self.0.iter_mut().filter_map(|seed| Some(&mut seed.growth.as_mut()?.records))
    }

    /// The seeds planted at `at`. Each one looked at costs a step.
    fn here<'a>(&'a mut self, at: usize, fuel: &'a mut i64) -> impl Iterator<Item = &'a mut Seed> {
        self.0.iter_mut().rev().take_while(move |seed| seed.at == at).inspect(|_| *fuel -= 1)
    }

    /// The seed's result, if `rule` is under way at `at`.
    pub(crate) fn read(&mut self, rule: u32, at: usize, fuel: &mut i64) -> Option<Option<Growth>> {
        let seed = self.here(at, fuel).find(|seed| seed.rule == rule)?;
        seed.was_read = true;
        Some(seed.growth)
    }

    /// A bit for each cycle that has a seed at `at`. Cycles may share one.
    #[inline]
    pub(crate) fn cycles_at(&self, at: usize) -> u64 {
        self.0.last().filter(|seed| seed.at == at).map_or(0, |seed| seed.cycles)
    }
}
