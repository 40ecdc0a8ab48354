//! Input that arrives in pieces.

mod partial;

pub use partial::Partial;
