//! Replaces a file's contents all at once, or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

/// `path` has no symbolic links, so any link to it stays one.
pub fn write_atomically<'a>(
    path: &Path,
    mut pieces: impl Iterator<Item = &'a [u8]>,
) -> io::Result<()> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // Renaming would get round a file's own write protection.
    std::fs::OpenOptions::new().append(true).open(path)?;
    let temporary = tempfile::Builder::new()
        .prefix(".pegma-")
        .tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
    let mut writer = BufWriter::with_capacity(256 << 10, temporary.as_file());
    pieces.try_for_each(|piece| writer.write_all(piece))?;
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
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}
