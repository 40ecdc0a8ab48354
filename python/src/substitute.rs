//! `Pattern.sub`.

use pegma::Template;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::{TemplateError, limit_error, template_error};
use crate::input::{Input, object_of};
use crate::pattern::Pattern;
use crate::search::{Scanner, Search};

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
        false => by_template(pattern, &piece(replacement, is_str)?, &input, limit)?,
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
    fn skip(&mut self, input: &Input, found: std::ops::Range<usize>) {
        let found = input.widen(found);
        self.bytes.extend_from_slice(&input.bytes()[self.copied..found.start]);
        (self.copied, self.count) = (found.end, self.count + 1);
    }

    fn finish(mut self, input: &Input) -> Self {
        self.bytes.extend_from_slice(&input.bytes()[self.copied..]);
        self
    }
}

/// What goes into a `str` must be one.
fn piece(object: &Bound<'_, PyAny>, is_for_str: bool) -> PyResult<Input> {
    let piece = Input::new(object)?;
    if is_for_str && !piece.is_str() {
        let kind = object.get_type().name()?;
        return Err(PyTypeError::new_err(format!(
            "a replacement in a str must be a str, not '{kind}'"
        )));
    }
    Ok(piece)
}

fn by_template(
    pattern: &Bound<'_, Pattern>,
    template: &Input,
    input: &Input,
    limit: usize,
) -> PyResult<Output> {
    let (py, pattern, bytes) = (pattern.py(), pattern.get(), input.bytes());
    refuse_references_of_re(template.bytes())?;
    // Bytes that are not UTF-8 stand for themselves, between templates.
    let chunks = template.bytes().utf8_chunks();
    let parts =
        chunks.map(|chunk| Ok((Template::new(&pattern.compiled, chunk.valid())?, chunk.invalid())));
    let parts: Vec<_> = parts.collect::<Result<_, _>>().map_err(template_error)?;
    let out = pattern.run(py, input.is_str(), bytes.len(), || {
        let mut search = Search::new(&pattern.compiled, input, 0..bytes.len());
        let mut out = Output { bytes: Vec::with_capacity(bytes.len()), ..Output::default() };
        let mut replace = |found: &pegma::Match<'_, [u8]>| {
            out.skip(input, found.range());
            for (template, raw) in &parts {
                template.expand_with(found, &mut out.bytes, |range, out| {
                    out.extend_from_slice(&bytes[input.widen(range)]);
                });
                out.bytes.extend_from_slice(raw);
            }
        };
        for _ in 0..limit {
            let Some(()) = search.next(&mut replace)? else { break };
        }
        Ok(out.finish(input))
    })?;
    out.map_err(|error| limit_error(py, error))
}

/// To the library they are plain text, which no one who comes from `re` means.
fn refuse_references_of_re(mut template: &[u8]) -> PyResult<()> {
    loop {
        template = match template {
            [] => return Ok(()),
            [b'\\', b'1'..=b'9', ..] | [b'\\', b'g', b'<', ..] => {
                return Err(TemplateError::new_err(
                    r"write a group as `$1` or `$name`, not as `\1` or `\g<name>`; a backslash is `\\`",
                ));
            }
            [b'\\', _, rest @ ..] | [_, rest @ ..] => rest,
        };
    }
}

fn by_function(
    pattern: &Bound<'_, Pattern>,
    function: &Bound<'_, PyAny>,
    input: Input,
    limit: usize,
) -> PyResult<Output> {
    let (py, whole) = (pattern.py(), 0..input.bytes().len());
    let (mut scanner, mut out) = (Scanner::new(pattern, input, whole, limit), Output::default());
    while let Some(found) = scanner.next(py)? {
        out.skip(scanner.input(), found.range.clone());
        let text = function.call1((scanner.as_match(py, found),))?;
        if !text.is_none() {
            out.bytes.extend_from_slice(piece(&text, scanner.input().is_str())?.bytes());
        }
    }
    Ok(out.finish(scanner.input()))
}
