//! The changes that would corrupt a file.

use std::ops::Range;
use std::path::Path;

use encoding_rs::UTF_8;
use memchr::{memchr, memmem};

use super::Edits;
use crate::input::{Format, xml};

/// What a change puts in, and what the flags allow.
pub struct Intent<'a> {
    pub template: &'a str,
    pub deletes_lines: bool,
    pub allows_binary: bool,
    /// Whether the user has asked for bytes, whatever characters they spell.
    pub reads_bytes: bool,
    /// Whether the pattern tells characters beyond ASCII apart, as `\w` and a regex's `.` do.
    pub reads_letters: bool,
    /// Whether the pattern has a CR in mind.
    pub expects_cr: bool,
}

impl Intent<'_> {
    /// Why `text`, read in `format`, must not be changed, and the flag that would make it right.
    pub fn refusal(&self, format: Format, text: &[u8], edits: &Edits) -> Option<String> {
        let takes_cr =
            || !self.expects_cr && edits.iter().any(|(range, _)| text[range].contains(&b'\r'));
        let is_risky = !format.is_certain && !self.template.is_ascii();
        let declared = is_risky.then(|| xml::declared(text)).flatten();
        Some(if !self.allows_binary && memchr(0, text).is_some() {
            "it is binary; add -a to change it all the same, or -E if it is UTF-16".into()
        } else if !text.contains(&b'\n')
            && text.contains(&b'\r')
            && (self.deletes_lines || takes_cr())
        {
            "its lines end with CR alone, so all of it is one line; convert those to LF".into()
        } else if declared.is_some_and(|encoding| encoding != UTF_8) {
            "it declares another encoding than UTF-8, and the replacement goes beyond ASCII; name the right one with -E".into()
        } else if is_risky && !is_utf8(text) {
            "it is not valid UTF-8, and the replacement goes beyond ASCII; name its encoding, as with -E latin1".into()
        } else {
            return None;
        })
    }

    /// What is known of the characters of `text`, read in `format`.
    pub fn characters(&self, format: Format, text: &[u8]) -> Characters {
        match () {
            _ if self.reads_bytes || format.is_certain || format.encoding.is_some() => {
                Characters::Known
            }
            _ if !is_utf8(text) => Characters::Led { has_letters: self.reads_letters },
            _ if memmem::find(text, b"\x1B$").is_some() => Characters::Shifted,
            _ => Characters::Known,
        }
    }
}

fn is_utf8(text: &[u8]) -> bool {
    simdutf8::basic::from_utf8(text).is_ok()
}

/// A text in an unknown encoding, where a byte of ASCII may be the second half of a character.
#[derive(Clone, Copy)]
pub enum Characters {
    /// It is UTF-8 after all.
    Known,
    /// As in Shift_JIS, GBK and Big5: a byte beyond ASCII may take the next one with it. With
    /// `has_letters`, it also matters that such a byte may be a letter, as in Latin-1.
    Led { has_letters: bool },
    /// As in ISO-2022-JP: after an escape, any two bytes may be one character.
    Shifted,
}

impl Characters {
    pub const REFUSAL: &str = "it is not UTF-8, and a match may lie inside a character or a word; \
        name its encoding, as with -E shift_jis or -E latin1";

    /// Whether `range` may hold a part of a character, or have taken one for ASCII.
    #[inline]
    pub fn may_be_cut(self, text: &[u8], range: Range<usize>) -> bool {
        match self {
            Self::Known => false,
            Self::Shifted => true,
            Self::Led { has_letters: true } if touches_stray_byte(text, &range) => true,
            Self::Led { .. } => (range.start..text.len().min(range.end + 1)).any(|at| {
                // GB18030 has characters of four bytes, of which the second is a digit.
                matches!(
                    text[..=at],
                    [.., 0x81..=0xFE, b'0'..=b'~' | 0x80..=0xFE] | [.., 0x81..=0xFE, b'0'..=b'9', 0x81..=0xFE]
                )
            }),
        }
    }

    pub fn may_be_cut_by(self, text: &[u8], edits: &Edits) -> bool {
        edits.iter().any(|(range, _)| self.may_be_cut(text, range))
    }

    /// Whether the half of a character may have been read as an escape, a quote or a bracket.
    pub fn may_mislead_a_lexer(self, text: &[u8]) -> bool {
        let is_sign =
            |pair: &[u8]| matches!(pair, [0x81..=0xFE, b'\\' | b'`' | b'[' | b']' | b'{' | b'}']);
        matches!(self, Self::Led { .. }) && text.windows(2).any(is_sign)
    }
}

/// Whether a byte that is no part of any UTF-8 stands just before or after `range`.
fn touches_stray_byte(text: &[u8], range: &Range<usize>) -> bool {
    let before = text[range.start.saturating_sub(4)..range.start].utf8_chunks().last();
    let after = text[range.end..text.len().min(range.end + 4)].utf8_chunks().next();
    before.is_some_and(|chunk| !chunk.invalid().is_empty())
        || after.is_some_and(|chunk| chunk.valid().is_empty())
}

/// Whether `path`, which has no symbolic links, is a version-control system's own.
pub fn is_repository_data(path: &Path) -> bool {
    const NAMES: [&str; 8] = [".bzr", ".git", ".hg", ".jj", ".pijul", ".sl", ".svn", "_darcs"];
    path.ancestors().any(|place| {
        let has = |names: &[&str]| names.iter().all(|name| place.join(name).exists());
        let name = place.file_name().unwrap_or_default();
        NAMES.iter().any(|known| name.eq_ignore_ascii_case(known))
            || name == "CVS" && has(&["Entries"])
            // A bare repository of git's can have any name.
            || has(&["HEAD", "objects", "refs"])
    })
}
