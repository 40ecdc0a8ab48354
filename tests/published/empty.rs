//! Cargo demands a target.
