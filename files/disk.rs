//! The file system, with a copy of all that was read from it.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// It reads each file only once, so a pipe can serve for several compilations. And what it keeps is
/// enough to compile the grammar again where the files are gone.
#[derive(Default)]
pub struct Disk {
    root: PathBuf,
    files: Mutex<BTreeMap<PathBuf, Vec<u8>>>,
    links: Mutex<BTreeMap<PathBuf, PathBuf>>,
}

impl Disk {
    /// One whose relative paths start from `root`.
    pub fn under(root: PathBuf) -> Self {
        Self { root, ..Self::default() }
    }

    /// A [`Loader`](crate::Loader).
    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut files = self.files();
        if !files.contains_key(path) {
            files.insert(path.into(), std::fs::read(self.root.join(path))?);
        }
        Ok(files[path].clone())
    }

    /// A [`Canonical`](crate::Canonical).
    pub fn canonicalize(&self, path: &Path) -> Option<PathBuf> {
        let real = self.root.join(path).canonicalize().ok()?;
        lock(&self.links).insert(path.into(), real.clone());
        Some(real)
    }

    /// What has been read, by the paths that were asked for.
    pub fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Vec<u8>>> {
        lock(&self.files)
    }

    /// The paths that were asked about, each with the same without symbolic links. Only a `..`
    /// needs them, so without one there are none.
    pub fn links(&self) -> BTreeMap<PathBuf, PathBuf> {
        let links = lock(&self.links);
        if links.keys().any(|path| path.ends_with("..")) { links.clone() } else { BTreeMap::new() }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
