//! From a text and keyword arguments to a pattern.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use pegma::binding::Disk;
use pegma::{Builder, Dialect, Engine, Language, Limits, Memo};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::callbacks::{call_method, predicate};
use crate::errors::{compile_error, unknown};
use crate::gil::heartbeat;
use crate::input::{Input, utf8_of};
use crate::pattern::Pattern;

const ENGINES: [Engine; 3] = [Engine::Auto, Engine::Interpreter, Engine::Native];
const MEMOS: [Memo; 3] = [Memo::Auto, Memo::Off, Memo::Packrat];

type Files = BTreeMap<PathBuf, Vec<u8>>;
/// Paths, each with the same without symbolic links.
type RealPaths = BTreeMap<PathBuf, PathBuf>;

/// The option by which a pickle follows the links that were on the disk.
pub const REAL_PATHS: &str = "_real_paths";

/// What a pattern was made from. It can be made again from this, in any process.
pub struct Recipe {
    /// The file that holds the grammar. It is then among the `files` of the options.
    pub path: Option<PathBuf>,
    /// The keyword arguments, sharing nothing that the caller can change.
    pub options: Py<PyDict>,
    pub predicates: Vec<Arc<Py<PyAny>>>,
    builder: Builder,
}

impl Recipe {
    fn new(py: Python<'_>, given: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let (options, mut limits) = (PyDict::new(py), Limits::default());
        let (mut builder, mut predicates) = (Builder::default().heartbeat(heartbeat), Vec::new());
        // No link on the disk bears on `files`.
        builder = builder.canonicalizer(|_| None);
        for (key, mut value) in given.into_iter().flatten() {
            let name = &*key.extract::<String>()?;
            if matches!(name, "predicates" | "files") && !value.is_none() {
                value = py.get_type::<PyDict>().call1((value,))?;
            }
            let mut apply = |builder: Builder| -> PyResult<Builder> {
                Ok(match name {
                    _ if value.is_none() && OPTIONS.contains(&name) => builder,
                    "start" => builder.start(value.extract::<String>()?),
                    "dialect" => builder.dialect(choice(name, &value, Dialect::all())?),
                    "language" => builder.language(language(&value)?),
                    "engine" => builder.engine(choice(name, &value, ENGINES)?),
                    "memo" => builder.memo(choice(name, &value, MEMOS)?),
                    "bytes" => builder.bytes(value.is_truthy()?),
                    "collapse" => builder.collapse(value.is_truthy()?),
                    "ignore_actions" => builder.ignore_actions(value.is_truthy()?),
                    "ignore_case" => builder.ignore_case(value.is_truthy()?),
                    "multi_line" => builder.multi_line(value.is_truthy()?),
                    "predicates" => with_predicates(builder, value.cast()?, &mut predicates)?,
                    "files" => with_files(builder, files(value.cast()?)?),
                    REAL_PATHS => {
                        let known: RealPaths = value.extract()?;
                        builder.canonicalizer(move |path| known.get(path).cloned())
                    }
                    _ => {
                        limits = limit(limits, name, &value)?;
                        builder.limits(limits)
                    }
                })
            };
            builder = apply(builder).inspect_err(|error| {
                // The error is right without this.
                _ = error.add_note(py, format!("in the option '{name}'"));
            })?;
            options.set_item(key, value)?;
        }
        Ok(Self { path: None, options: options.unbind(), predicates, builder })
    }
}

const OPTIONS: [&str; 16] = [
    "start",
    "dialect",
    "language",
    "engine",
    "memo",
    "bytes",
    "collapse",
    "ignore_actions",
    "ignore_case",
    "multi_line",
    "predicates",
    "files",
    "max_stack",
    "max_memo",
    "max_results",
    "max_steps",
];

fn limit(limits: Limits, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Limits> {
    Ok(match name {
        "max_stack" => limits.stack(value.extract()?),
        "max_memo" => limits.memo(value.extract()?),
        "max_results" => limits.results(value.extract()?),
        "max_steps" => limits.steps(value.extract()?),
        _ => return Err(PyTypeError::new_err(unknown("option", name, OPTIONS))),
    })
}

fn choice<T: ToString>(
    kind: &str,
    value: &Bound<'_, PyAny>,
    all: impl IntoIterator<Item = T> + Clone,
) -> PyResult<T> {
    let name = value.extract::<String>()?;
    all.clone().into_iter().find(|it| it.to_string() == name).ok_or_else(|| {
        let names: Vec<_> = all.into_iter().map(|it| it.to_string()).collect();
        PyValueError::new_err(format!(
            "{}; use one of {}",
            unknown(kind, &name, []),
            names.join(", ")
        ))
    })
}

fn language(value: &Bound<'_, PyAny>) -> PyResult<Language> {
    let by_alias = Language::from_name(&value.extract::<String>()?);
    by_alias.map_or_else(|| choice("language", value, Language::all()), Ok)
}

fn with_predicates(
    mut builder: Builder,
    given: &Bound<'_, PyDict>,
    held: &mut Vec<Arc<Py<PyAny>>>,
) -> PyResult<Builder> {
    for (name, function) in given {
        if !function.is_callable() {
            return Err(PyTypeError::new_err(format!("the predicate '{name}' is not callable")));
        }
        let function = Arc::new(function.unbind());
        held.push(function.clone());
        builder = builder.predicate(name.extract::<String>()?, predicate(function));
    }
    Ok(builder)
}

fn files(given: &Bound<'_, PyDict>) -> PyResult<Files> {
    given
        .iter()
        .map(|(path, text)| Ok((path.extract()?, Input::new(&text)?.bytes().into())))
        .collect()
}

fn with_files(builder: Builder, files: Files) -> Builder {
    let missing = || io::Error::new(io::ErrorKind::NotFound, "it is not among `files`");
    builder.loader(move |path| files.get(path).cloned().ok_or_else(missing))
}

/// Compiles a grammar, or one expression. It raises `CompileError` for a mistake in it.
///
/// The options are `start`, `dialect`, `bytes`, `predicates`, `ignore_case`, `multi_line`, `collapse`,
/// `ignore_actions`, `language`, `files`, `engine`, `memo`, `max_stack`, `max_memo`, `max_results` and
/// `max_steps`.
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
