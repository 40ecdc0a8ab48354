//! Inputs, places in them, and how a part of one is shown.

pub(crate) mod input;
pub(crate) mod offsets;
pub(crate) mod position;
pub(crate) mod snippet;
