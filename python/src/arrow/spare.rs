//! The memory of views that have been dropped, kept for the next call. Fresh pages for a large result
//! take half as long as finding it does.

use std::sync::{Mutex, MutexGuard, PoisonError};

use arrow_buffer::{Buffer, ScalarBuffer, ToByteSlice};
use bytes::Bytes;

/// The allocator reuses a smaller vector by itself.
const LEAST_BYTES: usize = 1 << 20;
const MOST_BYTES_IN_ALL: usize = 256 << 20;

/// Each is empty.
fn spare() -> MutexGuard<'static, Vec<Vec<u128>>> {
    static SPARE: Mutex<Vec<Vec<u128>>> = Mutex::new(Vec::new());
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An empty vector with room for `len` views. What is kept for another size is freed.
pub fn take(len: usize) -> Vec<u128> {
    let mut spare = spare();
    spare.retain(|views| (len..2 * len).contains(&views.capacity()));
    spare.pop().unwrap_or_else(|| Vec::with_capacity(len))
}

/// `views` as a buffer that gives its memory back here.
pub fn lend(views: Vec<u128>) -> ScalarBuffer<u128> {
    match size_of_val(&*views) {
        ..LEAST_BYTES => views.into(),
        _ => Buffer::from(Bytes::from_owner(Lent(views))).into(),
    }
}

struct Lent(Vec<u128>);

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        self.0.to_byte_slice()
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        let mut spare = spare();
        let views: usize = spare.iter().chain([&self.0]).map(Vec::capacity).sum();
        if views * size_of::<u128>() <= MOST_BYTES_IN_ALL {
            self.0.clear();
            spare.push(std::mem::take(&mut self.0));
        }
    }
}
