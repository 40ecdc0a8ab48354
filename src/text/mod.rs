//! Inputs, places in them, and how a part of one is shown.

mod input;
pub(crate) mod offsets;
mod position;
mod snippet;

pub(crate) use input::sealed;
pub use input::{Input, Text};
pub use position::Position;
pub(crate) use position::{Positions, positions_of};
pub(crate) use snippet::{Mark, Snippet};
