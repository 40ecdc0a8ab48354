//! A whole file: its bytes, and the text that they stand for.

use std::io::Read;

use super::Edits;
use super::recode::recode;
use crate::input::{Format, Opened};
use crate::report::Failure;

pub struct Contents {
    pub format: Format,
    /// With any byte-order mark.
    pub bytes: Vec<u8>,
    /// `None` if the bytes after the mark are the text.
    decoded: Option<Vec<u8>>,
}

impl Contents {
    pub fn read(opened: Opened) -> Result<Self, Failure> {
        Self::new(opened.format, opened.read_raw()?)
    }

    pub fn new(format: Format, bytes: Vec<u8>) -> Result<Self, Failure> {
        let mut decoded = format.encoding.map(|_| Vec::new());
        if let Some(text) = &mut decoded {
            format
                .decoder(&bytes[format.mark_len..])
                .read_to_end(text)
                .map_err(Failure::message)?;
        }
        Ok(Self { format, bytes, decoded })
    }

    /// The bytes after the mark.
    fn body(&self) -> &[u8] {
        &self.bytes[self.format.mark_len..]
    }

    pub fn text(&self) -> &[u8] {
        self.decoded.as_deref().unwrap_or(self.body())
    }

    /// The edits of the bytes that have the effect of `edits` on the text.
    pub fn encode(&self, mut edits: Edits) -> Result<Edits, Failure> {
        if let Some(encoding) = self.format.encoding.filter(|_| !edits.is_empty()) {
            edits = recode(&edits, self.text(), self.body(), encoding).map_err(Failure::Message)?;
        }
        edits.shift(self.format.mark_len);
        Ok(edits)
    }
}
