//! What a grammar holds beside its rules: white space, comments and blocks of JavaScript.

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::cursor::{Cursor, Parsed};

/// Which braces count toward the end of a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Braces {
    All,
    /// And outside comments.
    OutsideStrings,
}

pub(super) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

/// Passes over a comment, if a whole one is next.
fn comment(cursor: &mut Cursor<'_>) -> bool {
    if cursor.eat("//") {
        cursor.take_while(|c| !is_line_end(c));
        return true;
    }
    let inside = cursor.rest().strip_prefix("/*").and_then(|rest| rest.find("*/"));
    inside.map(|len| cursor.at += len + "/**/".len()).is_some()
}

pub(super) fn space(cursor: &mut Cursor<'_>) {
    loop {
        cursor.take_while(|c| c.is_whitespace() || c == '\u{FEFF}');
        if !comment(cursor) {
            return;
        }
    }
}

/// Passes over a string, if a whole one is next. Only a template may span lines.
fn string(cursor: &mut Cursor<'_>) -> bool {
    let mut ahead = *cursor;
    let Some(quote @ ('"' | '\'' | '`')) = ahead.next() else { return false };
    while let Some(c) = ahead.next().filter(|&c| quote == '`' || !is_line_end(c)) {
        if c == quote {
            *cursor = ahead;
            return true;
        } else if c == '\\' {
            ahead.next();
        }
    }
    false
}

/// Passes over a block, if one begins here.
pub(super) fn block(cursor: &mut Cursor<'_>, braces: Braces) -> Parsed<bool> {
    let start = cursor.at;
    if !cursor.eat("{") {
        return Ok(false);
    }
    let (opening, mut depth) = (cursor.span_from(start), 1_usize);
    let unclosed = || Diagnostic::syntax(opening, "unclosed block of code", "close it with `}`");
    while depth > 0 {
        if braces == Braces::OutsideStrings {
            if comment(cursor) || string(cursor) {
                continue;
            } else if cursor.rest().starts_with("/*") || cursor.rest().starts_with('`') {
                return Err(unclosed());
            }
        }
        match cursor.next().ok_or_else(unclosed)? {
            '{' => depth += 1,
            '}' => depth -= 1,
            // An escape in a regex.
            '\\' if braces == Braces::OutsideStrings => _ = cursor.next(),
            _ => {}
        }
    }
    Ok(true)
}

/// The first word in the `block` from the cursor on by which JavaScript could change what matches, and
/// what it does there. May find one that is harmless. Its `labels` hide Peggy's own functions.
pub(super) fn interference<'a>(
    mut block: Cursor<'a>,
    labels: &[&'a str],
) -> Option<(Span, &'static str)> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    // After a slash, a quote may be part of a regex.
    let (mut before, mut has_slash) = ("", false);
    let mut variables = labels.to_vec();
    loop {
        space(&mut block);
        let (start, mut ahead) = (block.at, block);
        has_slash &= !block.text[..start].trim_end_matches([' ', '\t']).ends_with(is_line_end);
        if !has_slash && string(&mut ahead) && !block.text[start..ahead.at].contains("${") {
            (block, before) = (ahead, "");
            continue;
        }
        if !block.eat("...") && block.take_while(is_name).is_empty() {
            has_slash |= block.next()? == '/';
        }
        let (word, after) = (&block.text[start..block.at], block.rest().trim_start());
        let is_assigned = ["=", "+=", "-=", "++", "--"].iter().any(|sign| after.starts_with(sign))
            && !after.starts_with("==")
            && !after.starts_with("=>");
        let is_caught = before == "("
            && block.text[..start].trim_end().trim_end_matches('(').trim_end().ends_with("catch");
        let is_declared =
            is_caught || matches!(before, "var" | "let" | "const") || after.starts_with("=>");
        variables.extend((is_declared && matches!(word, "error" | "expected")).then_some(word));
        let effect = match word {
            _ if matches!(before, "." | "function" | "var" | "let" | "const") => None,
            "error" | "expected" => {
                let is_other = variables.contains(&word) || after.starts_with(':') && before != "?";
                (after.starts_with('(') || !is_other).then_some("reject a match")
            }
            "throw" => (!after.starts_with(':')).then_some("reject a match"),
            "peg$FAILED" => Some("reject a match"),
            "input" | "peg$currPos" => is_assigned.then_some("change what is read"),
            _ => None,
        };
        if let Some(effect) = effect {
            return Some((block.span_from(start), effect));
        }
        before = word;
    }
}
