//! One match after another, from a reader.

use std::borrow::Cow;
use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;
use std::ops::Range;

use pegma_compiler::Goal;
use pegma_vm::{Effects, Feed, Outcome};

use super::buffer::Buffer;
use super::explain::explain;
use super::runner::StreamRunner;
use super::{Record, StreamError};
use crate::programs::Job;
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
            line: 1,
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
    /// Where the next record is tried.
    line: u64,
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
        Self { goal: Goal::Tree, runner: StreamRunner::default(), ..self }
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
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, StreamError> {
        if self.is_done {
            return Ok(None);
        }
        let found = self.find();
        self.is_done = !matches!(found, Ok(Some(_)));
        Ok(found?.map(|range| self.take(range)))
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

    /// From the first token of the next record to its end, in the buffer.
    #[inline]
    fn find(&mut self) -> Result<Option<Range<usize>>, StreamError> {
        let Self { pattern, buffer, runner, .. } = self;
        if buffer.is_stale() {
            buffer.slide();
            runner.forget();
        }
        let (start, executable) = (buffer.start, pattern.programs.get(Job::fed(self.goal)));
        if !buffer.reaches(start)? {
            return Ok(None);
        }
        let outcome = runner.run(pattern, executable, buffer)?;
        let has_errors = pattern.programs.analysis().may(Effects::STOPS)
            && executable.logs
            && runner.scratch.has_errors();
        match outcome {
            Outcome::Matched { end, .. } if end > start && !has_errors => {
                if executable.logs && end - start > u32::MAX as usize {
                    return Err(LimitError::OFFSETS.into());
                }
                Ok(Some(pattern.first_token(buffer.input(), start..end)?..end))
            }
            _ if pattern.skips_all(buffer.input(), start)? && buffer.has_ended() => Ok(None),
            _ => {
                let is_empty = matches!(outcome, Outcome::Matched { .. }) && !has_errors;
                Err(StreamError::Syntax(explain(pattern, buffer, self.line, is_empty)?))
            }
        }
    }

    #[inline]
    fn take(&mut self, Range { start: first_token, end }: Range<usize>) -> Record<'_> {
        let (programs, start) = (&self.pattern.programs, self.buffer.start);
        let executable = programs.get(Job::fed(self.goal));
        let log = if executable.logs { &mut self.runner.scratch.records()[..] } else { &mut [] };
        executable.finishing.apply(log);
        for record in &mut *log {
            record.start = record.start.wrapping_sub(start as u32);
            record.end = record.end.wrapping_sub(start as u32);
        }
        let ((offset, input), first_token) = (self.buffer.pass(end), first_token - start);
        let line_breaks = |text| memchr::memchr_iter(b'\n', text).count() as u64;
        let line = if first_token == 0 {
            self.line
        } else {
            self.line + line_breaks(&input[..first_token])
        };
        self.line = line + line_breaks(&input[first_token..]);
        Record {
            programs: Cow::Borrowed(programs),
            input: input.into(),
            first_token,
            log: Cow::Borrowed(log),
            has_tree: self.goal == Goal::Tree,
            offset,
            line,
        }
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
            .field("line", &self.line)
            .finish_non_exhaustive()
    }
}
