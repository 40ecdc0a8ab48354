//! The further runs that find out why an input does not match.
//!
//! One finds the farthest failure. Whether a description stands for what failed there depends on
//! that place, so another run is told it. Each label's expression is explained likewise, alone.

pub(crate) mod causes;
mod completion;
mod draft;
mod edited;
mod labels;
mod lexer;
mod non_empty;
pub(crate) mod places;
mod recovery;
mod repair;
mod verdict;
mod walk;

use std::sync::Arc;

use pegma_compiler::{Entry, Goal, Item};
use pegma_vm::{
    DiagnosticOptions, Effects, ExpectedSet, LogRecord, Milestones, Outcome, SavedContext,
    SavedContexts,
};

use crate::error::memory::{check_room, list_for};
use crate::error::{LimitError, Mismatch, SyntaxError};
use crate::exec::log::halves;
use crate::exec::{Job, Matcher, Origin, Purpose, Request, Runner};
use crate::text::{Position, positions_of};
pub use completion::Expected;
pub(crate) use completion::expected_at;
pub(crate) use non_empty::NonEmpty;
pub use recovery::Recovery;
pub use repair::Repaired;
pub(crate) use repair::repair;
pub(crate) use verdict::{recover, validate};

const MARGIN_GROWTH: usize = 32;

/// How much of the input must match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    Prefix,
    /// From this offset, any but nothing.
    Record(usize),
}

impl Extent {
    /// Whether a match of `matcher` up to `end` is enough.
    #[inline]
    pub(crate) fn accepts(
        self,
        matcher: &Matcher,
        input: &[u8],
        end: usize,
    ) -> Result<bool, LimitError> {
        Ok(self.short_end(matcher, input, end)?.is_none())
    }

    /// If it is not, where what the match leaves begins, after any skip.
    #[inline]
    fn short_end(
        self,
        matcher: &Matcher,
        input: &[u8],
        end: usize,
    ) -> Result<Option<usize>, LimitError> {
        Ok(match self {
            Self::Whole => {
                let rest = matcher.rest(input, &Origin::whole(input, 0), end)?;
                (rest != input.len()).then_some(rest)
            }
            Self::Prefix => None,
            Self::Record(start) => (end == start).then_some(end),
        })
    }

    fn start(self) -> usize {
        if let Self::Record(start) = self { start } else { 0 }
    }
}

/// The input of a failure, which may still be arriving.
pub(crate) trait Supply {
    /// All that has arrived.
    fn bytes(&self) -> &[u8];

    /// Waits until more input could not change what such a run finds out.
    fn await_run(&mut self, job: Job, start: usize, options: &DiagnosticOptions);
}

impl Supply for &[u8] {
    fn bytes(&self) -> &[u8] {
        self
    }

    fn await_run(&mut self, _: Job, _: usize, _: &DiagnosticOptions) {}
}

/// What the run that found no clean match has left.
#[derive(Clone, Default)]
pub(crate) struct Trail {
    /// About how far it came.
    pub(crate) reached: usize,
    pub(crate) milestones: Option<Arc<Milestones>>,
}

impl Trail {
    #[cold]
    fn of(mut runner: Runner<'_>) -> Self {
        let scratch = runner.scratch();
        Self { reached: scratch.reached(), milestones: Some(scratch.milestones().into()) }
    }
}

/// Some or all of a grammar, at one place in an input.
#[derive(Clone, Copy)]
struct Subject<'a> {
    matcher: &'a Matcher,
    entry: Entry,
    start: usize,
    context: &'a SavedContext,
    milestones: Option<&'a Arc<Milestones>>,
}

/// What one run found out.
struct Report {
    outcome: Outcome,
    notes: ExpectedSet,
    /// Empty if it failed.
    log: Vec<LogRecord>,
    /// For that log, and for the one in the notes.
    contexts: SavedContexts,
    last_probe: usize,
    steps: u64,
}

impl Subject<'_> {
    /// How far from a failure the care for it begins.
    fn margin(self) -> usize {
        self.matcher.programs.settings.probe_margin
    }

    fn locate_from(self, input: &mut dyn Supply, from: usize) -> Result<Report, LimitError> {
        self.run(input, Goal::Locate, from, 0, false)
    }

    fn run(
        self,
        input: &mut dyn Supply,
        goal: Goal,
        from: usize,
        margin: usize,
        wants_log: bool,
    ) -> Result<Report, LimitError> {
        let Self { matcher, entry, start, context, milestones } = self;
        let goal = if matcher.programs.has_descriptions { goal } else { Goal::Explain };
        let (job, context) = (Job::new(goal, entry), context.clone());
        let options =
            DiagnosticOptions { from, margin, wants_log, context, milestones: milestones.cloned() };
        input.await_run(job, start, &options);
        let input = input.bytes();
        let request = Request::new(job, input).purpose(Purpose::Diagnose(&options));
        let mut runner = Runner::new(matcher, request);
        let outcome = runner.run(start)?;
        let has_log = outcome != Outcome::Failed;
        let log = if has_log { runner.take_log(&(0..input.len()))? } else { Vec::new() };
        let scratch = runner.scratch();
        let (last_probe, steps) = (scratch.last_probe(), scratch.steps());
        let (notes, contexts) = scratch.take_expected();
        Ok(Report { outcome, notes, log, contexts, last_probe, steps })
    }

    /// The notes that count at the place of those that were `located`. There may be none.
    fn describe(
        self,
        input: &mut dyn Supply,
        located: &ExpectedSet,
        wants_log: bool,
    ) -> Result<(ExpectedSet, SavedContexts), LimitError> {
        if !self.matcher.programs.has_descriptions && !wants_log {
            return Ok((located.clone(), SavedContexts::default()));
        }
        let mut margin = self.margin();
        loop {
            let Report { notes, contexts, .. } =
                self.run(input, Goal::Explain, located.at, margin, wants_log)?;
            // With all the input in the margin, there is no overrun.
            if !notes.items.iter().any(|&item| Item::from_number(item) == Item::Overrun) {
                return Ok((notes, contexts));
            }
            margin = (margin + 1).saturating_mul(MARGIN_GROWTH);
        }
    }

    /// The report on the whole grammar, and where its match ends if that is too soon.
    fn locate(
        self,
        input: &mut dyn Supply,
        extent: Extent,
        reached: usize,
    ) -> Result<(Report, Option<usize>), LimitError> {
        let Self { matcher, start, .. } = self;
        // The first run may have gone past the failure, in a predicate or a skip. Then nothing is
        // noted, but the probes show how far the parse itself came.
        let (mut from, mut has_retried) = (reached.saturating_sub(self.margin()).max(start), false);
        loop {
            let report = self.locate_from(input, from)?;
            let short_end = match report.outcome {
                Outcome::Matched { end, .. } => extent.short_end(matcher, input.bytes(), end)?,
                _ => None,
            };
            let earliest = short_end.or((report.outcome == Outcome::Failed).then_some(start));
            if earliest.is_none_or(|earliest| earliest >= from) || !report.notes.is_empty() {
                return Ok((report, short_end));
            }
            from = if std::mem::replace(&mut has_retried, true) {
                start
            } else {
                report.last_probe.max(start)
            };
        }
    }
}

/// The labels that were recorded, and then, unless one of them stopped the run or all the rest
/// matched, the farthest failure.
pub(crate) fn mismatches(
    matcher: &Matcher,
    input: &mut dyn Supply,
    extent: Extent,
    Trail { reached, milestones }: Trail,
) -> Result<NonEmpty<Mismatch>, LimitError> {
    let start = extent.start();
    let (context, milestones) = (&SavedContext::default(), milestones.as_ref());
    let whole = Subject { matcher, entry: Entry::Start, start, context, milestones };
    let (Report { outcome, notes: located, log, contexts, .. }, short_end) =
        whole.locate(input, extent, reached)?;
    let mut notes = ExpectedSet { at: short_end.unwrap_or(start), ..ExpectedSet::default() };
    let mut contexts_on_the_way = SavedContexts::default();
    let has_failed = outcome == Outcome::Failed || short_end.is_some();
    if has_failed && located.at >= notes.at && (short_end.is_none() || !located.is_empty()) {
        (notes, contexts_on_the_way) =
            whole.describe(input, &located, matcher.programs.analysis().may(Effects::STOPS))?;
        // Only what follows a rule can stand for a failure at its end.
        if notes.is_empty() && Some(notes.at) != short_end {
            notes = located;
        }
    }
    let (logged, farthest) = ((&log[..], &contexts), (&notes, &contexts_on_the_way));
    let mut mismatches = labels::mismatches(whole, input, extent, logged, farthest)?;
    if has_failed {
        let end = (Some(notes.at) == short_end).then_some(Item::End);
        let splits = matcher.grammar().conventions.splits_characters;
        let is_between = |at| splits && halves::is_between(input.bytes(), at);
        notes.at -= 2 * usize::from(is_between(notes.at));
        notes.unexpected_end =
            notes.unexpected_end.map(|end| end + 2 * usize::from(is_between(end)));
        let cause = causes::of_notes(matcher.grammar(), input.bytes(), &notes, end);
        let range = notes.at..notes.unexpected_end.unwrap_or(notes.at);
        mismatches.push(Mismatch::new(notes.at, range, cause.into()));
    }
    // These runs can find no fault if a predicate of the host has changed its mind. The verdict stands.
    let offset = reached.clamp(start, input.bytes().len());
    Ok(NonEmpty::or_else(mismatches, || Mismatch::new(offset, offset..offset, Arc::default())))
}

/// The same as errors.
fn explain(
    matcher: &Matcher,
    input: &[u8],
    extent: Extent,
    trail: Trail,
) -> Result<NonEmpty<SyntaxError>, LimitError> {
    let milestones = trail.milestones.clone();
    let mut mismatches = mismatches(matcher, &mut { input }, extent, trail)?;
    places::add(matcher, (input, extent), milestones.as_ref(), &mut mismatches)?;
    errors(matcher, input, mismatches)
}

fn errors(
    matcher: &Matcher,
    input: &[u8],
    mismatches: NonEmpty<Mismatch>,
) -> Result<NonEmpty<SyntaxError>, LimitError> {
    let (position_of, is_binary) = (positions(input, &mismatches)?, matcher.grammar().is_binary());
    mismatches.try_map(|mismatch| Ok(SyntaxError::new(input, &position_of, mismatch, is_binary)))
}

/// What gives the positions that the errors of `mismatches` need. It also checks that there is memory for those.
pub(crate) fn positions(
    input: &[u8],
    mismatches: &[Mismatch],
) -> Result<impl Fn(usize) -> Position + use<>, LimitError> {
    let mut offsets = list_for(mismatches.iter().map(|it| it.offsets().count()).sum())?;
    offsets.extend(mismatches.iter().flat_map(Mismatch::offsets));
    let position_of = positions_of(input, offsets).map_err(LimitError::of_memory)?;
    let bytes = mismatches.iter().map(SyntaxError::extra_bytes).sum::<usize>();
    check_room(if bytes > 0 { bytes + mismatches.len() * size_of::<SyntaxError>() } else { 0 })?;
    Ok(position_of)
}
