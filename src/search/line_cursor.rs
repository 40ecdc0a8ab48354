//! Where the lines of a text are.

use std::ops::Range;

use memchr::{memchr, memrchr};

/// What ends a line.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LineEnd {
    pub(super) terminator: u8,
    /// Whether a CR before a terminator that is LF belongs to the line end.
    pub(super) allows_crlf: bool,
}

impl LineEnd {
    #[inline(always)]
    pub(super) fn takes_cr(self) -> bool {
        self.allows_crlf && self.terminator == b'\n'
    }
}

/// Goes through the lines of a text.
#[derive(Clone, Copy)]
pub(super) struct LineCursor {
    pub(super) end: LineEnd,
    /// The start of the first line that has not been passed.
    pub(super) unseen: usize,
}

impl LineCursor {
    /// Passes the line that holds the offset `inside`, and gives it without its line end.
    #[inline(always)]
    pub(super) fn take(&mut self, text: &[u8], inside: usize) -> Option<Range<usize>> {
        let inside = inside.min(text.len());
        text.get(self.unseen..inside)?;
        let end =
            memchr(self.end.terminator, &text[inside..]).map_or(text.len(), |len| inside + len);
        Some(self.take_until(text, inside, end)).filter(|line| line.start < text.len())
    }

    /// The same, given the offset of its terminator or else the end of the text.
    #[inline(always)]
    pub(super) fn take_until(&mut self, text: &[u8], inside: usize, end: usize) -> Range<usize> {
        let unseen = std::mem::replace(&mut self.unseen, end + 1);
        let start = match &text[unseen..inside] {
            [] => unseen,
            before => memrchr(self.end.terminator, before).map_or(unseen, |len| unseen + len + 1),
        };
        let has_crlf = self.end.takes_cr() && end < text.len() && text[start..end].ends_with(b"\r");
        start..end - usize::from(has_crlf)
    }
}
