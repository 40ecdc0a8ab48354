//! The front end for pegma's own notation: tokens, then the surface tree, then a grammar.

mod lexer;
mod modules;
mod parser;
mod resolve;

use bumpalo::Bump;

use super::draft::Draft;
use crate::grammar::RuleId;
use crate::source::Source;

/// Returns the start rule.
pub(super) fn read(source: Source, draft: &mut Draft<'_>) -> Option<RuleId> {
    let arena = Bump::new();
    let mut modules = modules::Modules::new(&arena);
    let main = modules.load(source, "", draft.options.mode, draft);
    draft.grammar.mode = modules[main].mode;
    resolve::resolve(&mut modules, main, draft)
}
