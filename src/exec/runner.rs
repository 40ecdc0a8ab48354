//! The one way to run a program.

use std::ops::Range;

use pegma_vm::{
    DiagnosticOptions, Effects, Exhausted, LogRecord, MAX_EMPTY_ROUNDS, Memo, MemoryLimits,
    Outcome, Scratch,
};

use super::cache::Cache;
use super::executable::Executable;
use super::limits::Usage;
use super::log::{self, Log};
use super::matcher::Matcher;
use super::request::{Haystack, Purpose, Request};
use crate::error::{Limit, LimitError};

/// The default limit on steps where time is not sure to be linear.
const STEP_LIMIT: i64 = 1 << 27;
const STEP_LIMIT_PER_BYTE: i64 = 256;
/// Far enough from the ends of `i64` that counting cannot overflow.
const UNLIMITED: i64 = i64::MAX / 4;

/// What a speculative run may fill on a long input. Changing a limit frees memory, so short ones
/// keep theirs.
const SPECULATIVE_STACK_BYTES: usize = 4 << 20;

/// Into how many strides the milestones of a loop divide an input, at the least and as a rule.
const FEWEST_STRIDES: usize = 8;
const USUAL_STRIDES: usize = 128;

/// Serves one [`Request`], from any number of places in its input. Those runs share one count of
/// steps, and what they remember.
pub(crate) struct Runner<'a, I = &'a [u8]> {
    pub(super) matcher: &'a Matcher,
    pub(super) executable: &'a Executable,
    pub(super) input: I,
    base: usize,
    purpose: Purpose<'a>,
    pub(super) cache: Cache,
    /// Where the last run began.
    start: usize,
    /// Whether the cache still holds the steps and results of an earlier runner.
    pub(super) is_resumed: bool,
}

impl<'a, I: Haystack> Runner<'a, I> {
    #[inline(always)]
    pub(crate) fn new(matcher: &'a Matcher, request: Request<'a, I>) -> Self {
        let mut runner = Self::with(matcher, request, Cache::from_pool);
        runner.begin(runner.usual_policy());
        runner
    }

    /// One that goes on from the `cache` of an earlier runner for the same program and input, or
    /// else begins again if that `is_stale`.
    #[inline]
    pub(super) fn resume(
        matcher: &'a Matcher,
        request: Request<'a, I>,
        cache: Cache,
        is_stale: bool,
    ) -> Self {
        let mut runner = Self::with(matcher, request, || cache);
        let policy = runner.usual_policy();
        runner.is_resumed = !is_stale && matcher.adapts() && runner.cache.policy() == policy;
        if !runner.is_resumed {
            runner.restart(policy);
        }
        runner
    }

    #[inline(always)]
    fn with(matcher: &'a Matcher, request: Request<'a, I>, cache: impl FnOnce() -> Cache) -> Self {
        let Request { job, input, base, purpose } = request;
        let executable = matcher.programs.get(job);
        let (cache, start, is_resumed) = (cache(), 0, false);
        Self { matcher, executable, input, base, purpose, cache, start, is_resumed }
    }

    #[inline(always)]
    fn usual_policy(&self) -> Memo {
        match self.purpose {
            Purpose::Speculate(_) => Memo::Off,
            Purpose::Observe(policy) => policy,
            _ => self.matcher.programs.settings.memo,
        }
    }

    #[inline(always)]
    fn step_limit(&self, policy: Memo) -> i64 {
        let is_linear = || {
            matches!(policy, Memo::Auto | Memo::Packrat)
                && !self.matcher.programs.analysis().may(Effects::CONTEXT)
                && !self.executable.grows_seeds
        };
        match (self.purpose, self.matcher.limits.steps) {
            (Purpose::Speculate(steps), _) => steps,
            (_, Some(steps)) => steps.min(UNLIMITED as u64) as i64,
            (_, None) if is_linear() => UNLIMITED,
            (_, None) => STEP_LIMIT + STEP_LIMIT_PER_BYTE * self.input.capacity() as i64,
        }
    }

    /// Sets up a cache that is clean.
    #[inline(always)]
    fn begin(&mut self, policy: Memo) {
        let (steps, memory) = (self.step_limit(policy), &self.matcher.limits.memory);
        let scratch = &mut *self.cache;
        match self.purpose {
            Purpose::Speculate(_) if self.input.capacity() > SPECULATIVE_STACK_BYTES / 64 => {
                let stack = memory.stack.min(SPECULATIVE_STACK_BYTES);
                scratch.set_limits(&MemoryLimits { stack, ..*memory });
            }
            _ => scratch.set_limits(memory),
        }
        let tuning = self.matcher.programs.settings.tuning;
        scratch.begin(&self.executable.program, policy, tuning, steps);
        if policy == Memo::Auto && self.purpose.adapts(self.matcher) {
            self.executable.load_profile(scratch);
        }
        match self.purpose {
            Purpose::Match | Purpose::Speculate(_) | Purpose::Observe(_) => {}
            Purpose::Search => scratch.remember_stops(),
            Purpose::Measure => scratch.free_stacks(),
            // A program that logs nothing leaves in the scratch whatever an earlier one did.
            Purpose::Diagnose(options) => scratch.diagnose(&DiagnosticOptions {
                wants_log: options.wants_log && self.executable.logs,
                ..options.clone()
            }),
        }
    }

    /// Forgets the steps and results so far.
    pub(super) fn restart(&mut self, policy: Memo) {
        if policy == Memo::Auto && self.cache.has_memoized() {
            self.executable.save_profile(&self.cache);
        }
        self.cache.reset();
        self.is_resumed = false;
        self.begin(policy);
    }

    /// Runs the program from the offset `start`.
    #[inline(always)]
    pub(crate) fn run(&mut self, start: usize) -> Result<Outcome, I::Error> {
        self.start = start - self.base;
        let outcome = match self.attempt() {
            Ok(outcome) => outcome,
            Err(exhausted) => self.retry(exhausted)?,
        };
        let Outcome::Matched { start, end } = outcome else { return Ok(outcome) };
        Ok(Outcome::Matched { start: self.base + start, end: self.base + end })
    }

    #[inline(always)]
    fn attempt(&mut self) -> Result<Outcome, Exhausted> {
        let adapts = || self.purpose.adapts(self.matcher);
        self.executable.run(self.input.source(), self.start, adapts, &mut self.cache)
    }

    /// Runs again for as long as that can get further. If it does not, the first error stands.
    #[cold]
    #[inline(never)]
    fn retry(&mut self, mut exhausted: Exhausted) -> Result<Outcome, I::Error> {
        let mut first_error = None;
        loop {
            let mut policy = self.cache.policy();
            match self.error(exhausted) {
                // A stream's buffer grows by a factor each time, so beginning again stays linear.
                None => self.input.make_room()?,
                // Earlier records of a stream may have used up the limit, so this one starts afresh.
                Some(_) if self.is_resumed => {}
                // So `Memo::Auto` refuses nothing that `Memo::Off` accepts.
                Some(error) if self.is_memo_to_blame(error) => {
                    (policy, first_error) = (Memo::Off, Some(error));
                }
                Some(error) => return Err(first_error.unwrap_or(error).into()),
            }
            self.restart(policy);
            match self.attempt() {
                Ok(outcome) => return Ok(outcome),
                Err(again) => exhausted = again,
            }
        }
    }

    /// `None` if the run only needs more input.
    fn error(&self, exhausted: Exhausted) -> Option<LimitError> {
        let memory = self.matcher.limits.memory;
        let (limit, value) = match exhausted {
            Exhausted::Stack => (Limit::Stack, memory.stack as u64),
            Exhausted::Memo => (Limit::Memo, memory.memo as u64),
            Exhausted::Results => (Limit::Results, memory.results as u64),
            Exhausted::Memory => (Limit::Memory, 0),
            Exhausted::Fuel => (Limit::Steps, self.step_limit(self.cache.policy()) as u64),
            Exhausted::Rounds => (Limit::EmptyRounds, MAX_EMPTY_ROUNDS.into()),
            Exhausted::Input => return None,
        };
        Some(LimitError { limit, value })
    }

    fn is_memo_to_blame(&self, error: LimitError) -> bool {
        matches!(error.limit, Limit::Stack | Limit::Memo | Limit::Results | Limit::Memory)
            && self.cache.policy() == Memo::Auto
            && self.cache.has_memoized()
    }

    /// The match that a run from `start` finds. One that had to recover from an error is none.
    #[inline(always)]
    pub(crate) fn find(&mut self, start: usize) -> Result<Option<Range<usize>>, I::Error> {
        let Outcome::Matched { start, end } = self.run(start)? else { return Ok(None) };
        if self.has_errors() {
            // The next attempt of a search reads those bytes again.
            self.cache.give_back(end - start);
            return Ok(None);
        }
        Ok(Some(start..end))
    }

    /// Whether the last run recorded a label.
    #[inline]
    pub(crate) fn has_errors(&self) -> bool {
        self.matcher.programs.analysis().may(Effects::STOPS)
            && self.executable.logs
            && self.cache.has_errors()
    }

    /// Finishes the log of the last run, which covered `range`. `None` if the program keeps no log.
    #[inline(always)]
    pub(crate) fn log(&mut self, range: &Range<usize>) -> Result<Option<Log<'_>>, I::Error> {
        if self.executable.logs { self.finish_log(range).map(Some) } else { Ok(None) }
    }

    /// Lets the runs note what spares the explanation of a failure most of the input, if that is long.
    #[inline]
    pub(crate) fn note_milestones(&mut self) {
        // What a milestone says is no more exact than a quantum.
        let least = self.matcher.programs.settings.tuning.fuel_quantum as usize / 2;
        let len = self.input.bytes().len();
        if len > FEWEST_STRIDES * least {
            // So in a long one, both the milestones and what an error reads again are an ever smaller share.
            let strides = USUAL_STRIDES.max(len.isqrt() / 4);
            self.cache.note_milestones((len / strides).max(least).max(1));
        }
    }

    /// Makes room for a log of all the input, by what the last one took.
    #[inline]
    pub(crate) fn expect_log(&mut self) {
        self.cache.expect_records(self.executable.expected_records(self.input.bytes().len()));
    }

    /// The finished log, to keep.
    pub(crate) fn take_log(&mut self, range: &Range<usize>) -> Result<Vec<LogRecord>, I::Error> {
        let log = self.log(range)?.map(Log::take).unwrap_or_default();
        self.executable.note_size(log.len(), range.len());
        Ok(log)
    }

    fn finish_log(&mut self, range: &Range<usize>) -> Result<Log<'_>, I::Error> {
        if range.len() > u32::MAX as usize {
            return Err(LimitError::OFFSETS.into());
        }
        let Executable { finishing, program, .. } = self.executable;
        let seen = range.start - self.base..range.end - self.base;
        // It can only run out of the system's memory.
        finishing
            .apply(program, &mut self.cache, self.input.bytes(), seen)
            .map_err(|_| LimitError::MEMORY)?;
        if self.base > 0 {
            let shift = |record: &mut LogRecord| *record = log::shifted(record, self.base as u32);
            self.cache.records().iter_mut().for_each(shift);
        }
        Ok(Log(&mut self.cache))
    }

    /// What the runs have counted and noted.
    #[inline]
    pub(crate) fn scratch(&mut self) -> &mut Scratch {
        &mut self.cache
    }

    pub(crate) fn usage(&self) -> Usage {
        let (stack_bytes, memo_bytes) = (self.cache.stack_bytes(), self.cache.memo_bytes());
        Usage { steps: self.cache.steps(), stack_bytes, memo_bytes }
    }
}

impl<I> Drop for Runner<'_, I> {
    #[inline]
    fn drop(&mut self) {
        if let Some(scratch) = self.cache.get().filter(|scratch| scratch.has_memoized()) {
            self.executable.save_profile(scratch);
        }
    }
}

impl Purpose<'_> {
    /// Whether such runs may profit from earlier inputs, which changes their steps.
    #[inline(always)]
    fn adapts(self, matcher: &Matcher) -> bool {
        matcher.adapts() && !matches!(self, Self::Measure | Self::Observe(_))
    }
}
