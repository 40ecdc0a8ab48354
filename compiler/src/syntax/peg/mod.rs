//! The front end for pegma's own notation: tokens, then the surface tree, then a grammar.

mod lexer;
mod modules;
mod parser;
mod resolve;

use bumpalo::Bump;

use super::draft::Draft;
use crate::diagnostic::Diagnostic;
use crate::grammar::RuleId;
use crate::source::{Source, Span};

/// Returns the start rule.
pub(super) fn read(mut source: Source, draft: &mut Draft<'_>) -> Option<RuleId> {
    if let Some(tidy) = lexer::tidy(&source.text) {
        source.text = tidy.into();
    }
    let arena = Bump::new();
    let mut modules = modules::Modules::new(&arena);
    let main = modules.load(source, "", draft.options.mode, draft);
    draft.grammar.mode = modules[main].mode;
    let start = resolve::resolve(&mut modules, main, draft);
    blame_slashes(&modules.slashes, draft.problems);
    start
}

/// A `//` is a choice with an empty alternative, so it is a mistake only where what follows it on
/// its line is one. `lines` are those, in order.
fn blame_slashes(lines: &[Span], problems: &mut [Diagnostic]) {
    for problem in problems {
        let place = |span: Span| (span.source, span.range().start);
        let earlier = &lines[..lines.partition_point(|line| place(*line) <= place(problem.span))];
        if let Some(&line) = earlier.last()
            && place(problem.span) < (line.source, line.range().end)
        {
            *problem = Diagnostic::slashes(line);
        }
    }
}
