//! Readers that give their bytes in pieces.

use std::cell::Cell;
use std::io::{self, Read};

/// Ends a read at each of some offsets.
pub struct Pieces<'a> {
    input: &'a [u8],
    cuts: Box<dyn Iterator<Item = usize> + 'a>,
    next_cut: usize,
    /// How much has been given, and one more once the end has.
    given: &'a Cell<usize>,
}

impl<'a> Pieces<'a> {
    /// `cuts` ascend.
    pub fn new(
        input: &'a [u8],
        cuts: impl Iterator<Item = usize> + 'a,
        given: &'a Cell<usize>,
    ) -> Self {
        given.set(0);
        Self { input, cuts: Box::new(cuts), next_cut: 0, given }
    }
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let at = self.given.get();
        assert!(at <= self.input.len() && !buffer.is_empty(), "a needless read");
        while self.next_cut <= at {
            self.next_cut = self.cuts.next().unwrap_or(usize::MAX);
        }
        let len = (&self.input[at..self.next_cut.min(self.input.len())]).read(buffer)?;
        self.given.set(at + len.max(1));
        Ok(len)
    }
}
