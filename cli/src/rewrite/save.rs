//! Changes a file's contents, and nothing else about it.
//!
//! The new contents go to a temporary file first. That is renamed, which is atomic, if it can be all
//! that the old file was. Otherwise the old file is overwritten, while the temporary one stands by.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::signals::{self, Shield};
use super::{Edits, identity};

const BLOCK_BYTES: usize = 256 << 10;

pub enum SaveError {
    /// The file is as it was.
    Unchanged(io::Error),
    /// It is half written, and this file has all the new contents.
    Damaged(io::Error, PathBuf),
}

impl SaveError {
    /// `state` describes a file that is as it was.
    pub fn describe(&self, state: &str) -> String {
        match self {
            Self::Unchanged(cause) => format!("{state}: {cause}"),
            Self::Damaged(cause, whole) => {
                format!("half written: {cause}; the new contents are in {}", whole.display())
            }
        }
    }
}

impl From<io::Error> for SaveError {
    fn from(cause: io::Error) -> Self {
        Self::Unchanged(cause)
    }
}

/// Applies `edits` to a file that must still hold `old`. `path` has no symbolic links, so any link
/// to it stays one.
pub fn save(path: &Path, old: &[u8], edits: &Edits) -> Result<(), SaveError> {
    signals::shielded(|shield| attempt(path, old, edits, shield))
}

fn attempt(path: &Path, old: &[u8], edits: &Edits, shield: &Shield) -> Result<(), SaveError> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file").into());
    }
    // Renaming would get round a file's own write protection.
    let file = File::options().write(true).open(path)?;
    let temporary = tempfile::Builder::new()
        .prefix(".pegma-")
        .tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
    let mut writer = BufWriter::with_capacity(BLOCK_BYTES, temporary.as_file());
    for piece in edits.pieces(old) {
        shield.check()?;
        writer.write_all(piece)?;
    }
    let new = writer.into_inner().map_err(io::Error::from)?;
    let may_rename = identity::pass_on(&file, new).is_ok();
    new.sync_all()?;
    // The contents show an edit that kept the size and time. The stamp shows one made while they
    // were compared, and so comes last.
    if !holds(path, old)? || stamp(&path.metadata()?) != stamp(&metadata) {
        let cause = "something else changed it meanwhile; run the command again";
        return Err(io::Error::other(cause).into());
    }
    shield.check()?;
    if !may_rename {
        return overwrite(&file, old, temporary);
    }
    // A file that is mounted on its own cannot be replaced.
    temporary.persist(path).map(drop).or_else(|failure| overwrite(&file, old, failure.file))
}

fn overwrite(file: &File, old: &[u8], mut new: NamedTempFile) -> Result<(), SaveError> {
    let fill = |mut file: &File, contents: &mut dyn Read| {
        file.rewind()?;
        let len = io::copy(contents, &mut file)?;
        file.set_len(len).and_then(|()| file.sync_all())
    };
    new.rewind()?;
    match fill(file, &mut BufReader::with_capacity(BLOCK_BYTES, new.as_file())) {
        Err(cause) if fill(file, &mut &*old).is_err() => {
            new.disable_cleanup(true);
            Err(SaveError::Damaged(cause, new.path().into()))
        }
        result => Ok(result?),
    }
}

fn holds(path: &Path, mut wanted: &[u8]) -> io::Result<bool> {
    let mut reader = BufReader::with_capacity(BLOCK_BYTES.min(wanted.len() + 1), File::open(path)?);
    loop {
        let block = reader.fill_buf()?;
        let len = block.len();
        match wanted.strip_prefix(block) {
            Some(rest) if len > 0 => wanted = rest,
            rest => return Ok(rest.is_some_and(<[u8]>::is_empty)),
        }
        reader.consume(len);
    }
}

/// The time of the last change of status shows a new owner, attribute or link.
fn stamp(metadata: &Metadata) -> impl PartialEq + use<> {
    let portable = (metadata.len(), metadata.modified().ok(), metadata.permissions());
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (portable, metadata.dev(), metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
    }
    #[cfg(not(unix))]
    portable
}
