//! Files as people save them. Every command reads its input through here.

mod archive;
mod decoding;
mod inspected;
pub mod xml;

use std::borrow::Cow;
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf, is_separator};
use std::sync::LazyLock;

use same_file::Handle;

pub use decoding::{Decoding, Format, Opened};

/// The likely causes, after a file's name.
const HAS_NUL: &str = "has NUL bytes; if it is UTF-16 with no byte-order mark, add --encoding utf-16le \
    or utf-16be, and if it is UTF-32, save it as UTF-8";
/// The same, for a file that no flag describes.
pub const NOT_TEXT: &str =
    "it is neither UTF-8, nor UTF-16 with a byte-order mark; save it as UTF-8";

/// A file, or standard input.
#[derive(Clone)]
pub struct Source {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// Whether the user named it, and not just a directory around it.
    pub is_explicit: bool,
}

impl Source {
    pub const STDIN: Self = Self { path: None, is_explicit: true };

    pub fn named(operand: impl Into<PathBuf>) -> Self {
        Self { path: Some(operand.into()).filter(|path| path != Path::new("-")), is_explicit: true }
    }

    /// No operand means standard input.
    pub fn all(operands: Vec<OsString>) -> Vec<Self> {
        if operands.is_empty() {
            vec![Self::STDIN]
        } else {
            operands.into_iter().map(Self::named).collect()
        }
    }

    pub fn label(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new("<stdin>"))
    }

    /// The label as it is printed among results.
    pub fn shown(&self, separator: Option<u8>) -> Cow<'_, [u8]> {
        let label = self.label().as_os_str().as_encoded_bytes();
        let swap = |new| move |&old: &u8| if is_separator(old.into()) { new } else { old };
        separator.map_or(label.into(), |new| label.iter().map(swap(new)).collect())
    }

    /// Whether the user named the file that standard output goes to. A walk leaves that out itself.
    pub fn is_output(&self) -> bool {
        static OUTPUT: LazyLock<Option<Handle>> = LazyLock::new(|| {
            Handle::stdout()
                .ok()
                .filter(|out| out.as_file().metadata().is_ok_and(|file| file.is_file()))
        });
        let Some(output) = self.is_explicit.then(|| OUTPUT.as_ref()).flatten() else {
            return false;
        };
        match &self.path {
            // Opening a named pipe would wait for its writer, and then cut it off.
            Some(path) => {
                path.is_file() && Handle::from_path(path).is_ok_and(|file| file == *output)
            }
            None => Handle::stdin().is_ok_and(|file| file == *output),
        }
    }

    /// Its length, if it is a file that has one.
    pub fn size(&self) -> Option<u64> {
        let metadata = match &self.path {
            Some(path) => path.metadata(),
            None => Handle::stdin().and_then(|stdin| stdin.as_file().metadata()),
        };
        metadata.ok().filter(|file| file.is_file()).map(|file| file.len())
    }

    pub fn name(&self) -> Cow<'_, str> {
        self.label().to_string_lossy()
    }
}

/// One read, which is tried again if a signal interrupts it.
pub fn read_some(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
