//! Captures outside their match, which come of PCRE's `\K` and of its groups in look-arounds.

use pegma_compiler::{Event, Marker};
use pegma_vm::LogRecord;

use crate::tree::captures::range_of;
use crate::{LimitError, Match, Text};

const MATCH_START: u32 = Event::Marker(Marker::MatchStart).tag();

/// How far from the end of its match such a capture can lie, in an input of more than 4 GiB.
const REACH: usize = (u32::MAX / 2) as usize;

/// The mark of the last `\K` that was passed.
pub(crate) fn start_mark(log: &[LogRecord]) -> Option<usize> {
    log.iter().rposition(|record| record.tag == MATCH_START)
}

impl<T: Text + ?Sized> Match<'_, T> {
    /// Moves its start to the last `\K`, whose mark then begins where the match was tried. The run
    /// saw `seen` bytes.
    #[cold]
    pub(crate) fn place_outer_captures(&mut self, seen: usize) -> Result<(), LimitError> {
        if seen > REACH && self.reach_ahead() > 0 && self.input.raw().len() > u32::MAX as usize {
            return Err(LimitError::OFFSETS);
        }
        let base = self.base();
        if let Some((_, log)) = &mut self.captured
            && let Some(mark) = start_mark(log).map(|index| &mut log[index])
        {
            mark.start = self.range.start as u32;
            self.range.start = range_of(mark, base).end;
        }
        Ok(())
    }

    /// The same by value, so that a match which needs none of this can stay in registers.
    #[cold]
    #[inline(never)]
    pub(crate) fn with_outer_captures(mut self) -> Result<Self, LimitError> {
        self.place_outer_captures(self.input.raw().len()).map(|()| self)
    }

    /// Where the run that found it began, or its first token.
    pub(crate) fn tried_at(&self) -> usize {
        let log = self.records();
        start_mark(log).map_or(self.start(), |index| range_of(&log[index], self.base()).start)
    }

    /// How far beyond its end a capture may end.
    #[inline]
    pub(crate) fn reach_ahead(&self) -> usize {
        let programs = self.captured.as_ref().map(|(origin, _)| &origin.programs);
        if programs.is_some_and(|programs| programs.has_outer_captures) { REACH } else { 0 }
    }
}
