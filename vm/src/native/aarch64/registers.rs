//! What each register holds.
//!
//! `x0` to `x4`, `x17` and `v0` to `v4` are free. A rule returns with `w0` not 0 if it failed, and a
//! service with its reply there. No flag lives from one op to the next.
#![allow(non_upper_case_globals, reason = "they read as in assembly")]

pub use super::encoding::*;

/// [`Word::Saved`](crate::native::plan::Word::Saved), where a service takes it.
pub const saved: Register = x2;
pub const symbol: Register = x5;
/// The position, as a pointer.
pub const pos: Register = x6;
/// The start of the input.
pub const start: Register = x7;
pub const end: Register = x8;
/// One vector before that.
pub const last_block: Register = x9;
/// The steps left.
pub const fuel: Register = x10;
/// The newest word of the backtrack stack.
pub const stack: Register = x11;
pub const stack_limit: Register = x12;
pub const log: Register = x13;
/// In bytes, as is `log_capacity`.
pub const log_len: Register = x14;
pub const log_capacity: Register = x15;
/// The [`State`](crate::native::state::State).
pub const state: Register = x19;
/// The return address of a routine, while that calls a service.
pub const link: Register = x20;
/// The tables after the code.
pub const data: Register = x21;
pub const guesses: Register = x22;
pub const modes: Register = x23;
pub const pending: Register = x24;
/// Vectors with this number in each byte.
pub const sevens: Register = v6;
pub const fifteens: Register = v7;
