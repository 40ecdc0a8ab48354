//! The further runs that show what a parse has skipped.

use pegma_compiler::{Entry, Goal};
use pegma_vm::{LogRecord, MemoryLimits, Outcome};

use super::limits::Limits;
use super::matcher::Matcher;
use super::origin::Origin;
use super::request::{Job, Request};
use super::runner::Runner;
use crate::error::LimitError;

/// What a tree has been made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// A match of a prefix.
    Prefix,
    /// A match, and the skip after it.
    Whole,
    /// A run that has logged its tokens. That of a stream's record may have seen more than the tree has.
    Tokens,
}

impl Matcher {
    /// The log of a run of `job` from `start`, and where it ends.
    fn log_of(
        &self,
        job: Job,
        input: &[u8],
        start: usize,
    ) -> Result<Option<(Vec<LogRecord>, usize)>, LimitError> {
        let mut runner = Runner::new(self, Request::new(job, input));
        let Outcome::Matched { end, .. } = runner.run(start)? else { return Ok(None) };
        Ok(Some((runner.take_log(&(start..end))?, end)))
    }

    /// Adds to `log` the records of the skip after the match of the start rule that ends at `end`.
    #[cold]
    pub(crate) fn log_last_skip(
        &self,
        goal: Goal,
        input: &[u8],
        end: usize,
        log: &mut Vec<LogRecord>,
    ) -> Result<(), LimitError> {
        let Some(index) = self.spaced_start(input, || Origin::whole(input, 0), end)? else {
            return Ok(());
        };
        let job = Job::new(goal, Entry::Skip(index as u32));
        let (last, _) = self.log_of(job, input, end)?.unwrap_or_default();
        log.try_reserve_exact(last.len()).map_err(LimitError::of_memory)?;
        log.extend(last);
        Ok(())
    }

    /// A log with each skip of the tree that ends at `end`. It is `None` if no run can add to what the
    /// tree has.
    ///
    /// The run only repeats one that has kept to the limits, so it has none. It fails only if the system
    /// runs out of memory.
    pub(crate) fn log_of_tokens(
        &self,
        input: &[u8],
        end: usize,
        reach: Reach,
    ) -> Result<Option<Vec<LogRecord>>, LimitError> {
        if reach == Reach::Tokens || self.grammar().skip_rules().is_empty() {
            return Ok(None);
        }
        let most = isize::MAX as usize;
        let memory = MemoryLimits { stack: most, memo: most, results: most };
        let limits = Limits { memory, ..self.limits }.steps(u64::MAX);
        let unlimited = Self { programs: self.programs.clone(), limits };
        let again = unlimited.log_of(Goal::Tokens.into(), input, 0)?;
        let Some((mut log, _)) = again.filter(|again| again.1 == end) else { return Ok(None) };
        if reach == Reach::Whole {
            unlimited.log_last_skip(Goal::Tokens, input, end, &mut log)?;
        }
        Ok(Some(log))
    }
}
