//! The search of one file: from matches to lines, with their numbers and context.

use std::ops::{ControlFlow, Range, RangeTo};
use std::time::Instant;

use memchr::{memchr, memchr_iter, memrchr};
use pegma::Match;

use super::chunks::{Chunk, Chunks};
use super::printer::{Place, Printer};
use super::{FileQuery, Layout, Output, ParallelSearch, Report, Stats};
use crate::input::Source;
use crate::report::Failure;
use crate::rewrite::NestedRewrite;

/// Looks at each part of the text for signs of another encoding.
type Inspect<'a> = dyn Fn(&[u8]) + Sync + 'a;

pub struct Scan<'a, 'o> {
    search: FileQuery<'a>,
    layout: &'a Layout<'a>,
    source: &'a Source,
    printer: Printer<'a>,
    out: &'a mut Output<'o>,
    /// How many lines, or runs of lines, are results so far, and how many matches they hold.
    results: u64,
    matches: u64,
    /// Counted only for `--stats`.
    matched_lines: u64,
    /// An offset in the whole text, and the number of its line.
    counted: (usize, usize),
    /// Where the last line that was printed ends, in the whole text.
    printed: Option<usize>,
    after_left: usize,
    /// The offset of the first NUL byte.
    binary_at: Option<usize>,
}

/// Where `chunk` shows that the text is binary, if that matters.
fn first_nul(layout: &Layout<'_>, chunk: &Chunk<'_>) -> Option<usize> {
    let fresh = (!layout.searches_binary).then_some(&chunk.text[chunk.fresh..])?;
    memchr(0, fresh).map(|at| chunk.base + chunk.fresh + at)
}

/// After a final terminator there is no line for an empty match to be on.
fn starts_of_matches(layout: &Layout<'_>, text: &[u8]) -> RangeTo<usize> {
    ..text.len() + usize::from(text.last().is_some_and(|&last| last != layout.terminator))
}

impl<'a, 'o> Scan<'a, 'o> {
    pub fn new(
        search: FileQuery<'a>,
        layout: &'a Layout<'a>,
        source: &'a Source,
        out: &'a mut Output<'o>,
    ) -> Self {
        let printer = Printer::new(layout, source);
        Self {
            search,
            layout,
            source,
            printer,
            out,
            results: 0,
            matches: 0,
            matched_lines: 0,
            counted: (0, 1),
            printed: layout.is_passthru.then_some(0),
            after_left: if layout.is_passthru { layout.after } else { 0 },
            binary_at: None,
        }
    }

    /// Returns whether the file counts as a success, and its totals.
    pub fn run(
        mut self,
        mut chunks: Chunks,
        buffer: &mut Vec<u8>,
        inspect: &Inspect<'_>,
        parallel: ParallelSearch,
    ) -> Result<(bool, Stats), Failure> {
        let (mut kept, mut bytes_searched, began) = (0, 0, Instant::now());
        let stops_at_binary = !self.source.is_explicit && !self.layout.reports_binary;
        while !self.is_done()
            && let Some(chunk) = chunks.next(buffer, kept)?
        {
            self.binary_at = self.binary_at.or_else(|| first_nul(self.layout, &chunk));
            if let Some(offset) = self.binary_at.filter(|_| stops_at_binary) {
                let has_printed = self.results > 0 && self.layout.report == Report::Lines;
                if has_printed {
                    let notice = "WARNING: stopped searching binary file after match";
                    self.printer.notice(&mut self.out.buffer, notice, offset)?;
                }
                return Ok((has_printed, self.stats(offset, began)));
            } else if self.binary_at.is_some() && self.layout.is_passthru {
                self.after_left = 0;
            }
            bytes_searched = chunk.base + chunk.text.len();
            inspect(&chunk.text[chunk.fresh..]);
            self.search(&chunk)?;
            self.after_context(&chunk, chunk.text.len());
            let keep_from = self.layout.context_start(chunk.text, 0, chunk.text.len());
            if self.counted.0 < chunk.base + keep_from {
                self.line_number(&chunk, keep_from);
            }
            kept = chunk.text.len() - keep_from;
            self.out
                .offer(chunk.may_wait && self.source.is_explicit || self.layout.is_line_buffered)?;
            if !self.is_done() && self.are_lines_independent() && parallel.takes_over_after(&chunk)
            {
                self.share(&mut chunks, inspect, parallel)?;
            }
        }
        let stats = self.stats(bytes_searched, began);
        let (out, has_matched) = (&mut self.out.buffer, self.results > 0);
        match self.layout.report {
            Report::LineCount if has_matched => self.printer.count(out, self.results)?,
            Report::MatchCount if has_matched => self.printer.count(out, self.matches)?,
            Report::PathIfMatched if has_matched => self.printer.path(out, self.layout.terminator),
            Report::PathUnlessMatched if !has_matched => {
                self.printer.path(out, self.layout.terminator)
            }
            _ => {}
        }
        Ok((has_matched != self.layout.wants_no_match, stats))
    }

    fn stats(&self, bytes_searched: usize, began: Instant) -> Stats {
        Stats {
            matches: self.matches,
            matched_lines: self.matched_lines,
            matched_files: (self.results > 0).into(),
            files: 1,
            bytes_printed: self.out.bytes_printed(),
            bytes_searched,
            time: began.elapsed(),
        }
    }

    /// Whether what is printed for a line is the same whatever was found before it.
    fn are_lines_independent(&self) -> bool {
        let Layout { before, after, has_headings, has_stats, .. } = *self.layout;
        (before, after, has_headings || has_stats, self.search.query.max_lines)
            == (0, 0, false, None)
    }

    /// Gives each of the other chunks a scan of its own, and adds up their results.
    fn share(
        &mut self,
        chunks: &mut Chunks,
        inspect: &Inspect<'_>,
        parallel: ParallelSearch,
    ) -> Result<(), Failure> {
        let Self { search, layout, source, counted: (_, mut next_line), mut binary_at, .. } = *self;
        let begin = |chunk: &Chunk<'_>| {
            let line = next_line;
            if layout.needs_line_numbers() {
                next_line += memchr_iter(layout.terminator, chunk.text).count();
            }
            binary_at = binary_at.or_else(|| first_nul(layout, chunk));
            ((chunk.base, line), binary_at)
        };
        let work = |chunk: &Chunk<'_>, (counted, binary_at), out: &mut Output<'_>| {
            inspect(chunk.text);
            let mut scan = Scan { counted, binary_at, ..Scan::new(search, layout, source, out) };
            scan.search(chunk)?;
            Ok((scan.results, scan.matches, scan.is_done()))
        };
        parallel.share(chunks, self.out, begin, work, |(results, matches, is_done)| {
            self.results = self.results.saturating_add(results);
            self.matches += matches;
            if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    /// Whether no further result is wanted.
    #[inline]
    fn is_satisfied(&self) -> bool {
        let needs_one = !self.layout.has_stats
            && matches!(
                self.layout.report,
                Report::PathIfMatched | Report::PathUnlessMatched | Report::Nothing
            );
        let most = self.search.query.max_lines.unwrap_or(u64::MAX);
        self.results >= if needs_one { most.min(1) } else { most }
    }

    fn is_done(&self) -> bool {
        self.is_satisfied() && self.after_left == 0
    }

    fn search(&mut self, chunk: &Chunk<'_>) -> Result<(), Failure> {
        if self.layout.disregards_lines()
            && self.search.query.max_lines.is_none()
            && self.binary_at.is_none()
        {
            return self.search_bare_matches(chunk);
        }
        let needs_matches = self.layout.needs_every_match() || self.layout.has_columns;
        let Some(lines) =
            (!needs_matches).then(|| self.search.lines(chunk.text, chunk.fresh)).flatten()
        else {
            return self.search_matches(chunk);
        };
        let mut done = chunk.fresh;
        for line in lines {
            let line = line?;
            let before = std::mem::replace(&mut done, line.end)..line.start;
            if self.layout.is_inverted {
                self.unmatched(chunk, before)
            } else {
                self.result(chunk, line, 0)
            }?;
            if self.is_done() {
                return Ok(());
            }
        }
        if self.layout.is_inverted { self.unmatched(chunk, done..chunk.text.len()) } else { Ok(()) }
    }

    fn search_bare_matches(&mut self, chunk: &Chunk<'_>) -> Result<(), Failure> {
        let starts = starts_of_matches(self.layout, chunk.text);
        let mut finder = self.search.finder(chunk.text, chunk.fresh)?;
        while let Some(found) = finder.next()?
            && starts.contains(&found.start())
        {
            self.matches += 1;
            match self.layout.report {
                Report::Lines => self.printer.bare_match(&mut self.out.buffer, found),
                Report::Rows => self.printer.row(&mut self.out.buffer, 0, found),
                _ => continue,
            }
            self.out.offer(false)?;
        }
        self.results = self.results.max(self.matches.min(1));
        Ok(())
    }

    fn search_matches(&mut self, chunk: &Chunk<'_>) -> Result<(), Failure> {
        let text = chunk.text;
        let wants_all = self.layout.needs_every_match() || self.layout.spans_lines;
        let mut finder = self.search.finder(text, chunk.fresh)?;
        let mut done = chunk.fresh;
        let (layout, starts) = (self.layout, starts_of_matches(self.layout, text));
        let is_on_a_line = |found: &Match<'_, [u8]>| starts.contains(&found.start());
        let end_of = |found: &Match<'_, [u8]>| {
            layout.line_end(text, found.end().saturating_sub(1).max(found.start()))
        };
        let template = layout
            .template
            .as_ref()
            .filter(|_| self.search.query.is_nested && layout.shows_whole_lines());
        let mut nested = template.map(|template| NestedRewrite::new(template, text));
        let mut next = finder.next()?;
        while let Some(first) = next.filter(|found| is_on_a_line(found) && !self.is_done()) {
            let start = memrchr(self.layout.terminator, &text[done..first.start()])
                .map_or(done, |len| done + len + 1);
            let (mut end, mut matches) = (end_of(first), 1);
            self.printer.begin(start);
            self.take_match(chunk, start, first, &mut nested)?;
            if !wants_all {
                finder.skip_to(end + usize::from(end == text.len()));
            }
            next = loop {
                match finder.next()? {
                    Some(found)
                        if is_on_a_line(found) && (found.start() < end || end == text.len()) =>
                    {
                        end = if found.end() > end { end_of(found) } else { end };
                        matches += 1;
                        self.take_match(chunk, start, found, &mut nested)?;
                    }
                    other => break other,
                }
            };
            if let Some(nested) = &mut nested {
                for (range, new) in nested.take()?.iter() {
                    self.printer.mark_replaced(text, range, |out| out.extend(new))?;
                }
            }
            if self.layout.is_inverted {
                self.unmatched(chunk, done..start)?;
            } else {
                self.result(chunk, start..end, matches)?;
            }
            done = end;
        }
        if self.layout.is_inverted { self.unmatched(chunk, done..text.len()) } else { Ok(()) }
    }

    /// Passes on a match in the lines that begin at `start`.
    #[inline]
    fn take_match<'t>(
        &mut self,
        chunk: &Chunk<'_>,
        start: usize,
        found: &Match<'t, [u8]>,
        nested: &mut Option<NestedRewrite<'t>>,
    ) -> Result<(), Failure> {
        if let Some(nested) = nested {
            return nested.push(found);
        }
        match self.layout.report {
            Report::Lines if !self.layout.is_inverted => self.printer.mark(chunk.text, found)?,
            Report::Json => {
                let line = self.line_number(chunk, start);
                self.printer.json(self.out, line, chunk, found)?;
            }
            Report::Rows => {
                let line = self.line_number(chunk, found.start());
                self.printer.row(&mut self.out.buffer, line, found);
                self.out.offer(false)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn unmatched(
        &mut self,
        chunk: &Chunk<'_>,
        Range { mut start, end }: Range<usize>,
    ) -> Result<(), Failure> {
        while start < end && !self.is_done() {
            let line = start..self.layout.line_end(chunk.text, start);
            start = line.end;
            self.result(chunk, line, 0)?;
        }
        Ok(())
    }

    /// The number of the line at `at`, which is never before the one last asked for.
    #[inline]
    fn line_number(&mut self, chunk: &Chunk<'_>, at: usize) -> usize {
        if self.layout.needs_line_numbers() {
            let passed = &chunk.text[self.counted.0 - chunk.base..at];
            self.counted = (
                chunk.base + at,
                self.counted.1 + memchr_iter(self.layout.terminator, passed).count(),
            );
        }
        self.counted.1
    }

    /// Prints the line that starts at `start` as context, and returns its end.
    fn context_line(&mut self, chunk: &Chunk<'_>, start: usize) -> usize {
        let (line, end) = (self.line_number(chunk, start), self.layout.line_end(chunk.text, start));
        let place = Place { line, offset: chunk.base + start };
        self.printer.plain_line(&mut self.out.buffer, place, &chunk.text[start..end], b'-');
        self.printed = Some(chunk.base + end);
        end
    }

    #[inline]
    fn after_context(&mut self, chunk: &Chunk<'_>, bound: usize) {
        while let Some(printed) =
            self.printed.filter(|&printed| self.after_left > 0 && printed < chunk.base + bound)
        {
            self.context_line(chunk, printed - chunk.base);
            self.after_left -= 1;
        }
    }

    fn before_context(&mut self, chunk: &Chunk<'_>, bound: usize) {
        let floor = self.printed.map_or(0, |printed| printed.saturating_sub(chunk.base));
        let mut at = self.layout.context_start(chunk.text, floor, bound);
        if self.printed.is_some_and(|printed| printed < chunk.base + at) {
            self.out.buffer.extend(&self.layout.gap);
        }
        while at < bound {
            at = self.context_line(chunk, at);
        }
    }

    #[inline]
    fn result(
        &mut self,
        chunk: &Chunk<'_>,
        lines: Range<usize>,
        matches: u64,
    ) -> Result<(), Failure> {
        self.after_context(chunk, lines.start);
        if self.is_done() {
            return Ok(());
        }
        // One that falls in the context of the last is shown, but gets no context of its own.
        let after = if self.is_satisfied() { self.after_left - 1 } else { self.layout.after };
        (self.results, self.matches) = (self.results + 1, self.matches + matches);
        let text = &chunk.text[lines.clone()];
        if self.layout.has_stats {
            let breaks = memchr_iter(self.layout.terminator, &text[..text.len() - 1]).count();
            self.matched_lines += breaks as u64 + 1;
        }
        match (self.layout.report, self.binary_at) {
            (Report::Lines, Some(offset)) => {
                self.printer.notice(&mut self.out.buffer, "binary file matches", offset)?;
                (self.results, self.after_left) = (u64::MAX, 0);
            }
            (Report::Lines, None) => {
                if self.layout.before > 0 || self.layout.after > 0 {
                    self.before_context(chunk, lines.start);
                    (self.printed, self.after_left) = (Some(chunk.base + lines.end), after);
                }
                let line = self.line_number(chunk, lines.start);
                let place = Place { line, offset: chunk.base + lines.start };
                match matches {
                    0 => self.printer.plain_line(&mut self.out.buffer, place, text, b':'),
                    _ => self.printer.hit(self.out, place, &chunk.text[..lines.end])?,
                }
            }
            _ => {}
        }
        Ok(self.out.offer(false)?)
    }
}
