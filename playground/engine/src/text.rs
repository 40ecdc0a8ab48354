//! A text of an editor. The machine counts its bytes of UTF-8, and the page its units of UTF-16.

use std::ops::Range;

use pegma::binding::{Offsets, Unit, whole_chars};
use pegma::{Problem, SyntaxError};
use serde::Serialize;

use crate::grammar::control;

/// An editor underlines no more.
const MAX_DIAGNOSTICS: usize = 200;

pub struct Text<'a> {
    /// Without a byte-order mark.
    pub content: &'a str,
    /// The units of that mark.
    skipped: usize,
    offsets: Offsets,
}

#[derive(Serialize)]
pub struct Diagnostic {
    from: u32,
    to: u32,
    severity: &'static str,
    message: String,
}

impl<'a> Text<'a> {
    pub fn new(whole: &'a str) -> Self {
        let content = whole.strip_prefix('\u{FEFF}').unwrap_or(whole);
        let offsets = Offsets::new(Unit::Utf16, content.len(), content.is_ascii());
        Self { content, skipped: (content.len() < whole.len()).into(), offsets }
    }

    /// Within a character, it is that of the character.
    pub fn offset(&self, byte: usize) -> u32 {
        let (bytes, byte) = (self.content.as_bytes(), byte.min(self.content.len()));
        (self.skipped + self.offsets.to_units(bytes, whole_chars(bytes, byte..byte).start)) as u32
    }

    pub fn span(&self, range: Range<usize>) -> [u32; 2] {
        [self.offset(range.start), self.offset(range.end)]
    }

    /// `start` is the rule that was asked for.
    pub fn problems(&self, problems: &[Problem], start: &str) -> Vec<Diagnostic> {
        let diagnostic = |problem: &Problem| {
            let problem = problem.reworded(control);
            // One in a bundled grammar has no place in this text.
            let [from, to] = self.span(problem.file().map_or(problem.range(), |_| 0..0));
            let severity = if problem.is_error() { "error" } else { "warning" };
            let message = match problem.code() {
                "undefined-rule" if !start.is_empty() && problem.range().is_empty() => format!(
                    "the field \"Start\" names `{start}`, which is not defined\nchange it, or empty it"
                ),
                _ => format!("{}\n{}", problem.message(), problem.hint()).trim_end().into(),
            };
            Diagnostic { from, to, severity, message }
        };
        problems.iter().take(MAX_DIAGNOSTICS).map(diagnostic).collect()
    }

    pub fn errors(&self, errors: &[SyntaxError]) -> Vec<Diagnostic> {
        let diagnostic = |error: &SyntaxError| {
            let passed = error.repair().map(|repair| repair.range());
            let [from, to] = self.span(passed.unwrap_or(error.offset()..error.range().end));
            // Whoever writes a grammar wants to know what it would have taken.
            let message = match (error.message(), error.expectation()) {
                (message, why) if message == why => message,
                (done, why) => format!("{done} ({why})"),
            };
            Diagnostic { from, to, severity: "error", message }
        };
        errors.iter().take(MAX_DIAGNOSTICS).map(diagnostic).collect()
    }
}

#[derive(Serialize)]
pub struct Capture {
    /// Or its number.
    name: String,
    span: [u32; 2],
}

/// The first few, which are all that fit in a row.
pub fn captures<'a, 't>(
    text: &Text<'_>,
    all: impl Iterator<Item = pegma::Capture<'a, 't>>,
) -> Vec<Capture> {
    let one = |capture: pegma::Capture<'_, '_>| Capture {
        name: capture.name().map_or_else(|| capture.index().unwrap_or(0).to_string(), String::from),
        span: text.span(capture.range()),
    };
    all.take(24).map(one).collect()
}
