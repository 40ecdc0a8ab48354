//! One match after another, from a reader.

use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;
use std::ops::Range;

use pegma_compiler::Goal;
use pegma_vm::{Effects, MatchEnd, Outcome, Stream};

use super::buffer::Buffer;
use super::explain::{explain, is_only_skip};
use super::record::{Holding, Parts};
use super::runner::StreamRunner;
use super::{Record, StreamError};
use crate::error::memory::check_room;
use crate::exec::batch::Queue;
use crate::exec::programs::Job;
use crate::tree::captures::range_of;
use crate::tree::outer_captures::start_mark;
use crate::{LimitError, Pattern};

/// What is kept before a record beside what a look-behind needs: enough for `\b` and for a snippet.
const MIN_HISTORY: usize = 64;

impl Pattern {
    /// One match after another from `reader`, each where the one before ends, up to the end of the
    /// stream. Each is given as soon as no more input could change it, wherever the reads end.
    ///
    /// It reads in large blocks itself, and keeps only the record in hand, up to
    /// [`Limits::record`](crate::Limits::record). The first [error](StreamError) is the last item.
    ///
    /// ```
    /// let values = pegma::Pattern::compile("<~ json::value")?;
    /// let mut ranges = Vec::new();
    /// for record in values.records("{\"a\":\n1} [2]\n".as_bytes()) {
    ///     ranges.push(record?.range());
    /// }
    /// assert_eq!(ranges, [0..8, 9..12]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn records<R: Read>(&self, reader: R) -> Records<R> {
        let history = MIN_HISTORY + self.programs.analysis().reach_behind();
        Records {
            pattern: self.clone(),
            goal: self.match_goal(),
            buffer: Buffer::new(reader, history, self.limits.record),
            runner: StreamRunner::default(),
            queue: Queue::default(),
            needs_finishing: false,
            is_done: false,
        }
    }
}

/// From [`Pattern::records`], which has an example. As an iterator it copies each record, and
/// [`next_record`](Self::next_record) does not.
#[must_use]
pub struct Records<R> {
    pattern: Pattern,
    goal: Goal,
    buffer: Buffer<R>,
    runner: StreamRunner,
    queue: Queue,
    needs_finishing: bool,
    is_done: bool,
}

impl<R: Read> Records<R> {
    /// Makes each record from here on have a [tree](Record::tree).
    ///
    /// ```
    /// let sums = pegma::Pattern::compile("Sum <~ Number ('+' Number)* ';'   Number <- [0-9]+")?;
    /// let first = sums.records("1 + 20; 3;".as_bytes()).with_trees().next().unwrap()?;
    /// assert_eq!(first.tree().unwrap().root().unwrap().children().count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_trees(self) -> Self {
        Self { goal: Goal::Tree, runner: StreamRunner::default(), queue: Queue::default(), ..self }
    }

    /// The next record, which borrows its bytes until the one after.
    ///
    /// ```
    /// let mut words = pegma::Pattern::compile("[a-z]+ ' '?")?.records("one two".as_bytes());
    /// let mut lengths = Vec::new();
    /// while let Some(word) = words.next_record()? {
    ///     lengths.push(word.text().len());
    /// }
    /// assert_eq!(lengths, [4, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, StreamError> {
        if self.queue.is_empty() {
            self.refill()?;
        }
        let Some((end, log)) = self.queue.pop() else { return Ok(None) };
        let start = self.buffer.start;
        let first_token = if self.needs_finishing { self.finish(end, log.clone())? } else { start };
        self.buffer.start = end;
        let (passed, log) = (self.buffer.before(end), &self.runner.scratch.records()[log]);
        let parts = Parts { pattern: &self.pattern, input: &passed[start..], log };
        Ok(Some(Record {
            holding: Holding::Lent(parts, &passed[..first_token], &self.buffer.lines),
            first_token: first_token - start,
            origin: start as u32,
            has_tree: self.goal == Goal::Tree,
            offset: self.buffer.offset + start as u64,
        }))
    }

    /// What no record has taken, and then the rest of the stream. After an error, that begins with the
    /// record that failed.
    ///
    /// ```
    /// let mut lines = pegma::Pattern::compile(r"[A-Z]+ '\n'")?.records("START\nraw data".as_bytes());
    /// lines.next_record()?;
    /// assert_eq!(std::io::read_to_string(lines.into_rest())?, "raw data");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_rest(self) -> impl Read {
        self.buffer.into_rest()
    }

    /// Fills the queue, unless the records have ended.
    #[inline(never)]
    fn refill(&mut self) -> Result<(), StreamError> {
        let found = if self.is_done { Ok(()) } else { self.find() };
        self.is_done = self.queue.is_empty();
        found
    }

    fn find(&mut self) -> Result<(), StreamError> {
        let Self { pattern, buffer, runner, queue, .. } = self;
        if buffer.is_stale() {
            buffer.slide();
            runner.forget();
        }
        let (start, executable) = (buffer.start, pattern.programs.get(Job::streaming(self.goal)));
        if !buffer.reaches(start)? {
            return Ok(());
        }
        self.needs_finishing = pattern.programs.has_spaced_start
            || pattern.programs.has_outer_captures
            || executable.finishing.is_needed()
            || self.goal == Goal::Tree;
        let is_covered = |end| !executable.logs || end - start <= u32::MAX as usize;
        if is_covered(buffer.input().len()) {
            queue.fill(|ends| runner.run_ahead(pattern, executable, buffer, ends));
            if !queue.is_empty() {
                return Ok(());
            }
        }
        let outcome = runner.run(pattern, executable, buffer)?;
        let has_errors = pattern.programs.analysis().may(Effects::STOPS)
            && executable.logs
            && runner.scratch.has_errors();
        match outcome {
            Outcome::Matched { end, .. } if end > start && !has_errors => {
                if !is_covered(end) {
                    return Err(LimitError::OFFSETS.into());
                }
                let log_len = if executable.logs { runner.scratch.records().len() } else { 0 };
                queue.set(MatchEnd { at: end, log_len });
                Ok(())
            }
            _ if is_only_skip(pattern, buffer)? => Ok(()),
            _ => {
                let is_empty = matches!(outcome, Outcome::Matched { .. }) && !has_errors;
                Err(StreamError::Syntax(
                    explain(pattern, buffer, is_empty, runner.scratch.reached())?.into(),
                ))
            }
        }
    }

    /// Finishes the `log` of the record in hand, which ends at `end`. Returns where it is said to start.
    #[inline(never)]
    fn finish(&mut self, end: usize, log: Range<usize>) -> Result<usize, StreamError> {
        self.try_finish(end, log)
            .inspect_err(|_| (self.queue, self.is_done) = (Queue::default(), true))
    }

    fn try_finish(&mut self, end: usize, log: Range<usize>) -> Result<usize, StreamError> {
        let (start, log) = (self.buffer.start, &mut self.runner.scratch.records()[log]);
        let executable = self.pattern.programs.get(Job::streaming(self.goal));
        let finished = executable.finishing.apply(log, self.buffer.input(), start..end);
        finished.map_err(LimitError::of_memory)?;
        // `Record::tree` makes a copy, and has no way to fail.
        check_room(if self.goal == Goal::Tree { size_of_val(log) } else { 0 })?;
        if self.pattern.programs.has_outer_captures {
            let mut ranges = log.iter().map(|record| range_of(record, start));
            if ranges.any(|range| range.start.max(range.end) > end) {
                return Err(StreamError::OuterCapture(self.buffer.offset + start as u64));
            } else if let Some(mark) = start_mark(log) {
                return Ok(range_of(&log[mark], start).end);
            }
        }
        Ok(self.pattern.first_token(self.buffer.input(), start..end)?)
    }
}

impl<R: Read> Iterator for Records<R> {
    type Item = Result<Record<'static>, StreamError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record().map(|record| record.map(Record::into_owned)).transpose()
    }
}

impl<R: Read> FusedIterator for Records<R> {}

impl<R> fmt::Debug for Records<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records")
            .field("pattern", &self.pattern)
            .field("offset", &(self.buffer.offset + self.buffer.start as u64))
            .finish_non_exhaustive()
    }
}
