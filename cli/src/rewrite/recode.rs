//! Carries edits from decoded text back to a file's own bytes, leaving all other bytes alone.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::Edits;

/// The edits of `raw` that have the effect of `edits` on `text`, which `raw` decodes to.
pub fn recode(
    edits: &Edits,
    text: &[u8],
    raw: &[u8],
    encoding: &'static Encoding,
) -> Result<Edits, String> {
    let refusal = |cause: &str| format!("left unchanged: {cause} in {}", encoding.name());
    let is_damaged = encoding.decode_without_bom_handling(raw).1;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut read, mut decoded) = (0, 0);
    let mut locate = |offset: usize| {
        while decoded < offset && read < raw.len() {
            // No byte decodes to more than four, so a long stride cannot pass the offset.
            let stride = ((offset - decoded) / 8).clamp(1, 256).min(raw.len() - read);
            let (block, is_last) = (&raw[read..read + stride], read + stride == raw.len());
            let (_, taken, written, _) = decoder.decode_to_utf8(block, &mut [0; 2048], is_last);
            (read, decoded) = (read + taken, decoded + written);
        }
        read
    };
    let mut recoded = Edits::default();
    for (range, new) in edits.iter() {
        let new = str::from_utf8(new)
            .ok()
            .filter(|new| !(is_damaged && new.contains(char::REPLACEMENT_CHARACTER)));
        let new = new.ok_or_else(|| refusal("a match holds bytes that mean nothing"))?;
        let bytes =
            encode(new, encoding).ok_or_else(|| refusal("the replacement cannot be written"))?;
        recoded.push(locate(range.start)..locate(range.end), |out| out.extend(bytes));
    }
    // An encoding with modes, or a damaged character beside a match, could still go wrong.
    let result: Vec<_> = recoded.pieces(raw).flatten().copied().collect();
    let (decoded, _) = encoding.decode_without_bom_handling(&result);
    let is_right = decoded.as_bytes().iter().eq(edits.pieces(text).flatten());
    if is_right { Ok(recoded) } else { Err(refusal("the result cannot be written")) }
}

fn encode(text: &str, encoding: &'static Encoding) -> Option<Vec<u8>> {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes_of = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(bytes_of).collect());
    }
    let (bytes, _, is_lossy) = encoding.encode(text);
    (!is_lossy).then(|| bytes.into_owned())
}
