//! The form of `find`'s output, which is ripgrep's.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, Write};
use std::ops::Range;

use pegma::{Match, Position};
use unicode_segmentation::UnicodeSegmentation;

use super::{Chunk, Layout, Output};
use crate::input::Source;
use crate::json;
use crate::report::Failure;
use crate::styles::Part;

const LONG_RESULT: &[u8] = b"[Omitted long matching line]";
const LONG_CONTEXT: &[u8] = b"[Omitted long context line]";
const LONG_END: &[u8] = b" [... omitted end of long line]";

/// Where a printed text begins.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: usize,
    /// In the whole text.
    pub offset: usize,
}

/// Writes the output for one file.
pub struct Printer<'a> {
    layout: &'a Layout<'a>,
    source: &'a Source,
    path: Cow<'a, [u8]>,
    has_begun: Cell<bool>,
    /// The present lines after replacement, and the places of the matches in them.
    replaced: Vec<u8>,
    marks: Vec<(usize, usize)>,
    /// An offset in the chunk, up to which those lines have been replaced or counted.
    done: usize,
    /// For JSON: the line breaks before `done`, and its column.
    passed: (usize, usize),
}

impl<'a> Printer<'a> {
    pub fn new(layout: &'a Layout<'a>, source: &'a Source) -> Self {
        Self {
            layout,
            source,
            path: source.shown(layout.path_separator),
            has_begun: Cell::new(false),
            replaced: Vec::new(),
            marks: Vec::new(),
            done: 0,
            passed: (0, 1),
        }
    }

    fn styled(&self, out: &mut Vec<u8>, part: Part, text: &[u8]) {
        match &self.layout.styles {
            Some(styles) => styles.write(out, part, text),
            None => out.extend_from_slice(text),
        }
    }

    pub fn path(&self, out: &mut Vec<u8>, end: u8) {
        self.styled(out, Part::Path, &self.path);
        out.push(if self.layout.ends_paths_with_nul { 0 } else { end });
    }

    pub fn count(&self, out: &mut Vec<u8>, count: u64) -> io::Result<()> {
        if self.layout.has_paths {
            self.path(out, b':');
        }
        write!(out, "{count}{}", char::from(self.layout.terminator))
    }

    /// A remark on a binary file.
    pub fn notice(&self, out: &mut Vec<u8>, text: &str, offset: usize) -> io::Result<()> {
        if self.layout.has_paths {
            self.styled(out, Part::Path, &self.path);
            out.extend(b": ");
        }
        writeln!(out, r#"{text} (found "\0" byte around offset {offset})"#)
    }

    #[inline]
    fn prefix(&self, out: &mut Vec<u8>, place: Place, column: Option<usize>, separator: u8) {
        let layout = self.layout;
        if layout.has_headings && !self.has_begun.replace(true) {
            self.path(out, layout.terminator);
        } else if layout.has_paths && !layout.has_headings {
            self.path(out, separator);
        }
        for (part, number) in [
            (Part::Line, layout.has_line_numbers.then_some(place.line)),
            (Part::Column, column.filter(|_| layout.has_columns)),
            (Part::Column, layout.has_offsets.then_some(place.offset)),
        ] {
            if let Some(number) = number {
                self.styled(out, part, itoa::Buffer::new().format(number).as_bytes());
                out.push(separator);
            }
        }
    }

    /// How many bytes `--trim` takes from the start of `line`.
    #[inline]
    fn indent(&self, line: &[u8]) -> usize {
        let &Layout { trims, terminator, .. } = self.layout;
        let is_blank = |byte| byte != terminator && matches!(byte, b' ' | b'\t'..=b'\r');
        line.iter().take_while(|&&byte| trims && is_blank(byte)).count()
    }

    #[inline]
    fn is_too_long(&self, len: usize) -> bool {
        self.layout.max_columns.is_some_and(|most| len > most)
    }

    /// How many bytes are shown of a `line` that is too long.
    #[cold]
    fn preview_len(&self, line: &[u8]) -> usize {
        /// In bytes, of any that people write.
        const LONGEST_GRAPHEME: usize = 48;
        let most = self.layout.max_columns.filter(|_| self.layout.has_previews).unwrap_or(0);
        let line = line.strip_suffix(&[self.layout.terminator]).unwrap_or(line);
        // It is asked for each match of a line, so it must not read all of that.
        let line = &line[..line.len().min(most.saturating_mul(LONGEST_GRAPHEME))];
        let lens = line.utf8_chunks().flat_map(|chunk| {
            let invalid = Some(chunk.invalid().len()).filter(|&len| len > 0);
            chunk.valid().graphemes(true).map(str::len).chain(invalid)
        });
        lens.take(most).sum()
    }

    /// One line with no marks, as context or, with `:`, as a result.
    pub fn plain_line(&mut self, out: &mut Vec<u8>, place: Place, text: &[u8], separator: u8) {
        self.prefix(out, place, None, separator);
        let text = match &text[self.indent(text)..] {
            text if !self.is_too_long(text.len()) => text,
            text if self.layout.has_previews => {
                out.extend_from_slice(&text[..self.preview_len(text)]);
                LONG_END
            }
            _ if separator == b':' => LONG_RESULT,
            _ => LONG_CONTEXT,
        };
        out.extend_from_slice(text);
        out.extend(
            (text.last() != Some(&self.layout.terminator)).then_some(self.layout.terminator),
        );
    }

    /// A match alone, where the layout disregards lines.
    #[inline]
    pub fn bare_match(&mut self, out: &mut Vec<u8>, found: &Match<'_, [u8]>) {
        if self.layout.has_paths {
            self.prefix(out, Place { line: 0, offset: 0 }, None, b':');
        }
        let start = out.len();
        match &self.layout.template {
            Some(template) => template.expand(found, out),
            None => out.extend_from_slice(found.text()),
        }
        if out[start..].last() != Some(&self.layout.terminator) {
            out.push(self.layout.terminator);
        }
    }

    /// A match on the line `line`, if the layout has a table.
    #[inline]
    pub fn row(&self, out: &mut Vec<u8>, line: usize, found: &Match<'_, [u8]>) {
        let Layout { table: Some(table), has_paths, has_line_numbers, .. } = self.layout else {
            return;
        };
        let path = has_paths.then_some(&*self.path);
        table.row(out, path, has_line_numbers.then_some(line), found);
    }

    /// Begins the lines that start at `start`. Their matches come one by one and are not kept, since
    /// a line may have millions.
    #[inline]
    pub fn begin(&mut self, start: usize) {
        self.replaced.clear();
        self.marks.clear();
        (self.done, self.passed) = (start, (0, 1));
    }

    /// Notes a match in `chunk`, for [`Printer::hit`].
    #[inline]
    pub fn mark(&mut self, chunk: &[u8], found: &Match<'_, [u8]>) -> Result<(), Failure> {
        if let Some(template) = &self.layout.template {
            return self.mark_replaced(chunk, found.range(), |out| template.expand(found, out));
        }
        self.marks.try_reserve(1)?;
        self.marks.push((found.start() - self.done, found.end() - self.done));
        Ok(())
    }

    /// Notes that `range` gives way to what `write` appends. One within the last follows that.
    #[inline]
    pub fn mark_replaced(
        &mut self,
        chunk: &[u8],
        range: Range<usize>,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), Failure> {
        self.marks.try_reserve(1)?;
        self.replaced.try_reserve(range.end.saturating_sub(self.done))?;
        self.replaced.extend_from_slice(chunk.get(self.done..range.start).unwrap_or_default());
        let start = self.replaced.len();
        write(&mut self.replaced);
        self.marks.push((start, self.replaced.len()));
        self.done = self.done.max(range.end);
        Ok(())
    }

    /// The lines that were begun, which end where `chunk` does, with their marks.
    pub fn hit(&mut self, out: &mut Output<'_>, place: Place, chunk: &[u8]) -> Result<(), Failure> {
        let mut text = &chunk[self.done..];
        if self.layout.template.is_some() {
            self.replaced.extend_from_slice(text);
            text = &self.replaced;
        }
        if self.layout.is_only_matching || self.layout.is_per_match {
            self.each_mark(out, place, text)?;
        } else {
            let style_len = self.layout.styles.as_ref().map_or(0, |it| it.overhead(Part::Match));
            out.buffer.try_reserve(text.len() + self.marks.len() * style_len)?;
            let column = self.marks[0].0 + 1;
            self.marked_lines(&mut out.buffer, place, text, 0..text.len(), &self.marks, column);
        }
        Ok(())
    }

    /// Prints each mark alone, or in the line on which it starts.
    fn each_mark(
        &self,
        out: &mut Output<'_>,
        Place { mut line, offset }: Place,
        text: &[u8],
    ) -> io::Result<()> {
        let &Layout { terminator, spans_lines, is_only_matching, .. } = self.layout;
        let (mut counted, mut line_start) = (0, 0);
        for &(start, end) in &self.marks {
            if spans_lines {
                for len in memchr::memchr_iter(terminator, &text[counted..start]) {
                    (line, line_start) = (line + 1, counted + len + 1);
                }
                counted = start;
            }
            let (shown, column) = if is_only_matching {
                (start..end, start)
            } else {
                let rest =
                    spans_lines.then(|| memchr::memchr(terminator, &text[start..])).flatten();
                (line_start..rest.map_or(text.len(), |len| start + len + 1), start - line_start)
            };
            let place = Place { line, offset: offset + start };
            self.marked_lines(&mut out.buffer, place, text, shown, &[(start, end)], column + 1);
            out.offer(false)?;
        }
        Ok(())
    }

    /// The remark in place of the part of a line that is `omitted`.
    #[cold]
    fn omit(&self, out: &mut Vec<u8>, omitted: Range<usize>) {
        let Layout { has_previews, is_only_matching, .. } = *self.layout;
        match (has_previews, self.layout.needs_every_match()) {
            (true, true) => {
                let before = |at| self.marks.partition_point(|mark| mark.0 < at);
                let count = before(omitted.end) - before(omitted.start);
                let noun = if count == 1 { "match" } else { "matches" };
                out.extend(format!(" [... {count} more {noun}]").bytes());
            }
            (true, false) => out.extend(LONG_END),
            (false, true) if !is_only_matching => {
                out.extend(format!("[Omitted long line with {} matches]", self.marks.len()).bytes())
            }
            (false, _) => out.extend(LONG_RESULT),
        }
    }

    /// Prints the part of `text` that is `shown`, which begins at `place`.
    #[inline]
    fn marked_lines(
        &self,
        out: &mut Vec<u8>,
        Place { mut line, offset }: Place,
        text: &[u8],
        shown: Range<usize>,
        mut marks: &[(usize, usize)],
        column: usize,
    ) {
        let terminator = self.layout.terminator;
        let (text, mut at) = (&text[..shown.end], shown.start);
        loop {
            let line_break =
                self.layout.spans_lines.then(|| memchr::memchr(terminator, &text[at..])).flatten();
            let end = line_break
                .map_or(text.len() - usize::from(text[at..].last() == Some(&terminator)), |len| {
                    at + len
                });
            let offset =
                if self.layout.is_only_matching { offset } else { offset + at - shown.start };
            self.prefix(out, Place { line, offset }, Some(column), b':');
            at += self.indent(&text[at..end]);
            let is_too_long = self.is_too_long(text.len().min(end + 1) - at);
            let cut = if is_too_long { at + self.preview_len(&text[at..end]) } else { end };
            let colored =
                marks.iter().take_while(|mark| self.layout.marks_matches() && mark.0 < cut);
            for &(start, stop) in colored {
                let (start, stop) = (start.max(at), stop.clamp(at, cut));
                out.extend_from_slice(&text[at..start]);
                if stop > start {
                    self.styled(out, Part::Match, &text[start..stop]);
                }
                at = stop;
            }
            out.extend_from_slice(&text[at..cut]);
            if is_too_long {
                self.omit(out, cut..end);
            }
            out.push(terminator);
            (at, line) = (end + 1, line + 1);
            if at >= text.len() {
                return;
            }
            marks = &marks[marks.iter().take_while(|mark| mark.1 <= end).count()..];
        }
    }

    /// The object for a match in the lines that were begun, of which the first is `line`.
    pub fn json(
        &mut self,
        out: &mut impl Write,
        line: usize,
        chunk: &Chunk<'_>,
        found: &Match<'_, [u8]>,
    ) -> io::Result<()> {
        let passed = &chunk.text[std::mem::replace(&mut self.done, found.start())..found.start()];
        let position = Position::of(passed, passed.len());
        let (breaks, column) = self.passed;
        self.passed = match position.line() {
            1 => (breaks, column + position.column() - 1),
            lines => (breaks + lines - 1, position.column()),
        };
        let (line, column) = (line + self.passed.0, self.passed.1);
        let (start, end) = (chunk.base + found.start(), chunk.base + found.end());
        let path = json::string(&*self.source.name());
        json::members!(
            out,
            "{",
            path,
            line,
            column,
            start,
            end,
            text = json::string(found.text())
        )?;
        json::captures(out, found.captures(), chunk.base as u64)?;
        if let Some(template) = &self.layout.template {
            let mut replacement = Vec::new();
            template.expand(found, &mut replacement);
            json::members!(out, ",", replacement = json::string(replacement))?;
        }
        out.write_all(b"}\n")
    }
}
