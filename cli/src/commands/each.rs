//! `pegma match --each` and `pegma parse --each`.

use std::cell::RefCell;
use std::io::{self, IsTerminal, Read, Write};

use indicatif::{ProgressBar, ProgressStyle};
use pegma::{Record, Records, StreamError};

use super::inputs::Inputs;
use crate::args::MatchArgs;
use crate::input::Source;
use crate::json;
use crate::report::{self, Failure, Status};
use crate::search::Output;
use crate::trees::{Base, Extras};

/// A smaller file is done before anyone could wonder.
const LARGE_FILE: u64 = 8 << 20;

/// Prints the place and the captures of each record and, with `extras`, its tree.
pub fn run(mut args: MatchArgs, extras: Option<Extras>) -> Status {
    // A file keeps the output from its first record to its last, so more threads would only wait.
    args.walk.threads = Some(1);
    let inputs = Inputs::new(&mut args)?;
    let (decoding, limits) = (&inputs.decoding, args.grammar.limits());
    let limits = args.max_record.map_or(limits, |bytes| limits.record(bytes));
    inputs.all(|source, pattern, out| {
        if source.is_output() {
            return Err(Failure::message("it is also the output, and would never end"));
        }
        let progress = progress_of(source);
        let opened = decoding.open(source)?.through(|file| progress.wrap_read(file));
        let printer = RefCell::new(Printer { out, failure: None });
        let records = pattern
            .with_limits(limits)
            .records(Flushing { reader: decoding.stream(source, opened), printer: &printer });
        let records = if extras.is_some() { records.with_trees() } else { records };
        let head = format!(r#"{{"path":{},"matched":"#, json::string(&*source.name()));
        let ending = print_all(records, &head, extras, &printer);
        progress.finish_and_clear();
        let Printer { out, failure } = printer.into_inner();
        failure.map_or(Ok(()), Err)?;
        let errors = match ending? {
            None => return Ok(true),
            Some(StreamError::Syntax(errors)) => errors,
            Some(StreamError::Limit(limit)) => return Err(limit.into()),
            Some(other) => return Err(Failure::message(other)),
        };
        write!(out, "{head}false")?;
        json::errors(out, &errors)?;
        out.write_all(b"}\n")?;
        if !args.json {
            out.flush()?;
            report::syntax_errors(&source.name(), &errors);
        }
        Ok(false)
    })
}

/// A bar on standard error, if that is a terminal which the records do not go to.
fn progress_of(source: &Source) -> ProgressBar {
    let is_wanted = |&size: &u64| size >= LARGE_FILE && !io::stdout().is_terminal();
    let Some(size) = source.size().filter(is_wanted) else { return ProgressBar::hidden() };
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {percent}% of {total_bytes}, {eta} left");
    let name = report::printable(&source.name());
    ProgressBar::new(size).with_style(style.expect("the template is valid")).with_message(name)
}

/// Returns what ended the records early, if anything did. Each line begins with `head`.
fn print_all(
    mut records: Records<impl Read>,
    head: &str,
    extras: Option<Extras>,
    printer: &RefCell<Printer<'_, '_>>,
) -> Result<Option<StreamError>, Failure> {
    let mut base = Base::default();
    loop {
        let record = match records.next_record() {
            Ok(Some(record)) => record,
            other => return Ok(other.err()),
        };
        let out = &mut *printer.borrow_mut().out;
        if let Some((extras, tree)) = extras.zip(record.tree()) {
            extras.prepare(Some(&tree))?;
            begin_record(out, head, &record)?;
            extras.write_json(out, &tree, base)?;
            base = base.after(tree.input());
        } else {
            begin_record(out, head, &record)?;
        }
        out.write_all(b"}\n")?;
    }
}

fn begin_record(out: &mut Output<'_>, head: &str, record: &Record<'_>) -> io::Result<()> {
    out.write_all(head.as_bytes())?;
    // A formatter would take several times as long.
    for (key, number) in [
        (r#"true,"start":"#, record.start()),
        (r#","end":"#, record.end()),
        (r#","line":"#, record.line()),
    ] {
        out.write_all(key.as_bytes())?;
        out.write_all(itoa::Buffer::new().format(number).as_bytes())?;
    }
    json::captures(out, record.captures(), record.locate(0..0).start)
}

struct Printer<'a, 'sink> {
    out: &'a mut Output<'sink>,
    /// Of a flush, which the reader could only report as its own.
    failure: Option<io::Error>,
}

/// Prints the records so far before each read, which may wait.
struct Flushing<'a, 'o, 'sink, R> {
    reader: R,
    printer: &'a RefCell<Printer<'o, 'sink>>,
}

impl<R: Read> Read for Flushing<'_, '_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let printer = &mut *self.printer.borrow_mut();
        printer.failure = printer.out.flush().err();
        if printer.failure.is_some() {
            Err(io::ErrorKind::Other.into())
        } else {
            self.reader.read(buffer)
        }
    }
}
