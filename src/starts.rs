//! The start of a pattern: which of several texts matched, and what a spaced one skips.

use pegma_compiler::{Entry, Event, Goal};
use pegma_vm::Outcome;

use crate::runner::Runner;
use crate::{LimitError, Pattern};

impl Pattern {
    /// The index of the text that matches at `at`.
    fn start_at(&self, input: &[u8], at: usize) -> Result<Option<usize>, LimitError> {
        if self.programs.grammar().starts.len() < 2 {
            return Ok(Some(0));
        }
        let program = self.programs.occasional(Goal::Recognize, Entry::Which);
        let mut runner = Runner::of(self, &program, input);
        let Outcome::Matched { .. } = runner.run(at)? else { return Ok(None) };
        let last = runner.records(&(0..0))?.and_then(|log| log.pop());
        Ok(last.and_then(|record| match Event::from_tag(record.tag) {
            Event::Start(index) => Some(index as usize),
            _ => None,
        }))
    }

    /// Where the skip at `at` ends, if `input` begins with a match of a spaced start. Otherwise `at`.
    #[inline]
    pub(crate) fn skip(&self, input: &[u8], at: usize) -> Result<usize, LimitError> {
        if at == input.len() || !self.programs.has_spaced_start {
            return Ok(at);
        }
        let Some(skip) = self.start_at(input, 0)?.and_then(|index| self.programs.skip(index))
        else {
            return Ok(at);
        };
        Ok(Runner::of(self, skip, input).clean_match(at)?.map_or(at, |skipped| skipped.end))
    }
}
