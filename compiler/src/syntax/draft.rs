//! What a front end works on.

use super::options::{Library, Options};
use crate::diagnostic::{Diagnostic, suggest};
use crate::grammar::Grammar;
use crate::grammar::regular::Regular;
use crate::source::Span;

/// A grammar that is being read. A front end reads as much as it can, so that later stages can add
/// their own problems.
pub(super) struct Draft<'a> {
    pub(super) grammar: &'a mut Grammar,
    pub(super) problems: &'a mut Vec<Diagnostic>,
    /// The regex of each source so far, in a dialect of regexes.
    pub(super) regexes: &'a mut Vec<Regular>,
    pub(super) options: Options<'a>,
    pub(super) library: &'a dyn Library,
}

/// The message for a name that is none of `defined`.
pub(super) fn undefined<'a>(
    name: &str,
    span: Span,
    defined: impl IntoIterator<Item = &'a str>,
    problems: &[Diagnostic],
) -> Diagnostic {
    let hint = suggest(name, defined, problems);
    let hint = hint.as_deref().unwrap_or("define it, or put it in quotes");
    Diagnostic::new("undefined-rule", span, format!("rule `{name}` is not defined"), hint)
}

pub(super) fn duplicate(name: &str, span: Span) -> Diagnostic {
    Diagnostic::new("duplicate-rule", span, format!("rule `{name}` is defined twice"), "rename one")
}
