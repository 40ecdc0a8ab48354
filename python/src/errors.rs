//! The library's errors as the exceptions of `pegma._errors`.

use pegma::binding::Setting;
use pyo3::prelude::*;
use pyo3::{PyTypeInfo, import_exception};

import_exception!(pegma._errors, CompileError);
import_exception!(pegma._errors, LimitError);
import_exception!(pegma._errors, TemplateError);

/// Python's name for one of the library's options.
fn keyword(setting: Setting) -> Option<String> {
    let name = match setting {
        Setting::Start => "start=",
        Setting::Language => "language=",
        Setting::Predicate => "predicates=",
        Setting::IgnoreActions => "ignore_actions=True",
        Setting::File => "compile_file",
        Setting::Loader => "files=",
        Setting::Limit(name) => &format!("max_{name}="),
        Setting::Dialect(_) => return Some(setting.to_string()),
    };
    Some(format!("`{name}`"))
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
    let error = error.reworded(keyword);
    raise(exception::<CompileError>(py, error.to_string(), |exception| {
        let Some(first) = error.problems().first() else { return Ok(()) };
        exception.setattr("code", first.code())?;
        exception.setattr("message", first.message())?;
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
    let message = format!("{place}{}", error.message().worded(keyword));
    raise(exception::<LimitError>(py, message, |exception| {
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
