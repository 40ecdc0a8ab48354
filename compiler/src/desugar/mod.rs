//! Operators that stand for others.

pub(crate) mod match_boundary;
