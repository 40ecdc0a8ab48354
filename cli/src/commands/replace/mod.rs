//! `pegma replace`.

mod review;
mod rewriter;
mod stream;

use std::collections::HashSet;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, Once};
use std::thread::available_parallelism;

use pegma::workbench::{self, Alphabet};

use crate::args::{Order, ReplaceArgs};
use crate::input::{Decoding, Source};
use crate::report::{self, Failure, Status};
use crate::rewrite::{self, Characters, Contents, Edits, FileId, Intent};
use crate::search::{Chunks, Output, ParallelSearch, Query, Sink, Walk};
use review::Review;
use rewriter::Rewriter;

/// Each write waits for the disk, and meanwhile other threads can search.
const FEWEST_WRITERS: usize = 4;

pub fn run(mut args: ReplaceArgs) -> Status {
    let mut query = Query::for_replace(&args.query, &mut args.grammar)?;
    let written = (!args.delete_lines).then(|| args.grammar.take("TEMPLATE")).transpose()?;
    let template = written.as_ref().map(|text| query.template(text)).transpose()?;
    let written = written.unwrap_or_default();
    // An empty path would stand for the whole directory.
    if args.delete_lines && args.grammar.operands.iter().any(|operand| operand.is_empty()) {
        return Err(Failure::message("--delete-lines takes no template; remove the ''"));
    }
    let sources = Source::all(std::mem::take(&mut args.grammar.operands));
    args.write |= args.interactive;
    if args.write && sources.iter().any(|source| source.path.is_none()) {
        let flag = if args.interactive { "--interactive" } else { "--write" };
        return Err(Failure::message(format!(
            "{flag} needs files, and cannot change standard input"
        )));
    }
    if args.write {
        rewrite::watch_signals().map_err(Failure::message)?;
    }
    if args.interactive {
        args.walk.threads = Some(1);
    } else if args.write && available_parallelism().is_ok_and(|cores| cores.get() < FEWEST_WRITERS)
    {
        args.walk.threads.get_or_insert(FEWEST_WRITERS);
    }
    if (args.interactive || !args.write) && args.walk.sort == Order::None {
        args.walk.sort = Order::Path;
    }
    let (reading, is_bytes) = (args.walk.input.encoding, args.grammar.bytes);
    let decoding = Decoding::for_search(reading, is_bytes, query.pattern(), !written.is_ascii());
    let replacer = Replacer {
        args: &args,
        query: &query,
        rewriter: Rewriter { template, is_first_only: args.first },
        intent: Intent {
            template: &written,
            deletes_lines: args.delete_lines,
            allows_binary: args.walk.text || args.grammar.bytes,
            reads_bytes: args.grammar.bytes,
            reads_letters: workbench::alphabet(query.pattern()) == Alphabet::Unicode,
            expects_cr: !query.allows_crlf,
        },
        decoding,
        review: args.interactive.then(Review::default),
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
    query.languages.report();
    if args.write {
        let noun = if args.delete_lines { "deletion" } else { "replacement" };
        let edits = report::counted(replacer.replacements.load(Relaxed), noun);
        report::say(format_args!(
            "made {edits} in {}",
            report::counted(replacer.files.load(Relaxed), "file")
        ));
    }
    if !matched && !report::has_errors() {
        crate::hints::after_search(query.pattern());
    }
    Ok(matched)
}

struct Replacer<'a> {
    args: &'a ReplaceArgs,
    query: &'a Query,
    rewriter: Rewriter,
    intent: Intent<'a>,
    decoding: Decoding,
    review: Option<Review>,
    repository_note: Once,
    /// A file that has two paths must be changed once.
    seen: Mutex<HashSet<FileId>>,
    files: AtomicUsize,
    replacements: AtomicUsize,
}

impl Replacer<'_> {
    fn file(&self, source: &Source, buffer: &mut Vec<u8>, out: &mut Output<'_>) -> Status {
        if self.review.as_ref().is_some_and(Review::has_quit) {
            return Ok(false);
        } else if source.is_output() {
            return Err(Failure::message(
                "the output goes to this file; to change it, use --write",
            ));
        }
        let changes_files = self.args.write || self.args.diff.is_some();
        // Whatever becomes of the search, a pipeline gets all of such a file.
        let is_printed = !changes_files && source.is_explicit;
        let Some(search) = self.query.for_file(source)? else {
            // A name that is wrong is still an error.
            let opened = source.is_explicit.then(|| self.decoding.open(source)).transpose()?;
            if let Some(opened) = opened.filter(|_| is_printed) {
                out.write_all(&opened.read_raw()?)?;
            }
            return Ok(false);
        };
        let opened = self.decoding.open(source)?;
        let format = opened.format;
        let inspect = |text: &[u8]| {
            self.decoding.inspect(source, format, text);
            self.intent.characters(format, text)
        };
        if is_printed && format.encoding.is_none() && !search.is_lexed() {
            out.buffer.extend(opened.mark());
            let chunks = Chunks::new(opened.into_text(), search.chunk_terminator());
            let parallel = ParallelSearch::new(source, self.args.walk.threads);
            let rewriting = (&self.rewriter, search);
            return stream::print(rewriting, (chunks, buffer), inspect, parallel, out);
        }

        let contents = Contents::read(opened)?;
        let text = contents.text();
        if !source.is_explicit && !self.args.walk.text && memchr::memchr(0, text).is_some() {
            return Ok(false);
        }
        let (characters, mut edits) = (inspect(text), Edits::default());
        let mut result =
            self.rewriter.run(search, text, &mut self.query.max_lines.clone(), &mut edits);
        let is_misread =
            search.is_lexed() && !edits.is_empty() && characters.may_mislead_a_lexer(text);
        if is_misread || characters.may_be_cut_by(text, &edits) {
            result = Err(Failure::message(format!("left unchanged: {}", Characters::REFUSAL)));
        }
        if let Err(failure) = result {
            out.write_all(if is_printed { &contents.bytes } else { b"" })?;
            return Err(failure);
        }
        let has_matched = !edits.is_empty();
        if changes_files && has_matched {
            let real_path = source
                .path
                .as_ref()
                .map(|path| path.canonicalize().unwrap_or_else(|_| path.clone()));
            if !self.may_change(source, real_path.as_deref(), &contents, &edits)? {
                return Ok(false);
            }
            self.change(source, real_path.as_deref(), contents, edits, out)?;
        } else if is_printed || has_matched {
            let edits = contents.encode(edits)?;
            edits.pieces(&contents.bytes).try_for_each(|piece| out.write_all(piece))?;
        }
        Ok(has_matched)
    }

    /// Whether the file is one to change. It fails if that would corrupt it.
    fn may_change(
        &self,
        source: &Source,
        real_path: Option<&Path>,
        contents: &Contents,
        edits: &Edits,
    ) -> Status {
        let (format, text) = (contents.format, contents.text());
        if !source.is_explicit && real_path.is_some_and(rewrite::is_repository_data) {
            let note =
                "is left unchanged, since a walk never writes in a version-control directory";
            self.repository_note.call_once(|| report::hint(format!("{} {note}", source.name())));
            return Ok(false);
        } else if !real_path.is_none_or(|path| self.is_first_sight(path)) {
            return Ok(false);
        } else if let Some(cause) = self.intent.refusal(format, text, edits) {
            return Err(Failure::message(format!("left unchanged: {cause}")));
        } else if !self.intent.allows_binary {
            self.decoding.expect_utf8(source, format, text);
        }
        Ok(true)
    }

    fn is_first_sight(&self, real_path: &Path) -> bool {
        // A patch parts hard links, so it needs a diff for each.
        let id =
            if self.args.write { FileId::of(real_path) } else { FileId::Path(real_path.into()) };
        self.seen.lock().is_ok_and(|mut seen| seen.insert(id))
    }

    /// Prints the diff, writes the file or asks about it, as the flags say.
    fn change(
        &self,
        source: &Source,
        real_path: Option<&Path>,
        contents: Contents,
        edits: Edits,
        out: &mut Output<'_>,
    ) -> Result<(), Failure> {
        let mut is_counted = false;
        let mut write = |contents: &Contents, edits: &Edits| {
            let Some(path) = real_path.filter(|_| self.args.write) else { return Ok(()) };
            if edits.changes(&contents.bytes) {
                let state =
                    if is_counted { "left with the earlier changes" } else { "left unchanged" };
                rewrite::save(path, &contents.bytes, edits)
                    .map_err(|error| Failure::Message(error.describe(state)))?;
            }
            self.files.fetch_add((!std::mem::replace(&mut is_counted, true)).into(), Relaxed);
            self.replacements.fetch_add(edits.len(), Relaxed);
            Ok(())
        };
        if let Some(review) = &self.review {
            return review.run(source.label(), contents, &edits, write);
        }
        let edits = contents.encode(edits)?;
        if let Some(style) = self.args.diff {
            rewrite::write_diff(out, style, source.label(), &contents.bytes, &edits)?;
        }
        write(&contents, &edits)
    }
}
