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

    /// What it marks, unless it is a hex dump.
    pub(crate) fn marked(&self) -> Option<String> {
        let marked = &self.bytes[self.cuts[0].into()..self.cuts[1].into()];
        (self.style != Style::Hex).then(|| String::from_utf8_lossy(marked).into())
    }

    /// Writes what goes under a message's first line: the place of its `own` mark, and the line of each mark.
    /// A hex dump shows only its own.
    pub(crate) fn write<'a>(
        f: &mut fmt::Formatter<'_>,
        name: &str,
        own: Mark<'a>,
        mut marks: Vec<Mark<'a>>,
    ) -> fmt::Result {
        let (name, position) = (escape_controls(name), own.position);
        if own.snippet.style == Style::Hex {
            return own.snippet.write_hex(
                f,
                &name,
                (position, own.offset),
                &escape_controls(&own.note),
            );
        }
        // Beside the mistake itself, the place where it has shown would only distract.
        let is_beside =
            |mark: &Mark<'_>| mark.is_primary && mark.position.line() == position.line();
        marks.extend((!marks.iter().any(is_beside)).then_some(own));
        marks.sort_by_key(|mark| mark.offset);
        let width =
            marks.iter().map(|mark| mark.position.line().to_string().len()).max().unwrap_or(1);
        let (gutter, mut last) = (" ".repeat(width), None::<(usize, String)>);
        write!(f, "\n{gutter}--> {name}:{position}\n{gutter} |")?;
        for Mark { snippet, position, is_primary, note, .. } in marks {
            let ([before, marked, after], line) = (snippet.parts(), position.line());
            let shown = format!("{line:>width$} | {before}{marked}{after}").trim_end().to_owned();
            if last.as_ref().is_some_and(|last| last.0 + 1 < line) {
                write!(f, "\n{gutter} :")?;
            }
            if last.as_ref().is_none_or(|last| last.1 != shown) {
                write!(f, "\n{shown}")?;
            }
            let signs = if is_primary { "^" } else { "-" }.repeat(marked.width().max(1));
            write!(
                f,
                "\n{gutter} | {}{signs} {}",
                " ".repeat(before.width()),
                escape_controls(&note)
            )?;
            last = Some((line, shown));
        }
        Ok(())
    }
}

/// A snippet, with where its mark starts and what is written beside that.
pub(crate) struct Mark<'a> {
    pub(crate) snippet: &'a Snippet,
    pub(crate) offset: usize,
    pub(crate) position: Position,
    /// Whether it is of the mistake itself.
    pub(crate) is_primary: bool,
    pub(crate) note: String,
}

impl fmt::Debug for Snippet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parts().fmt(f)
    }
}
