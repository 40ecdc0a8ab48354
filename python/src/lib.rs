//! The extension module of pegma's Python package.

mod arrow;
mod compile;
mod errors;
mod groups;
mod input;
mod matches;
mod memory;
mod offsets;
mod pattern;
mod predicates;
mod search;
mod substitute;
mod tree;

#[pyo3::pymodule]
mod _pegma {
    #[pymodule_export]
    use crate::{
        arrow::Extracted,
        compile::{compile, compile_file, escape},
        matches::Match,
        pattern::Pattern,
        tree::{Node, Tree},
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
