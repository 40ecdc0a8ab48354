//! The files that a change would corrupt.

use std::path::Path;

use encoding_rs::Encoding;

use crate::input::{Basis, Format};

/// What a change puts in, and what the flags allow.
pub struct Intent<'a> {
    pub template: &'a str,
    pub deletes_lines: bool,
    pub allows_binary: bool,
}

/// Why `text`, read in `format`, must not be changed, and the flag that would make it right.
pub fn refusal(intent: &Intent<'_>, format: Format, text: &[u8]) -> Option<String> {
    let is_ascii = intent.template.is_ascii();
    let is_utf8 = || Encoding::utf8_valid_up_to(text) == text.len();
    Some(match format.basis {
        Basis::Doubtful(label) => format!("it looks like UTF-16 with no byte-order mark; add -E {label}"),
        _ if !intent.allows_binary && memchr::memchr(0, text).is_some() => {
            "it is binary; add -a to change it all the same, or -E if it is UTF-16".into()
        }
        _ if intent.deletes_lines && text.contains(&b'\r') && !text.contains(&b'\n') => {
            "its lines end with CR alone, so all of it is one line; convert those to LF".into()
        }
        Basis::Declaration { highest } if intent.template.chars().any(|c| c > highest) => {
            "the replacement is outside its declared encoding; write a character reference, or add -E".into()
        }
        Basis::Declaration { .. } if !is_ascii && format.false_declaration(text).is_some() => {
            "it looks like UTF-8 but declares another encoding; name the right one with -E".into()
        }
        Basis::Default | Basis::Declaration { .. } if !is_ascii && !is_utf8() => {
            "it is not valid UTF-8, and the replacement goes beyond ASCII; name its encoding, as with -E latin1".into()
        }
        _ => return None,
    })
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
