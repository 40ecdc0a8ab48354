//! The extension module of pegma's Python package.

mod arrow;
mod callbacks;
mod compile;
mod compiled;
mod errors;
mod gil;
mod groups;
mod input;
mod matches;
mod memory;
mod pattern;
mod pickling;
mod recipe;
mod search;
mod substitute;
mod template;
mod tree;

#[pyo3::pymodule]
mod _pegma {
    #[pymodule_export]
    use crate::{
        arrow::Extracted,
        compile::{compile, compile_file, escape},
        compiled::Pattern,
        matches::Match,
        tree::{Edits, Node, Tree},
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::gil::watch_forks(module.py())
    }
}
