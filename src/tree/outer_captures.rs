//! Captures outside their match, which come of PCRE's `\K` and of its groups in look-arounds.

use pegma_compiler::{Event, Marker};
use pegma_vm::LogRecord;

use super::Match;
use crate::error::LimitError;
use crate::exec::log::range_of;
use crate::text::Text;

const MATCH_START: u32 = Event::Marker(Marker::MatchStart).tag();

/// How far from the end of its match such a capture can lie, in an input of more than 4 GiB.
const REACH: usize = (u32::MAX / 2) as usize;

/// The mark of the last `\K` that was passed.
pub(crate) fn start_mark(log: &[LogRecord]) -> Option<&LogRecord> {
    log.iter().rfind(|record| record.tag == MATCH_START)
}

impl<T: Text + ?Sized> Match<'_, T> {
    /// Moves its start to the last `\K`.
    #[cold]
    pub(crate) fn place_outer_captures(&mut self) -> Result<(), LimitError> {
        let is_far = self.origin.span.len() > REACH && self.input.raw().len() > u32::MAX as usize;
        if is_far && self.reach_ahead() > 0 {
            return Err(LimitError::OFFSETS);
        }
        if let Some(mark) = start_mark(self.records()) {
            self.range.start = range_of(mark, self.base()).end;
        }
        Ok(())
    }

    /// The same by value, so that a match which needs none of this can stay in registers.
    #[cold]
    #[inline(never)]
    pub(crate) fn with_outer_captures(mut self) -> Result<Self, LimitError> {
        self.place_outer_captures().map(|()| self)
    }

    /// How far beyond its end a capture may end.
    #[inline]
    pub(crate) fn reach_ahead(&self) -> usize {
        let programs = self.captured.as_ref().map(|(matcher, _)| &matcher.programs);
        if programs.is_some_and(|programs| programs.has_outer_captures) { REACH } else { 0 }
    }
}
