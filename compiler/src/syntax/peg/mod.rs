//! The front end for pegma's own notation: tokens, then a syntax tree, then a [`Grammar`].

mod lexer;
mod modules;
mod parser;
mod resolve;

use bumpalo::Bump;

use crate::diagnostic::Diagnostic;
use crate::grammar::{Grammar, RuleId};
use crate::source::Source;
use crate::syntax::Options;

/// Where the grammars that a pattern refers to come from.
pub trait Library {
    /// The bundled grammars, as names and texts.
    fn bundled(&self) -> &'static [(&'static str, &'static str)];

    /// Reads `%import "path"`, as written in the file `importer`. The name of the result must be
    /// the same for each way to spell one file.
    fn import(&self, path: &str, importer: Option<&str>) -> Result<Source, String>;
}

/// Reads as much of the grammar as it can, so that later stages can add their own problems.
/// Returns its start rule.
pub(crate) fn read(
    source: Source,
    options: Options<'_>,
    library: &dyn Library,
    grammar: &mut Grammar,
    problems: &mut Vec<Diagnostic>,
) -> Option<RuleId> {
    let arena = Bump::new();
    let mut modules = modules::Modules::new(&arena, library);
    let main = modules.load_main(source, options.mode, grammar, problems);
    grammar.mode = modules[main].mode;
    resolve::resolve(&mut modules, main, options, grammar, problems)
}
