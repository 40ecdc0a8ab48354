//! Runs one program on record after record.
//!
//! As in a search, the runs share what they remember, so that looking far ahead from each record
//! stays linear. That is forgotten when the buffer changes, which bounds its memory.

use std::io::Read;

use pegma_vm::{Exhausted, Feed, Outcome, Policy, Scratch};

use super::StreamError;
use super::buffer::Buffer;
use crate::Pattern;
use crate::executable::Executable;
use crate::runner::{is_memo_to_blame, limit_error, policy_of, step_limit};

#[derive(Default)]
pub(super) struct StreamRunner {
    pub(super) scratch: Box<Scratch>,
    /// Whether the next run goes on from the count and the results of the last.
    is_shared: bool,
}

impl StreamRunner {
    pub(super) fn forget(&mut self) {
        self.is_shared = false;
    }

    /// Runs `executable` at the start of the record in hand, until more input could not change the
    /// outcome. The log of a match is flat.
    #[inline]
    pub(super) fn run(
        &mut self,
        pattern: &Pattern,
        executable: &Executable,
        buffer: &mut Buffer<impl Read>,
    ) -> Result<Outcome, StreamError> {
        // A limit on steps that the user has set holds for each record alone.
        if self.is_shared && pattern.limits.steps.is_none() {
            match self.attempt(false, executable, buffer) {
                Ok(outcome) => return Ok(outcome),
                Err(Exhausted::Input) => buffer.relieve()?,
                // Earlier records may have used that up.
                Err(_) => {}
            }
        }
        self.run_afresh(pattern, executable, buffer)
    }

    #[inline(always)]
    fn attempt(
        &mut self,
        counts_exactly: bool,
        executable: &Executable,
        buffer: &mut Buffer<impl Read>,
    ) -> Result<Outcome, Exhausted> {
        let (start, scratch) = (buffer.start, &mut *self.scratch);
        let outcome = match buffer.has_ended() {
            true => executable.run(counts_exactly, buffer.input(), start, scratch),
            false => executable.run_fed(counts_exactly, buffer, start, scratch),
        }?;
        if executable.logs && matches!(outcome, Outcome::Matched { .. }) {
            scratch.finish_log(executable.has_folds)?;
        }
        Ok(outcome)
    }

    /// The buffer grows by a factor each time that it ends a run, so beginning again stays linear.
    fn run_afresh(
        &mut self,
        pattern: &Pattern,
        executable: &Executable,
        buffer: &mut Buffer<impl Read>,
    ) -> Result<Outcome, StreamError> {
        let counts_exactly = pattern.limits.steps.is_some();
        let (mut policy, mut first_error) = (policy_of(pattern), None);
        loop {
            let steps = step_limit(pattern, executable, policy, buffer.capacity());
            let learns = policy == Policy::Repeats && !counts_exactly;
            if learns && self.scratch.has_memoized() {
                executable.learn(&self.scratch);
            }
            self.scratch.reset();
            self.scratch.set_limits(&pattern.limits.memory);
            self.scratch.begin(&executable.program, policy, pattern.programs.settings.pace, steps);
            if learns {
                executable.teach(&mut self.scratch);
            }
            self.is_shared = first_error.is_none();
            match self.attempt(counts_exactly, executable, buffer) {
                Ok(outcome) => return Ok(outcome),
                Err(Exhausted::Input) => buffer.relieve()?,
                Err(exhausted) => {
                    let error = *first_error.get_or_insert(limit_error(pattern, exhausted, steps));
                    if !is_memo_to_blame(exhausted, policy, &self.scratch) {
                        return Err(error.into());
                    }
                    policy = Policy::Nothing;
                }
            }
        }
    }
}
