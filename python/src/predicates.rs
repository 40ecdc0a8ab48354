//! Python functions that the machine calls.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use pyo3::prelude::*;

use crate::input::object_of;

thread_local! {
    /// Whether the innermost match of this thread is of a `str`.
    static IS_STR: Cell<bool> = const { Cell::new(false) };
}

/// `function` as a predicate of the library. It must run within [`catching`].
pub fn predicate(function: Arc<Py<PyAny>>) -> impl Fn(&[u8]) -> bool + Send + Sync {
    move |text| {
        let ask = |py: Python<'_>| {
            function.bind(py).call1((object_of(py, text, IS_STR.get())?,))?.is_truthy()
        };
        // The machine lets an unwinding pass, and this one prints nothing.
        Python::attach(ask).unwrap_or_else(|error| resume_unwind(Box::new(error)))
    }
}

/// The result of `work`, or the exception of a predicate that ended it.
pub fn catching<T>(is_str: bool, work: impl FnOnce() -> T) -> PyResult<T> {
    let outer = IS_STR.replace(is_str);
    let result = catch_unwind(AssertUnwindSafe(work));
    IS_STR.set(outer);
    result.map_err(|cause| *cause.downcast::<PyErr>().unwrap_or_else(|panic| resume_unwind(panic)))
}
