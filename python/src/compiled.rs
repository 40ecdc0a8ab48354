//! What a `pegma.Pattern` holds. Its matches, iterators and trees keep it alive.

use pyo3::prelude::*;

use crate::callbacks::{catching, for_input};
use crate::gil::detached;
use crate::groups::Groups;
use crate::recipe::Recipe;

/// A shorter input takes less time than getting the GIL back may.
const LARGE_INPUT: usize = 16 << 10;

/// A compiled grammar. Threads can share it, and it pickles as its text and its options.
#[pyclass(frozen, weakref, module = "pegma")]
pub struct Pattern {
    pub compiled: pegma::Pattern,
    pub groups: Groups,
    pub recipe: Recipe,
}

impl Pattern {
    pub fn new(py: Python<'_>, compiled: pegma::Pattern, recipe: Recipe) -> Self {
        Self { groups: Groups::new(py, &compiled), compiled, recipe }
    }

    /// Runs the machine on about `len` bytes, without the GIL if they are many. Predicates need the
    /// GIL, and would wait for it at each call.
    #[inline(always)]
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        is_str: bool,
        len: usize,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        match len {
            _ if !self.recipe.predicates.is_empty() => for_input(is_str, || catching(work)),
            LARGE_INPUT.. => detached(py, work),
            _ => catching(work),
        }
    }
}
