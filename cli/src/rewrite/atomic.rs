//! Replaces a file's contents all at once, or not at all.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use super::Edits;
use super::signals::{self, Shield};

const BLOCK_BYTES: usize = 256 << 10;

/// Applies `edits` to a file that must still hold `old`. `path` has no symbolic links, so any link
/// to it stays one.
pub fn write_atomically(path: &Path, old: &[u8], edits: &Edits) -> io::Result<()> {
    signals::shielded(|shield| attempt(path, old, edits, shield))
}

fn attempt(path: &Path, old: &[u8], edits: &Edits, shield: &Shield) -> io::Result<()> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // Renaming would get round a file's own write protection.
    std::fs::OpenOptions::new().append(true).open(path)?;
    let temporary = tempfile::Builder::new()
        .prefix(".pegma-")
        .tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
    let mut writer = BufWriter::with_capacity(BLOCK_BYTES, temporary.as_file());
    for piece in edits.pieces(old) {
        shield.check()?;
        writer.write_all(piece)?;
    }
    let file = writer.into_inner()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only the superuser may give a file away, and others may still keep its group.
        let _ = fchown(file, Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(file, None, Some(metadata.gid())));
    }
    file.set_permissions(metadata.permissions())?;
    file.sync_all()?;
    // The contents show an edit that kept the size and time. The stamp shows one made while they
    // were compared, and so comes last.
    if !holds(path, old)? || stamp(&path.metadata()?) != stamp(&metadata) {
        return Err(io::Error::other("something else changed it meanwhile; run the command again"));
    }
    shield.check()?;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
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

/// It leaves out the time of the last change of status, which replacing another hard link moves.
fn stamp(metadata: &Metadata) -> impl PartialEq + use<> {
    let portable = (metadata.len(), metadata.modified().ok(), metadata.permissions());
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (portable, metadata.dev(), metadata.ino(), metadata.uid(), metadata.gid())
    }
    #[cfg(not(unix))]
    portable
}
