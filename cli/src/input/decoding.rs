//! From a file's bytes to the text that is matched, with a hint where that may be a misreading.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Once;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use pegma::Pattern;
use pegma::workbench::{self, Alphabet};

use super::inspected::Inspected;
use super::{Source, archive, xml};
use crate::args::Reading;
use crate::report::{self, Failure};

/// How a file is saved.
#[derive(Clone, Copy)]
pub struct Format {
    /// `None` if the bytes are matched as they are.
    pub encoding: Option<&'static Encoding>,
    pub mark_len: usize,
    /// Whether a byte-order mark or a flag says so.
    pub is_certain: bool,
}

impl Format {
    /// The text of `body`, which comes after the mark.
    pub fn decoder<'a>(self, body: impl Read + Send + 'a) -> Box<dyn Read + Send + 'a> {
        match self.encoding {
            None => Box::new(body),
            encoding => Box::new(
                DecodeReaderBytesBuilder::new().encoding(encoding).bom_sniffing(false).build(body),
            ),
        }
    }
}

/// A source that is open, and whose first bytes have been read.
pub struct Opened {
    pub format: Format,
    head: Vec<u8>,
    rest: Box<dyn Read + Send>,
}

impl Opened {
    pub fn mark(&self) -> &[u8] {
        &self.head[..self.format.mark_len]
    }

    /// The text after the mark.
    pub fn into_text(mut self) -> Box<dyn Read + Send> {
        self.head.drain(..self.format.mark_len);
        self.format.decoder(io::Cursor::new(self.head).chain(self.rest))
    }

    /// Lets `wrap` come between the file and its decoding.
    pub fn through<R: Read + Send + 'static>(
        self,
        wrap: impl FnOnce(Box<dyn Read + Send>) -> R,
    ) -> Self {
        Self { rest: Box::new(wrap(self.rest)), ..self }
    }

    /// All the bytes, with the mark.
    pub fn read_raw(mut self) -> Result<Vec<u8>, Failure> {
        self.rest.read_to_end(&mut self.head).map_err(Failure::message)?;
        Ok(self.head)
    }
}

pub struct Decoding {
    reading: Reading,
    is_xml: bool,
    /// Whether the results depend on the input being valid UTF-8.
    needs_utf8: bool,
    /// Whether a file with NUL bytes that was found in a directory is passed over, and needs no hint.
    skips_binary: bool,
    unpacks: bool,
    advice: Once,
}

impl Decoding {
    /// For a command that judges whole files.
    pub fn new(reading: Reading, is_bytes: bool, pattern: &Pattern) -> Self {
        let is_raw = is_bytes || workbench::has_binary_numbers(pattern);
        Self {
            reading: if is_raw { Reading::Raw } else { reading },
            is_xml: xml::is_used_by(pattern),
            needs_utf8: workbench::alphabet(pattern) != Alphabet::Bytes
                || workbench::has_non_ascii_text(pattern),
            ..Self::for_list()
        }
    }

    /// For a search. One for ASCII finds the same in most encodings, and may print the bytes as they
    /// are, unless it `prints_utf8` of its own beside them.
    pub fn for_search(
        reading: Reading,
        is_bytes: bool,
        pattern: &Pattern,
        prints_utf8: bool,
    ) -> Self {
        let whole = Self::new(reading, is_bytes, pattern);
        let is_ascii = !prints_utf8 && workbench::alphabet(pattern) == Alphabet::Ascii;
        Self { needs_utf8: whole.needs_utf8 && !is_ascii, skips_binary: true, ..whole }
    }

    /// For a list of patterns or examples, which no flag describes.
    pub fn for_list() -> Self {
        let (reading, advice) = (Reading::As(UTF_8), Once::new());
        Self {
            reading,
            is_xml: false,
            needs_utf8: false,
            skips_binary: false,
            unpacks: false,
            advice,
        }
    }

    /// Whether compressed files are read for what they hold.
    pub fn unpacking(self, unpacks: bool) -> Self {
        Self { unpacks, ..self }
    }

    pub fn open(&self, source: &Source) -> Result<Opened, Failure> {
        self.try_open(source).map_err(Failure::message)
    }

    fn try_open(&self, source: &Source) -> io::Result<Opened> {
        let mut rest: Box<dyn Read + Send> = match &source.path {
            Some(path) if self.unpacks => archive::unpacked(path, File::open(path)?)?,
            Some(path) => Box::new(File::open(path)?),
            None => Box::new(io::stdin()),
        };
        let (mut head, mut block) = (Vec::new(), [0; xml::DECLARATION_BYTES]);
        while self.is_undecided(&head) {
            let len = super::read_some(&mut rest, &mut block)?;
            head.extend(&block[..len]);
            if len == 0 {
                rest = Box::new(io::empty());
                break;
            }
        }
        let (encoding, mark_len, is_certain) = match (self.reading, Encoding::for_bom(&head)) {
            (Reading::Raw, _) => (None, 0, true),
            (_, Some((marked, len))) => (Some(marked), len, true),
            (Reading::As(named), None) => (Some(named), 0, true),
            (Reading::Auto, None) => {
                (self.is_xml.then(|| xml::declared(&head)).flatten(), 0, false)
            }
        };
        let format = Format { encoding: encoding.filter(|&it| it != UTF_8), mark_len, is_certain };
        if (source.is_explicit || !self.skips_binary) && self.reading == Reading::Auto {
            let mut start = Vec::new();
            format.decoder(&head[mark_len..]).read_to_end(&mut start)?;
            if start.contains(&0) {
                self.advise(source, super::HAS_NUL);
            }
        }
        Ok(Opened { format, head, rest })
    }

    /// Whether more bytes could change the format. A live pipe must not be held up for any others.
    fn is_undecided(&self, head: &[u8]) -> bool {
        let may_be_mark = matches!(head, [] | [0xFE | 0xFF] | [0xEF] | [0xEF, 0xBB]);
        self.reading != Reading::Raw && may_be_mark || self.is_xml && xml::is_undecided(head)
    }

    /// All the text of `source`.
    pub fn read(&self, source: &Source) -> Result<Vec<u8>, Failure> {
        let (opened, mut text) = (self.open(source)?, Vec::new());
        let format = opened.format;
        opened.into_text().read_to_end(&mut text).map_err(Failure::message)?;
        self.inspect(source, format, &text);
        Ok(text)
    }

    /// The same text as it comes, given `source` as it has been `opened`.
    pub fn stream<'s>(&'s self, source: &'s Source, opened: Opened) -> impl Read + 's {
        let format = opened.format;
        Inspected::new(opened.into_text(), move |text: &[u8]| self.inspect(source, format, text))
    }

    /// Says so, once, if `text` may not be what its author wrote.
    pub fn inspect(&self, source: &Source, format: Format, text: &[u8]) {
        match format.encoding {
            _ if self.advice.is_completed() => {}
            None if self.needs_utf8 => self.expect_utf8(source, format, text),
            Some(encoding) if memchr::memmem::find(text, "\u{FFFD}".as_bytes()).is_some() => self.advise(
                source,
                format_args!("has U+FFFD, which stands for bytes that are not valid {}; check its --encoding", encoding.name()),
            ),
            None | Some(_) => {}
        }
    }

    /// As [`inspect`](Self::inspect), whatever the pattern.
    pub fn expect_utf8(&self, source: &Source, format: Format, text: &[u8]) {
        // The first test is the quicker, but cannot say where.
        if self.reading == Reading::Auto
            && format.encoding.is_none()
            && simdutf8::basic::from_utf8(text).is_err()
            && let Some(byte) = text.get(Encoding::utf8_valid_up_to(text))
        {
            self.advise(source, format_args!("is not valid UTF-8, having the byte 0x{byte:02X}; name its encoding with --encoding"));
        }
    }

    fn advise(&self, source: &Source, advice: impl Display) {
        self.advice.call_once(|| report::hint(format_args!("{} {advice}", source.name())));
    }
}
