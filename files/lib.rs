//! Grammar files: how they are decoded, and how imports find them. The library and its derive
//! macro both read them here, so they read them alike.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

mod disk;

use std::borrow::Cow;
use std::io;
use std::path::{Component, Path, PathBuf};

use encoding_rs::UTF_8;
use pegma_compiler::message::{Message, Setting};
use pegma_compiler::source::Source;
use pegma_compiler::{Dialect, Library};

pub use disk::Disk;

/// Gives the bytes of a file.
pub type Loader = dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync;

/// Gives the path of a file or a folder without symbolic links, if it is there.
pub type Canonical = dyn Fn(&Path) -> Option<PathBuf> + Send + Sync;

/// The bundled grammars, and the files that the loader gives, if there is one.
pub struct Files<'a> {
    /// What reads them.
    pub loader: Option<&'a Loader>,
    /// What tells where a `..` leads, and which names are one file.
    pub canonical: &'a Canonical,
}

impl Files<'_> {
    /// The bundled grammars alone.
    pub const NONE: Self = Self { loader: None, canonical: &|_| None };

    /// One name for each way to spell `path`, which was reached from the file `origin`.
    ///
    /// `link/..` is the parent of the link's target. But a loader's files need not be on any disk, so
    /// links count only if `origin` is.
    fn resolve(&self, path: &Path, origin: &Path) -> PathBuf {
        let (mut resolved, canonical) = (PathBuf::new(), self.canonical);
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if resolved.file_name().is_some() => {
                    let real = canonical(origin).and_then(|_| canonical(&resolved.join("..")));
                    resolved.pop();
                    resolved = real
                        .filter(|real| canonical(&resolved.join(".")).as_ref() != Some(real))
                        .unwrap_or(resolved);
                }
                _ => resolved.push(component),
            }
        }
        resolved
    }

    /// The text of a file with LF for CRLF and no byte-order mark, or why there is none.
    pub fn read(&self, path: &Path) -> Result<Source, Message> {
        let load = self.loader.ok_or_else(|| {
            let cause = Message::from("this pattern reads no files");
            cause.advise("; use ", Setting::File, "").advise(" or ", Setting::Loader, "")
        })?;
        let text = decode(&load(path).map_err(|error| error.to_string())?)?.replace("\r\n", "\n");
        Ok(Source::new(Some(self.resolve(path, path).display().to_string()), &text))
    }
}

impl Library for Files<'_> {
    fn bundled(&self) -> &'static [(&'static str, &'static str)] {
        pegma_grammars::BUNDLED
    }

    fn import(&self, path: &str, importer: Option<&str>) -> Result<Source, Message> {
        let directory = importer.and_then(|name| Path::new(name).parent()).unwrap_or(Path::new(""));
        let path = directory.join(path);
        self.read(&self.resolve(&path, importer.map_or(&path, Path::new)))
    }

    fn identity(&self, name: &str) -> String {
        (self.canonical)(Path::new(name)).map_or(name.into(), |real| real.display().to_string())
    }
}

/// What a file holds of a pattern, unless it has only blank lines and comments.
pub fn pattern_in(mut source: Source, dialect: Dialect) -> Option<Source> {
    if dialect.is_regex() {
        source.text = regex_in(&source.text)?.into();
        return Some(source);
    }
    let is_comment = |line: &str| dialect.line_comment().is_some_and(|sign| line.starts_with(sign));
    let is_idle = |line: &str| matches!(line, "" | "%bytes") || is_comment(line);
    let is_blank = source.text.split(['\n', '\r']).map(str::trim).all(is_idle);
    (!is_blank).then_some(source)
}

/// A file's text without the blank lines around it, which would have to be matched.
fn regex_in(text: &str) -> Option<String> {
    let lines: Vec<_> = text.split(['\n', '\r']).collect();
    let has_text = |line: &&str| !line.trim().is_empty();
    match lines.iter().position(has_text).zip(lines.iter().rposition(has_text)) {
        Some((first, last)) => Some(lines[first..=last].join("\n")),
        None => lines.into_iter().find(|spaces| !spaces.is_empty()).map(String::from),
    }
}

/// UTF-8, or what a byte-order mark says.
fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let (text, encoding, is_damaged) = UTF_8.decode(bytes);
    if text.chars().take(2).any(|c| c == '\0') {
        return Err("it may be UTF-32, or UTF-16 with no byte-order mark; save it as UTF-8".into());
    } else if is_damaged {
        let line = text.chars().take_while(|&c| c != '\u{FFFD}').filter(|&c| c == '\n').count() + 1;
        return Err(format!("line {line} is not valid {}; save it as UTF-8", encoding.name()));
    }
    Ok(text)
}
