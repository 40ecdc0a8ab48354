//! The start of an input, with any edits. It is copied only once it differs, since most errors need no edit.

use std::borrow::Cow;
use std::ops::{Deref, Range};

use crate::error::LimitError;
use crate::error::memory::{append, list_for};

/// The room that a copy has for what is supplied, beyond all the input.
const SLACK: usize = 256;

pub(super) struct Edited<'a> {
    input: &'a [u8],
    text: Cow<'a, [u8]>,
}

impl<'a> Edited<'a> {
    pub(super) fn new(input: &'a [u8], len: usize) -> Self {
        Self { input, text: Cow::Borrowed(&input[..len]) }
    }

    /// Adds that `range` of the input.
    pub(super) fn take(&mut self, range: Range<usize>) -> Result<(), LimitError> {
        match &mut self.text {
            Cow::Borrowed(text) if text.len() == range.start => *text = &self.input[..range.end],
            _ => self.supply(&self.input[range])?,
        }
        Ok(())
    }

    pub(super) fn supply(&mut self, bytes: &[u8]) -> Result<(), LimitError> {
        if bytes.is_empty() {
            return Ok(());
        } else if let Cow::Borrowed(text) = self.text {
            let mut copy = list_for(self.input.len() + SLACK)?;
            copy.extend_from_slice(text);
            self.text = Cow::Owned(copy);
        }
        append(self.text.to_mut(), bytes)
    }

    pub(super) fn truncate(&mut self, len: usize) {
        match &mut self.text {
            Cow::Borrowed(text) => *text = &text[..len.min(text.len())],
            Cow::Owned(text) => text.truncate(len),
        }
    }
}

impl Deref for Edited<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.text
    }
}
