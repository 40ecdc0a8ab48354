//! The library's errors as the exceptions of `pegma._errors`.

use std::fmt::Display;

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{PyTypeInfo, import_exception};

use crate::input::Input;
use crate::memory::check_room;

import_exception!(pegma._errors, CompileError);
import_exception!(pegma._errors, LimitError);
import_exception!(pegma._errors, ParseError);
import_exception!(pegma._errors, TemplateError);

/// The errors that one message spells out.
const SHOWN_ERRORS: usize = 20;
/// About the most that an exception takes, with its attributes.
const EXCEPTION_BYTES: usize = 2 << 10;

/// The message, with the names that Python has for the options in it.
fn reworded(error: impl Display) -> String {
    const NAMES: [(&str, &str); 9] = [
        ("`Limits::stack`", "`max_stack=`"),
        ("`Limits::memo`", "`max_memo=`"),
        ("`Limits::results`", "`max_results=`"),
        ("`Limits::steps`", "`max_steps=`"),
        ("`Builder::start`", "`start=`"),
        ("`Builder::language`", "`language=`"),
        ("`Builder::predicate`", "`predicates=`"),
        ("`Builder::compile_file`", "`compile_file`"),
        ("`Builder::loader`", "`files=`"),
    ];
    NAMES.iter().fold(error.to_string(), |text, (rust, python)| text.replace(rust, python))
}

/// An instance of `T` with the attributes that `describe` sets.
fn exception<'py, T: PyTypeInfo>(
    py: Python<'py>,
    message: String,
    describe: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<Bound<'py, PyAny>> {
    let exception = py.get_type::<T>().call1((message,))?;
    describe(&exception)?;
    Ok(exception)
}

fn raise(exception: PyResult<Bound<'_, PyAny>>) -> PyErr {
    exception.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn compile_error(py: Python<'_>, error: &pegma::CompileError) -> PyErr {
    raise(exception::<CompileError>(py, reworded(error), |exception| {
        let Some(first) = error.problems().first() else { return Ok(()) };
        exception.setattr("code", first.code())?;
        exception.setattr("message", reworded(first.message()))?;
        exception.setattr("file", first.file())?;
        exception.setattr("line", first.line())?;
        exception.setattr("column", first.column())
    }))
}

pub fn template_error(error: pegma::TemplateError) -> PyErr {
    TemplateError::new_err(error.to_string())
}

pub fn limit_error(py: Python<'_>, error: pegma::LimitError) -> PyErr {
    limit_error_in(py, error, "")
}

/// With `place` before its message.
pub fn limit_error_in(py: Python<'_>, error: pegma::LimitError, place: &str) -> PyErr {
    let limit = match error.limit() {
        pegma::Limit::EmptyRounds => "empty_rounds".into(),
        other => format!("{other:?}").to_lowercase(),
    };
    raise(exception::<LimitError>(py, format!("{place}{}", reworded(error)), |exception| {
        exception.setattr("limit", limit)?;
        exception.setattr("value", error.value())
    }))
}

/// One exception for each error, none of them raised.
pub fn syntax_errors<'py>(
    py: Python<'py>,
    input: &Input,
    errors: &[pegma::SyntaxError],
) -> PyResult<Bound<'py, PyTuple>> {
    check_room(py, errors.len().saturating_mul(EXCEPTION_BYTES))?;
    let each = errors.iter().map(|error| syntax_error(py, input, error, error.to_string()));
    PyTuple::new(py, each.collect::<PyResult<Vec<_>>>()?)
}

/// It has the attributes of the first of `errors`, which is not empty.
pub fn parse_error(py: Python<'_>, input: &Input, errors: &[pegma::SyntaxError]) -> PyErr {
    let mut parts: Vec<_> = errors.iter().take(SHOWN_ERRORS).map(ToString::to_string).collect();
    parts.extend(
        (errors.len() > SHOWN_ERRORS).then(|| format!("and {} more", errors.len() - SHOWN_ERRORS)),
    );
    parts.extend(
        encoding_note(input.bytes(), errors[0].offset()).map(|note| format!("note: {note}")),
    );
    raise(syntax_error(py, input, &errors[0], parts.join("\n\n")).and_then(|exception| {
        exception.setattr("errors", syntax_errors(py, input, errors)?)?;
        Ok(exception)
    }))
}

fn syntax_error<'py>(
    py: Python<'py>,
    input: &Input,
    error: &pegma::SyntaxError,
    text: String,
) -> PyResult<Bound<'py, PyAny>> {
    exception::<ParseError>(py, text, |exception| {
        exception.setattr("message", error.message())?;
        exception.setattr("offset", input.span(error.offset()..error.offset()).0)?;
        exception.setattr("span", input.span(error.range()))?;
        exception.setattr("line", error.line())?;
        exception.setattr("column", error.column())?;
        exception.setattr("expected", error.expected())?;
        exception.setattr("found", error.found())?;
        exception.setattr("label", error.label())
    })
}

/// The likely cause of an error in the first bytes of a file that was not decoded.
fn encoding_note(input: &[u8], offset: usize) -> Option<&'static str> {
    match input {
        _ if offset > 3 => None,
        [0xEF, 0xBB, 0xBF, ..] => {
            Some("the input begins with a byte-order mark; read it with encoding=\"utf-8-sig\"")
        }
        [0xFF, 0xFE, ..]
        | [0xFE, 0xFF, ..]
        | [1..=0x7F, 0, 1..=0x7F, 0, ..]
        | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some("the input looks like UTF-16; decode it first"),
        _ => None,
    }
}

/// Names what is wrong with `given`, and what is nearest to it among `known`.
pub fn unknown<'a>(kind: &str, given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let distance = |name: &str| strsim::osa_distance(&given.to_lowercase(), &name.to_lowercase());
    let near = known.into_iter().filter(|name| distance(name) <= given.len().div_ceil(4));
    let hint =
        near.min_by_key(|name| distance(name)).map(|name| format!("; did you mean '{name}'?"));
    format!("there is no {kind} '{}'{}", given.escape_debug(), hint.unwrap_or_default())
}
