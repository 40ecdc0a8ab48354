//! Unicode classes and case folding, from the tables of `regex-syntax`.

use std::sync::OnceLock;

use pegma_vm::{ByteSet, CharSet};
use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::grammar::{Class, Mode};

pub(crate) fn from_regex_class(class: &ClassUnicode) -> CharSet {
    CharSet::new(class.iter().map(|range| (range.start().into(), range.end().into())))
}

pub(crate) fn from_byte_class(class: &hir::ClassBytes) -> ByteSet {
    class.iter().fold(ByteSet::EMPTY, |all, range| all | ByteSet::range(range.start(), range.end()))
}

/// The class that `pattern` denotes in the `regex` crate.
#[expect(clippy::wildcard_enum_match_arm, reason = "no other regex is a class")]
fn regex_class(pattern: &str) -> Option<CharSet> {
    match regex_syntax::parse(pattern).ok()?.into_kind() {
        HirKind::Class(hir::Class::Unicode(class)) => Some(from_regex_class(&class)),
        HirKind::Class(hir::Class::Bytes(class)) => {
            Some(from_regex_class(&class.to_unicode_class()?))
        }
        HirKind::Literal(text) => Some(CharSet::of(pegma_vm::decode(&text.0)?.0)),
        _ => None,
    }
}

/// The characters with the property `name`, as in `\p{name}`.
pub(crate) fn property(name: &str) -> Option<CharSet> {
    name.chars()
        .all(|c| c != '}' && c != '\\')
        .then(|| regex_class(&format!("\\p{{{name}}}")))
        .flatten()
}

/// `\d`, `\s` or `\w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shorthand {
    Digit,
    Space,
    Word,
}

impl Shorthand {
    pub(crate) fn chars(self, mode: Mode) -> CharSet {
        static SETS: [[OnceLock<CharSet>; 2]; 3] = [const { [const { OnceLock::new() }; 2] }; 3];
        let build = || {
            let flags = if mode == Mode::Bytes { "(?-u)" } else { "" };
            let escape = [r"\d", r"\s", r"\w"][self as usize];
            regex_class(&format!("{flags}{escape}")).expect("regex-syntax has the Perl classes")
        };
        SETS[self as usize][mode as usize].get_or_init(build).clone()
    }
}

/// The valid characters of `set`.
pub(crate) fn char_ranges(set: &CharSet) -> Vec<(char, char)> {
    let valid = set.intersection(&CharSet::new([(0, 0xD7FF), (0xE000, char::MAX.into())]));
    valid
        .ranges()
        .iter()
        .filter_map(|&(first, last)| char::from_u32(first).zip(char::from_u32(last)))
        .collect()
}

/// `set` and its other cases: by simple folding in text mode, and of ASCII alone in byte mode.
pub(crate) fn fold_case(set: &CharSet, mode: Mode) -> CharSet {
    let other_cases = match mode {
        Mode::Text => {
            let mut class = to_regex_class(set);
            class.case_fold_simple();
            from_regex_class(&class)
        }
        Mode::Bytes => {
            let letters = set.low_bytes().bytes().filter(u8::is_ascii_alphabetic);
            CharSet::new(letters.map(|letter| u32::from(letter ^ 0x20)).map(|other| (other, other)))
        }
    };
    set.union(&other_cases)
}

/// A class of `set`, whose members below 256 are bytes in byte mode.
pub(crate) fn class(set: CharSet, mode: Mode) -> Class {
    match mode {
        Mode::Text => Class::Chars(set),
        Mode::Bytes => Class::Bytes(set.low_bytes()),
    }
}

/// A class of `point` in every case.
pub(crate) fn caseless(point: u32, mode: Mode) -> Class {
    class(fold_case(&CharSet::of(point), mode), mode)
}

/// A regex for one of `bytes`.
pub(crate) fn byte_class_regex(bytes: ByteSet) -> Hir {
    let ranges =
        bytes.ranges().into_iter().map(|(first, last)| hir::ClassBytesRange::new(first, last));
    Hir::class(hir::Class::Bytes(hir::ClassBytes::new(ranges)))
}

/// A regex for one of the valid characters of `chars`.
pub(crate) fn char_class_regex(chars: &CharSet) -> Hir {
    Hir::class(hir::Class::Unicode(to_regex_class(chars)))
}

/// A regex for one member of `class`.
pub(crate) fn class_to_regex(class: &Class) -> Hir {
    match class {
        Class::Chars(chars) => char_class_regex(chars),
        Class::Bytes(bytes) => byte_class_regex(*bytes),
    }
}

fn to_regex_class(chars: &CharSet) -> ClassUnicode {
    ClassUnicode::new(
        char_ranges(chars).into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)),
    )
}
