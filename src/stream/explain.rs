//! The errors of a record. They must not depend on how much had been read, so they quote nothing
//! beyond what the grammar itself has looked at.

use std::io::Read;

use pegma_compiler::{Goal, Passes, Target};
use pegma_vm::{Feed, completions};

use super::StreamError;
use super::buffer::Buffer;
use super::runner::StreamRunner;
use crate::explain::{Extent, NonEmpty, findings};
use crate::runner::Runner;
use crate::syntax_error::{Finding, Place};
use crate::{Pattern, Position, SyntaxError};

/// Those of the record in hand, which has failed, or else `is_empty`.
#[cold]
pub(super) fn explain(
    pattern: &Pattern,
    buffer: &mut Buffer<impl Read>,
    is_empty: bool,
) -> Result<NonEmpty<SyntaxError>, StreamError> {
    // An optimised program may fail before it has seen the farthest failure.
    let target = Target { passes: Passes::NONE, ..pattern.programs.target(Goal::Recognize.into()) };
    let (plain, mut runner) = (pattern.programs.build(target), StreamRunner::default());
    if let Err(error @ StreamError::Io(_)) = runner.run(pattern, &plain, buffer) {
        return Err(error);
    }
    let (start, reached) = (buffer.start, runner.scratch.reached());
    drop(runner);
    let found = findings(pattern, buffer.input(), Extent::Record(start), reached)?;

    let (last, is_binary) =
        (found.iter().map(|it| it.offset).max(), pattern.programs.grammar().is_binary());
    let last = last.unwrap_or(start);
    let before_last = &buffer.input()[..last];
    let is_unread =
        matches!(Runner::of(pattern, &plain, before_last).run_partial(start), Ok(Some(_)));
    let mut passed = (start, Position::of(before_last, start));
    let lines_before = buffer.lines.line_after(buffer.before(start)) - passed.1.line() as u64;
    let errors = found.try_map(|finding @ Finding { offset, .. }| {
        let character_end = match is_unread && offset == last {
            true => None,
            false => Some(character_end(buffer, offset, is_binary)?),
        };
        let input = &buffer.input()[..character_end.unwrap_or(offset).max(finding.range.end)];
        passed = if offset < passed.0 { (0, Position::START) } else { passed };
        passed = (offset, passed.1.advance(input, passed.0, offset));
        let place = Place {
            base: buffer.offset,
            position: passed.1.after(lines_before, buffer.column),
            is_unread: character_end.is_none(),
        };
        Ok::<_, StreamError>(SyntaxError::in_stream(input, place, finding, is_binary))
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
