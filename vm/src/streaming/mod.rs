//! Input that is still arriving.
//!
//! A *fed* run executes the same program as any other, but never sees the end: an instruction that
//! would look there first waits for more. So the run goes on where it stood, and whatever it finds or
//! remembers holds for every continuation.

mod wait;

use crate::Exhausted;
pub(crate) use wait::{is_settled, settle};

/// The source of a fed run's input.
pub trait Feed {
    /// All that has arrived.
    fn input(&self) -> &[u8];

    /// Waits for more, and appends it without moving the rest. False ends the run with
    /// [`Exhausted::Input`].
    fn fetch(&mut self) -> bool;
}

/// One to which nothing is added.
impl Feed for &[u8] {
    fn input(&self) -> &[u8] {
        self
    }

    fn fetch(&mut self) -> bool {
        false
    }
}

/// A feed that is held to its contract, since the engines keep pointers into its input.
pub(crate) struct Supply<'a> {
    feed: &'a mut dyn Feed,
    /// The address and length of the input, as it was last given out.
    address: usize,
    len: usize,
}

impl<'a> Supply<'a> {
    #[inline]
    pub(crate) fn new(feed: &'a mut dyn Feed) -> Self {
        let input = feed.input();
        Self { address: input.as_ptr().addr(), len: input.len(), feed }
    }

    /// It begins where it always has, and is no shorter.
    #[inline]
    pub(crate) fn input(&mut self) -> Result<&[u8], Exhausted> {
        let input = self.feed.input();
        if input.as_ptr().addr() != self.address || input.len() < self.len {
            return Err(Exhausted::Input);
        }
        self.len = input.len();
        Ok(input)
    }

    fn fetch(&mut self) -> Result<(), Exhausted> {
        if self.feed.fetch() { Ok(()) } else { Err(Exhausted::Input) }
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
