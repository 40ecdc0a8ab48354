//! From a text and keyword arguments to a pattern.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use pegma::binding::Disk;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::callbacks::call_method;
use crate::compiled::Pattern;
use crate::errors::compile_error;
use crate::input::utf8_of;
use crate::recipe::{REAL_PATHS, Recipe};

/// Compiles a grammar, or one expression. It raises `CompileError` for a mistake in it.
///
/// The options are `start`, `dialect`, `bytes`, `predicates`, `ignore_case`, `multi_line`, `collapse`,
/// `keep`, `hide`, `leaf`, `trivia`, `ignore_actions`, `language`, `files`, `engine`, `memo`,
/// `max_stack`, `max_memo`, `max_results`, `max_steps` and `max_errors`.
#[pyfunction]
#[pyo3(signature = (text, **options))]
pub fn compile(
    text: &Bound<'_, PyString>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Pattern> {
    let py = text.py();
    let (text, recipe) = (utf8_of(text)?, Recipe::new(py, options)?);
    let compiled = recipe.builder.compile(&text).map_err(|error| compile_error(py, &error))?;
    Ok(Pattern::new(py, compiled, recipe))
}

/// As `compile`, for a file and those that it imports. Its extension gives the dialect.
#[pyfunction]
#[pyo3(signature = (path, **options))]
pub fn compile_file(
    py: Python<'_>,
    path: PathBuf,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Pattern> {
    let mut recipe = Recipe::new(py, options)?;
    let options = recipe.options.bind(py);
    let uses_disk = options.get_item("files")?.is_none_or(|files| files.is_none());
    let disk = Arc::new(Disk::default());
    if uses_disk {
        // Python's own error, such as `FileNotFoundError`, with the name of the file.
        let contents = call_method(&(&path).into_pyobject(py)?, "read_bytes")?.extract()?;
        disk.files().insert(path.clone(), contents);
        let (for_files, for_links) = (disk.clone(), disk.clone());
        recipe.builder = recipe.builder.loader(move |path| for_files.read(path));
        recipe.builder = recipe.builder.canonicalizer(move |path| for_links.canonicalize(path));
    }
    let compiled = recipe.builder.compile_file(&path).map_err(|error| compile_error(py, &error))?;
    if uses_disk {
        // A pickle takes them along, to machines that lack them.
        let (read, real_paths) = (disk.files().clone(), disk.links());
        options.set_item(
            "files",
            BTreeMap::from_iter(read.iter().map(|(path, text)| (path.as_os_str(), text))),
        )?;
        if !real_paths.is_empty() {
            let texts = real_paths.iter().map(|(path, real)| (path.as_os_str(), real.as_os_str()));
            options.set_item(REAL_PATHS, BTreeMap::from_iter(texts))?;
        }
    }
    recipe.path = Some(path);
    Ok(Pattern::new(py, compiled, recipe))
}

/// A literal, in pegma's notation, that matches exactly `text`.
#[pyfunction]
pub fn escape(text: &Bound<'_, PyString>) -> PyResult<String> {
    Ok(pegma::Pattern::escape(&utf8_of(text)?))
}
