//! Runs one program on record after record.
//!
//! As in a search, the runs share what they remember, so that looking far ahead from each record
//! stays linear. That is forgotten when the buffer changes, which bounds its memory.

use std::io::Read;

use pegma_vm::{Effects, Exhausted, MatchEnd, Outcome, Policy, Scratch, Stream};

use super::StreamError;
use super::buffer::Buffer;
use crate::Pattern;
use crate::exec::executable::Executable;
use crate::exec::runner::{is_memo_to_blame, limit_error, policy_of, step_limit};
use pegma_vm::DiagnosticOptions;

/// What starting a run costs, in bytes of matching.
const RUN_BYTES: isize = 128;
/// So that long records after many short ones are soon noticed.
const MAX_SAVINGS: isize = 64 << 10;

#[derive(Default)]
pub(super) struct StreamRunner {
    pub(super) scratch: Box<Scratch>,
    /// Whether the next run goes on from the count and the results of the last.
    is_shared: bool,
    /// What running ahead has saved, in bytes of matching, less what it has spent on records that had
    /// not all been read. While that is negative, each record has its own run.
    savings: isize,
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
        if self.goes_on(pattern) {
            match self.attempt(false, executable, buffer, buffer.start) {
                Ok(outcome) => return Ok(outcome),
                Err(Exhausted::Input) => buffer.relieve()?,
                // Earlier records may have used that up.
                Err(_) => {}
            }
        }
        self.run_afresh(pattern, executable, buffer, buffer.start, None)
    }

    /// Writes the `ends` of some of the records that match in what has been read, and returns how
    /// many. Their log is flat. Whatever stops it is met again by [`run`](Self::run).
    pub(super) fn run_ahead(
        &mut self,
        pattern: &Pattern,
        executable: &Executable,
        buffer: &Buffer<impl Read>,
        ends: &mut [MatchEnd],
    ) -> usize {
        // To the machine, a record that has recovered from an error is a match.
        let is_possible = self.goes_on(pattern) && !pattern.programs.analysis().may(Effects::STOPS);
        let Some(native) = executable.for_batch().filter(|_| is_possible) else { return 0 };
        if self.savings < 0 {
            self.savings += RUN_BYTES / 8;
            return 0;
        }
        let (input, start) = (buffer.input(), buffer.start);
        let (count, exhausted) = native.run_batch(input, start, ends, &mut self.scratch);
        let last = ends[..count].last();
        let wasted = exhausted.map_or(0, |_| input.len() - last.map_or(start, |last| last.at));
        self.savings = MAX_SAVINGS.min(self.savings + count as isize * RUN_BYTES) - wasted as isize;
        self.is_shared = matches!(exhausted, None | Some(Exhausted::Input));
        let Some(last) = last.filter(|_| executable.logs) else { return count };
        self.scratch.records().truncate(last.log_len);
        self.scratch.finish_log(executable.has_folds).map_or(0, |()| count)
    }

    /// A limit on steps that the user has set holds for each record alone.
    fn goes_on(&self, pattern: &Pattern) -> bool {
        self.is_shared && pattern.limits.steps.is_none()
    }

    #[inline(always)]
    fn attempt(
        &mut self,
        counts_exactly: bool,
        executable: &Executable,
        buffer: &mut Buffer<impl Read>,
        start: usize,
    ) -> Result<Outcome, Exhausted> {
        let scratch = &mut *self.scratch;
        let outcome = match buffer.has_ended() {
            true => executable.run(counts_exactly, buffer.input(), start, scratch),
            false => executable.run_streaming(counts_exactly, buffer, start, scratch),
        }?;
        if executable.logs && matches!(outcome, Outcome::Matched { .. }) {
            scratch.finish_log(executable.has_folds)?;
        }
        Ok(outcome)
    }

    /// The buffer grows by a factor each time that it ends a run, so beginning again stays linear.
    pub(super) fn run_afresh(
        &mut self,
        pattern: &Pattern,
        executable: &Executable,
        buffer: &mut Buffer<impl Read>,
        start: usize,
        options: Option<&DiagnosticOptions>,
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
            self.scratch.begin(
                &executable.program,
                policy,
                pattern.programs.settings.tuning,
                steps,
            );
            if learns {
                executable.teach(&mut self.scratch);
            }
            options.inspect(|options| self.scratch.diagnose(options));
            self.is_shared = first_error.is_none();
            match self.attempt(counts_exactly, executable, buffer, start) {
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
