//! What each register holds.
//!
//! `eax` is the symbol, `r9d` is 256 and `r11` is the start of the input. `rcx`, `rdx`, `rsi`,
//! `rdi` and the vector registers are free. A rule returns with the carry flag set if it failed.
#![allow(non_upper_case_globals, reason = "they read as in assembly")]

pub use super::assembler::*;

/// The position, as a pointer.
pub const pos: Register = rbx;
/// The end of the input.
pub const end: Register = r12;
/// One vector before that.
pub const last_block: Register = r8;
/// The steps left.
pub const fuel: Register = r13;
/// The [`State`](crate::native::state::State).
pub const state: Register = r14;
/// The tables after the code.
pub const data: Register = r15;
pub const log: Register = r10;
/// In bytes.
pub const log_len: Register = rbp;
