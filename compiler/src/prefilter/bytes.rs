//! A regex in terms of bytes, and a guess at how often text has them.

use pegma_vm::ByteSet;
use regex_syntax::hir::{self, Hir, HirKind};

use crate::grammar::regular::rewritten;
use crate::grammar::unicode::{byte_class_regex, from_byte_class};

/// A class with more members than this yields no literals.
const SMALL_CLASS: usize = 10;

/// For each length of UTF-8 that members of `class` have, the bytes that can be at each offset.
pub(super) fn encodings(class: &hir::ClassUnicode) -> impl Iterator<Item = Vec<ByteSet>> {
    let mut by_len: [Vec<ByteSet>; 4] = std::array::from_fn(|less| vec![ByteSet::EMPTY; less + 1]);
    let bounds =
        [('\0', '\x7F'), ('\u{80}', '\u{7FF}'), ('\u{800}', '\u{FFFF}'), ('\u{10000}', char::MAX)];
    for range in class.iter() {
        for (sets, (lowest, highest)) in by_len.iter_mut().zip(bounds) {
            let (first, last) = (range.start().max(lowest), range.end().min(highest));
            if first > last {
                continue;
            }
            let (mut low, mut high, mut have_parted) = ([0; 4], [0; 4], false);
            let ends = first.encode_utf8(&mut low).bytes().zip(last.encode_utf8(&mut high).bytes());
            for (set, (low, high)) in sets.iter_mut().zip(ends) {
                *set |= if have_parted { ByteSet::CONTINUATION } else { ByteSet::range(low, high) };
                have_parted |= low != high;
            }
        }
    }
    by_len.into_iter().filter(|sets| !sets[0].is_empty())
}

/// The bytes that a match can hold. May include too many, never too few.
pub(super) fn alphabet(hir: &Hir) -> ByteSet {
    use HirKind::*;
    match hir.kind() {
        Literal(text) => text.0.iter().copied().collect(),
        Class(hir::Class::Bytes(class)) => from_byte_class(class),
        Class(hir::Class::Unicode(class)) => {
            encodings(class).flatten().fold(ByteSet::EMPTY, |all, set| all | set)
        }
        Empty | Look(_) | Repetition(_) | Capture(_) | Concat(_) | Alternation(_) => {
            hir.kind().subs().iter().fold(ByteSet::EMPTY, |all, sub| all | alphabet(sub))
        }
    }
}

/// `hir` without groups and assertions, and with only small Unicode classes. It may match more, and
/// is quick to survey.
pub(super) fn coarse(hir: &Hir) -> Hir {
    rewritten(hir, &mut |hir| match hir.kind() {
        HirKind::Capture(group) => Some(coarse(&group.sub)),
        HirKind::Look(_) => Some(Hir::empty()),
        HirKind::Class(hir::Class::Unicode(class))
            if class.iter().map(hir::ClassUnicodeRange::len).sum::<usize>() > SMALL_CLASS =>
        {
            let bytes =
                |sets: Vec<_>| Hir::concat(sets.into_iter().map(byte_class_regex).collect());
            Some(Hir::alternation(encodings(class).map(bytes).collect()))
        }
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) => None,
        HirKind::Repetition(_) | HirKind::Concat(_) | HirKind::Alternation(_) => None,
    })
}

/// A guess at how often text has a byte of each of `sets` in turn.
pub(super) fn chance(sets: impl IntoIterator<Item = ByteSet>) -> f64 {
    let of_set = |set: ByteSet| {
        // People search for text in the script of their input, whose letters share a lead byte.
        let is_wide = !set.intersects(ByteSet::ASCII);
        let frequency = |byte: u8| match (byte, hir::literal::rank(byte)) {
            (0xC0.., _) if is_wide => 0.25,
            (0x80.., _) if is_wide => 0.015,
            (0x80.., _) => 0.0005,
            (_, 255) => 0.15,
            (_, 240..) => 0.05,
            (_, 200..) => 0.01,
            _ => 0.003,
        };
        set.bytes().map(frequency).sum::<f64>().min(if is_wide { 0.25 } else { 1.0 })
    };
    sets.into_iter().map(of_set).product()
}
