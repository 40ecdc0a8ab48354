//! What `__reduce__` returns.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// A function, and the arguments with which it makes the object again.
pub type Reduced<'py> = (Bound<'py, PyAny>, Bound<'py, PyTuple>);

pub fn reduced<'py>(
    function: Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error = PyErr>,
) -> PyResult<Reduced<'py>> {
    let arguments = arguments.into_pyobject(function.py())?;
    Ok((function, arguments))
}
