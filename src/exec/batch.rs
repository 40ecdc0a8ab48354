//! One match after another, in a stream.
//!
//! Starting a run takes longer than matching a short record, so native code matches a *batch* of
//! those that have arrived. The record that stops it gets a run of its own.
//!
//! As in a search, all these runs share what they remember, so that looking far ahead from each
//! record stays linear. That is forgotten when the buffer changes, which bounds its memory.

use std::ops::Range;

use pegma_vm::{Effects, Exhausted, LogRecord, MatchEnd, Outcome};

use super::cache::Cache;
use super::matcher::Matcher;
use super::request::{Haystack, MachineInput, Request};
use super::runner::Runner;

/// Enough to share the cost of a run, and few enough for their log to stay in the cache.
const CAPACITY: usize = 32;
/// What a record saves by having no run of its own, in bytes of native matching.
const SAVED_PER_RECORD: isize = 128;
/// So that long records after many short ones are soon noticed.
const MAX_SAVINGS: isize = 64 << 10;

/// The records that have been matched and not yet given out.
#[derive(Default)]
pub(crate) struct Batch {
    ends: [MatchEnd; CAPACITY],
    waiting: Range<usize>,
    /// Where the log of the next one starts.
    log_start: usize,
    /// The last runner's memory, which holds the logs of these records.
    cache: Option<Cache>,
    /// Whether the next run must forget the steps and results in that memory.
    pub(crate) is_stale: bool,
    /// What batches have saved, in bytes of matching, less what they have spent on records that had
    /// not all been read. While that is negative, each record has its own run.
    savings: isize,
}

/// There is no record at a place.
pub(crate) struct NoRecord {
    /// Whether the pattern does match there, but takes nothing.
    pub(crate) is_empty: bool,
    /// How far the run came.
    pub(crate) reached: usize,
}

impl Batch {
    /// Matches the record at `start`, and perhaps some after it. Their logs are finished.
    pub(crate) fn fill<I: Haystack>(
        &mut self,
        matcher: &Matcher,
        request: Request<'_, I>,
        start: usize,
    ) -> Result<Result<(), NoRecord>, I::Error> {
        let mut runner = match self.cache.take() {
            Some(cache) => Runner::resume(matcher, request, cache, self.is_stale),
            None => Runner::new(matcher, request),
        };
        (self.is_stale, self.log_start) = (false, 0);
        self.waiting = 0..self.run_ahead(&mut runner, start);
        if self.is_empty() {
            if std::mem::take(&mut self.is_stale) {
                runner.restart(runner.cache.policy());
            }
            let outcome = runner.run(start)?;
            let end = if let Outcome::Matched { end, .. } = outcome { Some(end) } else { None };
            let end = end.filter(|_| !runner.has_errors());
            let Some(at) = end.filter(|&end| end > start) else {
                let (is_empty, reached) = (end.is_some(), runner.cache.reached());
                return Ok(Err(NoRecord { is_empty, reached }));
            };
            let log_len = runner.log(&(start..at))?.map_or(0, |mut log| log.records().len());
            (self.ends[0], self.waiting) = (MatchEnd { at, log_len }, 0..1);
        }
        self.cache = Some(runner.cache.hand_over());
        Ok(Ok(()))
    }

    /// Matches some records in what has arrived, and returns how many. Whatever stops it is met
    /// again by a run of one record.
    fn run_ahead<I: Haystack>(&mut self, runner: &mut Runner<'_, I>, start: usize) -> usize {
        let Runner { matcher, executable, ref input, ref mut cache, is_resumed, .. } = *runner;
        let input = input.bytes();
        // To the machine, a record that has recovered from an error is a match.
        let has_labels = matcher.programs.analysis().may(Effects::STOPS);
        if !is_resumed
            || !executable.can_batch()
            || has_labels
            || input.len() - start > u32::MAX as usize
        {
            return 0;
        } else if self.savings < 0 {
            self.savings += SAVED_PER_RECORD / 8;
            return 0;
        }
        let mut count = 0;
        let source = MachineInput::Batch(input, &mut self.ends, &mut count);
        let exhausted = executable.run(source, start, || true, cache).err();
        let ends = &self.ends[..count];
        let wasted =
            exhausted.map_or(0, |_| input.len() - ends.last().map_or(start, |last| last.at));
        self.savings = MAX_SAVINGS.min(self.savings + count as isize * SAVED_PER_RECORD);
        self.savings -= wasted as isize;
        self.is_stale = exhausted.is_some_and(|exhausted| exhausted != Exhausted::Input);

        let Some(last) = ends.last().filter(|_| executable.logs) else { return count };
        cache.truncate_log(last.log_len);
        let finished =
            executable.finishing.apply(&executable.program, cache, input, start..last.at);
        finished.map_or(0, |()| count)
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The end of the next record in the buffer, and the indexes of its part of the [log](Self::log).
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(usize, Range<usize>)> {
        let MatchEnd { at, log_len } = self.ends[self.waiting.next()? % CAPACITY];
        Some((at, std::mem::replace(&mut self.log_start, log_len)..log_len))
    }

    #[inline]
    pub(crate) fn log(&mut self, part: Range<usize>) -> &[LogRecord] {
        self.cache.as_mut().map_or(&[], |cache| &cache.records()[part])
    }
}
