//! UTF-8 as the machine reads it: a valid sequence is one character, and so is any other byte.

use crate::CharSet;

/// The code point that begins `text` and its length, or [`CharSet::INVALID`] and 1.
#[inline]
pub fn decode(text: &[u8]) -> Option<(u32, usize)> {
    let bits = |byte: u8, shift: u32| u32::from(byte & 0x3F) << shift;
    Some(match *text {
        [] => return None,
        [a @ ..0x80, ..] => (a.into(), 1),
        [a @ 0xC2..=0xDF, b @ 0x80..=0xBF, ..] => (bits(a & 0x1F, 6) | bits(b, 0), 2),
        [a @ 0xE0..=0xEF, b @ 0x80..=0xBF, c @ 0x80..=0xBF, ..] => {
            match bits(a & 0x0F, 12) | bits(b, 6) | bits(c, 0) {
                ..0x800 | 0xD800..=0xDFFF => (CharSet::INVALID, 1),
                point => (point, 3),
            }
        }
        [a @ 0xF0..=0xF4, b @ 0x80..=0xBF, c @ 0x80..=0xBF, d @ 0x80..=0xBF, ..] => {
            match bits(a & 0x07, 18) | bits(b, 12) | bits(c, 6) | bits(d, 0) {
                point @ 0x1_0000..=0x10_FFFF => (point, 4),
                _ => (CharSet::INVALID, 1),
            }
        }
        _ => (CharSet::INVALID, 1),
    })
}

/// The lowest and highest code point that more bytes could make of `text`, if all of it is a
/// sequence that has been cut short.
pub fn completions(text: &[u8]) -> Option<(u32, u32)> {
    let error = str::from_utf8(text.get(..4).unwrap_or(text)).err()?;
    (error.valid_up_to() == 0 && error.error_len().is_none()).then_some(())?;
    let len = text[0].leading_ones() as usize;
    let lead = u32::from(text[0]) & 0x7F >> len;
    let known = text[1..].iter().fold(lead, |point, &byte| point << 6 | u32::from(byte & 0x3F));
    let unknown_bits = 6 * (len - text.len());
    let least = [0x80, 0x800, 0x1_0000][len - 2];
    Some((
        least.max(known << unknown_bits),
        (((known + 1) << unknown_bits) - 1).min(char::MAX.into()),
    ))
}

/// The code point that ends `text`.
pub fn decode_before(text: &[u8]) -> Option<u32> {
    let lead = (1..=text.len().min(4)).find(|&len| !is_continuation(text[text.len() - len]));
    match lead.and_then(|len| decode(&text[text.len() - len..]).filter(|found| found.1 == len)) {
        Some((point, _)) => Some(point),
        None => text.last().map(|_| CharSet::INVALID),
    }
}

/// Whether `at` is outside every valid sequence of several bytes, or at the start of one.
#[inline]
pub fn is_char_start(input: &[u8], at: usize) -> bool {
    let inside = |back: usize| decode(&input[at - back..]).is_some_and(|(_, len)| len > back);
    !input.get(at).is_some_and(|&byte| is_continuation(byte)) || !(1..=at.min(3)).any(inside)
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_sequence_has_its_character_among_its_completions() {
        for c in (0x80..=0x10_FFFF).step_by(61).filter_map(char::from_u32) {
            let bytes = c.to_string().into_bytes();
            for cut in 1..bytes.len() {
                let (first, last) = completions(&bytes[..cut]).unwrap();
                assert!(
                    (first..=last).contains(&c.into())
                        && (last - first) >> (6 * (bytes.len() - cut)) == 0
                );
            }
            assert_eq!(completions(&bytes), None);
        }
        assert_eq!([&b""[..], b"a\xC3", b"\xE0\x80", b"\xFF"].map(completions), [None; 4]);
    }

    #[test]
    fn decoding_agrees_with_the_standard_library() {
        let edges = [0, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0];
        for (a, b) in (0..=255).flat_map(|a| edges.map(|b| (a, b))) {
            for (c, d) in edges.into_iter().flat_map(|c| edges.map(|d| (c, d))) {
                let bytes = [a, b, c, d];
                let first =
                    bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
                let expected = first.map_or((CharSet::INVALID, 1), |c| (c.into(), c.len_utf8()));
                assert_eq!(decode(&bytes), Some(expected), "{bytes:x?}");
                assert_eq!(decode_before(&bytes[..expected.1]), Some(expected.0));
            }
        }
    }
}
