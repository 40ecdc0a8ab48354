//! What the flags can be set to.

use bstr::ByteVec;
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use pegma::workbench::{Ebnf, Form};
use pegma::{Engine, Language, Memo};

/// The names of a library's enum.
type Names<T, const N: usize> = [(&'static str, T); N];

pub(super) const ENGINES: Names<Engine, 3> =
    [("auto", Engine::Auto), ("interpreter", Engine::Interpreter), ("native", Engine::Native)];
pub(super) const DEPTHS: Names<Ebnf, 2> = [("ll1", Ebnf::Ll1), ("deep", Ebnf::Deep)];
pub(super) const FORMS: Names<Form, 5> = [
    ("peg", Form::Peg),
    ("no-repetition", Form::NoRepetition),
    ("no-predicate", Form::NoPredicate),
    ("tdpl", Form::Tdpl),
    ("gtdpl", Form::Gtdpl),
];

pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    names: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let names = Vec::from_iter(names);
    let listed = PossibleValuesParser::new(names.iter().map(|entry| entry.0));
    listed.map(move |name| names.iter().find(|entry| entry.0 == name).expect("it is listed").1)
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Color {
    Auto,
    #[value(alias = "ansi")]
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
pub enum DiffStyle {
    Patch,
    Git,
}

/// A kind of place in source code.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Zone {
    Code,
    #[value(alias = "comment")]
    Comments,
    #[value(alias = "string")]
    Strings,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum RowFormat {
    Jsonl,
    Csv,
    Tsv,
}

pub(super) fn language(name: &str) -> Result<Language, String> {
    Language::from_name(name).ok_or_else(|| {
        let names: Vec<_> = Language::all().map(Language::name).collect();
        format!("expected {}, or an extension such as cpp or ts", names.join(", "))
    })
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

/// What stands for `/` in a path that is printed. With no text, that is the system's own.
pub(super) fn path_separator(text: &str) -> Result<u8, &'static str> {
    match Vec::unescape_bytes(text)[..] {
        [] => Ok(std::path::MAIN_SEPARATOR as u8),
        [byte] => Ok(byte),
        _ => Err("expected one byte"),
    }
}

/// How the bytes of a file become the text that is matched.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// By a byte-order mark, or else as UTF-8.
    Auto,
    /// As they are, with any mark.
    Raw,
    /// By a byte-order mark, or else in this encoding.
    As(&'static Encoding),
}

pub(super) fn reading(name: &str) -> Result<Reading, &'static str> {
    match name {
        "auto" => Ok(Reading::Auto),
        "none" => Ok(Reading::Raw),
        _ => encoding(name).map(Reading::As),
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let known = Encoding::for_label_no_replacement(name.as_bytes());
    let respelled = || {
        Encoding::for_label_no_replacement(
            name.to_lowercase().replace("latin-", "latin").replace("utf16", "utf-16").as_bytes(),
        )
    };
    known
        .or_else(respelled)
        .ok_or("expected auto, none or a label of the Encoding Standard, such as latin1, utf-16le or shift_jis")
}
