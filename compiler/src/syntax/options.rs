//! How to read a text.

use pegma_vm::Host;

use crate::grammar::{Grammar, MatchBoundary, Mode};
use crate::message::Message;
use crate::source::Source;
use crate::target::Demand;

/// How a search tool fits a pattern to the lines of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LineEnds {
    /// LF and CRLF end a line, and a class takes what it says.
    #[default]
    AsWritten,
    /// Only LF ends a line.
    LfOnly,
    /// A wildcard that takes no LF takes no CR either, as the file's lines end with CRLF.
    Crlf,
    /// A wildcard takes neither, and nor does `\s` at either end of the pattern. It was written for one
    /// line, but for the bundled rules that it calls.
    Avoided,
}

/// How to read a grammar's text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The rule to start from, in place of the first.
    pub start: Option<&'a str>,
    /// Whether the input is text or bytes, unless the grammar says `%bytes`.
    pub mode: Mode,
    /// Whether every literal and class of the pattern's own text ignores case.
    pub ignores_case: bool,
    /// Whether a regex's `^` and `$` are those of a line.
    pub is_multi_line: bool,
    /// What the pattern's own text makes of CR and LF.
    pub line_ends: LineEnds,
    /// Whether every rule's node is optional.
    pub collapses: bool,
    /// What must surround a match.
    pub boundary: MatchBoundary,
    /// What a regex backtracks for.
    pub demand: Demand,
    /// Whether Peggy's actions are passed over even where they may reject a match.
    pub ignores_actions: bool,
    /// Whether a semantic predicate of Peggy's needs no function, and then always passes.
    pub assumes_predicates: bool,
    /// The bundled grammar that `lang::` stands for.
    pub language: Option<&'static str>,
}

impl Options<'_> {
    pub(crate) fn without_start(self) -> Options<'static> {
        Options { start: None, ..self }
    }
}

/// Where the grammars that a pattern refers to come from.
pub trait Library {
    /// The bundled grammars, as names and texts.
    fn bundled(&self) -> &'static [(&'static str, &'static str)];

    /// Reads `%import "path"`, as written in the file `importer`. The name of the result must be
    /// the same for each way to spell one file.
    fn import(&self, path: &str, importer: Option<&str>) -> Result<Source, Message>;

    /// What the file of this `name` has in common with its names through symbolic links.
    fn identity(&self, name: &str) -> String {
        name.into()
    }

    /// What `host::` has.
    fn predicates(&self) -> &[Host] {
        &[]
    }

    /// The other pattern that a grammar may call by this `name`.
    fn definition(&self, _name: &str) -> Option<&Grammar> {
        None
    }
}
