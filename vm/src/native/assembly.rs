//! What the assemblers have in common.

use super::plan::Place;

/// What an assembler makes.
pub struct Assembled {
    pub bytes: Vec<u8>,
    /// By place: its offset in `bytes`, if it has been given one.
    pub addresses: Vec<Option<usize>>,
}

impl Assembled {
    pub fn address(&self, place: Place) -> Option<usize> {
        self.addresses[place.index()]
    }
}
