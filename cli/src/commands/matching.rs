//! `pegma match` and `pegma parse`.

use std::cell::Cell;
use std::io::{self, Write};

use pegma::{ParseError, Pattern, SyntaxError};

use super::Out;
use crate::args::MatchArgs;
use crate::input::{Decoding, Source};
use crate::report::{self, Status};
use crate::{hints, json};

/// One file, ready to match.
struct Job<'a> {
    args: &'a MatchArgs,
    pattern: &'a Pattern,
    name: &'a str,
    text: &'a [u8],
    is_alone: bool,
    /// For how many more failures hints are sought. Once some are shown, for none.
    hints_left: &'a Cell<u32>,
}

fn run(mut args: MatchArgs, work: fn(&Job<'_>, &mut Out) -> Status) -> Status {
    let (pattern, operands) = args.grammar.compile()?;
    let (decoding, sources) =
        (Decoding::new(args.input.encoding, args.grammar.bytes, &pattern), Source::all(operands));
    let (hints_left, is_alone) = (&Cell::new(8), sources.len() == 1);
    let matched = super::for_each(&sources, |source, out| {
        let (name, text) = (&source.name(), &decoding.read(source)?);
        work(&Job { args: &args, pattern: &pattern, name, text, is_alone, hints_left }, out)
    })?;
    Ok(matched == sources.len())
}

impl Job<'_> {
    /// `errors` are those of a failure, and `None` for a match.
    fn begin_json(&self, out: &mut Out, errors: Option<&[SyntaxError]>) -> io::Result<()> {
        write!(out, r#"{{"path":{},"matched":{}"#, json::string(self.name), errors.is_none())?;
        errors.map_or(Ok(()), |errors| json::errors(out, errors))
    }

    fn report(&self, errors: &[SyntaxError]) {
        report::syntax_errors(self.name, errors);
        if let (Some(error), Some(left)) = (errors.first(), self.hints_left.get().checked_sub(1)) {
            self.hints_left.set(if hints::after_error(self.pattern, self.text, error) {
                0
            } else {
                left
            });
        }
    }
}

pub fn run_match(args: MatchArgs) -> Status {
    run(args, |job, out| {
        let Job { args, pattern, text, .. } = *job;
        let result = if args.prefix {
            pattern.validate_prefix(text)
        } else {
            pattern.validate(text).map(|()| text.len())
        };
        let name = report::printable(job.name);
        match &result {
            Err(ParseError::Limit(error)) => return Err((*error).into()),
            Err(error) if args.json => job.begin_json(out, Some(error.errors()))?,
            Err(error) => job.report(error.errors()),
            Ok(end) if args.json => {
                let found = if args.prefix {
                    pattern.matches(text)
                } else {
                    pattern.matches_to_end(text, 0)
                }?;
                job.begin_json(out, None)?;
                write!(out, r#","end":{end}"#)?;
                json::captures(out, found.iter().flat_map(|found| found.captures()), 0)?;
            }
            Ok(end) if args.prefix => {
                writeln!(out, "{name}: matched {end} of {} bytes", text.len())?
            }
            Ok(_) => writeln!(out, "{name}: matched")?,
        }
        out.write_all(if args.json { b"}\n" } else { b"" })?;
        Ok(result.is_ok())
    })
}

pub fn run_parse(args: MatchArgs) -> Status {
    run(args, |job, out| {
        let Job { args, pattern, text, .. } = *job;
        let result =
            if args.prefix { pattern.recover_prefix(text) } else { pattern.recover(text) }?;
        if args.json {
            job.begin_json(out, (!result.is_match()).then(|| result.errors()))?;
            if let Some(tree) = result.tree() {
                write!(out, r#","end":{}"#, tree.end())?;
                json::captures(out, tree.captures(), 0)?;
                json::nodes(out, tree, 0)?;
            }
            out.write_all(b"}\n")?;
        } else {
            job.report(result.errors());
            match result.tree() {
                Some(tree) if job.is_alone => write!(out, "{tree}")?,
                Some(tree) => write!(out, "{}:\n{tree}", report::printable(job.name))?,
                None => {}
            }
        }
        Ok(result.is_match())
    })
}
