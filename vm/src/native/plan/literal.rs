//! How to compare a literal by a few wide loads.

/// The `width` bytes at `offset`, as a little-endian number.
#[derive(Debug, PartialEq)]
pub struct Piece {
    pub offset: i32,
    /// 1, 2, 4 or 8.
    pub width: usize,
    pub value: i64,
}

/// Pieces that lie within `bytes`, and cover all of them but the first, which is known.
pub fn pieces(bytes: &[u8]) -> impl Iterator<Item = Piece> {
    let (len, mut done) = (bytes.len(), 1);
    std::iter::from_fn(move || {
        // A wide piece may overlap bytes that are checked already.
        let fits = |&width: &usize| width <= len && width / 2 < len - done;
        let width = [8, 4, 2, 1].into_iter().find(fits)?;
        let at = done.min(len - width);
        done = at + width;
        let value = bytes[at..done].iter().rfold(0, |word, &byte| word << 8 | i64::from(byte));
        Some(Piece { offset: at as i32, width, value })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fewest_pieces_cover_a_literal() {
        let places = |text: &str| -> Vec<_> {
            pieces(text.as_bytes()).map(|piece| (piece.offset, piece.width)).collect()
        };
        assert_eq!(places("a"), []);
        assert_eq!(places("if"), [(1, 1)]);
        assert_eq!(places("true"), [(0, 4)]);
        assert_eq!(places("extends"), [(1, 4), (5, 2)]);
        assert_eq!(places("synchronized"), [(1, 8), (8, 4)]);
        assert_eq!(pieces(b"for").next(), Some(Piece { offset: 1, width: 2, value: 0x726F }));
    }
}
