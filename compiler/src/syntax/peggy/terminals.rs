//! Strings and classes.

use pegma_vm::CharSet;

use super::case;
use super::code::is_line_end;
use super::units::{HIGH, LOW, paired, set_of, with_whole_characters};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Mode, unicode};
use crate::syntax::cursor::{Cursor, Parsed};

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

/// A class with its flags, if one begins here. A surrogate in it is a half that it takes alone.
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
    let (is_negated, mut ranges, mut properties) = (cursor.eat("^"), Vec::new(), Vec::new());
    while !cursor.eat("]") {
        let member = cursor.at;
        if let Some(set) = property(cursor)? {
            properties.push(set);
        } else if let Some(first) = unit(cursor, &unclosed)? {
            let is_range = !cursor.rest().starts_with("-]") && cursor.eat("-");
            let last = if is_range { unit(cursor, &unclosed)? } else { Some(first) };
            let backwards = || {
                Diagnostic::syntax(cursor.span_from(member), "this range is empty", "swap its ends")
            };
            ranges.push((first, last.filter(|&last| first <= last).ok_or_else(backwards)?));
        }
    }
    let has_flag = cursor.eat("u");
    ignores_case |= cursor.eat("i");
    let is_unicode = has_flag
        || cursor.eat("u")
        || !properties.is_empty()
        || ranges.iter().any(|range| range.1 > 0xFFFF);
    let set = if is_unicode {
        by_characters(&ranges, is_negated, &properties)
    } else {
        CharSet::new(ranges)
    };
    let set = match (ignores_case, mode) {
        (false, _) => set,
        (true, Mode::Text) if !is_unicode => case::of_class(&set),
        (true, _) => unicode::fold_case(&set, mode),
    };
    let set = if is_negated { set.complement() } else { set };
    Ok(Some(if is_unicode { set.difference(&set_of(HIGH)) } else { with_whole_characters(&set) }))
}

/// The members of a class that takes whole characters.
fn by_characters(ranges: &[(u32, u32)], is_negated: bool, properties: &[CharSet]) -> CharSet {
    let (first_half, last_half) = (*HIGH.start(), *LOW.end());
    if is_negated && ranges.is_empty() && properties.is_empty() {
        return set_of(first_half..=last_half);
    }
    let mut members: Vec<(u32, u32)> = Vec::new();
    for &(first, last) in ranges {
        match members.last_mut() {
            // Two escapes that stand together are one character.
            Some((from, to)) if HIGH.contains(to) && LOW.contains(&first) && first == last => {
                let point = paired(*to, first);
                (*from, *to) = (if from == to { point } else { *from }, point);
            }
            _ if first < first_half && last > last_half => {
                members.extend([(first, first_half - 1), (last_half + 1, last)])
            }
            _ => members.push((first, last)),
        }
    }
    properties.iter().fold(CharSet::new(members), |all, set| all.union(set))
}
