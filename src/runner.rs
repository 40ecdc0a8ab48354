//! Runs a pattern on one input: lends it scratch memory, keeps its limits, and switches to the
//! memoizing program when backtracking passes its budget.

use std::cell::Cell;
use std::ops::Range;

use pegma_vm::{Effects, Exhausted, Moment, Outcome, Policy, Program, Record, Scratch};

use crate::programs::{Executable, Job};
use crate::{Limit, LimitError, Memo, Pattern, Usage};

/// The steps that [`Memo::Auto`] allows before it memoizes: these, and some for each byte.
const BUDGET: i64 = 1 << 14;
const BUDGET_PER_BYTE: i64 = 32;
/// The default limit on steps where time is not sure to be linear.
const STEP_LIMIT: i64 = 1 << 27;
const STEP_LIMIT_PER_BYTE: i64 = 256;
/// Far enough from the ends of `i64` that counting cannot overflow.
const UNLIMITED: i64 = i64::MAX / 4;

thread_local! {
    static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// The thread's scratch memory, which goes back when this is dropped.
struct Loan(Option<Box<Scratch>>);

impl Loan {
    #[inline]
    fn scratch(&mut self) -> &mut Scratch {
        self.0.get_or_insert_with(|| SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default())
    }
}

impl Drop for Loan {
    #[inline]
    fn drop(&mut self) {
        if let Some(mut scratch) = self.0.take() {
            scratch.reset();
            // A thread that is ending has nowhere to keep it.
            let _ = SPARE.try_with(|spare| spare.set(Some(scratch)));
        }
    }
}

/// All runs of one runner share one budget and one memo table.
pub(crate) struct Runner<'a> {
    pattern: &'a Pattern,
    input: &'a [u8],
    job: Job,
    executable: &'a Executable,
    loan: Loan,
    /// The steps handed out so far, which the fuel left is part of.
    granted: i64,
    may_switch: bool,
}

impl<'a> Runner<'a> {
    #[inline]
    pub(crate) fn new(pattern: &'a Pattern, job: impl Into<Job>, input: &'a [u8]) -> Self {
        let job = job.into();
        let settings = &pattern.programs.settings;
        let policy = match settings.memo {
            Memo::Auto | Memo::Off => None,
            Memo::Packrat => Some(Policy::Everything),
            Memo::Recent(count) => Some(Policy::Recent(count)),
        };
        let executable = pattern.programs.get(job, policy.is_some());
        let may_switch = settings.memo == Memo::Auto;
        let mut runner =
            Self { pattern, input, job, executable, loan: Loan(None), granted: 0, may_switch };
        let budget =
            settings.budget.map_or(BUDGET + BUDGET_PER_BYTE * input.len() as i64, i64::from);
        runner.granted = if may_switch && pattern.limits.steps.is_none() {
            budget
        } else {
            runner.step_limit().min(if may_switch { budget } else { UNLIMITED })
        };
        let scratch = runner.loan.scratch();
        scratch.set_limits(&pattern.limits.memory);
        scratch.fuel = runner.granted;
        if let Some(policy) = policy {
            scratch.set_policy(policy);
        }
        runner
    }

    /// Makes the runs start from no memory, so that [`Runner::usage`] is theirs alone.
    pub(crate) fn with_fresh_scratch(mut self) -> Self {
        self.loan.scratch().free_stacks();
        self
    }

    fn step_limit(&self) -> i64 {
        let programs = &self.pattern.programs;
        let is_linear = matches!(programs.settings.memo, Memo::Auto | Memo::Packrat)
            && !programs.analysis().may(Effects::CONTEXT)
            && !self.executable.grows_seeds;
        match self.pattern.limits.steps {
            Some(steps) => steps.min(UNLIMITED as u64) as i64,
            None if is_linear => UNLIMITED,
            None => self.default_step_limit(),
        }
    }

    fn default_step_limit(&self) -> i64 {
        STEP_LIMIT + STEP_LIMIT_PER_BYTE * self.input.len() as i64
    }

    #[inline]
    pub(crate) fn run(&mut self, start: usize) -> Result<Outcome, LimitError> {
        match self.executable.run(self.input, start, self.loan.scratch()) {
            Ok(outcome) => Ok(outcome),
            Err(exhausted) => self.run_again(start, exhausted),
        }
    }

    #[cold]
    fn run_again(&mut self, start: usize, exhausted: Exhausted) -> Result<Outcome, LimitError> {
        let limit = self.step_limit();
        if exhausted != Exhausted::Fuel || !self.may_switch || self.granted >= limit {
            return Err(self.error(exhausted));
        }
        self.may_switch = false;
        self.executable = self.pattern.programs.get(self.job, true);
        let scratch = self.loan.scratch();
        scratch.fuel = limit - std::mem::replace(&mut self.granted, limit);
        scratch.shrink_stacks();
        scratch.set_policy(Policy::Everything);
        self.run(start)
    }

    fn error(&self, exhausted: Exhausted) -> LimitError {
        let memory = self.pattern.limits.memory;
        let (limit, value) = match exhausted {
            Exhausted::Stack => (Limit::Stack, memory.stack as u64),
            Exhausted::Memo => (Limit::Memo, memory.memo as u64),
            Exhausted::Results => (Limit::Results, memory.results as u64),
            Exhausted::Fuel => (Limit::Steps, self.step_limit() as u64),
        };
        LimitError { limit, value }
    }

    /// The log of the last run, which covered `range`, if its program keeps one.
    #[inline]
    pub(crate) fn records(
        &mut self,
        range: &Range<usize>,
    ) -> Result<Option<&mut Vec<Record>>, LimitError> {
        if !self.executable.logs {
            return Ok(None);
        }
        if range.len() > u32::MAX as usize {
            return Err(LimitError::OFFSETS);
        }
        if let Err(exhausted) = self.loan.scratch().finish_log(self.executable.has_folds) {
            return Err(self.error(exhausted));
        }
        Ok(Some(self.loan.scratch().records()))
    }

    /// Whether the last run recorded a label.
    #[inline]
    pub(crate) fn has_errors(&mut self) -> bool {
        self.pattern.programs.analysis().may(Effects::STOPS)
            && self.executable.logs
            && self.loan.scratch().has_errors()
    }

    /// The match that a run from `start` finds. One that had to recover from an error is none.
    #[inline]
    pub(crate) fn clean_match(&mut self, start: usize) -> Result<Option<Range<usize>>, LimitError> {
        let Outcome::Matched { start, end } = self.run(start)? else { return Ok(None) };
        Ok((!self.has_errors()).then_some(start..end))
    }

    /// As [`Runner::clean_match`], for a search, whose next runs must not repeat this one's work.
    #[inline]
    pub(crate) fn attempt(&mut self, start: usize) -> Result<Option<Range<usize>>, LimitError> {
        match self.run(start)? {
            Outcome::Matched { start, end } if self.has_errors() => self.give_back(end - start),
            Outcome::Matched { start, end } => return Ok(Some(start..end)),
            Outcome::Stopped => {
                self.loan.scratch().remember_stop().map_err(|exhausted| self.error(exhausted))?
            }
            Outcome::Failed => {}
        }
        Ok(None)
    }

    /// Counts matched bytes that later runs will read again, as a backtrack would count them.
    pub(crate) fn give_back(&mut self, len: usize) {
        if !self.executable.program.is_metered() {
            self.loan.scratch().fuel -= len as i64;
        }
    }

    /// Interprets `program`, with no switch to memoizing, and shows `observer` each instruction.
    pub(crate) fn observe(
        &mut self,
        program: &Program,
        observer: &mut dyn FnMut(&Moment<'_>) -> bool,
    ) -> Result<Outcome, LimitError> {
        let steps = self.pattern.limits.steps;
        let limit = steps.map_or(self.default_step_limit(), |_| self.step_limit());
        self.loan.scratch().fuel = limit;
        program.observe(self.input, self.loan.scratch(), observer).map_err(|exhausted| {
            match exhausted {
                Exhausted::Fuel => LimitError { limit: Limit::Steps, value: limit as u64 },
                _ => self.error(exhausted),
            }
        })
    }

    pub(crate) fn expected(&mut self) -> (usize, &[u32]) {
        self.loan.scratch().expected()
    }

    pub(crate) fn usage(&mut self) -> Usage {
        let scratch = self.loan.scratch();
        Usage {
            steps: (self.granted - scratch.fuel) as u64,
            stack_bytes: scratch.stack_bytes(),
            memo_bytes: scratch.memo_bytes(),
        }
    }
}
