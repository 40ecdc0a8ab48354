//! From a file's bytes to the text that is matched, with a hint where that may be a misreading.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Once;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use pegma::Pattern;
use pegma::workbench::{self, Alphabet};

use super::format::{self, HEAD_BYTES};
use super::inspected::Inspected;
use super::{Basis, Format, Source, archive, read_some};
use crate::args::Reading;
use crate::report::{self, Failure};

const MARK: &[u8] = "\u{FEFF}".as_bytes();

pub struct Decoding<'a> {
    flag: Option<&'static Encoding>,
    is_bytes: bool,
    /// `None` while the pattern itself is read.
    pattern: Option<&'a Pattern>,
    /// Whether the results depend on the input being valid UTF-8.
    needs_utf8: bool,
    unpacks: bool,
    advice: Once,
}

/// A source that is open, and whose first bytes have been read.
pub struct Opened {
    pub format: Format,
    head: Vec<u8>,
    rest: Box<dyn Read + Send>,
}

impl Opened {
    pub fn mark(&self) -> &[u8] {
        &self.head[..self.format.mark_len()]
    }

    /// The text after the mark.
    pub fn into_text(self) -> Box<dyn Read + Send> {
        let mut head = io::Cursor::new(self.head);
        match self.format.encoding {
            // This reader drops one mark itself.
            encoding @ Some(_) => Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(encoding)
                    .bom_sniffing(false)
                    .build(head.chain(self.rest)),
            ),
            None => {
                head.set_position(self.format.mark_len() as u64);
                Box::new(head.chain(self.rest))
            }
        }
    }

    /// Lets `wrap` come between the file and its decoding.
    pub fn through<R: Read + Send + 'static>(
        self,
        wrap: impl FnOnce(Box<dyn Read + Send>) -> R,
    ) -> Self {
        Self { rest: Box::new(wrap(self.rest)), ..self }
    }

    fn has_two_marks(&self) -> bool {
        !self.mark().is_empty() && self.head[self.mark().len()..].starts_with(self.mark())
    }

    /// All the bytes, with the mark.
    pub fn read_raw(mut self) -> Result<Vec<u8>, Failure> {
        self.rest.read_to_end(&mut self.head).map_err(Failure::message)?;
        Ok(self.head)
    }
}

impl<'a> Decoding<'a> {
    /// For a command that judges whole files.
    pub fn new(reading: Reading, is_bytes: bool, pattern: &'a Pattern) -> Self {
        let needs_utf8 = workbench::alphabet(pattern) != Alphabet::Bytes
            || workbench::has_non_ascii_text(pattern);
        let flag = if let Reading::As(encoding) = reading { Some(encoding) } else { None };
        let is_bytes =
            is_bytes || reading == Reading::Raw || workbench::has_binary_numbers(pattern);
        Self {
            flag,
            is_bytes,
            pattern: Some(pattern),
            needs_utf8,
            unpacks: false,
            advice: Once::new(),
        }
    }

    /// For a search. One for ASCII finds the same in most encodings, and may print the bytes as they
    /// are, unless it `prints_utf8` of its own beside them.
    pub fn for_search(
        reading: Reading,
        is_bytes: bool,
        pattern: &'a Pattern,
        prints_utf8: bool,
    ) -> Self {
        let whole = Self::new(reading, is_bytes, pattern);
        let is_ascii = !prints_utf8 && workbench::alphabet(pattern) == Alphabet::Ascii;
        Self { needs_utf8: whole.needs_utf8 && !is_ascii, ..whole }
    }

    /// For a list of patterns, which no flag describes.
    pub fn for_list() -> Self {
        Self {
            flag: None,
            is_bytes: false,
            pattern: None,
            needs_utf8: false,
            unpacks: false,
            advice: Once::new(),
        }
    }

    /// Whether compressed files are read for what they hold.
    pub fn unpacking(self, unpacks: bool) -> Self {
        Self { unpacks, ..self }
    }

    pub fn open(&self, source: &Source) -> Result<Opened, Failure> {
        let mut rest: Box<dyn Read + Send> = match &source.path {
            Some(path) => {
                let file = File::open(path).map_err(Failure::message)?;
                if self.unpacks { archive::unpacked(path, file) } else { Box::new(file) }
            }
            None => Box::new(io::stdin()),
        };
        let mut head = Vec::new();
        if self.is_bytes {
            return Ok(Opened { format: Format::BYTES, head, rest });
        }
        while format::is_undecided(&head) {
            let mut block = [0; HEAD_BYTES];
            let len = read_some(&mut rest, &mut block)?;
            head.extend(&block[..len]);
            if len == 0 {
                rest = Box::new(io::empty());
                break;
            }
        }
        // In a directory, it is passed over as any binary file is.
        if source.is_explicit && format::is_utf32(&head) {
            return Err(Failure::message(
                "it is UTF-32; save it as UTF-8, or match it with --bytes",
            ));
        }
        let mut format = Format::of(&head, self.flag);
        // As in a grammar's file, the guess must do where no flag can confirm it.
        if let (Basis::Doubtful(label), None) = (format.basis, self.pattern) {
            format = Format::of(&head, Encoding::for_label(label.as_bytes()));
        }
        let opened = Opened { format, head, rest };
        if let Basis::Doubtful(label) = format.basis {
            self.advise(
                source,
                format_args!("looks like UTF-16 with no byte-order mark; try --encoding {label}"),
            );
        } else if opened.has_two_marks() {
            self.advise(source, "begins with two byte-order marks, and the second is text");
        }
        Ok(opened)
    }

    /// All the text of `source`.
    pub fn read(&self, source: &Source) -> Result<Vec<u8>, Failure> {
        let opened = self.open(source)?;
        let (format, mut raw) = (opened.format, opened.read_raw()?);
        raw.drain(..format.mark_len());
        let mut text = format
            .encoding
            .map(|encoding| encoding.decode_without_bom_handling(&raw).0.into_owned())
            .map_or(raw, String::into_bytes);
        self.inspect(source, format, &text);
        text.splice(
            ..0,
            self.kept_mark(format.mark_len() > 0 && text.starts_with(MARK)).iter().copied(),
        );
        Ok(text)
    }

    /// The same text as it comes, given `source` as it has been `opened`.
    pub fn stream<'s>(&'s self, source: &'s Source, opened: Opened) -> impl Read + 's {
        let (format, mark) = (opened.format, self.kept_mark(opened.has_two_marks()));
        let inspect = move |text: &[u8]| self.inspect(source, format, text);
        Inspected::new(mark.chain(opened.into_text()), inspect)
    }

    /// A grammar that skips a mark itself must not get to skip the second.
    fn kept_mark(&self, has_two: bool) -> &'static [u8] {
        if has_two && self.pattern.is_some_and(workbench::expects_byte_order_mark) {
            MARK
        } else {
            b""
        }
    }

    /// Says so, once, if `text` may not be what its author wrote.
    pub fn inspect(&self, source: &Source, format: Format, text: &[u8]) {
        match format.encoding {
            _ if self.advice.is_completed() => {}
            None if self.needs_utf8 => self.expect_utf8(source, format, text),
            None => {}
            Some(encoding) if memchr::memmem::find(text, "\u{FFFD}".as_bytes()).is_some() => self.advise(
                source,
                format_args!("has U+FFFD, which stands for bytes that are not valid {}; check its --encoding", encoding.name()),
            ),
            Some(_) => {
                if let Some(encoding) = format.false_declaration(text) {
                    self.advise(source, format_args!("declares {} but looks like UTF-8; try --encoding utf-8", encoding.name()));
                }
            }
        }
    }

    /// As [`inspect`](Self::inspect), whatever the pattern.
    pub fn expect_utf8(&self, source: &Source, format: Format, text: &[u8]) {
        // The first test is the quicker, but cannot say where.
        if format.basis != Basis::Flag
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
