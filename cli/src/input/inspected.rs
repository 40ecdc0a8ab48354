//! A reader that shows what passes through it, in whole characters.

use std::io::{self, Read};

pub struct Inspected<R, F> {
    reader: R,
    inspect: F,
    /// A character that the last read cut short.
    unseen: Vec<u8>,
}

impl<R: Read, F: FnMut(&[u8])> Inspected<R, F> {
    pub fn new(reader: R, inspect: F) -> Self {
        Self { reader, inspect, unseen: Vec::new() }
    }
}

impl<R: Read, F: FnMut(&[u8])> Read for Inspected<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        self.unseen.extend(&buffer[..len]);
        let is_cut = |at: &usize| {
            str::from_utf8(&self.unseen[*at..])
                .is_err_and(|error| len > 0 && error.error_len().is_none())
        };
        let end = self.unseen.len();
        let whole = (end.saturating_sub(3)..end).rfind(is_cut).unwrap_or(end);
        (self.inspect)(&self.unseen[..whole]);
        self.unseen.drain(..whole);
        Ok(len)
    }
}
