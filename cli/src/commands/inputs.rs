//! The files of `match` and `parse`, each with the pattern for its language.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pegma::Pattern;

use crate::args::MatchArgs;
use crate::input::{Decoding, Source};
use crate::report::{self, Failure, Status};
use crate::search::{Languages, Output, Sink, Walk};

pub struct Inputs {
    pub walk: Walk,
    pub decoding: Decoding,
    languages: Languages,
}

impl Inputs {
    pub fn new(args: &mut MatchArgs) -> Result<Self, Failure> {
        let (polyglot, operands) = args.grammar.compile_polyglot()?;
        if args.grammar.trivia && polyglot.sample.trivia_names().is_empty() {
            report::hint(
                "there are no trivia, since %skip calls no rule whose name lacks a `_`; give comments one",
            );
        }
        Ok(Self {
            walk: Walk::new(&args.walk, Source::all(operands))?,
            decoding: Decoding::new(args.walk.input.encoding, args.grammar.bytes, &polyglot.sample),
            languages: Languages::of_whole_files(polyglot, args.grammar.lang),
        })
    }

    /// Runs `work` on each file, whatever became of the others. Returns whether all matched.
    pub fn all(
        &self,
        work: impl Fn(&Source, &Pattern, &mut Output<'_>) -> Status + Sync,
    ) -> Status {
        let (files, matched) = (AtomicUsize::new(0), AtomicUsize::new(0));
        self.walk.run(Sink::new(b""), false, |source, _, out| {
            let Some(pattern) = self.languages.main(source)? else { return Ok(false) };
            files.fetch_add(1, Relaxed);
            let is_match = work(source, pattern, out)?;
            matched.fetch_add(is_match.into(), Relaxed);
            Ok(is_match)
        })?;
        self.languages.report();
        match files.into_inner() {
            0 if !report::has_errors() => Err(Failure::message(
                "no file was read; check -g, -t and -T, or add --hidden or --no-ignore",
            )),
            files => Ok(files == matched.into_inner()),
        }
    }
}
