//! Why a record does not match. The answer must not depend on how much had been read. So each run
//! first waits for all that it may look at, and an error quotes nothing beyond that.

use std::io::Read;

use pegma_compiler::{Entry, Goal};
use pegma_vm::{Stream, completions};

use super::StreamError;
use super::buffer::Buffer;
use super::runner::StreamRunner;
use crate::diagnose::{Extent, NonEmpty, Supply, mismatches};
use crate::error::syntax::{Mismatch, Place};
use crate::exec::programs::Job;
use crate::exec::runner::Runner;
use crate::{Limit, Pattern, Position, SyntaxError};
use pegma_vm::DiagnosticOptions;

/// Reads from a stream what the grammar, as it is written, looks at.
struct Waiter<'a, R> {
    pattern: &'a Pattern,
    buffer: &'a mut Buffer<R>,
    runner: StreamRunner,
    /// After one, nothing more is read.
    failure: Option<StreamError>,
}

impl<'a, R: Read> Waiter<'a, R> {
    fn new(pattern: &'a Pattern, buffer: &'a mut Buffer<R>) -> Self {
        Self { pattern, buffer, runner: StreamRunner::default(), failure: None }
    }

    fn wait(&mut self, job: Job, start: usize, options: Option<&DiagnosticOptions>) {
        let Self { pattern, buffer, runner, failure: None } = self else { return };
        let program = pattern.programs.unoptimized(job);
        // Such a program can reach a limit on its work that the optimised one does not.
        let counts = |error: &StreamError| match error {
            StreamError::Limit(error) => matches!(error.limit(), Limit::Record | Limit::Memory),
            StreamError::Io(_) | StreamError::Syntax(_) | StreamError::OuterCapture(_) => true,
        };
        self.failure =
            runner.run_afresh(pattern, &program, buffer, start, options).err().filter(counts);
    }

    fn finish(self) -> Result<(), StreamError> {
        self.failure.map_or(Ok(()), Err)
    }
}

impl<R: Read> Supply for Waiter<'_, R> {
    fn bytes(&self) -> &[u8] {
        self.buffer.input()
    }

    fn await_run(&mut self, job: Job, start: usize, options: &DiagnosticOptions) {
        self.wait(job, start, Some(options));
    }
}

/// Whether the stream ends with what a spaced start skips, in place of the record in hand.
#[cold]
pub(super) fn is_only_skip(
    pattern: &Pattern,
    buffer: &mut Buffer<impl Read>,
) -> Result<bool, StreamError> {
    let (start, mut waiter) = (buffer.start, Waiter::new(pattern, buffer));
    for skip in pattern.programs.grammar().starts.iter().filter_map(|start| start.skip) {
        waiter.wait(Job { goal: Goal::Recognize, entry: Entry::Part(skip) }, start, None);
    }
    waiter.finish()?;
    Ok(buffer.has_ended() && pattern.skips_all(buffer.input(), start)?)
}

/// The errors of the record in hand, which has failed, or else `is_empty`. Its run `reached` so far.
#[cold]
pub(super) fn explain(
    pattern: &Pattern,
    buffer: &mut Buffer<impl Read>,
    is_empty: bool,
    reached: usize,
) -> Result<NonEmpty<SyntaxError>, StreamError> {
    let (start, mut waiter) = (buffer.start, Waiter::new(pattern, buffer));
    let found = mismatches(pattern, &mut waiter, Extent::Record(start), reached);
    waiter.finish()?;
    let found = found?;

    let (last, is_binary) =
        (found.iter().map(|it| it.offset).max(), pattern.programs.grammar().is_binary());
    let last = last.unwrap_or(start);
    let before_last = &buffer.input()[..last];
    let plain = pattern.programs.unoptimized(Goal::Recognize.into());
    let is_unread =
        matches!(Runner::of(pattern, &plain, before_last).run_partial(start), Ok(Some(_)));
    let mut passed = (start, Position::of(before_last, start));
    let lines_before = buffer.lines.line_after(buffer.before(start)) - passed.1.line() as u64;
    let errors = found.try_map(|mismatch @ Mismatch { offset, .. }| {
        let character_end = match is_unread && offset == last {
            true => None,
            false => Some(character_end(buffer, offset, is_binary)?),
        };
        let input = &buffer.input()[..character_end.unwrap_or(offset).max(mismatch.range.end)];
        passed = if offset < passed.0 { (0, Position::START) } else { passed };
        passed = (offset, passed.1.advance(input, passed.0, offset));
        let place = Place {
            base: buffer.offset,
            position: passed.1.after(lines_before, buffer.column),
            is_unread: character_end.is_none(),
        };
        Ok::<_, StreamError>(SyntaxError::in_stream(input, place, mismatch, is_binary))
    })?;
    Ok(if is_empty { errors.map_last(SyntaxError::of_empty_record) } else { errors })
}

/// Waits for the character at `at`, or in binary input for the byte, and returns where it ends.
fn character_end(
    buffer: &mut Buffer<impl Read>,
    at: usize,
    is_binary: bool,
) -> Result<usize, StreamError> {
    buffer.reaches(at)?;
    while !is_binary
        && completions(&buffer.input()[at..]).is_some()
        && buffer.reaches(buffer.input().len())?
    {}
    let len = pegma_vm::decode(&buffer.input()[at..]).map_or(0, |(_, len)| len);
    Ok(at + if is_binary { len.min(1) } else { len })
}
