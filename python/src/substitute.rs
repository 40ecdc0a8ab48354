//! `Pattern.sub`.

use std::ops::Range;

use pegma::LimitError;
use pegma::binding::append;
use pyo3::prelude::*;

use crate::callbacks::call;
use crate::compiled::Pattern;
use crate::errors::limit_error;
use crate::gil::heartbeat;
use crate::input::{Input, object_of};
use crate::search::{Scanner, Search};
use crate::template::{copier, parts, piece};

/// The new text, and how many matches were replaced, which is at most `limit`.
pub fn substitute<'py>(
    pattern: &Bound<'py, Pattern>,
    replacement: &Bound<'py, PyAny>,
    string: &Bound<'py, PyAny>,
    limit: usize,
) -> PyResult<(Bound<'py, PyAny>, usize)> {
    let input = Input::new(string)?;
    let is_str = input.is_str();
    let out = match replacement.is_callable() {
        true => by_function(pattern, replacement, input, limit)?,
        false => by_template(pattern, replacement, &input, limit)?,
    };
    Ok((object_of(pattern.py(), &out.bytes, is_str)?, out.count))
}

/// The input, with some of its matches replaced.
#[derive(Default)]
struct Output {
    bytes: Vec<u8>,
    /// How much of the input it stands for.
    copied: usize,
    count: usize,
}

impl Output {
    /// Copies up to a match, and passes over it.
    fn skip(&mut self, input: &Input, found: Range<usize>) -> Result<(), LimitError> {
        let found = input.widen(found);
        append(&mut self.bytes, &input.bytes()[self.copied..found.start])?;
        (self.copied, self.count) = (found.end, self.count + 1);
        Ok(())
    }

    fn finish(mut self, input: &Input) -> Result<Self, LimitError> {
        append(&mut self.bytes, &input.bytes()[self.copied..]).map(|()| self)
    }
}

fn by_template(
    pattern: &Bound<'_, Pattern>,
    template: &Bound<'_, PyAny>,
    input: &Input,
    limit: usize,
) -> PyResult<Output> {
    /// So many matches take a few milliseconds.
    const BETWEEN_HEARTBEATS: usize = 1 << 12;
    let (py, pattern, len) = (pattern.py(), pattern.get(), input.bytes().len());
    let template = piece(template, input.is_str())?;
    let parts = parts(pattern, &template)?;
    let out = pattern.run(py, input.is_str(), len, || {
        let (mut search, mut out) =
            (Search::new(&pattern.compiled, input, 0..len), Output::default());
        out.bytes.try_reserve(len).map_err(|_| LimitError::MEMORY)?;
        let mut replace = |found: &pegma::Match<'_, [u8]>| {
            out.skip(input, found.range())?;
            if out.count.is_multiple_of(BETWEEN_HEARTBEATS) {
                heartbeat();
            }
            parts.iter().try_for_each(|(template, raw)| {
                template.try_expand_with(found, &mut out.bytes, copier(input))?;
                append(&mut out.bytes, raw)
            })
        };
        for _ in 0..limit {
            let Some(()) = search.next(&mut replace)? else { break };
        }
        out.finish(input)
    })?;
    out.map_err(|error| limit_error(py, error))
}

fn by_function(
    pattern: &Bound<'_, Pattern>,
    function: &Bound<'_, PyAny>,
    input: Input,
    limit: usize,
) -> PyResult<Output> {
    let (py, whole) = (pattern.py(), 0..input.bytes().len());
    let (mut scanner, mut out) = (Scanner::new(pattern, input, whole, limit), Output::default());
    let raised = |error| limit_error(py, error);
    while let Some(found) = scanner.next(py)? {
        out.skip(scanner.input(), found.range.clone()).map_err(raised)?;
        let text = call(function, (scanner.as_match(py, found),))?;
        if !text.is_none() {
            append(&mut out.bytes, piece(&text, scanner.input().is_str())?.bytes())
                .map_err(raised)?;
        }
    }
    out.finish(scanner.input()).map_err(raised)
}
