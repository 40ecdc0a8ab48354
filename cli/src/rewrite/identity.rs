//! What a file is beside its contents: its owner, rights, extended attributes and names.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// What all names of one file have in common, before a write and after it.
#[derive(PartialEq, Eq, Hash)]
pub enum FileId {
    /// Without symbolic links.
    Path(PathBuf),
    /// The device and number of a file with hard links, which is never replaced by another.
    Linked(u64, u64),
}

impl FileId {
    pub fn of(real_path: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(file) = real_path.metadata() {
            use std::os::unix::fs::MetadataExt;
            if file.nlink() > 1 {
                return Self::Linked(file.dev(), file.ino());
            }
        }
        #[cfg(windows)]
        if let Ok(file) = File::open(real_path).and_then(winapi_util::file::information)
            && file.number_of_links() > 1
        {
            return Self::Linked(file.volume_serial_number(), file.file_index());
        }
        Self::Path(real_path.into())
    }
}

/// Gives `new` all that `old` has, so that it can take its place. It fails if anything would differ.
#[cfg(target_os = "linux")]
pub fn pass_on(old: &File, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    use xattr::FileExt;

    let metadata = old.metadata()?;
    if metadata.nlink() > 1 {
        return Err(io::ErrorKind::TooManyLinks.into());
    }
    // First the owner, since a change of that clears some of the rest.
    fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
    // An ACL is an attribute, and a new file may have its folder's.
    for name in attributes(old)?.chain(attributes(new)?) {
        match old.get_xattr(&name)? {
            value if value == new.get_xattr(&name)? => {}
            Some(value) => new.set_xattr(name, &value)?,
            None => new.remove_xattr(name)?,
        }
    }
    new.set_permissions(metadata.permissions())
}

/// Their names, without those that the kernel derives from the contents.
#[cfg(target_os = "linux")]
fn attributes(file: &File) -> io::Result<impl Iterator<Item = std::ffi::OsString>> {
    let names = match xattr::FileExt::list_xattr(file) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => None,
        names => Some(names?),
    };
    Ok(names.into_iter().flatten().filter(|name| name != "security.ima" && name != "security.evm"))
}

/// Here an ACL is no attribute, and cannot be passed on.
#[cfg(not(target_os = "linux"))]
pub fn pass_on(_: &File, _: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
