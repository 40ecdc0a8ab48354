//! Errors in a stream, of which only a part is at hand.

use super::{Cause, Found, Mismatch, More, Spot, SyntaxError, wording};
use crate::text::{Position, Snippet};

/// Where an error lies in its stream.
pub(crate) struct Place<'a> {
    /// The offset of the part at hand.
    pub(crate) base: u64,
    /// It knows the [offsets](Mismatch::offsets) of the error in that part.
    pub(crate) position_of: &'a dyn Fn(usize) -> Position,
    /// Whether the error was certain before the byte there, which may never come.
    pub(crate) is_unread: bool,
}

impl SyntaxError {
    /// `input` ends with what the error quotes.
    pub(crate) fn in_stream(
        input: &[u8],
        place: Place<'_>,
        mismatch: Mismatch,
        is_binary: bool,
    ) -> Self {
        let Place { base, position_of, is_unread } = place;
        let moved = |at: usize| usize::try_from(base + at as u64).unwrap_or(usize::MAX);
        let Self { offset, range, is_widened, position, found, snippet, cause, more } =
            Self::new(input, position_of, mismatch, false);
        let goes_on = (is_unread || offset < input.len()) && !input[offset..].contains(&b'\n');
        let opened =
            more.and_then(|more| more.opened.clone()).map(|Spot { offset, position, snippet }| {
                let snippet = snippet.cut_after(goes_on && !input[offset..].contains(&b'\n'));
                Spot { offset: moved(offset), position, snippet }
            });
        Self {
            more: opened
                .map(|opened| More { opened: Some(opened), mistake: None, repair: None }.into()),
            offset: moved(offset),
            range: moved(range.start)..moved(range.end),
            is_widened,
            position,
            cause,
            found: if is_unread { Found::UNREAD } else { found },
            snippet: match is_binary {
                true => Snippet::hex(input, offset, moved(offset)),
                false => snippet.cut_after(goes_on),
            },
        }
    }

    /// The same, with a message that says why a match is no record.
    pub(crate) fn of_empty_record(self) -> Self {
        let Cause { expected, unexpected, .. } = &*self.cause;
        let why = wording::message(&self.cause, self.found());
        let message = Some(format!("the record matches nothing: {why}"));
        let cause = Cause {
            expected: expected.clone(),
            unexpected: unexpected.clone(),
            label: None,
            message,
        };
        Self { cause: cause.into(), ..self }
    }
}
