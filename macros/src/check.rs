//! Reads and checks a grammar, as the library will when the program runs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pegma_compiler::source::Source;
use pegma_compiler::{Dialect, Options, Rejection};
use pegma_files::{Disk, Files};
use syn::{Error, Result};

use crate::attributes::Attributes;
use crate::excerpts::describe;

/// A file with more is probably no grammar.
const MAX_PROBLEMS: usize = 20;

pub(crate) struct Checked {
    /// The directory that the paths of the files start from.
    pub(crate) root: PathBuf,
    pub(crate) disk: Arc<Disk>,
    pub(crate) grammar: pegma_compiler::Checked,
}

pub(crate) fn check(attributes: &Attributes) -> Result<Checked> {
    let Attributes { grammar: literal, is_inline, options } = attributes;
    let (value, error) = (literal.value(), |message: String| Error::new(literal.span(), message));
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let is_in_src =
        !is_inline && !package.join(&value).exists() && package.join("src").join(&value).exists();
    let root = if is_in_src { package.join("src") } else { package };

    let disk = Arc::new(Disk::under(root.clone()));
    let (for_files, for_links) = (disk.clone(), disk.clone());
    let load = move |path: &Path| for_files.read(path);
    let canonical = move |path: &Path| for_links.canonicalize(path);
    let options = Options {
        start: options.start.as_deref(),
        collapses: options.collapses,
        ignores_actions: options.ignores_actions,
        ..Options::default()
    };
    let (library, path) = (Files { loader: Some(&load), canonical: &canonical }, Path::new(&value));
    let dialect = Dialect::from_path(path).filter(|_| !is_inline).unwrap_or(Dialect::Peg);
    let source = if *is_inline {
        Source::new(None, &value)
    } else {
        let source = library.read(path).map_err(|cause| error(format!("{value}: {cause}")))?;
        pegma_files::pattern_in(source, dialect)
            .ok_or_else(|| error(format!("there is no pattern in {value}")))?
    };
    let grammar = match pegma_compiler::read(vec![source], dialect, options, &library) {
        Ok(checked) => checked,
        Err(Rejection { problems, grammar }) => {
            let mut errors =
                problems.iter().take(MAX_PROBLEMS).map(|it| error(describe(it, &grammar)));
            let mut all = errors.next().unwrap_or_else(|| error("the grammar is malformed".into()));
            all.extend(errors);
            return Err(all);
        }
    };
    Ok(Checked { root, disk, grammar })
}
