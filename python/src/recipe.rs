//! The keyword arguments of `compile`.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use pegma::{Builder, Dialect, Engine, Language, Limits, Memo};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};

use crate::callbacks::predicate;
use crate::errors::unknown;
use crate::gil::heartbeat;
use crate::input::Input;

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
    pub builder: Builder,
}

impl Recipe {
    pub fn new(py: Python<'_>, given: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let (options, mut limits) = (PyDict::new(py), Limits::default());
        let (mut builder, mut predicates) = (Builder::default().heartbeat(heartbeat), Vec::new());
        // No link on the disk bears on `files`.
        builder = builder.canonicalizer(|_| None);
        for (key, mut value) in given.into_iter().flatten() {
            let name = &*key.extract::<String>()?;
            if matches!(name, "predicates" | "files") && !value.is_none() {
                value = py.get_type::<PyDict>().call1((value,))?;
            }
            if matches!(name, "keep" | "hide" | "leaf") && !value.is_none() {
                value = names(name, value)?.into_any();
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
                    "keep" => builder.keep(value.extract::<Vec<String>>()?),
                    "hide" => builder.hide(value.extract::<Vec<String>>()?),
                    "leaf" => builder.leaf(value.extract::<Vec<String>>()?),
                    "trivia" => builder.trivia(value.is_truthy()?),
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

const OPTIONS: [&str; 21] = [
    "start",
    "dialect",
    "language",
    "engine",
    "memo",
    "bytes",
    "collapse",
    "keep",
    "hide",
    "leaf",
    "trivia",
    "ignore_actions",
    "ignore_case",
    "multi_line",
    "predicates",
    "files",
    "max_stack",
    "max_memo",
    "max_results",
    "max_steps",
    "max_errors",
];

/// The names of rules, from one or from any collection of them.
fn names<'py>(option: &str, value: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyTuple>> {
    if value.is_instance_of::<PyString>() {
        return PyTuple::new(value.py(), [value]);
    }
    let wanted = |_| PyTypeError::new_err(format!("'{option}' takes the names of rules"));
    PyTuple::new(value.py(), value.try_iter().map_err(wanted)?.collect::<PyResult<Vec<_>>>()?)
}

fn limit(limits: Limits, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Limits> {
    Ok(match name {
        "max_stack" => limits.stack(value.extract()?),
        "max_memo" => limits.memo(value.extract()?),
        "max_results" => limits.results(value.extract()?),
        "max_steps" => limits.steps(value.extract()?),
        "max_errors" => limits.errors(value.extract()?),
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
        let (problem, names) = (unknown(kind, &name, []), names.join(", "));
        PyValueError::new_err(format!("{problem}; use one of {names}"))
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
