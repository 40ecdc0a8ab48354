//! The library's errors as the exceptions of `pegma._errors`.

use std::fmt::Display;

use pyo3::prelude::*;
use pyo3::{PyTypeInfo, import_exception};

import_exception!(pegma._errors, CompileError);
import_exception!(pegma._errors, LimitError);
import_exception!(pegma._errors, TemplateError);

/// The message, with the names that Python has for the options in it.
fn reworded(error: impl Display) -> String {
    const NAMES: [(&str, &str); 10] = [
        ("`Limits::stack`", "`max_stack=`"),
        ("`Limits::memo`", "`max_memo=`"),
        ("`Limits::results`", "`max_results=`"),
        ("`Limits::steps`", "`max_steps=`"),
        ("`Builder::start`", "`start=`"),
        ("`Builder::ignore_actions`", "`ignore_actions=True`"),
        ("`Builder::language`", "`language=`"),
        ("`Builder::predicate`", "`predicates=`"),
        ("`Builder::compile_file`", "`compile_file`"),
        ("`Builder::loader`", "`files=`"),
    ];
    NAMES.iter().fold(error.to_string(), |text, (rust, python)| text.replace(rust, python))
}

/// An instance of `T` with the attributes that `describe` sets.
pub fn exception<'py, T: PyTypeInfo>(
    py: Python<'py>,
    message: String,
    describe: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<Bound<'py, PyAny>> {
    let exception = py.get_type::<T>().call1((message,))?;
    describe(&exception)?;
    Ok(exception)
}

pub fn raise(exception: PyResult<Bound<'_, PyAny>>) -> PyErr {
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

/// Names what is wrong with `given`, and what is nearest to it among `known`.
pub fn unknown<'a>(kind: &str, given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let distance = |name: &str| strsim::osa_distance(&given.to_lowercase(), &name.to_lowercase());
    let near = known.into_iter().filter(|name| distance(name) <= given.len().div_ceil(4));
    let hint =
        near.min_by_key(|name| distance(name)).map(|name| format!("; did you mean '{name}'?"));
    format!("there is no {kind} '{}'{}", given.escape_debug(), hint.unwrap_or_default())
}
