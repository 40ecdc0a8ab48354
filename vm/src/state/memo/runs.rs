//! The remembered ends of spans and scans. Each ends at the same place from anywhere on its way.

use super::table::{Answer, Key};
use super::{Memoizer, Mode};
use crate::Exhausted;
use crate::isa::{Label, NeedleId, SetId};
use crate::state::context::Snapshot;
use crate::state::meter::Meter;

/// An end is stored at each multiple of this many bytes that is passed on the way to it.
const BLOCK: usize = 512;

impl Memoizer {
    #[inline]
    pub(crate) fn set_point(&self, set: SetId) -> usize {
        self.first_set + set.index()
    }

    #[inline]
    pub(crate) fn is_on(&self, id: usize) -> bool {
        self.modes[id] != Mode::Off
    }

    /// That of `needle`, if it is on.
    pub(crate) fn needle_point(&self, needle: NeedleId) -> Option<usize> {
        Some(self.first_needle + needle.index()).filter(|&id| self.has_begun() && self.is_on(id))
    }

    /// Where the run of the memo point `id` from `at` ends. `run_to(from, bound)` reads it from one
    /// position up to at most another. No whole block is read twice. A run that reaches `cut` may go
    /// on beyond that, and is not remembered.
    #[inline]
    pub(crate) fn run_end(
        &mut self,
        id: usize,
        (at, cut): (usize, Option<usize>),
        meter: &mut Meter,
        run_to: impl Fn(usize, usize) -> usize,
    ) -> Result<usize, Exhausted> {
        let key = |at| Key { at, point: id as u32, context: Snapshot::default() };
        // These memo points have one slot.
        let last = *self.points[id].slot(0);
        let mut known = last.answer.map(|it| it.end).filter(|&end| (last.at..=end).contains(&at));
        let first_block = (at + 1).next_multiple_of(BLOCK);
        let (mut read, mut block) = (at, first_block);
        while known.is_none() {
            read = run_to(read, block);
            if read < block {
                break;
            }
            if block < self.points[id].stored_below {
                known = self.table.get(&key(block), self.room())?.map(|answer| answer.end);
            }
            block += if known.is_none() { BLOCK } else { 0 };
        }
        let end = known.unwrap_or(read);
        if Some(end) == cut {
            return Ok(end);
        }
        if read > at || known.is_none() {
            let last = self.points[id].slot(0);
            (last.at, last.answer) = (at, Some(Answer::plain(end, Label::FAIL)));
        }
        meter.skip_briefly(end - read);
        // A vector takes many bytes in the time of one step.
        match (end - read) / 8 {
            0 => _ = self.miss(id),
            saved => self.hit(id, saved as i64),
        }
        for passed in (first_block..block).step_by(BLOCK) {
            self.keep(key(passed), Answer::plain(end, Label::FAIL))?;
        }
        Ok(end)
    }
}
