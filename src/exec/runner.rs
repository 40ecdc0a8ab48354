//! Runs a pattern on one input: lends it scratch memory, and keeps its limits.

use std::cell::Cell;
use std::ops::Range;

use pegma_vm::{
    DiagnosticOptions, Effects, Exhausted, ExpectedSet, LogRecord, MAX_EMPTY_ROUNDS, MachineState,
    MemoryLimits, Outcome, Policy, SavedContexts, Scratch,
};

use crate::exec::executable::Executable;
use crate::exec::programs::Job;
use crate::{Limit, LimitError, Memo, Pattern, Usage};

/// The default limit on steps where time is not sure to be linear.
const STEP_LIMIT: i64 = 1 << 27;
const STEP_LIMIT_PER_BYTE: i64 = 256;
/// Far enough from the ends of `i64` that counting cannot overflow.
const UNLIMITED: i64 = i64::MAX / 4;

/// What a trial may fill on a long input. Changing a limit frees memory, so short ones keep theirs.
const TRIAL_STACK_BYTES: usize = 4 << 20;

thread_local! {
    static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
    /// For a run that begins while another lasts. A new one would have to map a stack.
    static SECOND_SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// The thread's scratch memory, which goes back when this is dropped.
struct Loan(Option<Box<Scratch>>);

impl Loan {
    #[inline]
    fn new() -> Self {
        #[cold]
        fn fresh() -> Box<Scratch> {
            SECOND_SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default()
        }
        Self(Some(SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(fresh)))
    }

    #[inline]
    fn scratch(&mut self) -> &mut Scratch {
        self.0.as_mut().expect("it is given back only when dropped")
    }
}

impl Drop for Loan {
    #[inline]
    fn drop(&mut self) {
        #[cold]
        fn keep_second(scratch: Box<Scratch>) {
            let _ = SECOND_SPARE.try_with(|spare| spare.set(Some(scratch)));
        }
        if let Some(mut scratch) = self.0.take() {
            scratch.reset();
            // A thread that is ending has nowhere to keep it.
            if let Ok(Some(other)) = SPARE.try_with(|spare| spare.replace(Some(scratch))) {
                keep_second(other);
            }
        }
    }
}

#[inline]
pub(crate) fn policy_of(pattern: &Pattern) -> Policy {
    match pattern.programs.settings.memo {
        Memo::Auto => Policy::Repeats,
        Memo::Off => Policy::Nothing,
        Memo::Packrat => Policy::Everything,
        Memo::Recent(count) => Policy::Recent(count),
    }
}

#[inline]
pub(crate) fn step_limit(
    pattern: &Pattern,
    executable: &Executable,
    policy: Policy,
    len: usize,
) -> i64 {
    let is_linear = matches!(policy, Policy::Repeats | Policy::Everything)
        && !pattern.programs.analysis().may(Effects::CONTEXT)
        && !executable.grows_seeds;
    match pattern.limits.steps {
        Some(steps) => steps.min(UNLIMITED as u64) as i64,
        None if is_linear => UNLIMITED,
        None => STEP_LIMIT + STEP_LIMIT_PER_BYTE * len as i64,
    }
}

/// The error for what a run of `pattern` has run out of, given its limit on `steps`.
pub(crate) fn limit_error(pattern: &Pattern, exhausted: Exhausted, steps: i64) -> LimitError {
    let memory = pattern.limits.memory;
    let (limit, value) = match exhausted {
        Exhausted::Stack => (Limit::Stack, memory.stack as u64),
        Exhausted::Memo => (Limit::Memo, memory.memo as u64),
        Exhausted::Results => (Limit::Results, memory.results as u64),
        Exhausted::Memory => return LimitError::MEMORY,
        Exhausted::Fuel => (Limit::Steps, steps as u64),
        Exhausted::Rounds => (Limit::EmptyRounds, MAX_EMPTY_ROUNDS.into()),
        Exhausted::Input => unreachable!("the caller of a streaming run handles that"),
    };
    LimitError { limit, value }
}

/// Whether what [`Memo::Auto`] remembers may have used up the memory. Then the last resort is a run
/// without it, so that it refuses nothing that [`Memo::Off`] accepts.
pub(crate) fn is_memo_to_blame(exhausted: Exhausted, policy: Policy, scratch: &Scratch) -> bool {
    matches!(exhausted, Exhausted::Stack | Exhausted::Memo | Exhausted::Results | Exhausted::Memory)
        && policy == Policy::Repeats
        && scratch.has_memoized()
}

/// All runs of one runner share one count of steps and one memo table.
pub(crate) struct Runner<'a> {
    pattern: &'a Pattern,
    input: &'a [u8],
    executable: &'a Executable,
    loan: Loan,
    policy: Policy,
    /// Whether its steps matter to the caller, so that they must not depend on earlier inputs.
    counts_exactly: bool,
    /// Where the last run began.
    start: usize,
    /// What a run that explains a failure has been told.
    options: Option<&'a DiagnosticOptions>,
}

impl Drop for Runner<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(scratch) = self.loan.0.as_ref().filter(|scratch| scratch.has_memoized())
            && self.policy == Policy::Repeats
        {
            self.executable.learn(scratch);
        }
    }
}

impl<'a> Runner<'a> {
    #[inline]
    pub(crate) fn new(pattern: &'a Pattern, job: impl Into<Job>, input: &'a [u8]) -> Self {
        Self::of(pattern, pattern.programs.get(job.into()), input)
    }

    /// One for `executable`, which is a program of `pattern`.
    #[inline]
    pub(crate) fn of(pattern: &'a Pattern, executable: &'a Executable, input: &'a [u8]) -> Self {
        Self::with(pattern, executable, policy_of(pattern), pattern.limits.steps.is_some(), input)
    }

    /// One that is only for [`Runner::attempt`].
    #[inline]
    pub(crate) fn for_search(
        pattern: &'a Pattern,
        executable: &'a Executable,
        input: &'a [u8],
    ) -> Self {
        let mut runner = Self::of(pattern, executable, input);
        runner.loan.scratch().remember_stops();
        runner
    }

    /// One that starts from no memory, so that [`Runner::usage`] is that of its own runs.
    pub(crate) fn fresh(pattern: &'a Pattern, job: impl Into<Job>, input: &'a [u8]) -> Self {
        let executable = pattern.programs.get(job.into());
        let mut runner = Self::with(pattern, executable, policy_of(pattern), true, input);
        runner.loan.scratch().free_stacks();
        runner
    }

    #[inline]
    pub(crate) fn with(
        pattern: &'a Pattern,
        executable: &'a Executable,
        policy: Policy,
        counts_exactly: bool,
        input: &'a [u8],
    ) -> Self {
        let limit = step_limit(pattern, executable, policy, input.len());
        Self::limited(
            pattern,
            executable,
            policy,
            counts_exactly,
            input,
            (limit, &pattern.limits.memory),
        )
    }

    /// One that remembers nothing, and fails once it has thrown away more than `steps`.
    #[inline(always)]
    pub(crate) fn on_trial(pattern: &'a Pattern, job: Job, input: &'a [u8], steps: i64) -> Self {
        let mut memory = pattern.limits.memory;
        if input.len() > TRIAL_STACK_BYTES / 64 {
            memory.stack = memory.stack.min(TRIAL_STACK_BYTES);
        }
        Self::limited(
            pattern,
            pattern.programs.get(job),
            Policy::Nothing,
            false,
            input,
            (steps, &memory),
        )
    }

    #[inline(always)]
    fn limited(
        pattern: &'a Pattern,
        executable: &'a Executable,
        policy: Policy,
        counts_exactly: bool,
        input: &'a [u8],
        (limit, memory): (i64, &MemoryLimits),
    ) -> Self {
        let mut loan = Loan::new();
        let scratch = loan.scratch();
        scratch.set_limits(memory);
        scratch.begin(&executable.program, policy, pattern.programs.settings.tuning, limit);
        if policy == Policy::Repeats && !counts_exactly {
            executable.teach(scratch);
        }
        Self { pattern, input, executable, loan, policy, counts_exactly, start: 0, options: None }
    }

    fn step_limit(&self) -> i64 {
        step_limit(self.pattern, self.executable, self.policy, self.input.len())
    }

    #[inline(always)]
    pub(crate) fn run(&mut self, start: usize) -> Result<Outcome, LimitError> {
        self.start = start;
        match self.executable.run(self.counts_exactly, self.input, start, self.loan.scratch()) {
            Ok(outcome) => Ok(outcome),
            Err(exhausted) => self.run_without_memoizing(exhausted),
        }
    }

    /// As [`Runner::run`], but `None` if that would look at the end of the input.
    #[inline(always)]
    pub(crate) fn run_partial(&mut self, start: usize) -> Result<Option<Outcome>, LimitError> {
        self.start = start;
        let run = |this: &mut Self| {
            let (mut input, scratch) = (this.input, this.loan.scratch());
            match this.executable.run_streaming(this.counts_exactly, &mut input, start, scratch) {
                Err(Exhausted::Input) => Ok(None),
                other => other.map(Some),
            }
        };
        run(self).or_else(|exhausted| self.retry_without_memoizing(exhausted, run))
    }

    #[cold]
    fn run_without_memoizing(&mut self, exhausted: Exhausted) -> Result<Outcome, LimitError> {
        self.retry_without_memoizing(exhausted, |this| {
            this.executable.run(this.counts_exactly, this.input, this.start, this.loan.scratch())
        })
    }

    /// If that cannot help, or fails too, the first error stands.
    #[cold]
    fn retry_without_memoizing<T>(
        &mut self,
        exhausted: Exhausted,
        run: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<T, LimitError> {
        let error = self.error(exhausted);
        if !is_memo_to_blame(exhausted, self.policy, self.loan.scratch()) {
            return Err(error);
        }
        self.policy = Policy::Nothing;
        let (tuning, limit) = (self.pattern.programs.settings.tuning, self.step_limit());
        self.loan.scratch().reset();
        self.loan.scratch().begin(&self.executable.program, self.policy, tuning, limit);
        self.options.into_iter().for_each(|options| self.inquire(options));
        run(self).map_err(|_| error)
    }

    fn error(&self, exhausted: Exhausted) -> LimitError {
        limit_error(self.pattern, exhausted, self.step_limit())
    }

    /// The log of the last run, which covered `range`, if its program keeps one.
    #[inline]
    pub(crate) fn records(
        &mut self,
        range: &Range<usize>,
    ) -> Result<Option<&mut Vec<LogRecord>>, LimitError> {
        if self.executable.logs { self.finish_log(range).map(Some) } else { Ok(None) }
    }

    fn finish_log(&mut self, range: &Range<usize>) -> Result<&mut Vec<LogRecord>, LimitError> {
        if range.len() > u32::MAX as usize {
            return Err(LimitError::OFFSETS);
        }
        if let Err(exhausted) = self.loan.scratch().finish_log(self.executable.has_folds) {
            self.run_without_memoizing(exhausted)?;
            return self.finish_log(range);
        }
        let log = self.loan.scratch().records();
        if self.executable.finishing.is_needed() {
            self.executable
                .finishing
                .apply(log, self.input, range.clone())
                .map_err(LimitError::of_memory)?;
        }
        Ok(log)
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
    #[inline(always)]
    pub(crate) fn attempt(&mut self, start: usize) -> Result<Option<Range<usize>>, LimitError> {
        match self.run(start)? {
            Outcome::Matched { start, end } if self.has_errors() => self.give_back(end - start),
            Outcome::Matched { start, end } => return Ok(Some(start..end)),
            Outcome::Stopped | Outcome::Failed => {}
        }
        Ok(None)
    }

    /// Counts matched bytes that later runs will read again, as a backtrack would count them.
    pub(crate) fn give_back(&mut self, len: usize) {
        self.loan.scratch().give_back(len);
    }

    /// Interprets the program, and shows `observer` each instruction.
    pub(crate) fn observe(
        &mut self,
        observer: &mut dyn FnMut(&MachineState<'_>) -> bool,
    ) -> Result<Outcome, LimitError> {
        let outcome = self.executable.program.observe(self.input, self.loan.scratch(), observer);
        outcome.map_err(|exhausted| self.error(exhausted))
    }

    /// A position that the runs have reached, and that is seldom far behind the farthest.
    pub(crate) fn reached(&mut self) -> usize {
        self.loan.scratch().reached()
    }

    pub(crate) fn inquire(&mut self, options: &'a DiagnosticOptions) {
        self.options = Some(options);
        self.loan.scratch().diagnose(options);
    }

    pub(crate) fn last_probe(&mut self) -> usize {
        self.loan.scratch().last_probe()
    }

    pub(crate) fn into_notes(mut self) -> (ExpectedSet, SavedContexts) {
        self.loan.scratch().take_expected()
    }

    #[inline]
    pub(crate) fn steps(&mut self) -> u64 {
        self.loan.scratch().steps()
    }

    pub(crate) fn usage(&mut self) -> Usage {
        let scratch = self.loan.scratch();
        Usage {
            steps: scratch.steps(),
            stack_bytes: scratch.stack_bytes(),
            memo_bytes: scratch.memo_bytes(),
        }
    }
}
