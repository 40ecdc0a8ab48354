//! What a run is asked to do.

use std::ops::Range;

use pegma_compiler::{Entry, Goal, Passes};
use pegma_vm::{DiagnosticOptions, MachineState, MatchEnd, Memo, Stream};

use crate::error::LimitError;

/// Which of a grammar's programs.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub(crate) goal: Goal,
    pub(crate) entry: Entry,
    /// `None` for those that the pattern was compiled with.
    pub(crate) passes: Option<Passes>,
}

impl Job {
    #[inline]
    pub(crate) fn new(goal: Goal, entry: Entry) -> Self {
        Self { goal, entry, passes: None }
    }

    /// The same with only these optimisations.
    pub(crate) fn with(self, passes: Passes) -> Self {
        Self { passes: Some(passes), ..self }
    }
}

impl From<Goal> for Job {
    #[inline]
    fn from(goal: Goal) -> Self {
        Self::new(goal, Entry::Start)
    }
}

/// A goal and an entry, an input, and the span of it that the machine sees.
pub(crate) struct Request<'a, I> {
    pub(super) job: Job,
    pub(super) input: I,
    /// Where `input` begins in the caller's text. The offsets of runs count from the start of that.
    pub(super) base: usize,
    pub(super) purpose: Purpose<'a>,
}

/// What the runs are for. That decides what they remember, and how far they may go.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Match,
    /// Many attempts in one input, of which none may repeat the work of another.
    Search,
    /// The same, but they remember nothing, and give up once they have thrown away so many steps.
    Speculate(i64),
    /// To find out what they use, so they begin with no memory and no memo profile.
    Measure,
    /// To watch each instruction, memoizing only by this policy.
    Observe(Memo),
    /// To explain a failure.
    Diagnose(&'a DiagnosticOptions),
}

impl<'a, I> Request<'a, I> {
    #[inline(always)]
    pub(crate) fn new(job: impl Into<Job>, input: I) -> Self {
        Self { job: job.into(), input, base: 0, purpose: Purpose::Match }
    }

    #[inline(always)]
    pub(crate) fn purpose(self, purpose: Purpose<'a>) -> Self {
        Self { purpose, ..self }
    }
}

impl Request<'_, &[u8]> {
    /// Lets the machine see only `span`, as if there were no other input.
    #[inline(always)]
    pub(crate) fn span(self, span: Range<usize>) -> Self {
        Self { base: span.start, input: &self.input[span], ..self }
    }
}

type Observer<'a> = dyn FnMut(&MachineState<'_>) -> bool + 'a;

/// An input as the machine takes it, for one run.
pub(crate) enum MachineInput<'a> {
    Whole(&'a [u8]),
    /// An instruction that would look at its end waits for more.
    Streaming(&'a mut dyn Stream),
    /// It is whole, and the observer sees each instruction first. That may stop the run.
    Observed(&'a [u8], &'a mut Observer<'a>),
    /// It is the part of a stream that has arrived. One match after another writes where it ends, and
    /// how many have done so is left beside those.
    Batch(&'a [u8], &'a mut [MatchEnd], &'a mut usize),
}

/// The input of a [`Request`], which is whole or still arriving.
pub(crate) trait Haystack {
    type Error: From<LimitError>;

    /// All that has arrived.
    fn bytes(&self) -> &[u8];

    #[inline(always)]
    fn source(&mut self) -> MachineInput<'_> {
        MachineInput::Whole(self.bytes())
    }

    /// How long it can become during one run.
    #[inline(always)]
    fn capacity(&self) -> usize {
        self.bytes().len()
    }

    /// After a run has waited in vain for more: lets the next one get further, or says why it cannot.
    fn make_room(&mut self) -> Result<(), Self::Error> {
        unreachable!("no run waits for an input that is whole")
    }
}

impl Haystack for &[u8] {
    type Error = LimitError;

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        self
    }
}

/// A whole input, and what sees each instruction that runs on it.
pub(crate) struct Observed<'a, F>(pub(crate) &'a [u8], pub(crate) F);

impl<F: FnMut(&MachineState<'_>) -> bool> Haystack for Observed<'_, F> {
    type Error = LimitError;

    fn bytes(&self) -> &[u8] {
        self.0
    }

    fn source(&mut self) -> MachineInput<'_> {
        MachineInput::Observed(self.0, &mut self.1)
    }
}
