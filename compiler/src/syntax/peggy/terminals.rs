//! Strings and classes. Peggy's are of UTF-16 units, and here they become whole characters.

use std::ops::RangeInclusive;

use pegma_vm::CharSet;

use super::code::is_line_end;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Mode, unicode};
use crate::syntax::cursor::{Cursor, Parsed};

const HIGH: RangeInclusive<u32> = 0xD800..=0xDBFF;
const LOW: RangeInclusive<u32> = 0xDC00..=0xDFFF;

fn paired(high: u32, low: u32) -> u32 {
    0x1_0000 + ((high - HIGH.start()) << 10) + (low - LOW.start())
}

/// The characters that one unit of `first` and then one of `second` make, if those are the two
/// halves of pairs and nothing else.
pub(super) fn pairs(first: &CharSet, second: &CharSet) -> Option<CharSet> {
    let is_within = |set: &CharSet, half: RangeInclusive<u32>| {
        let ranges = set.ranges();
        !ranges.is_empty() && ranges.iter().all(|(a, b)| half.contains(a) && half.contains(b))
    };
    (is_within(first, HIGH) && is_within(second, LOW)).then(|| {
        let highs = first.ranges().iter().flat_map(|&(from, to)| from..=to);
        let lows =
            |high| second.ranges().iter().map(move |r| (paired(high, r.0), paired(high, r.1)));
        CharSet::new(highs.flat_map(lows))
    })
}

/// One character or escape, which may be half a pair. `None` for a line that is continued.
fn unit(cursor: &mut Cursor<'_>, unclosed: &Diagnostic) -> Parsed<Option<u32>> {
    let start = cursor.at;
    let first = cursor.next().filter(|&c| !is_line_end(c)).ok_or_else(|| unclosed.clone())?;
    if first != '\\' {
        return Ok(Some(first.into()));
    }
    let letter = cursor.next().ok_or_else(|| unclosed.clone())?;
    if letter == '\r' {
        cursor.eat("\n");
    }
    let mut hex = |len: usize| {
        let is_hex = |digits: &&str| digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        let digits = cursor.rest().get(..len).filter(is_hex)?;
        cursor.at += len;
        u32::from_str_radix(digits, 16).ok()
    };
    let point = match letter {
        _ if is_line_end(letter) => return Ok(None),
        'x' => hex(2),
        'u' => hex(4).or_else(|| {
            let digits = cursor.eat("{").then(|| cursor.take_while(|c| c.is_ascii_hexdigit()))?;
            let point = u32::from_str_radix(digits, 16).ok();
            point.filter(|&point| point <= char::MAX.into() && cursor.eat("}"))
        }),
        '0' => (!cursor.rest().starts_with(|c: char| c.is_ascii_digit())).then_some(0),
        '1'..='9' => None,
        _ => Some("btnvfr".find(letter).map_or(letter.into(), |index| 8 + index as u32)),
    };
    let hint = "write \\xHH, \\uHHHH or \\u{H…}";
    point.map(Some).ok_or_else(|| Diagnostic::syntax(cursor.span_from(start), "bad escape", hint))
}

/// The code points of a string, if one begins here. Only half a pair is no character.
pub(super) fn string(cursor: &mut Cursor<'_>) -> Parsed<Option<Vec<u32>>> {
    let start = cursor.at;
    let Some(quote) = ["\"", "'"].into_iter().find(|quote| cursor.eat(quote)) else {
        return Ok(None);
    };
    let hint = "close it on the same line";
    let unclosed = Diagnostic::syntax(cursor.span_from(start), "unclosed quote", hint);
    let mut points = Vec::new();
    while !cursor.eat(quote) {
        match (points.last_mut(), unit(cursor, &unclosed)?) {
            (Some(high), Some(low)) if HIGH.contains(high) && LOW.contains(&low) => {
                *high = paired(*high, low)
            }
            (_, point) => points.extend(point),
        }
    }
    Ok(Some(points))
}

/// `\p{…}` or `\P{…}`, if one is next.
fn property(cursor: &mut Cursor<'_>) -> Parsed<Option<CharSet>> {
    let start = cursor.at;
    let is_negated = cursor.eat("\\P{");
    if !is_negated && !cursor.eat("\\p{") {
        return Ok(None);
    }
    let name = cursor.take_while(|c| c.is_ascii_alphanumeric() || c == '_' || c == '=');
    cursor.expect("}")?;
    let unknown = || crate::syntax::terminals::unknown_property(name, cursor.span_from(start));
    let set = unicode::property(name).ok_or_else(unknown)?;
    Ok(Some(if is_negated { set.complement() } else { set }))
}

/// A class with its flags, if one begins here.
pub(super) fn class(
    cursor: &mut Cursor<'_>,
    mut ignores_case: bool,
    mode: Mode,
) -> Parsed<Option<CharSet>> {
    let start = cursor.at;
    if !cursor.eat("[") {
        return Ok(None);
    }
    let hint = "close it with `]` on the same line";
    let unclosed = Diagnostic::syntax(cursor.span_from(start), "unclosed class", hint);
    let (is_negated, mut ranges) = (cursor.eat("^"), Vec::new());
    while !cursor.eat("]") {
        let member = cursor.at;
        if let Some(set) = property(cursor)? {
            ranges.extend_from_slice(set.ranges());
        } else if let Some(first) = unit(cursor, &unclosed)? {
            let is_range = !cursor.rest().starts_with("-]") && cursor.eat("-");
            let last = if is_range { unit(cursor, &unclosed)? } else { Some(first) };
            let backwards = || {
                Diagnostic::syntax(cursor.span_from(member), "this range is empty", "swap its ends")
            };
            ranges.push((first, last.filter(|&last| first <= last).ok_or_else(backwards)?));
        }
    }
    let is_by_characters = cursor.eat("u");
    ignores_case |= cursor.eat("i");
    let is_by_characters = is_by_characters || cursor.eat("u");
    let mut set = CharSet::new(ranges);
    // It would take either half of any pair.
    if !is_by_characters && set.covers(*HIGH.start(), *LOW.end()) {
        set = set.union(&CharSet::new([(0x1_0000, char::MAX.into())]));
    }
    if ignores_case {
        set = unicode::fold_case(&set, mode);
    }
    Ok(Some(if is_negated { set.complement() } else { set }))
}
