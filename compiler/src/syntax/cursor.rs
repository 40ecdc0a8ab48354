//! A place in a grammar's text, for parsers that need no tokens.

use crate::diagnostic::{Diagnostic, MAX_NESTING};
use crate::source::{SourceId, Span};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    pub(super) source: SourceId,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, source: SourceId) -> Self {
        Self { text, at: 0, source, depth: 0 }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_found = self.rest().starts_with(text);
        self.at += if is_found { text.len() } else { 0 };
        is_found
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn next(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    pub(super) fn take_while(&mut self, is_taken: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let len = rest.find(|c| !is_taken(c)).unwrap_or(rest.len());
        self.at += len;
        &rest[..len]
    }

    pub(super) fn name(&mut self) -> Option<&'a str> {
        let begins = self.rest().starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        begins.then(|| self.take_while(|c| c.is_ascii_alphanumeric() || c == '_'))
    }

    /// A number that saturates, so that the limit on size reports it.
    pub(super) fn number(&mut self) -> Option<u32> {
        let digits = self.take_while(|c| c.is_ascii_digit());
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX))
    }

    /// From `start` to here, less any white space at the end.
    pub(super) fn span_from(&self, start: usize) -> Span {
        Span::new(self.source, start..start + self.text[start..self.at].trim_end().len())
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = self.rest().chars().next();
        let span = Span::new(self.source, self.at..self.at + found.map_or(0, char::len_utf8));
        let hint = found.map_or("the grammar ends here".into(), |found| format!("found `{found}`"));
        Diagnostic::syntax(span, format!("expected {what}"), &hint)
    }

    /// Counts one more level of nesting, until [`Cursor::leave`].
    pub(super) fn enter(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            Err(Diagnostic::too_deep(self.span_from(self.at)))
        } else {
            Ok(())
        }
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }
}
