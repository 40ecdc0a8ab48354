//! `pegma match` and `pegma parse`.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use pegma::{LimitError, ParseError, Pattern, SyntaxError};

use super::inputs::Inputs;
use crate::args::MatchArgs;
use crate::parsed::Parsed;
use crate::report::{self, Status};
use crate::search::Output;
use crate::trees::{Base, Extras};
use crate::{hints, json};

/// One file, ready to match.
struct Job<'a> {
    args: &'a MatchArgs,
    pattern: &'a Pattern,
    name: &'a str,
    text: &'a [u8],
    is_alone: bool,
    /// For how many more failures hints are sought. Once some are shown, for none.
    hints_left: &'a Mutex<u32>,
}

fn run(mut args: MatchArgs, work: impl Fn(&Job<'_>, &mut Output<'_>) -> Status + Sync) -> Status {
    let inputs = Inputs::new(&mut args)?;
    let (hints_left, is_alone) = (&Mutex::new(8), !inputs.walk.has_several_files());
    inputs.all(|source, pattern, out| {
        let (name, text) = (&source.name(), &inputs.decoding.read(source)?);
        work(&Job { args: &args, pattern, name, text, is_alone, hints_left }, out)
    })
}

impl<'a> Job<'a> {
    fn parse(&self) -> Result<Parsed<'a, [u8]>, LimitError> {
        self.args.repair.parse(self.pattern, self.args.grammar.limits(), self.text)
    }

    /// `errors` are those of a failure, and `None` for a match.
    fn begin_json(&self, out: &mut Output<'_>, errors: Option<&[SyntaxError]>) -> io::Result<()> {
        write!(out, r#"{{"path":{},"matched":{}"#, json::string(self.name), errors.is_none())?;
        errors.map_or(Ok(()), |errors| json::errors(out, errors))
    }

    fn report(&self, errors: &[SyntaxError]) {
        let Some(first) = errors.first() else { return };
        // The lock also keeps one file's messages together.
        let mut hints_left = self.hints_left.lock().unwrap_or_else(PoisonError::into_inner);
        report::syntax_errors(self.name, errors);
        if *hints_left > 0 {
            let has_hinted = hints::after_error(self.pattern, self.text, first);
            *hints_left = if has_hinted { 0 } else { *hints_left - 1 };
        }
    }
}

pub fn run_match(args: MatchArgs) -> Status {
    run(args, |job, out| {
        let Job { args, pattern, text, .. } = *job;
        let mut result = if args.prefix {
            pattern.validate_prefix(text)
        } else {
            pattern.validate(text).map(|()| text.len())
        };
        // Valid input needs no tree.
        if let (Err(ParseError::Syntax(errors)), true) = (&mut result, args.repair.is_on) {
            *errors = job.parse()?.1;
        }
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

pub fn run_parse(args: MatchArgs, extras: Extras) -> Status {
    run(args, |job, out| {
        let Job { args, pattern, text, .. } = *job;
        let (tree, errors) = match args.prefix {
            true => pattern.recover_prefix(text)?.into_parts(),
            false => job.parse()?,
        };
        extras.prepare(tree.as_ref())?;
        if args.json {
            job.begin_json(out, (!errors.is_empty()).then_some(&errors))?;
            if let Some(tree) = &tree {
                write!(out, r#","end":{}"#, tree.end())?;
                json::captures(out, tree.captures(), 0)?;
                extras.write_json(out, tree, Base::default())?;
            }
            out.write_all(b"}\n")?;
        } else {
            job.report(&errors);
            if let Some(tree) = &tree {
                if !job.is_alone {
                    writeln!(out, "{}:", report::printable(job.name))?;
                }
                extras.write_text(out, tree)?;
            }
        }
        Ok(errors.is_empty())
    })
}
