//! Repeating the run that found a match, to learn which of several grammars matched, and what a spaced
//! one skips.

use std::ops::Range;

use pegma_compiler::{Entry, Event, Goal};
use pegma_vm::Outcome;

use super::log::halves;
use super::matcher::Matcher;
use super::request::{Job, Request};
use super::runner::Runner;
use crate::error::LimitError;

/// The run that found a match, which is all that it takes to find the same again.
#[derive(Clone)]
pub(crate) struct Origin {
    pub(crate) entry: Entry,
    /// The part of the input that it saw.
    pub(crate) span: Range<usize>,
    /// Where it was tried. A match begins later after a skip, or after PCRE's `\K`.
    pub(crate) start: usize,
}

impl Origin {
    /// That of the start rule, from `start`, in all of `input`.
    #[inline(always)]
    pub(crate) fn whole(input: &[u8], start: usize) -> Self {
        Self { entry: Entry::Start, span: 0..input.len(), start }
    }
}

impl Matcher {
    /// A runner that repeats the run `origin`, for another `goal`.
    pub(crate) fn repeat<'a>(
        &'a self,
        goal: Goal,
        input: &'a [u8],
        origin: &Origin,
    ) -> Result<Runner<'a>, LimitError> {
        // The run may have been another pattern's.
        let entry = match origin.entry {
            Entry::Demanding(demand) => self.programs.entry_for(demand)?,
            entry => entry,
        };
        Ok(Runner::new(self, Request::new(Job::new(goal, entry), input).span(origin.span.clone())))
    }

    /// The index of the grammar or text that matches in the run `origin`, and where that match ends.
    pub(crate) fn which(
        &self,
        input: &[u8],
        origin: &Origin,
    ) -> Result<Option<(usize, usize)>, LimitError> {
        if self.grammar().starts.len() < 2 && self.grammar().literals.is_empty() {
            let found = self.repeat(Goal::Recognize, input, origin)?.find(origin.start)?;
            return Ok(found.map(|range| (0, range.end)));
        }
        let mut runner = self.repeat(Goal::Which, input, origin)?;
        let Outcome::Matched { end, .. } = runner.run(origin.start)? else { return Ok(None) };
        let last = runner.log(&(end..end))?.and_then(|mut log| log.records().last().copied());
        Ok(match last.map(|record| Event::from_tag(record.tag)) {
            Some(Event::Alternative(index)) => Some((index as usize, end)),
            _ => None,
        })
    }

    /// Where the first token starts, in a match of the start rule in `range`. With none, its start.
    #[inline]
    pub(crate) fn first_token(
        &self,
        input: &[u8],
        range: Range<usize>,
    ) -> Result<usize, LimitError> {
        let first_token = self.skip(input, || Origin::whole(input, range.start), range.start)?;
        Ok(if first_token < range.end { first_token } else { range.start })
    }

    /// Where the input goes on after the match of `origin` that ends at `end`, and after any skip.
    #[inline]
    pub(crate) fn rest(
        &self,
        input: &[u8],
        origin: &Origin,
        mut end: usize,
    ) -> Result<usize, LimitError> {
        // The match may have been rounded up to that end.
        if self.grammar().conventions.splits_characters
            && halves::is_between(input, end.saturating_sub(2))
        {
            let exact = Origin { entry: Entry::Unrounded, ..origin.clone() };
            let found = self.repeat(Goal::Recognize, input, &exact)?.find(origin.start)?;
            end = found.map_or(end, |found| found.end.min(end));
        }
        self.skip(input, || origin.clone(), end)
    }

    /// Where the skip at `at` ends, if the start that matches in the run `origin` is spaced.
    #[inline(always)]
    fn skip(
        &self,
        input: &[u8],
        origin: impl FnOnce() -> Origin,
        at: usize,
    ) -> Result<usize, LimitError> {
        let index = self.spaced_start(input, origin, at)?;
        index.map_or(Ok(at), |index| self.skip_of(index, input, at))
    }

    /// The index of that start, if it may have anything to skip at `at`.
    #[inline(always)]
    pub(super) fn spaced_start(
        &self,
        input: &[u8],
        origin: impl FnOnce() -> Origin,
        at: usize,
    ) -> Result<Option<usize>, LimitError> {
        Ok(match self.grammar().starts.len() {
            _ if at == input.len() || !self.programs.has_spaced_start => None,
            1 => Some(0),
            _ => self.which(input, &origin())?.map(|(index, _)| index),
        })
    }

    /// Where the skip of the start with this `index` ends, from `at`.
    #[inline(never)]
    pub(crate) fn skip_of(
        &self,
        index: usize,
        input: &[u8],
        at: usize,
    ) -> Result<usize, LimitError> {
        let job = Job::new(Goal::Recognize, Entry::Skip(index as u32));
        Ok(Runner::new(self, Request::new(job, input)).find(at)?.map_or(at, |skipped| skipped.end))
    }
}
