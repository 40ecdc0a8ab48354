//! Calls of Python code from within ours.
//!
//! Before Python 3.14, a daemon thread that wants the GIL while the interpreter ends is unwound by
//! `pthread_exit`, which aborts the process once it meets a Rust frame. So such a thread is put to sleep
//! at the first one, as later versions do by themselves.

use std::cell::Cell;
use std::hint::black_box;
use std::mem::{forget, transmute};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use pyo3::ffi::{PyObject, PyObject_CallObject};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyTuple};

use crate::input::object_of;

thread_local! {
    /// Whether the innermost match of this thread that has predicates is of a `str`.
    static IS_STR: Cell<bool> = const { Cell::new(false) };
}

struct SleepForever;

impl Drop for SleepForever {
    fn drop(&mut self) {
        loop {
            std::thread::park();
        }
    }
}

/// `function(*arguments)`
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<
        'py,
        Target = PyTuple,
        Output = Bound<'py, PyTuple>,
        Error: Into<PyErr>,
    >,
) -> PyResult<Bound<'py, PyAny>> {
    type Declared = unsafe extern "C" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
    type Unwinding = unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
    let py = function.py();
    let arguments = arguments.into_pyobject(py).map_err(Into::into)?;
    let guard = SleepForever;
    // SAFETY: the two ABIs differ only in that the second may unwind, which `black_box` keeps the
    // compiler from ruling out. The GIL is held, and the result is a new reference or an error.
    let result = unsafe {
        let call = black_box(transmute::<Declared, Unwinding>(PyObject_CallObject));
        call(function.as_ptr(), arguments.as_ptr())
    };
    forget(guard);
    // SAFETY: as above.
    unsafe { Bound::from_owned_ptr_or_err(py, result) }
}

/// `object.name()`
pub fn call_method<'py>(object: &Bound<'py, PyAny>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    call(&object.getattr(name)?, ())
}

/// `function` as a predicate of the library. It must run within [`for_input`] and [`catching`].
pub fn predicate(function: Arc<Py<PyAny>>) -> impl Fn(&[u8]) -> bool + Send + Sync {
    move |text| {
        let ask = |py: Python<'_>| {
            let answer = call(function.bind(py), (object_of(py, text, IS_STR.get())?,))?;
            match answer.is_exact_instance_of::<PyBool>() {
                true => answer.is_truthy(),
                false => call(&py.get_type::<PyBool>(), (answer,))?.is_truthy(),
            }
        };
        Python::attach(ask).unwrap_or_else(throw)
    }
}

/// Runs `work`, whose predicates are then given `str` or `bytes`.
pub fn for_input<T>(is_str: bool, work: impl FnOnce() -> T) -> T {
    let outer = IS_STR.replace(is_str);
    let result = work();
    IS_STR.set(outer);
    result
}

/// Ends the work of the nearest [`catching`]. The machine lets an unwinding pass, and this one prints
/// nothing.
pub fn throw<T>(error: PyErr) -> T {
    resume_unwind(Box::new(error))
}

/// The result of `work`, or the exception that ended it.
#[inline(always)]
pub fn catching<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    let result = catch_unwind(AssertUnwindSafe(work));
    result.map_err(|cause| *cause.downcast::<PyErr>().unwrap_or_else(|panic| resume_unwind(panic)))
}
