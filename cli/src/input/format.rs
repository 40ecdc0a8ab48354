//! How a file is saved, as far as its first bytes tell.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// No more is needed to tell.
pub const HEAD_BYTES: usize = 512;
const UTF_32_MARKS: [&[u8]; 2] = [b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"];
const XML: &[u8] = b"<?xml";
const XML_IN_UTF_16: [(&[u8], &Encoding); 2] =
    [(b"<\0?\0x\0m\0l\0", UTF_16LE), (b"\0<\0?\0x\0m\0l", UTF_16BE)];

#[derive(Clone, Copy)]
pub struct Format {
    /// `None` if the bytes are matched as they are.
    pub encoding: Option<&'static Encoding>,
    pub basis: Basis,
}

/// Why a file is taken to have its encoding.
#[derive(Clone, Copy, PartialEq)]
pub enum Basis {
    /// A byte-order mark of this length.
    Mark(usize),
    Flag,
    /// XML's. The Encoding Standard widens ASCII and Latin-1, but XML does not.
    Declaration {
        highest: char,
    },
    /// Nothing says, so it is read as UTF-8.
    Default,
    /// The same, although it looks like the UTF-16 that has this label.
    Doubtful(&'static str),
}

impl Format {
    pub const BYTES: Self = Self { encoding: None, basis: Basis::Flag };

    pub fn of(head: &[u8], flag: Option<&'static Encoding>) -> Self {
        let marked = Encoding::for_bom(head).filter(|_| !is_utf32(head));
        let (encoding, basis) = marked
            .map(|(encoding, len)| (encoding, Basis::Mark(len)))
            .or(flag.map(|encoding| (encoding, Basis::Flag)))
            .or_else(|| {
                declared(head).map(|(encoding, highest)| (encoding, Basis::Declaration { highest }))
            })
            .unwrap_or_else(|| {
                (UTF_8, utf16_without_mark(head).map_or(Basis::Default, Basis::Doubtful))
            });
        Self { encoding: Some(encoding).filter(|&encoding| encoding != UTF_8), basis }
    }

    pub fn mark_len(self) -> usize {
        if let Basis::Mark(len) = self.basis { len } else { 0 }
    }

    /// The encoding of a legacy kind that the file declares, if `text` suggests that it was UTF-8.
    pub fn false_declaration(self, text: &[u8]) -> Option<&'static Encoding> {
        let is_declared = matches!(self.basis, Basis::Declaration { .. });
        self.encoding.filter(|&encoding| {
            is_declared && encoding.is_ascii_compatible() && !text.is_ascii() && {
                let text = String::from_utf8_lossy(text);
                str::from_utf8(&encoding.encode(&text).0).is_ok()
            }
        })
    }
}

/// Whether more bytes could change the verdict. A live pipe must not be held up for any others.
pub fn is_undecided(head: &[u8]) -> bool {
    let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF\xEF\xBB\xBF", b"\xFE\xFF", XML];
    let mut starts = marks.into_iter().chain(UTF_32_MARKS).chain(XML_IN_UTF_16.map(|xml| xml.0));
    starts.any(|start| start.len() > head.len() && start.starts_with(head))
        || head.starts_with(XML) && !head.contains(&b'>') && head.len() < HEAD_BYTES
}

pub fn is_utf32(head: &[u8]) -> bool {
    UTF_32_MARKS.iter().any(|mark| head.starts_with(mark))
}

/// The encoding of an XML declaration, and the highest character that it allows.
fn declared(head: &[u8]) -> Option<(&'static Encoding, char)> {
    if let Some((_, encoding)) = XML_IN_UTF_16.iter().find(|xml| head.starts_with(xml.0)) {
        return Some((encoding, char::MAX));
    }
    let rest =
        head.strip_prefix(XML).filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace))?;
    let declaration = str::from_utf8(&rest[..memchr::memchr(b'>', rest)?]).ok()?;
    let value = declaration.split_once("encoding")?.1.trim_start().strip_prefix('=')?;
    let label = value.split(['"', '\'']).nth(1)?.to_ascii_lowercase();
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())?.output_encoding();
    Some(match &*label {
        "us-ascii" | "ascii" => (UTF_8, '\x7F'),
        _ if encoding == encoding_rs::WINDOWS_1252 && !label.contains("1252") => {
            (encoding, '\u{FF}')
        }
        _ => (encoding, char::MAX),
    })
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
