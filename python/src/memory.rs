//! Results whose size the input decides. A shortage of memory for one is a `LimitError`, where Rust
//! would end the process and PyO3 would panic.

use std::collections::TryReserveError;

use pyo3::prelude::*;

use crate::errors::limit_error;

/// About the most that a node or a span takes as an object, with its place in a list.
const OBJECT_BYTES: usize = 160;

/// The outcome of a `try_reserve`.
pub fn reserved(py: Python<'_>, outcome: Result<(), TryReserveError>) -> PyResult<()> {
    outcome.map_err(|_| limit_error(py, pegma::LimitError::MEMORY))
}

/// Checks that `bytes` can be had, before allocations that have no way to fail.
#[inline]
pub fn check_room(py: Python<'_>, bytes: usize) -> PyResult<()> {
    pegma::binding::check_room(bytes).map_err(|error| limit_error(py, error))
}

pub fn push<T>(py: Python<'_>, list: &mut Vec<T>, item: T) -> PyResult<()> {
    reserved(py, list.try_reserve(1)).map(|()| list.push(item))
}

/// All `items`, if there is room to make a list of objects of them.
pub fn listed<T>(py: Python<'_>, items: impl Iterator<Item = T>) -> PyResult<Vec<T>> {
    let mut list = Vec::new();
    for item in items {
        push(py, &mut list, item)?;
    }
    check_room(py, list.len().saturating_mul(OBJECT_BYTES)).map(|()| list)
}
