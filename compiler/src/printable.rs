//! Text that is safe to show to people.

use std::fmt::Write;

/// `text`, safe to print on one line of a terminal.
pub fn escape_controls(text: &str) -> String {
    printable(text.as_bytes(), "\\t")
}

/// Escapes invalid bytes, control characters, and the invisible ones that reorder or break text.
pub fn printable(bytes: &[u8], tab: &str) -> String {
    let mut text = String::new();
    push_printable(&mut text, bytes, tab);
    text
}

/// The same, at the end of `text`.
pub fn push_printable(text: &mut String, bytes: &[u8], tab: &str) {
    for chunk in bytes.utf8_chunks() {
        if chunk.valid().bytes().all(|byte| matches!(byte, b' '..=b'~'))
            && chunk.invalid().is_empty()
        {
            text.push_str(chunk.valid());
            continue;
        }
        for c in chunk.valid().chars() {
            match c {
                '\t' => text.push_str(tab),
                '\u{200B}'
                | '\u{200E}'
                | '\u{200F}'
                | '\u{2028}'..='\u{202E}'
                | '\u{2060}'..='\u{2069}'
                | '\u{FEFF}' => text.extend(c.escape_default()),
                _ if c.is_control() => text.extend(c.escape_default()),
                _ => text.push(c),
            }
        }
        chunk.invalid().iter().for_each(|byte| _ = write!(text, "\\x{byte:02X}"));
    }
}

/// The first `chars` characters of `text`, and an ellipsis if there are more.
pub fn shortened(mut text: String, chars: usize) -> String {
    if let Some((cut, _)) = text.char_indices().nth(chars) {
        text.replace_range(cut.., "…");
    }
    text
}
