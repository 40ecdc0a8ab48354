//! The table of dialects. Each is a row here and a front end beside this file. Nothing outside
//! `syntax` asks which one was read.

use std::fmt;
use std::path::Path;

use super::cursor::{Cursor, Parsed};
use super::draft::Draft;
use super::{peg, peggy, pest, quotes, re, regex};
use crate::diagnostic::Diagnostic;
use crate::grammar::RuleId;
use crate::source::Source;

/// Gives the start rule of a text.
type Reader = fn(Cursor<'_>, &mut Draft<'_>) -> Parsed<RuleId>;

#[derive(Clone, Copy)]
enum FrontEnd {
    /// pegma's own, which follows imports and reports many mistakes at once.
    Native,
    Grammar(Reader),
    /// Every character of its text counts, and it adds the match boundary itself.
    Regex(Reader),
}

struct Row {
    name: &'static str,
    extensions: &'static [&'static str],
    /// What begins a comment that lasts to the end of its line.
    comment: Option<&'static str>,
    front_end: FrontEnd,
}

macro_rules! dialects {
    ($($(#[$doc:meta])* $variant:ident $name:literal $extensions:tt $comment:expr => $front_end:expr;)*) => {
        /// The language that a grammar is written in.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Dialect { $($(#[$doc])* $variant,)* }

        const ROWS: &[(Dialect, Row)] = &[$((
            Dialect::$variant,
            Row { name: $name, extensions: &$extensions, comment: $comment, front_end: $front_end },
        ),)*];
    };
}

dialects! {
    /// pegma's own notation.
    Peg "peg" ["peg"] Some("#") => FrontEnd::Native;
    /// LPeg's `re`. It always reads bytes.
    Re "re" ["re"] Some("--") => FrontEnd::Grammar(re::read);
    /// pest's. It needs a start rule to be named, unless it has only one rule.
    Pest "pest" ["pest"] Some("//") => FrontEnd::Grammar(pest::read);
    /// That of Peggy and PEG.js. Labels are captures, and actions are ignored.
    Peggy "peggy" ["peggy", "pegjs"] Some("//") => FrontEnd::Grammar(peggy::read);
    /// That of the `regex` crate, with the same matches and groups.
    Regex "regex" ["regex"] None => FrontEnd::Regex(regex::read);
    /// That of PCRE2, with look-around, atomic groups, possessive repeats and back-references.
    Pcre "pcre" [] None => FrontEnd::Regex(regex::read_pcre);
}

impl Dialect {
    /// Each of them.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        ROWS.iter().map(|row| row.0)
    }

    /// By the extension of `path`, in any case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        let is_it = |known: &&str| extension.eq_ignore_ascii_case(known);
        Self::all().find(|dialect| dialect.row().extensions.iter().any(is_it))
    }

    /// What the tool and the Python package call it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Whether its patterns are regexes, in which every character counts.
    #[doc(hidden)]
    pub fn is_regex(self) -> bool {
        matches!(self.row().front_end, FrontEnd::Regex(_))
    }

    /// What begins a comment that lasts to the end of its line.
    #[doc(hidden)]
    pub fn line_comment(self) -> Option<&'static str> {
        self.row().comment
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize].1
    }

    /// Adds `source` to the `draft`, and returns its start rule.
    pub(super) fn read(self, source: Source, draft: &mut Draft<'_>) -> Option<RuleId> {
        let (FrontEnd::Grammar(read) | FrontEnd::Regex(read)) = self.row().front_end else {
            return peg::read(source, draft);
        };
        let text = source.text.clone();
        let id = draft.grammar.sources.add(source);
        let mut cursor = Cursor::new(&text, id);
        let result = match Diagnostic::too_long(&text, id) {
            Some(problem) => Err(problem),
            None if self.is_regex() => read(cursor, draft),
            None => {
                cursor.eat("\u{FEFF}");
                read(cursor, draft).map_err(|problem| quotes::blame(&text, problem))
            }
        };
        result.map_err(|problem| draft.problems.push(problem)).ok()
    }
}

/// Its name.
impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
