//! The errors in an input, as exceptions.

use pyo3::import_exception;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

use crate::errors::{exception, raise};
use crate::input::Input;
use crate::memory::check_room;

import_exception!(pegma._errors, ParseError);

/// The errors that one message spells out.
const SHOWN_ERRORS: usize = 20;
/// About the most that an exception takes, with its attributes.
const EXCEPTION_BYTES: usize = 2 << 10;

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
        exception.setattr("opened", error.opened().map(|at| input.span(at..at).0))?;
        exception.setattr("repair", error.repair().map(|it| repair(py, input, it)).transpose()?)?;
        exception.setattr("label", error.label())
    })
}

fn repair<'py>(
    py: Python<'py>,
    input: &Input,
    repair: &pegma::Repair,
) -> PyResult<Bound<'py, PyAny>> {
    let replacement = match input.is_str() {
        true => PyString::new(py, &String::from_utf8_lossy(repair.replacement())).into_any(),
        false => PyBytes::new(py, repair.replacement()).into_any(),
    };
    py.import("pegma._repairs")?.call_method1(
        "Repair",
        (input.span(repair.range()), repair.inserted(), replacement, repair.is_past_limit()),
    )
}

/// The likely cause of an error in the first bytes of a file that was not decoded.
fn encoding_note(input: &[u8], offset: usize) -> Option<&'static str> {
    match input {
        _ if offset > 3 => None,
        [0xEF, 0xBB, 0xBF, ..] => {
            Some("the input begins with a byte-order mark; read it with encoding=\"utf-8-sig\"")
        }
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Some("the input looks like UTF-16; decode it first"),
        _ if input.get(offset) == Some(&0) => Some("if the input is UTF-16, decode it first"),
        _ => None,
    }
}
