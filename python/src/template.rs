//! Templates such as `"$month/$year"`, given as `str` or as bytes.

use std::ops::Range;

use pegma::binding::append;
use pegma::{LimitError, Template};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::compiled::Pattern;
use crate::errors::{TemplateError, limit_error, template_error};
use crate::input::{Input, object_of};

/// What goes into a `str` must be one.
pub fn piece(object: &Bound<'_, PyAny>, is_for_str: bool) -> PyResult<Input> {
    let piece = Input::new(object)?;
    if is_for_str && !piece.is_str() {
        let kind = object.get_type().name()?;
        return Err(PyTypeError::new_err(format!(
            "a replacement in a str must be a str, not '{kind}'"
        )));
    }
    Ok(piece)
}

/// Templates, each with the bytes after it that are not UTF-8, and so stand for themselves.
pub fn parts<'a>(pattern: &Pattern, template: &'a Input) -> PyResult<Vec<(Template, &'a [u8])>> {
    refuse_references_of_re(template.bytes())?;
    let chunks = template.bytes().utf8_chunks();
    let parts =
        chunks.map(|chunk| Ok((Template::new(&pattern.compiled, chunk.valid())?, chunk.invalid())));
    parts.collect::<Result<_, _>>().map_err(template_error)
}

pub fn copier(input: &Input) -> impl Fn(Range<usize>, &mut Vec<u8>) -> Result<(), LimitError> {
    |range, out| append(out, &input.bytes()[input.widen(range)])
}

/// The text of `template` for the match in `range`, whose groups have these `values`.
pub fn expand<'py, I: DoubleEndedIterator<Item = Range<usize>>>(
    pattern: &Pattern,
    template: &Bound<'py, PyAny>,
    input: &Input,
    range: Range<usize>,
    values: impl Fn(&str) -> I,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, template, mut out) = (template.py(), piece(template, input.is_str())?, Vec::new());
    let expanded = parts(pattern, &template)?.iter().try_for_each(|(template, raw)| {
        template.try_expand_copy(range.clone(), &values, &mut out, copier(input))?;
        append(&mut out, raw)
    });
    expanded.map_err(|error| limit_error(py, error))?;
    object_of(py, &out, input.is_str())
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
