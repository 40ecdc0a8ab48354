//! What the flags can be set to.

use clap::ValueEnum;
use encoding_rs::Encoding;
use pegma::Memo;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Dialect {
    Peg,
    Re,
    Pest,
    Regex,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    Auto,
    Interpreter,
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Color {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Order {
    None,
    Path,
    Modified,
    Accessed,
    Created,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Ebnf {
    Ll1,
    Deep,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Form {
    Peg,
    NoRepetition,
    NoPredicate,
    Tdpl,
    Gtdpl,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DiffStyle {
    Patch,
    Git,
}

pub(super) fn memo(text: &str) -> Result<Memo, &'static str> {
    match text {
        "auto" => Ok(Memo::Auto),
        "off" => Ok(Memo::Off),
        "packrat" => Ok(Memo::Packrat),
        _ => {
            let count = text
                .strip_prefix("recent:")
                .and_then(|count| count.parse().ok())
                .filter(|&count| count > 0);
            count.map(Memo::Recent).ok_or("expected auto, off, packrat or recent:N, with N from 1")
        }
    }
}

/// A number, perhaps followed by K, M or G for a power of 1024.
pub(super) fn size(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_uppercase();
    let power = ["", "K", "M", "G"]
        .iter()
        .position(|&name| name == unit.trim_end_matches('B').trim_end_matches('I'));
    let size = digits
        .parse::<usize>()
        .ok()
        .zip(power)
        .and_then(|(count, power)| count.checked_mul(1 << (10 * power)));
    size.ok_or("expected a number, perhaps followed by K, M or G")
}

pub(super) fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let known = Encoding::for_label_no_replacement(name.as_bytes());
    let respelled = || {
        Encoding::for_label_no_replacement(
            name.to_lowercase().replace("latin-", "latin").replace("utf16", "utf-16").as_bytes(),
        )
    };
    known
        .or_else(respelled)
        .ok_or("expected a label of the Encoding Standard, such as latin1, utf-16le or shift_jis")
}
