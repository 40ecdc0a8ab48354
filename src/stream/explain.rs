//! Why a record does not match. The answer must not depend on how much had been read. So each run
//! first waits for all that it may look at, and an error quotes nothing beyond that.

use std::io::Read;

use pegma_compiler::{Entry, Goal, Passes};
use pegma_vm::{DiagnosticOptions, Stream, completions};

use super::StreamError;
use super::buffer::Buffer;
use super::partial::Incomplete;
use crate::diagnose::{Extent, NonEmpty, Supply, Trail, mismatches, places, positions};
use crate::error::{Limit, Mismatch, Place, SyntaxError};
use crate::exec::{Job, Matcher, NoRecord, Purpose, Request, Runner};
use crate::text::Position;

/// Reads from a stream what the grammar, as it is written, looks at.
struct Waiter<'a, R> {
    matcher: &'a Matcher,
    buffer: &'a mut Buffer<R>,
    /// After one, nothing more is read.
    failure: Option<StreamError>,
}

impl<'a, R: Read> Waiter<'a, R> {
    fn new(matcher: &'a Matcher, buffer: &'a mut Buffer<R>) -> Self {
        Self { matcher, buffer, failure: None }
    }

    fn wait(&mut self, job: Job, start: usize, purpose: Purpose<'_>) {
        let Self { matcher, buffer, failure: None } = self else { return };
        // An optimised program may look at fewer bytes than the grammar does, or at more.
        let request = Request::new(job.with(Passes::NONE), &mut **buffer).purpose(purpose);
        // Such a program can reach a limit on its work that the optimised one does not.
        let counts = |error: &StreamError| match error {
            StreamError::Limit(error) => matches!(error.limit(), Limit::Record | Limit::Memory),
            StreamError::Io(_) | StreamError::Syntax(_) | StreamError::OuterCapture(_) => true,
        };
        self.failure = Runner::new(matcher, request).run(start).err().filter(counts);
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
        self.wait(job, start, Purpose::Diagnose(options));
    }
}

/// Whether the stream ends with what a spaced start skips, in place of the record in hand.
#[cold]
pub(super) fn is_only_skip(
    matcher: &Matcher,
    buffer: &mut Buffer<impl Read>,
) -> Result<bool, StreamError> {
    let (start, mut waiter) = (buffer.start, Waiter::new(matcher, buffer));
    let starts = (0..).zip(&matcher.grammar().starts);
    let spaced = starts.filter_map(|(index, start)| start.skip.and(Some(index)));
    for index in spaced.clone() {
        waiter.wait(Job::new(Goal::Recognize, Entry::Skip(index)), start, Purpose::Match);
    }
    waiter.finish()?;
    for index in spaced.filter(|_| buffer.has_ended()) {
        if matcher.skip_of(index as usize, buffer.input(), start)? == buffer.input().len() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The errors of the record in hand.
#[cold]
pub(super) fn explain(
    matcher: &Matcher,
    buffer: &mut Buffer<impl Read>,
    NoRecord { is_empty, reached }: NoRecord,
) -> Result<NonEmpty<SyntaxError>, StreamError> {
    let (start, mut waiter) = (buffer.start, Waiter::new(matcher, buffer));
    let found = mismatches(
        matcher,
        &mut waiter,
        Extent::Record(start),
        Trail { reached, milestones: None },
    );
    waiter.finish()?;
    let mut found = found?;
    places::add(matcher, (buffer.input(), Extent::Record(start)), None, &mut found)?;

    let (last, is_binary) = (found.iter().map(|it| it.offset).max(), matcher.grammar().is_binary());
    let last = last.unwrap_or(start);
    let before_last = &buffer.input()[..last];
    let plain = Job::from(Goal::Recognize).with(Passes::NONE);
    let is_unread =
        Runner::new(matcher, Request::new(plain, Incomplete(before_last))).run(start).is_ok();
    let (first_line, position_of) =
        (Position::of(before_last, start).line(), positions(before_last, &found)?);
    let lines_before = buffer.lines.line_after(buffer.before(start)) - first_line as u64;
    let errors = found.try_map(|mismatch @ Mismatch { offset, .. }| {
        let character_end = match is_unread && offset == last {
            true => None,
            false => Some(character_end(buffer, offset, is_binary)?),
        };
        let input = &buffer.input()[..character_end.unwrap_or(offset).max(mismatch.range.end)];
        let place = Place {
            base: buffer.offset,
            position_of: &|offset| position_of(offset).after(lines_before, buffer.column),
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
