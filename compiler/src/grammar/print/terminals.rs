//! Literals and classes in pegma's notation.

use std::fmt::Write;

use pegma_vm::{ByteSet, CharSet};

use crate::grammar::unicode::{self, Shorthand, char_ranges};
use crate::grammar::{Class, ExprId, Grammar, Mode, StackOp, Terminal};

/// Why a grammar cannot be written in some form.
pub type Refusal = String;

fn mixed_modes() -> Refusal {
    "it mixes bytes with characters beyond ASCII, which one file cannot do".into()
}

fn push_escaped(out: &mut String, c: char, specials: &str, mode: Mode) {
    match c {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if c == '\\' || specials.contains(c) => out.extend(['\\', c]),
        ' '..='~' => out.push(c),
        _ if mode == Mode::Bytes || c.is_ascii() => _ = write!(out, "\\x{:02X}", u32::from(c)),
        _ if c.is_alphanumeric() && c < '\u{590}' => out.push(c),
        _ => _ = write!(out, "\\u{{{:X}}}", u32::from(c)),
    }
}

fn quoted(chars: impl Iterator<Item = char> + Clone, mode: Mode) -> String {
    let has = |quote| chars.clone().any(|c| c == quote);
    let quote = if has('\'') && !has('"') { "\"" } else { "'" };
    let mut out = String::from(quote);
    chars.for_each(|c| push_escaped(&mut out, c, quote, mode));
    out + quote
}

/// A literal that matches `text` in either mode.
pub fn quote(text: &str) -> String {
    quoted(text.chars(), Mode::Text)
}

/// A literal that matches `bytes` in `mode`.
pub fn literal(bytes: &[u8], mode: Mode) -> Result<String, Refusal> {
    match mode {
        Mode::Text => str::from_utf8(bytes).map(quote).map_err(|_| mixed_modes()),
        Mode::Bytes => Ok(quoted(bytes.iter().map(|&byte| byte.into()), mode)),
    }
}

/// The members of `class`, if a class of `mode` can have them.
pub fn members(class: &Class, mode: Mode) -> Option<CharSet> {
    match (class, mode) {
        (Class::Chars(chars), Mode::Text) => Some(chars.clone()),
        (Class::Bytes(bytes), Mode::Bytes) => Some((*bytes).into()),
        (Class::Chars(chars), _) => chars.is_ascii().then(|| chars.clone()),
        (Class::Bytes(bytes), _) => bytes.is_subset(ByteSet::ASCII).then(|| (*bytes).into()),
    }
}

/// A class or literal that matches as `class` does in `mode`.
pub fn class(class: &Class, mode: Mode) -> Result<String, Refusal> {
    members(class, mode).map(|members| set(&members, mode)).ok_or_else(mixed_modes)
}

/// The shortest usual way to write `members`.
pub fn set(members: &CharSet, mode: Mode) -> String {
    let (is_negated, others) = match mode {
        Mode::Text => (members.contains(CharSet::INVALID), members.complement()),
        Mode::Bytes => {
            (members.low_bytes().len() > 128, (ByteSet::BYTES - members.low_bytes()).into())
        }
    };
    let mut listed = if is_negated { others } else { members.clone() };
    let mut out = String::new();
    if mode == Mode::Text && listed.ranges().len() > 8 {
        for (shorthand, spelling) in
            [(Shorthand::Word, r"\w"), (Shorthand::Digit, r"\d"), (Shorthand::Space, r"\s")]
        {
            let chars = shorthand.chars(mode);
            if chars == listed && out.is_empty() {
                return if is_negated { spelling.to_uppercase() } else { spelling.into() };
            } else if chars.difference(&listed).ranges().is_empty() {
                listed = listed.difference(&chars);
                out += spelling;
            }
        }
    }
    let ranges = char_ranges(&listed);
    match ranges[..] {
        [] if is_negated && out.is_empty() => return ".".into(),
        [(first, last)] if first == last && !is_negated && out.is_empty() => {
            return quoted([first].into_iter(), mode);
        }
        _ => {}
    }
    for (first, last) in ranges {
        push_escaped(&mut out, first, "[]^-", mode);
        out.extend((u32::from(last) > u32::from(first) + 1).then_some('-'));
        if last > first {
            push_escaped(&mut out, last, "[]^-", mode);
        }
    }
    format!("[{}{out}]", if is_negated { "^" } else { "" })
}

/// `'text'i`, if that means exactly `token`, and no rule called `i` would make it a sequence.
pub(super) fn caseless(grammar: &Grammar, token: &Terminal) -> Option<String> {
    let (Terminal::Token(body), None) = (token, grammar.name_id("i")) else { return None };
    let mode = grammar.mode;
    let lowercase = |&id: &ExprId| {
        let class = grammar[id].kind.class()?;
        let all =
            char_ranges(&members(class, mode)?).into_iter().flat_map(|(first, last)| first..=last);
        let letter = all.min_by_key(|c| (!c.is_lowercase(), *c))?;
        (unicode::caseless(letter.into(), mode) == *class).then_some(letter)
    };
    let letters: Vec<_> = grammar.items(body).iter().map(lowercase).collect::<Option<_>>()?;
    Some(quoted(letters.into_iter(), mode) + "i")
}

pub(crate) fn stack_op(operation: StackOp) -> String {
    match operation {
        StackOp::Peek => "stack::peek".into(),
        StackOp::Drop => "stack::drop".into(),
        StackOp::PeekAll => "stack::peek_all".into(),
        StackOp::Clear => "stack::clear".into(),
        StackOp::Slice(first, None) => format!("stack::slice<'{first}..'>"),
        StackOp::Slice(first, Some(bound)) => format!("stack::slice<'{first}..{bound}'>"),
    }
}
