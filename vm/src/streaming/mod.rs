//! Input that is still arriving.
//!
//! A *streaming* run executes the same program as any other, but never sees the end: an instruction that
//! would look there first waits for more. So the run goes on where it stood, and whatever it finds or
//! remembers holds for every continuation.

mod wait;

use crate::Exhausted;
pub(crate) use wait::{await_input, has_input};

/// The source of a streaming run's input.
pub trait Stream {
    /// All that has arrived.
    fn input(&self) -> &[u8];

    /// Waits for more, and appends it without moving the rest. False ends the run with
    /// [`Exhausted::Input`].
    fn fetch(&mut self) -> bool;
}

/// One to which nothing is added.
impl Stream for &[u8] {
    fn input(&self) -> &[u8] {
        self
    }

    fn fetch(&mut self) -> bool {
        false
    }
}

/// A stream that is held to its contract, since the engines keep pointers into its input.
pub(crate) struct PinnedStream<'a> {
    stream: &'a mut dyn Stream,
    /// The address and length of the input, as it was last given out.
    address: usize,
    len: usize,
}

impl<'a> PinnedStream<'a> {
    #[inline]
    pub(crate) fn new(stream: &'a mut dyn Stream) -> Self {
        let input = stream.input();
        Self { address: input.as_ptr().addr(), len: input.len(), stream }
    }

    /// It begins where it always has, and is no shorter.
    #[inline]
    pub(crate) fn input(&mut self) -> Result<&[u8], Exhausted> {
        let input = self.stream.input();
        if input.as_ptr().addr() != self.address || input.len() < self.len {
            return Err(Exhausted::Input);
        }
        self.len = input.len();
        Ok(input)
    }

    fn fetch(&mut self) -> Result<(), Exhausted> {
        if self.stream.fetch() { Ok(()) } else { Err(Exhausted::Input) }
    }

    /// Waits for the byte at `at`.
    pub(crate) fn byte(&mut self, at: usize) -> Result<u8, Exhausted> {
        loop {
            if let Some(&byte) = self.input()?.get(at) {
                return Ok(byte);
            }
            self.fetch()?;
        }
    }
}
