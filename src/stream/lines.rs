//! Line numbers, which are counted only when one is asked for or the bytes must go. A count for each
//! record would take as long as matching a short one.

use std::sync::{Mutex, PoisonError};

/// An index into the buffer, and the line breaks in the stream before it. It only moves on.
#[derive(Default)]
pub(super) struct LineCounter(Mutex<(usize, u64)>);

impl LineCounter {
    /// The line on which `passed` ends, which is the start of the buffer.
    pub(super) fn line_after(&self, passed: &[u8]) -> u64 {
        let (at, breaks) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *breaks += bytecount::count(&passed[*at..], b'\n') as u64;
        *at = passed.len();
        *breaks + 1
    }

    /// Before the buffer loses its first `dropped` bytes, which are a part of `passed`.
    pub(super) fn slide(&mut self, passed: &[u8], dropped: usize) {
        *self = Self(Mutex::new((passed.len() - dropped, self.line_after(passed) - 1)));
    }
}
