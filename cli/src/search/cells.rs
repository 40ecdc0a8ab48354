//! The cells of a row, as JSON, CSV or TSV.

use wide::u8x16;

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Absent,
    Number(usize),
    Text(Text<'a>),
}

/// A text with whatever follows it, so that a short one can be read and copied as whole blocks.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub padded: &'a [u8],
    pub len: usize,
}

impl<'a> From<&'a [u8]> for Text<'a> {
    fn from(padded: &'a [u8]) -> Self {
        Self { padded, len: padded.len() }
    }
}

impl Text<'_> {
    fn bytes(&self) -> &[u8] {
        &self.padded[..self.len]
    }

    /// Appends it, if it has nothing but printable ASCII other than `"` and `special`.
    #[inline(always)]
    fn push_if_plain(self, out: &mut Vec<u8>, special: u8) -> bool {
        let plain_len = |block: &[u8; 16]| {
            let block = u8x16::new(*block);
            let is = |byte| block.cmp_eq(u8x16::splat(byte));
            let is_control = block.min(u8x16::splat(b' ' - 1)).cmp_eq(block);
            // A lane counts by its highest bit, which one beyond ASCII has already.
            (block | is_control | is(b'"') | is(special)).move_mask().trailing_zeros() as usize
        };
        if let Some(block) = self.padded.first_chunk().filter(|_| self.len <= 16) {
            let is_plain = plain_len(block) >= self.len;
            out.extend_from_slice(block);
            out.truncate(out.len() - 16 + if is_plain { self.len } else { 0 });
            return is_plain;
        }
        let text = self.bytes();
        let is_plain = match text.last_chunk() {
            Some(last) => {
                text.as_chunks().0.iter().chain([last]).all(|block| plain_len(block) >= 16)
            }
            None => text
                .iter()
                .all(|&byte| matches!(byte, b' '..0x80) && byte != b'"' && byte != special),
        };
        out.extend_from_slice(if is_plain { text } else { b"" });
        is_plain
    }
}

/// `names` are in quotes already. What is not UTF-8 becomes U+FFFD.
#[inline]
pub fn write_object(out: &mut Vec<u8>, names: &[String], cells: &[Cell<'_>]) {
    for (index, (name, cell)) in names.iter().zip(cells).enumerate() {
        out.push(if index == 0 { b'{' } else { b',' });
        out.extend_from_slice(name.as_bytes());
        out.push(b':');
        match *cell {
            Cell::Absent => out.extend_from_slice(b"null"),
            Cell::Number(number) => {
                out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
            }
            Cell::Text(text) => {
                out.push(b'"');
                if text.push_if_plain(out, b'\\') {
                    out.push(b'"');
                } else {
                    out.pop();
                    let text = String::from_utf8_lossy(text.bytes());
                    serde_json::to_writer(&mut *out, &text).expect("a vector takes any bytes");
                }
            }
        }
    }
    out.extend_from_slice(b"}\n");
}

/// Unless it `is_raw`, a cell that is a formula is marked as text.
#[inline]
pub fn write_record(out: &mut Vec<u8>, separator: u8, is_raw: bool, cells: &[Cell<'_>]) {
    let start = out.len();
    for cell in cells {
        match *cell {
            Cell::Absent => {}
            Cell::Number(number) => {
                out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
            }
            Cell::Text(text) => {
                let needs_mark = !is_raw && is_formula(text.bytes());
                if needs_mark || !text.push_if_plain(out, separator) {
                    write_escaped(out, separator, text, needs_mark);
                }
            }
        }
        out.push(separator);
    }
    out.pop();
    // Readers pass over a blank line.
    if out.len() == start {
        out.extend_from_slice(b"\"\"");
    }
    out.push(b'\n');
}

/// What is not UTF-8 becomes U+FFFD, as a database would refuse the whole table for it.
fn write_escaped(out: &mut Vec<u8>, separator: u8, text: Text<'_>, needs_mark: bool) {
    let bytes = text.bytes();
    let needs_quotes =
        memchr::memchr3(separator, b'"', b'\n', bytes).is_some() || bytes.contains(&b'\r');
    out.extend(needs_quotes.then_some(b'"'));
    out.extend(needs_mark.then_some(b'\''));
    if !text.push_if_plain(out, b'"') {
        out.extend_from_slice(String::from_utf8_lossy(bytes).replace('"', "\"\"").as_bytes());
    }
    out.extend(needs_quotes.then_some(b'"'));
}

/// Whether a spreadsheet would compute it.
#[inline(always)]
fn is_formula(text: &[u8]) -> bool {
    match text {
        [b'+' | b'-', ..] => text != b"-" && !is_signed_number(text),
        _ => matches!(text, [b'=' | b'@' | b'\t' | b'\r', ..]),
    }
}

fn is_signed_number(text: &[u8]) -> bool {
    // Rust also reads `inf` and `nan`.
    !text.get(1).is_some_and(u8::is_ascii_alphabetic)
        && str::from_utf8(text).is_ok_and(|text| text.parse::<f64>().is_ok())
}
