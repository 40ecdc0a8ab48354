//! The two layouts of a column of results. Both hold bytes.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, BinaryViewArray, GenericBinaryArray, OffsetSizeTrait};
use arrow_buffer::{Buffer, NullBuffer, OffsetBuffer};
use pegma::LimitError;
use pegma::binding::append;

use super::import::Row;

/// The longest text that a view holds itself.
const INLINE: usize = 12;
/// By the length of a text. A shift of 128 bits is slower.
const MASKS: [u128; INLINE + 1] = {
    let (mut masks, mut len) = ([0; INLINE + 1], 0);
    while len <= INLINE {
        masks[len] = (1 << (8 * len)) - 1;
        len += 1;
    }
    masks
};

pub trait Column: Send {
    /// What it takes for each row, beside any copy of the text.
    const ROW_BYTES: usize;
    fn with_rows(rows: usize) -> Self;
    /// Adds a part of `row`. A null is added as an empty one.
    fn push(&mut self, row: Row<'_>, part: Range<usize>) -> Result<(), LimitError>;
    /// `buffers` are those that the rows are in.
    fn finish(self, nulls: Option<NullBuffer>, buffers: &Arc<[Buffer]>) -> ArrayRef;
}

/// Copies of the texts, one after another.
pub struct Copies<O> {
    ends: Vec<O>,
    bytes: Vec<u8>,
}

impl<O: OffsetSizeTrait> Column for Copies<O> {
    const ROW_BYTES: usize = size_of::<O>();

    fn with_rows(rows: usize) -> Self {
        let mut ends = Vec::with_capacity(rows + 1);
        ends.push(O::zero());
        Self { ends, bytes: Vec::new() }
    }

    #[inline]
    fn push(&mut self, row: Row<'_>, part: Range<usize>) -> Result<(), LimitError> {
        append(&mut self.bytes, &row.bytes[part])?;
        self.ends.push(O::usize_as(self.bytes.len()));
        Ok(())
    }

    fn finish(mut self, nulls: Option<NullBuffer>, _: &Arc<[Buffer]>) -> ArrayRef {
        self.bytes.shrink_to_fit();
        let offsets = OffsetBuffer::new(self.ends.into());
        Arc::new(GenericBinaryArray::new(offsets, self.bytes.into(), nulls))
    }
}

/// Views of the input's own buffers. In a view, the length comes first. After it stands a short text
/// padded with zeros, or else four bytes of the text, the index of its buffer, and its offset there.
pub struct Views(Vec<u128>);

impl Column for Views {
    const ROW_BYTES: usize = size_of::<u128>();

    fn with_rows(rows: usize) -> Self {
        Self(Vec::with_capacity(rows))
    }

    #[inline]
    fn push(&mut self, row: Row<'_>, part: Range<usize>) -> Result<(), LimitError> {
        let (rest, len) = (&row.bytes[part.start..], part.len());
        assert!(len <= rest.len());
        let head = u128::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(|| padded(rest)));
        let body = match len {
            ..=INLINE => head & MASKS[len],
            _ => {
                let offset = row.offset + part.start as u32;
                head & 0xFFFF_FFFF | u128::from(row.buffer) << 32 | u128::from(offset) << 64
            }
        };
        self.0.push(body << 32 | len as u128);
        Ok(())
    }

    fn finish(self, nulls: Option<NullBuffer>, buffers: &Arc<[Buffer]>) -> ArrayRef {
        // SAFETY: each view is of a part of a row, and a row with a part that is not inline lies in
        // `buffers` where it says. A check would read the input again, for a third more time.
        Arc::new(unsafe { BinaryViewArray::new_unchecked(self.0.into(), buffers.clone(), nulls) })
    }
}

#[inline]
fn padded(short: &[u8]) -> [u8; 16] {
    let mut bytes = [0; 16];
    bytes[..short.len()].copy_from_slice(short);
    bytes
}
