//! `pegma replace`.

use std::collections::HashSet;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, Once};

use pegma::{Match, Template};

use crate::args::{Order, ReplaceArgs};
use crate::input::{Basis, Decoding, Format, Opened, Source};
use crate::report::{self, Failure, Status};
use crate::rewrite::{self, Edits, Intent};
use crate::search::{Chunk, Chunks, Output, ParallelSearch, Query, Sink, Walk};

pub fn run(mut args: ReplaceArgs) -> Status {
    let mut query = Query::new(&args.query, &mut args.grammar, b'\n')?;
    let written = args.grammar.take("TEMPLATE")?;
    let template = query.template(&written)?;
    let sources = Source::all(std::mem::take(&mut args.grammar.operands));
    if args.write && sources.iter().any(|source| source.path.is_none()) {
        return Err(Failure::message("--write needs files, and cannot change standard input"));
    }
    if args.write {
        rewrite::watch_signals().map_err(Failure::message)?;
    } else if args.walk.sort == Order::None {
        args.walk.sort = Order::Path;
    }
    let decoding = Decoding::for_search(
        args.walk.input.encoding,
        args.grammar.bytes,
        &query.pattern,
        !written.is_ascii(),
    );
    let replacer = Replacer {
        args: &args,
        query: &query,
        template,
        intent: Intent { template: &written, allows_binary: args.walk.text || args.grammar.bytes },
        decoding,
        repository_note: Once::new(),
        seen: Mutex::default(),
        files: 0.into(),
        replacements: 0.into(),
    };
    let matched = Walk::new(&args.walk, sources)?.run(
        if args.write { Sink::dispensable() } else { Sink::new(b"") },
        false,
        |source, buffer, out| replacer.file(source, buffer, out),
    )?;
    if args.write {
        let counted = |count: &AtomicUsize, noun| {
            format!(
                "{} {noun}{}",
                count.load(Relaxed),
                if count.load(Relaxed) == 1 { "" } else { "s" }
            )
        };
        report::say(format_args!(
            "made {} in {}",
            counted(&replacer.replacements, "replacement"),
            counted(&replacer.files, "file")
        ));
    }
    if !matched && !report::has_errors() {
        crate::hints::after_search(&replacer.query.pattern);
    }
    Ok(matched)
}

struct Replacer<'a> {
    args: &'a ReplaceArgs,
    query: &'a Query,
    template: Template,
    intent: Intent<'a>,
    decoding: Decoding<'a>,
    repository_note: Once,
    /// A file that has two paths must be changed once.
    seen: Mutex<HashSet<PathBuf>>,
    files: AtomicUsize,
    replacements: AtomicUsize,
}

impl Replacer<'_> {
    fn file(&self, source: &Source, buffer: &mut Vec<u8>, out: &mut Output<'_>) -> Status {
        let changes_files = self.args.write || self.args.diff.is_some();
        let real_path = source
            .path
            .as_ref()
            .filter(|_| changes_files)
            .map(|path| path.canonicalize().unwrap_or_else(|_| path.clone()));
        if real_path
            .as_ref()
            .is_some_and(|path| self.seen.lock().is_ok_and(|mut seen| !seen.insert(path.clone())))
        {
            return Ok(false);
        }
        if source.is_output() {
            return Err(Failure::message(
                "the output goes to this file; to change it, use --write",
            ));
        }
        let opened = self.decoding.open(source)?;
        if !changes_files && source.is_explicit && opened.format.encoding.is_none() {
            return self.stream(source, opened, buffer, out);
        }

        let (mark, format) = (opened.mark().to_vec(), opened.format);
        let encoding = format.encoding;
        let mut raw = opened.read_raw()?;
        let decoded = encoding.map(|encoding| encoding.decode_without_bom_handling(&raw).0);
        let text = decoded.as_ref().map_or(&raw[..], |text| text.as_bytes());
        if !source.is_explicit && !self.args.walk.text && memchr::memchr(0, text).is_some() {
            return Ok(false);
        }
        self.decoding.inspect(source, format, text);
        let mut edits = Edits::default();
        self.each_match(text, &mut self.query.max_lines.clone(), |found| {
            edits.push(found.range(), |out| self.template.expand(found, out));
            Ok(())
        })?;
        if changes_files && (!edits.is_empty() || matches!(format.basis, Basis::Doubtful(_))) {
            if !source.is_explicit && real_path.as_deref().is_some_and(rewrite::is_repository_data)
            {
                let note =
                    "is left unchanged, since a walk never writes in a version-control directory";
                self.repository_note
                    .call_once(|| report::hint(format!("{} {note}", source.name())));
                return Ok(false);
            }
            self.check(source, format, text)?;
        }
        if let Some(encoding) = encoding.filter(|_| !edits.is_empty()) {
            edits = rewrite::recode(&edits, text, &raw, encoding).map_err(Failure::Message)?;
        }
        edits.shift(mark.len());
        raw.splice(..0, mark);

        if let Some(style) = self.args.diff {
            rewrite::write_diff(&mut out.buffer, style, source.label(), &raw, &edits);
        }
        if let Some(path) = real_path.filter(|_| self.args.write && !edits.is_empty()) {
            if edits.changes(&raw) {
                rewrite::write_atomically(&path, &raw, &edits)
                    .map_err(|cause| Failure::message(format!("left unchanged: {cause}")))?;
            }
            self.files.fetch_add(1, Relaxed);
            self.replacements.fetch_add(edits.len(), Relaxed);
        } else if !changes_files && (source.is_explicit || !edits.is_empty()) {
            edits.pieces(&raw).for_each(|piece| out.buffer.extend_from_slice(piece));
        }
        Ok(!edits.is_empty())
    }

    /// Fails if changing `text` would corrupt it.
    fn check(&self, source: &Source, format: Format, text: &[u8]) -> Result<(), Failure> {
        if let Some(cause) = rewrite::refusal(&self.intent, format, text) {
            return Err(Failure::message(format!("left unchanged: {cause}")));
        }
        if !self.intent.allows_binary {
            self.decoding.expect_utf8(source, format, text);
        }
        Ok(())
    }

    /// Prints the result a few lines at a time.
    fn stream(
        &self,
        source: &Source,
        opened: Opened,
        buffer: &mut Vec<u8>,
        out: &mut Output<'_>,
    ) -> Status {
        out.buffer.write_all(opened.mark())?;
        let format = opened.format;
        let mut chunks = Chunks::new(opened.into_text(), self.query.chunk_terminator());
        let print = |chunk: &Chunk<'_>, lines_left: &mut Option<u64>, out: &mut Output<'_>| {
            self.decoding.inspect(source, format, chunk.text);
            let mut copied = None;
            self.each_match(chunk.text, lines_left, |found| {
                out.buffer.extend_from_slice(&chunk.text[copied.unwrap_or(0)..found.start()]);
                self.template.expand(found, &mut out.buffer);
                copied = Some(found.end());
                Ok(out.offer(false)?)
            })?;
            out.buffer.extend_from_slice(&chunk.text[copied.unwrap_or(0)..]);
            out.offer(chunk.may_wait)?;
            Status::Ok(copied.is_some())
        };
        let parallel = ParallelSearch::new(source, self.args.walk.threads);
        let (mut lines_left, mut has_matched) = (self.query.max_lines, false);
        while let Some(chunk) = chunks.next(buffer, 0)? {
            has_matched |= print(&chunk, &mut lines_left, out)?;
            if lines_left.is_none() && parallel.takes_over_after(&chunk) {
                let end = |matched| {
                    has_matched |= matched;
                    ControlFlow::Continue(())
                };
                parallel.share(
                    &mut chunks,
                    out,
                    |_| (),
                    |chunk, (), out| print(chunk, &mut None, out),
                    end,
                )?;
            }
        }
        Ok(has_matched)
    }

    fn each_match(
        &self,
        text: &[u8],
        lines_left: &mut Option<u64>,
        mut take: impl FnMut(&Match<'_, [u8]>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut finder = self.query.finder(text, 0)?;
        let mut next_line = 0;
        while let Some(found) = finder.next()? {
            if let Some(left) = lines_left.as_mut().filter(|_| found.start() >= next_line) {
                let Some(fewer) = left.checked_sub(1) else { break };
                *left = fewer;
                next_line = found.end()
                    + memchr::memchr(b'\n', &text[found.end()..]).unwrap_or(text.len())
                    + 1;
            }
            take(found)?;
        }
        Ok(())
    }
}
