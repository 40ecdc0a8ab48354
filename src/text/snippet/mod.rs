//! A short, printable piece of the input, with a part of it marked.

mod hex;

use std::fmt;
use std::ops::Range;

use pegma_compiler::printable::{escape_controls, printable};
use pegma_vm::is_char_start;
use unicode_width::UnicodeWidthStr;

use crate::text::Position;

/// The most bytes shown before the mark, within it, and after it.
const CONTEXT: usize = 48;

/// Each of the last two parts is extended to the end of a character.
const MAX_BYTES: usize = 3 * CONTEXT + 2 * 3;

/// It owns no allocation, so that a list of many errors is one, of a known size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Snippet {
    bytes: [u8; MAX_BYTES],
    /// Where the mark starts and ends, and where the bytes end.
    cuts: [u8; 3],
    style: Style,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Style {
    Line { is_cut_before: bool, is_cut_after: bool },
    Hex,
}

impl Snippet {
    pub(crate) fn new(text: &[u8], mark: Range<usize>) -> Self {
        let align =
            |at: usize| (at..text.len()).find(|&at| is_char_start(text, at)).unwrap_or(text.len());
        let window = align(mark.start.saturating_sub(CONTEXT)).min(mark.start);
        let (start, is_cut_before) = match memchr::memrchr(b'\n', &text[window..mark.start]) {
            Some(newline) => (window + newline + 1, false),
            None => (window, window > 0 && text[window - 1] != b'\n'),
        };
        let mark_end = align(mark.end.min(mark.start + CONTEXT));
        let window = align(mark_end + CONTEXT);
        let (end, is_cut_after) = match memchr::memchr(b'\n', &text[mark.start..window]) {
            Some(len) => (
                mark.start + len - usize::from(text[mark.start..mark.start + len].ends_with(b"\r")),
                false,
            ),
            None => (window, window < text.len()),
        };
        let mut bytes = [0; MAX_BYTES];
        bytes[..end - start].copy_from_slice(&text[start..end]);
        let cuts = [mark.start, mark_end.min(end), end].map(|at| (at - start) as u8);
        Self { bytes, cuts, style: Style::Line { is_cut_before, is_cut_after } }
    }

    /// The same, but if `yes`, its line goes on beyond the text that it was taken from.
    pub(crate) fn cut_after(mut self, yes: bool) -> Self {
        if let Style::Line { is_cut_after, .. } = &mut self.style {
            *is_cut_after |= yes;
        }
        self
    }

    /// What is shown before the mark, within it, and after it.
    fn parts(&self) -> [String; 3] {
        let [start, end, len] = self.cuts.map(usize::from);
        let show = |range: Range<usize>| printable(&self.bytes[range], "    ");
        let [before, after] = match self.style {
            Style::Line { is_cut_before, is_cut_after } => [is_cut_before, is_cut_after],
            Style::Hex => [false; 2],
        }
        .map(|is_cut| if is_cut { "…" } else { "" });
        [before.to_owned() + &show(0..start), show(start..end), show(end..len) + after]
    }

    /// Writes what goes under a message's first line, given where the mark starts.
    pub(crate) fn write(
        &self,
        f: &mut fmt::Formatter<'_>,
        name: &str,
        (position, offset): (Position, usize),
        note: &str,
    ) -> fmt::Result {
        let [name, note] = [name, note].map(escape_controls);
        if self.style == Style::Hex {
            return self.write_hex(f, &name, (position, offset), &note);
        }
        let [before, marked, after] = self.parts();
        let line = position.line();
        let gutter = " ".repeat(line.to_string().len());
        let (indent, carets) = (" ".repeat(before.width()), "^".repeat(marked.width().max(1)));
        write!(f, "\n{gutter}--> {name}:{position}\n{gutter} |\n")?;
        writeln!(f, "{}", format!("{line} | {before}{marked}{after}").trim_end())?;
        write!(f, "{gutter} | {indent}{carets} {note}")
    }
}

impl fmt::Debug for Snippet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parts().fmt(f)
    }
}
