//! The two layouts of a column of results. Both hold bytes.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, BinaryViewArray, GenericBinaryArray, OffsetSizeTrait};
use arrow_buffer::{Buffer, NullBuffer, OffsetBuffer};

use super::import::Row;

/// The longest text that a view holds itself.
const INLINE: usize = 12;

pub trait Column: Send {
    fn with_rows(rows: usize) -> Self;
    /// Adds a part of `row`. A null is added as an empty one.
    fn push(&mut self, row: Row<'_>, part: Range<usize>);
    /// `buffers` are those that the rows are in.
    fn finish(self, nulls: Option<NullBuffer>, buffers: &Arc<[Buffer]>) -> ArrayRef;
}

/// Copies of the texts, one after another.
pub struct Copies<O> {
    ends: Vec<O>,
    bytes: Vec<u8>,
}

impl<O: OffsetSizeTrait> Column for Copies<O> {
    fn with_rows(rows: usize) -> Self {
        let mut ends = with_huge_pages(rows + 1);
        ends.push(O::zero());
        Self { ends, bytes: Vec::new() }
    }

    #[inline]
    fn push(&mut self, row: Row<'_>, part: Range<usize>) {
        self.bytes.extend_from_slice(&row.bytes[part]);
        self.ends.push(O::usize_as(self.bytes.len()));
    }

    fn finish(mut self, nulls: Option<NullBuffer>, _: &Arc<[Buffer]>) -> ArrayRef {
        self.bytes.shrink_to_fit();
        Arc::new(GenericBinaryArray::new(
            OffsetBuffer::new(self.ends.into()),
            self.bytes.into(),
            nulls,
        ))
    }
}

/// Views of the input's own buffers. In a view, the length comes first. After it stands a short text
/// padded with zeros, or else four bytes of the text, the index of its buffer, and its offset there.
pub struct Views(Vec<u128>);

impl Column for Views {
    fn with_rows(rows: usize) -> Self {
        Self(with_huge_pages(rows))
    }

    #[inline]
    fn push(&mut self, row: Row<'_>, part: Range<usize>) {
        let (rest, len) = (&row.bytes[part.start..], part.len());
        assert!(len <= rest.len());
        let head = u128::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(|| padded(rest)));
        let body = match len {
            ..=INLINE => head & ((1 << (8 * len)) - 1),
            _ => {
                let offset = row.offset + part.start as u32;
                head & 0xFFFF_FFFF | u128::from(row.buffer) << 32 | u128::from(offset) << 64
            }
        };
        self.0.push(body << 32 | len as u128);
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

/// An empty vector. The faults of small pages would take as long as the matching.
fn with_huge_pages<T>(capacity: usize) -> Vec<T> {
    let mut vector = Vec::<T>::with_capacity(capacity);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = vector.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let len = (capacity * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: the range is within the vector, and advice changes no contents.
            unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
    vector
}
