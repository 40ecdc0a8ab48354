//! What `${name|filter}` does to a capture's text.

use std::io::Write;

use heck::{ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};
use pegma_compiler::diagnostic::nearest;

use crate::error::LimitError;
use crate::error::memory::{append, check_room};

#[derive(Clone, Copy, Debug)]
enum Filter {
    Upper,
    Lower,
    Snake,
    Camel,
    Pascal,
    Trim,
    Json,
    Csv,
    Shell,
}

const NAMES: [(&str, Filter); 9] = [
    ("upper", Filter::Upper),
    ("lower", Filter::Lower),
    ("snake", Filter::Snake),
    ("camel", Filter::Camel),
    ("pascal", Filter::Pascal),
    ("trim", Filter::Trim),
    ("json", Filter::Json),
    ("csv", Filter::Csv),
    ("shell", Filter::Shell),
];

/// The filters of one place in a template.
#[derive(Clone, Debug, Default)]
pub(super) struct Filters {
    each: Vec<Filter>,
    /// What goes between the values, and the filters of the whole. Without it, only the last counts.
    join: Option<(String, Vec<Filter>)>,
}

impl Filters {
    /// Reads each `|filter` that `text` begins with, and returns them with the rest.
    pub(super) fn read(mut text: &str) -> Result<(Self, &str), String> {
        let mut filters = Self::default();
        while let Some(rest) = text.strip_prefix('|') {
            if let Some(rest) = rest.strip_prefix("join:") {
                let (separator, rest) = read_separator(rest);
                if filters.join.replace((separator, Vec::new())).is_some() {
                    return Err("`join` can be used only once on a capture".into());
                }
                text = rest;
            } else {
                let name;
                (name, text) = rest.split_at(rest.find(['|', '}']).unwrap_or(rest.len()));
                let list = filters.join.as_mut().map_or(&mut filters.each, |(_, later)| later);
                list.push(named(name)?);
            }
        }
        Ok((filters, text))
    }

    pub(super) fn change_text(&self) -> bool {
        !self.each.is_empty() || self.join.as_ref().is_some_and(|(_, later)| !later.is_empty())
    }

    /// Appends the result for `values`, each of which `write` appends as it is.
    #[inline]
    pub(super) fn apply<V>(
        &self,
        mut values: impl DoubleEndedIterator<Item = V>,
        out: &mut Vec<u8>,
        mut write: impl FnMut(V, &mut Vec<u8>) -> Result<(), LimitError>,
    ) -> Result<(), LimitError> {
        let start = out.len();
        let Some((separator, later)) = &self.join else {
            values.next_back().map_or(Ok(()), |last| write(last, out))?;
            return if self.each.is_empty() { Ok(()) } else { filter_tail(&self.each, out, start) };
        };
        for (index, value) in values.enumerate() {
            append(out, if index > 0 { separator.as_bytes() } else { b"" })?;
            let value_start = out.len();
            write(value, out)?;
            filter_tail(&self.each, out, value_start)?;
        }
        filter_tail(later, out, start)
    }
}

fn named(name: &str) -> Result<Filter, String> {
    let names = || NAMES.iter().map(|entry| entry.0);
    let hint = || match nearest(name, names()) {
        _ if name.starts_with("join") => "write `join:TEXT`, as in `${name|join:, }`".into(),
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("there are {} and join:TEXT", names().collect::<Vec<_>>().join(", ")),
    };
    let known = NAMES.iter().find(|entry| entry.0 == name);
    known.map(|entry| entry.1).ok_or_else(|| format!("there is no filter `{name}`; {}", hint()))
}

/// It ends at a `}`, or at a `|` before a letter, so `join:|` needs no escape.
fn read_separator(mut text: &str) -> (String, &str) {
    let mut separator = String::new();
    loop {
        let (next, len) = match text.as_bytes() {
            [b'}', ..] | [b'|', b'A'..=b'Z' | b'a'..=b'z', ..] => (None, 0),
            [b'\\', closer @ (b'|' | b'}'), ..] => (Some(char::from(*closer)), 2),
            _ => super::first_char(text).map_or((None, 0), |(next, len)| (Some(next), len)),
        };
        let Some(next) = next else { return (separator, text) };
        separator.push(next);
        text = &text[len..];
    }
}

/// Replaces what `out` has from `start` on.
fn filter_tail(filters: &[Filter], out: &mut Vec<u8>, start: usize) -> Result<(), LimitError> {
    /// No filter makes a text longer than this many times, beside its quotes.
    const GROWTH: usize = 6;
    for filter in filters {
        let most = GROWTH * (out.len() - start) + 2;
        out.try_reserve(most).map_err(LimitError::of_memory)?;
        check_room(most)?;
        let text = out.split_off(start);
        match filter {
            Filter::Upper => convert(&text, out, str::to_uppercase),
            Filter::Lower => convert(&text, out, str::to_lowercase),
            Filter::Snake => convert_name(&text, out, str::to_snake_case),
            Filter::Camel => convert_name(&text, out, str::to_lower_camel_case),
            Filter::Pascal => convert_name(&text, out, str::to_upper_camel_case),
            Filter::Trim => {
                let trimmed = str::from_utf8(&text).map(|text| text.trim().as_bytes());
                out.extend_from_slice(trimmed.unwrap_or(text.trim_ascii()));
            }
            Filter::Json => quote_json(&String::from_utf8_lossy(&text), out),
            Filter::Csv => quote(&text, b'"', br#""""#, out),
            Filter::Shell => quote(&text, b'\'', br"'\''", out),
        }
    }
    Ok(())
}

/// Bytes that are not UTF-8 stay as they are.
fn convert(text: &[u8], out: &mut Vec<u8>, change: impl Fn(&str) -> String) {
    for chunk in text.utf8_chunks() {
        out.extend_from_slice(change(chunk.valid()).as_bytes());
        out.extend_from_slice(chunk.invalid());
    }
}

/// Underscores at either end stay, since in `_private` or `__init__` they have a meaning.
fn convert_name(text: &[u8], out: &mut Vec<u8>, change: fn(&str) -> String) {
    convert(text, out, |name| {
        let (before, rest) = name.split_at(name.len() - name.trim_start_matches('_').len());
        let (words, after) = rest.split_at(rest.trim_end_matches('_').len());
        [before, &change(words), after].concat()
    });
}

fn quote(text: &[u8], mark: u8, escaped_mark: &[u8], out: &mut Vec<u8>) {
    out.push(mark);
    for byte in text {
        out.extend_from_slice(if *byte == mark {
            escaped_mark
        } else {
            std::slice::from_ref(byte)
        });
    }
    out.push(mark);
}

fn quote_json(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(br"\n"),
            b'\r' => out.extend(br"\r"),
            b'\t' => out.extend(br"\t"),
            ..b' ' => write!(out, r"\u{byte:04x}").expect("a vector takes any bytes"),
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}
