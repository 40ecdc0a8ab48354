//! Messages about a grammar.

use crate::message::Message;
use crate::source::{SourceId, Span};

/// The deepest that brackets may nest, and the most prefixes or suffixes on one term.
pub const MAX_NESTING: usize = 1_000;
/// Near names are sought for only so many mistakes, as each search reads every name.
pub(crate) const MAX_SUGGESTIONS: usize = 100;

/// Something to tell a grammar's author.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The kind of problem, as a stable name.
    pub code: &'static str,
    /// Where it is.
    pub span: Span,
    /// What is wrong.
    pub message: Message,
    /// What to do about it.
    pub hint: Message,
}

impl Diagnostic {
    /// One of the kind `code`.
    pub fn new(
        code: &'static str,
        span: Span,
        message: impl Into<Message>,
        hint: impl Into<Message>,
    ) -> Self {
        Self { code, span, message: message.into(), hint: hint.into() }
    }

    pub(crate) fn too_deep(span: Span) -> Self {
        let message = format!("the grammar nests more than {MAX_NESTING} deep");
        Self::new("too-deep", span, message, "move the inner part to a rule of its own")
    }

    /// A limit on the text keeps every table's indexes small.
    pub(crate) fn too_long(text: &str, source: SourceId) -> Option<Self> {
        const MAX_MEBIBYTES: usize = 16;
        (text.len() > MAX_MEBIBYTES << 20).then(|| {
            let message = format!("the grammar is longer than {MAX_MEBIBYTES} MiB");
            let hint = "check that this file is a grammar";
            Self::new("too-large", Span::new(source, 0..0), message, hint)
        })
    }

    /// For a `//` that was meant to begin a comment.
    pub fn slashes(span: Span) -> Self {
        let hint = Message::from("begin a comment with `#`").or_use(&["pest", "peggy"]);
        Self::syntax(span, "`//` does not begin a comment", hint)
    }

    pub(crate) fn syntax(
        span: Span,
        message: impl Into<Message>,
        hint: impl Into<Message>,
    ) -> Self {
        Self::new("syntax", span, message, hint)
    }
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lowercase = name.to_lowercase();
    let allowed = name.len().div_ceil(3).min(name.len().saturating_sub(1));
    let close = candidates
        .into_iter()
        .filter(|other| other.len() < 100 && other.len().abs_diff(name.len()) <= allowed);
    let scored =
        close.map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other));
    scored.min().filter(|&(distance, _)| distance <= allowed).map(|(_, other)| other)
}

/// The hint for a `name` that is none of `known`, if one is near and `earlier` mistakes are few.
pub(crate) fn suggest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    earlier: &[Diagnostic],
) -> Option<String> {
    let near = (earlier.len() < MAX_SUGGESTIONS).then(|| nearest(name, known))??;
    Some(format!("did you mean `{near}`?"))
}
