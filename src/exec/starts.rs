//! The start of a pattern: another rule, which of several texts matched, and what a spaced one skips.

use std::ops::Range;
use std::sync::{Arc, PoisonError};

use pegma_compiler::{Demand, Entry, Event, Goal};
use pegma_files::Files;
use pegma_vm::Outcome;

use crate::exec::log::halves;
use crate::exec::programs::Programs;
use crate::exec::runner::Runner;
use crate::{CompileError, LimitError, Match, Pattern, Text};

impl Pattern {
    /// The same grammar from another `rule`. No file is read again, and what this builds is kept
    /// for the next call. The two have the same [`RuleId`](crate::RuleId)s, except in pest's
    /// dialect.
    ///
    /// ```
    /// let pair = pegma::Pattern::compile("Pair <- Name '=' Name  Name <- [a-z]+")?;
    /// assert!(pair.with_start("Name")?.validate("key").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_start(&self, rule: &str) -> Result<Self, CompileError> {
        let Programs { checked, settings, other_starts, .. } = &*self.programs;
        let mut known = other_starts.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(rule) {
            let checked = checked.with_start(rule, &Files::NONE).map_err(CompileError::rejected)?;
            known.insert(rule.into(), Arc::new(Programs::new(checked, *settings)?));
        }
        Ok(Self::new(known[rule].clone(), self.limits))
    }

    /// The index of the grammar, file or text that gave `found`, in a pattern from
    /// [`compile_any`](crate::Builder::compile_any) and the like. It runs that match again, so
    /// others pay nothing. `None` if it is no match of this pattern.
    ///
    /// ```
    /// let token = pegma::Pattern::builder().compile_any(["[0-9]+", "[a-z]+"])?;
    /// let found = token.find("= abc")?.unwrap();
    /// assert_eq!(token.which(&found)?, Some(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn which<T: Text + ?Sized>(
        &self,
        found: &Match<'_, T>,
    ) -> Result<Option<usize>, LimitError> {
        let (input, range) = (found.input.raw(), found.tried_at()..found.end());
        if !self.programs.grammar().literals.is_empty() {
            return Ok(self.start_at(&input[range], 0, Demand::Any)?.map(|(index, _)| index));
        }
        // A search by line saw no more than the line.
        let line_start = memchr::memrchr(b'\n', &input[..range.start]).map_or(0, |at| at + 1);
        let line_end = memchr::memchr(b'\n', &input[range.end..]).map_or(input.len(), |len| {
            range.end + len - usize::from(input[range.end..][..len].ends_with(b"\r"))
        });
        let demands: &[_] = match self.programs.grammar().conventions.backtracks {
            true => &[Demand::Any, Demand::NonEmpty, Demand::ToEnd],
            false => &[Demand::Any],
        };
        for &demand in demands {
            for seen in [0..input.len(), line_start..line_end, range.clone()] {
                let again =
                    self.start_at(&input[seen.clone()], range.start - seen.start, demand)?;
                if let Some((index, _)) = again.filter(|&(_, end)| seen.start + end == range.end) {
                    return Ok(Some(index));
                }
            }
        }
        Ok(None)
    }

    /// The index of the text that matches at `at`, and where that ends.
    fn start_at(
        &self,
        input: &[u8],
        at: usize,
        demand: Demand,
    ) -> Result<Option<(usize, usize)>, LimitError> {
        let (grammar, programs) = (self.programs.grammar(), self.programs.demanding(demand)?);
        if grammar.starts.len() < 2 && grammar.literals.is_empty() {
            let found =
                Runner::of(self, programs.get(Goal::Recognize.into()), input).clean_match(at)?;
            return Ok(found.map(|range| (0, range.end)));
        }
        let program = programs.occasional(Goal::Recognize, Entry::Which);
        let mut runner = Runner::of(self, &program, input);
        let Outcome::Matched { end, .. } = runner.run(at)? else { return Ok(None) };
        let last = runner.records(&(0..0))?.and_then(|log| log.pop());
        Ok(last.and_then(|record| match Event::from_tag(record.tag) {
            Event::Alternative(index) => Some((index as usize, end)),
            _ => None,
        }))
    }

    /// Where the first token of the match in `range` starts, if it has any. Otherwise its start.
    #[inline]
    pub(crate) fn first_token(
        &self,
        input: &[u8],
        range: Range<usize>,
    ) -> Result<usize, LimitError> {
        let first_token = self.skip(input, range.start, range.start)?;
        Ok(if first_token < range.end { first_token } else { range.start })
    }

    /// Whether some spaced start skips all of `input` from `at`.
    pub(crate) fn skips_all(&self, input: &[u8], at: usize) -> Result<bool, LimitError> {
        let starts = 0..self.programs.grammar().starts.len();
        for skip in starts.filter_map(|index| self.programs.skip(index)) {
            if Runner::of(self, skip, input).clean_match(at)? == Some(at..input.len()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Where what the match from `start` to `end` leaves begins, after any skip.
    #[inline]
    pub(crate) fn rest(&self, input: &[u8], start: usize, end: usize) -> Result<usize, LimitError> {
        let splits = self.programs.grammar().conventions.splits_characters;
        if splits && halves::is_between(input, end.saturating_sub(2)) {
            return self.rest_after_half(input, start, end);
        }
        self.skip(input, start, end)
    }

    /// The match may have been rounded up to that end.
    #[cold]
    fn rest_after_half(&self, input: &[u8], start: usize, end: usize) -> Result<usize, LimitError> {
        let program = self.programs.occasional(Goal::Recognize, Entry::Unrounded);
        let found = Runner::of(self, &program, input).clean_match(start)?;
        self.skip(input, start, found.map_or(end, |found| found.end.min(end)))
    }

    /// Where the skip at `at` ends, if a spaced start matches at `start`. Otherwise `at`.
    #[inline]
    pub(crate) fn skip(&self, input: &[u8], start: usize, at: usize) -> Result<usize, LimitError> {
        if at == input.len() || !self.programs.has_spaced_start {
            return Ok(at);
        }
        self.run_skip(input, start, at)
    }

    #[inline(never)]
    fn run_skip(&self, input: &[u8], start: usize, at: usize) -> Result<usize, LimitError> {
        let index = match self.programs.grammar().starts.len() {
            1 => Some(0),
            _ => self.start_at(input, start, Demand::Any)?.map(|(index, _)| index),
        };
        let Some(skip) = index.and_then(|index| self.programs.skip(index)) else { return Ok(at) };
        Ok(Runner::of(self, skip, input).clean_match(at)?.map_or(at, |skipped| skipped.end))
    }
}
