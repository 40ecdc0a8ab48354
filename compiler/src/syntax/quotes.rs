//! Which quote of a line was left open.
//!
//! In `'a B 'c'` the first literal ends at the quote that was meant to open the second, so the
//! mistake shows only at the last one. The place of the white space gives it away.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The offset of the quote that was more likely left open, on the line of a mistake at `at` and
/// before it.
pub(super) fn left_open(text: &str, at: usize) -> Option<usize> {
    let mut start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    let line = &text[..text[at..].find('\n').map_or(text.len(), |len| at + len)];
    loop {
        let open = start + line.get(start..at)?.find(['\'', '"', '['])?;
        let sign = char::from(line.as_bytes()[open]);
        let close = closing(line, open, if sign == '[' { ']' } else { sign })?;
        if sign != '[' && opens(line, close, sign) {
            return Some(open);
        }
        start = close + 1;
    }
}

/// The same as the error, in place of a `problem` of syntax that it explains.
pub(super) fn blame(text: &str, problem: Diagnostic) -> Diagnostic {
    let open = (problem.code == "syntax").then(|| left_open(text, problem.span.range().start));
    let is_unpaired = |&open: &usize| {
        let (line, quote) =
            (text[open..].lines().next().unwrap_or_default(), char::from(text.as_bytes()[open]));
        std::iter::successors(Some(0), |&at| closing(line, at, quote)).count() % 2 == 1
    };
    open.flatten().filter(is_unpaired).map_or(problem.clone(), |open| {
        let hint = format!("end the literal with {}", &text[open..=open]);
        Diagnostic::syntax(Span::new(problem.span.source, open..open + 1), "unclosed quote", &hint)
    })
}

/// The offset of the next `sign` after `open` that no backslash escapes.
fn closing(line: &str, open: usize, sign: char) -> Option<usize> {
    let mut is_escaped = false;
    let len = line[open + 1..].find(|c| {
        let was_escaped = is_escaped;
        is_escaped = c == '\\' && !was_escaped;
        c == sign && !was_escaped
    });
    Some(open + 1 + len?)
}

/// Whether the `quote` at `at` stands as one does that opens a literal.
fn opens(line: &str, at: usize, quote: char) -> bool {
    let Some(close) = closing(line, at, quote) else { return false };
    let (inside, after) = (&line[at + 1..close], line[close + 1..].chars().next());
    let is_apart = after.is_none_or(char::is_whitespace);
    let is_snug = inside.trim() == inside && !inside.is_empty();
    line[..at].ends_with(|c: char| c.is_whitespace() || "(/|&!:<,{~".contains(c))
        && match after {
            _ if is_apart => is_snug || inside.chars().count() <= 2,
            next => is_snug && next.is_some_and(|c| ")*+?/|>,}@{i".contains(c)),
        }
}
