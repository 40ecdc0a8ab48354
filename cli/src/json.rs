//! The JSON that commands print. It is written as it goes, so depth costs no stack.

use std::io::{self, Write};

use pegma::workbench::Repeat;
use pegma::{Capture, Repair, SyntaxError};

/// Writes `$before`, and then members of an object. Each is a variable, or is given its value here,
/// and that must display as JSON.
macro_rules! members {
    ($out:expr, $before:literal, $($key:ident $(= $value:expr)?),+) => {{
        $($(let $key = $value;)?)+
        $crate::json::members!(@write $out, $before, $($key)+)
    }};
    (@write $out:expr, $before:literal, $first:ident $($key:ident)*) => {
        write!(
            $out,
            concat!("{}\"", stringify!($first), "\":{}" $(, ",\"", stringify!($key), "\":{}")*),
            $before, $first $(, $key)*
        )
    };
}
pub(crate) use members;

/// A string, with U+FFFD for what is not UTF-8.
pub fn string(text: impl AsRef<[u8]>) -> serde_json::Value {
    String::from_utf8_lossy(text.as_ref()).into()
}

/// Writes `,"key":[…]`.
pub fn list<W: Write, T>(
    out: &mut W,
    key: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    [",\"", key, "\":["].iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
    for (index, item) in items.into_iter().enumerate() {
        out.write_all(if index > 0 { b"," } else { b"" })?;
        write(out, item)?;
    }
    out.write_all(b"]")
}

/// Writes `,"text":…`. It may be as long as the input, so it is not copied.
pub fn text(out: &mut impl Write, text: &[u8]) -> io::Result<()> {
    out.write_all(br#","text":"#)?;
    Ok(serde_json::to_writer(out, &String::from_utf8_lossy(text))?)
}

/// `base` is the offset of the text that they were found in.
pub fn captures<'a>(
    out: &mut impl Write,
    captures: impl Iterator<Item = Capture<'a, 'a, [u8]>>,
    base: u64,
) -> io::Result<()> {
    list(out, "captures", captures, |out, capture| {
        let [index, name]: [serde_json::Value; 2] = [capture.index().into(), capture.name().into()];
        let (start, end) = (base + capture.start() as u64, base + capture.end() as u64);
        write!(out, r#"{{"index":{index},"name":{name},"start":{start},"end":{end}"#)?;
        text(out, capture.text())?;
        out.write_all(b"}")
    })
}

pub fn errors(out: &mut impl Write, errors: &[SyntaxError]) -> io::Result<()> {
    list(out, "errors", errors, |out, error| {
        members!(out, "{", offset = error.offset(), line = error.line(), column = error.column())?;
        list(out, "expected", error.expected(), |out, item| write!(out, "{}", string(item)))?;
        let (label, custom, said) =
            (error.label(), error.custom_message(), error.repair().map(|_| error.message()));
        for (key, text) in [
            ("unexpected", error.unexpected()),
            ("label", label),
            ("message", custom.or(said.as_deref())),
        ] {
            text.map_or(Ok(()), |text| write!(out, r#","{key}":{}"#, string(text)))?;
        }
        error.opened().map_or(Ok(()), |opened| members!(out, ",", opened))?;
        if label.or(custom).is_some() {
            members!(out, ",", start = error.label_range().start, end = error.label_range().end)?;
            // The label has taken those two keys.
            if let Some(done) = error.repair() {
                repair(out, r#","repair":{"#, done)?;
                out.write_all(b"}")?;
            }
        } else if let Some(done) = error.repair() {
            repair(out, ",", done)?;
        }
        out.write_all(b"}")
    })
}

fn repair(out: &mut impl Write, before: &str, repair: &Repair) -> io::Result<()> {
    out.write_all(before.as_bytes())?;
    members!(out, "", start = repair.range().start, end = repair.range().end)?;
    list(out, "inserted", repair.inserted(), |out, item| write!(out, "{}", string(item)))?;
    members!(out, ",", replacement = string(repair.replacement()))?;
    if repair.is_past_limit() { members!(out, ",", past_limit = true) } else { Ok(()) }
}

pub fn repeats<'a>(
    out: &mut impl Write,
    repeats: impl Iterator<Item = &'a Repeat>,
) -> io::Result<()> {
    list(out, "repeats", repeats, |out, repeat| {
        let Repeat { within, parts, positions, count, wasted_calls, .. } = repeat;
        members!(out, "{", within = string(within), count, wasted_calls)?;
        list(out, "parts", parts.iter().zip(positions), |out, (text, at)| {
            members!(out, "{", text = string(text), line = at.line(), column = at.column())?;
            out.write_all(b"}")
        })?;
        out.write_all(b"}")
    })
}
