//! One match after another, from a reader.

use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use pegma_compiler::{Entry, Goal};
use pegma_vm::Stream;

use super::buffer::Buffer;
use super::error::StreamError;
use super::explain::{explain, is_only_skip};
use super::record::{Holding, Parts, Record};
use crate::error::memory::check_room;
use crate::exec::log::range_of;
use crate::exec::{Batch, Job, Matcher, Request};
use crate::tree::start_mark;

/// What is kept before a record beside what a look-behind needs: enough for `\b` and for a snippet.
const MIN_HISTORY: usize = 64;

/// From [`Pattern::records`](crate::Pattern::records), which has an example. As an iterator it copies
/// each record, and [`next_record`](Self::next_record) does not.
#[must_use]
pub struct Records<R> {
    matcher: Arc<Matcher>,
    goal: Goal,
    buffer: Buffer<R>,
    batch: Batch,
    /// Whether each record needs [`Records::finish`].
    needs_finishing: bool,
    is_done: bool,
}

impl<R: Read> Records<R> {
    pub(crate) fn new(matcher: &Arc<Matcher>, reader: R) -> Self {
        let programs = &matcher.programs;
        let history = MIN_HISTORY + programs.analysis().reach_behind();
        Self {
            matcher: matcher.clone(),
            goal: programs.match_goal,
            buffer: Buffer::new(reader, history, matcher.limits.record),
            batch: Batch::default(),
            needs_finishing: programs.has_spaced_start || programs.has_outer_captures,
            is_done: false,
        }
    }

    /// Makes each record from here on have a [tree](Record::tree).
    ///
    /// ```
    /// let sums = pegma::Pattern::compile("Sum <~ Number ('+' Number)* ';'   Number <- [0-9]+")?;
    /// let first = sums.records("1 + 20; 3;".as_bytes()).with_trees().next().unwrap()?;
    /// assert_eq!(first.tree().unwrap().root().unwrap().children().count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_trees(self) -> Self {
        // What a record's run has seen is gone by the time that its tokens could be asked for.
        let goal = if self.matcher.grammar().keeps_trivia { Goal::Tokens } else { Goal::Tree };
        Self { goal, batch: Batch::default(), needs_finishing: true, ..self }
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
        if self.batch.is_empty() {
            self.refill()?;
        }
        let Some((end, log)) = self.batch.pop() else { return Ok(None) };
        let start = self.buffer.start;
        let first_token = if self.needs_finishing { self.finish(end, log.clone())? } else { start };
        self.buffer.start = end;
        let (passed, log) = (self.buffer.before(end), self.batch.log(log));
        let parts = Parts { matcher: &self.matcher, input: &passed[start..], log };
        Ok(Some(Record {
            holding: Holding::Lent(parts, &passed[..first_token], &self.buffer.lines),
            first_token: first_token - start,
            origin: start as u32,
            has_tree: self.goal.builds_tree(),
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

    /// Fills the batch, unless the records have ended.
    #[inline(never)]
    fn refill(&mut self) -> Result<(), StreamError> {
        let found = if self.is_done { Ok(()) } else { self.find() };
        self.is_done = self.batch.is_empty();
        found
    }

    fn find(&mut self) -> Result<(), StreamError> {
        let Self { matcher, buffer, batch, .. } = self;
        if buffer.is_stale() {
            buffer.slide();
            batch.is_stale = true;
        }
        let (start, job) = (buffer.start, Job::new(self.goal, Entry::Streaming));
        if buffer.reaches(start)?
            && let Err(failure) = batch.fill(matcher, Request::new(job, &mut *buffer), start)?
            && !is_only_skip(matcher, buffer)?
        {
            return Err(StreamError::Syntax(explain(matcher, buffer, failure)?.into()));
        }
        Ok(())
    }

    /// Checks the `log` of the record in hand, which ends at `end`. Returns where it is said to start.
    #[inline(never)]
    fn finish(&mut self, end: usize, log: Range<usize>) -> Result<usize, StreamError> {
        self.try_finish(end, log)
            .inspect_err(|_| (self.batch, self.is_done) = (Batch::default(), true))
    }

    fn try_finish(&mut self, end: usize, log: Range<usize>) -> Result<usize, StreamError> {
        let (start, log) = (self.buffer.start, self.batch.log(log));
        // `Record::tree` makes a copy, and has no way to fail.
        check_room(if self.goal.builds_tree() { size_of_val(log) } else { 0 })?;
        if self.matcher.programs.has_outer_captures {
            let mut ranges = log.iter().map(|record| range_of(record, start));
            if ranges.any(|range| range.start.max(range.end) > end) {
                return Err(StreamError::OuterCapture(self.buffer.offset + start as u64));
            } else if let Some(mark) = start_mark(log) {
                return Ok(range_of(mark, start).end);
            }
        }
        Ok(self.matcher.first_token(self.buffer.input(), start..end)?)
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
            .field("pattern", &self.matcher)
            .field("offset", &(self.buffer.offset + self.buffer.start as u64))
            .finish_non_exhaustive()
    }
}
