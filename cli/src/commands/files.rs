//! `pegma find --files` and `--type-list`.

use std::io::{self, Write};

use crate::args::{FindArgs, WalkArgs};
use crate::input::Source;
use crate::report::{Failure, Status};
use crate::search::{Sink, Walk, known_types};

pub fn files(args: FindArgs) -> Status {
    let roots = match args.grammar.operands {
        operands if operands.is_empty() => vec![Source::named("")],
        operands => Source::all(operands),
    };
    Walk::new(&args.walk, roots)?.run(Sink::new(b""), args.quiet, |source, _, out| {
        if let Some(path) = source.path.as_ref().filter(|_| source.is_explicit) {
            path.metadata().map_err(Failure::message)?;
        }
        if !args.quiet {
            out.buffer.extend(&*source.shown(args.path_separator));
            out.buffer.push(if args.null { 0 } else { b'\n' });
        }
        Ok(true)
    })
}

pub fn types(args: &WalkArgs) -> Status {
    let mut out = io::BufWriter::new(io::stdout());
    for kind in known_types(args).map_err(Failure::message)?.definitions() {
        writeln!(out, "{}: {}", kind.name(), kind.globs().join(", "))?;
    }
    out.flush()?;
    Ok(true)
}
