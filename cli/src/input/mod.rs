//! Files as people save them. Every command reads its input through here.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Once;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use pegma::Pattern;

use crate::report::{self, Failure};

/// How much is read to learn how a file is saved.
const HEAD_BYTES: usize = 512;
const MARKS: [&[u8]; 4] = [b"\xEF\xBB\xBF", b"\xFF\xFE\0\0", b"\xFE\xFF", b"\0\0\xFE\xFF"];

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

    pub fn name(&self) -> std::borrow::Cow<'_, str> {
        self.label().to_string_lossy()
    }
}

/// How to turn bytes into the text that is matched.
pub struct Decoding {
    /// `None` leaves the bytes as they are.
    default: Option<&'static Encoding>,
    needs_utf8: bool,
    advice: Once,
}

/// A source that is open, and whose byte-order mark has been read.
pub struct Opened {
    pub mark: Vec<u8>,
    /// `None` if the bytes are matched as they are.
    pub encoding: Option<&'static Encoding>,
    /// The bytes after the mark.
    pub raw: io::Chain<io::Cursor<Vec<u8>>, Box<dyn Read + Send>>,
}

impl Opened {
    pub fn into_text(self) -> Box<dyn Read + Send> {
        match self.encoding {
            Some(encoding) => Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(Some(encoding))
                    .bom_sniffing(false)
                    .build(self.raw),
            ),
            None => Box::new(self.raw),
        }
    }

    pub fn read_raw(self) -> Result<Vec<u8>, Failure> {
        let (head, mut rest) = self.raw.into_inner();
        let mut bytes = head.into_inner();
        rest.read_to_end(&mut bytes).map_err(Failure::message)?;
        Ok(bytes)
    }
}

impl Decoding {
    pub fn new(encoding: Option<&'static Encoding>, is_bytes: bool, pattern: &Pattern) -> Self {
        Self {
            default: (!is_bytes).then_some(encoding.unwrap_or(UTF_8)),
            needs_utf8: !is_bytes
                && encoding.is_none()
                && pegma::workbench::has_non_ascii_text(pattern),
            advice: Once::new(),
        }
    }

    /// For a file that no flag describes.
    pub fn plain() -> Self {
        Self { default: Some(UTF_8), needs_utf8: false, advice: Once::new() }
    }

    pub fn open(&self, source: &Source) -> Result<Opened, Failure> {
        let mut reader: Box<dyn Read + Send> = match &source.path {
            Some(path) => Box::new(File::open(path).map_err(Failure::message)?),
            None => Box::new(io::stdin()),
        };
        let mut head = Vec::new();
        // It waits for more only while a mark is possible, so that a live pipe is not held up.
        while MARKS.iter().any(|mark| mark.len() > head.len() && mark.starts_with(&head)) {
            let mut block = [0; HEAD_BYTES];
            let len = read_some(&mut reader, &mut block)?;
            head.extend(&block[..len]);
            if len == 0 {
                reader = Box::new(io::empty());
                break;
            }
        }
        let (encoding, mark_len) = match self.default {
            None => (UTF_8, 0),
            Some(_) if head.starts_with(MARKS[1]) || head.starts_with(MARKS[3]) => {
                // In a directory, it is passed over as any binary file is.
                if source.is_explicit {
                    return Err(Failure::message(
                        "it is UTF-32; save it as UTF-8, or match it with --bytes",
                    ));
                }
                (UTF_8, 0)
            }
            Some(default) => Encoding::for_bom(&head).unwrap_or((default, 0)),
        };
        if let Some(name) =
            utf16_without_mark(&head).filter(|_| self.default.is_some() && encoding == UTF_8)
        {
            self.advise(
                source,
                &format!("looks like UTF-16 with no byte-order mark; try --encoding {name}"),
            );
        }
        let mark = head.drain(..mark_len).collect();
        Ok(Opened {
            mark,
            encoding: Some(encoding).filter(|&encoding| encoding != UTF_8),
            raw: io::Cursor::new(head).chain(reader),
        })
    }

    /// All the text of `source`.
    pub fn read(&self, source: &Source) -> Result<Vec<u8>, Failure> {
        let opened = self.open(source)?;
        let (encoding, raw) = (opened.encoding, opened.read_raw()?);
        let text = encoding
            .map(|encoding| encoding.decode_without_bom_handling(&raw).0.into_owned())
            .map_or(raw, String::into_bytes);
        self.inspect(source, &text);
        Ok(text)
    }

    /// Says so, once, if `text` cannot hold what the pattern looks for.
    pub fn inspect(&self, source: &Source, text: &[u8]) {
        if self.needs_utf8
            && !self.advice.is_completed()
            && Encoding::utf8_valid_up_to(text) < text.len()
        {
            self.advise(source, "is not valid UTF-8, and the pattern has text beyond ASCII; name its encoding with --encoding");
        }
    }

    fn advise(&self, source: &Source, advice: &str) {
        self.advice.call_once(|| report::hint(format_args!("{} {advice}", source.name())));
    }
}

/// One read, which is tried again if a signal interrupts it.
pub fn read_some(reader: &mut dyn Read, buffer: &mut [u8]) -> Result<usize, Failure> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map_err(Failure::message),
        }
    }
}

/// Text in UTF-16 has a zero beside each Latin-1 character, and almost none elsewhere.
fn utf16_without_mark(head: &[u8]) -> Option<&'static str> {
    memchr::memchr(0, head)?;
    let (pairs, _) = head.as_chunks::<2>();
    [("utf-16le", 1), ("utf-16be", 0)].into_iter().find_map(|(name, high)| {
        let is_latin = |pair: &&[u8; 2]| {
            pair[high] == 0
                && matches!(pair[1 - high], b'\t' | b'\n' | b'\r' | b' '..=b'~' | 0xA0..)
        };
        let (latin, zeros) =
            (pairs.iter().filter(is_latin).count(), head.iter().filter(|&&byte| byte == 0).count());
        (latin * 8 >= pairs.len().max(1) && latin * 10 >= zeros * 9).then_some(name)
    })
}
