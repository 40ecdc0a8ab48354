//! How a run can end.

use std::collections::TryReserveError;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// By `end` or `found`.
    Matched {
        /// The offset where the match begins.
        start: usize,
        /// The offset after its last byte.
        end: usize,
    },
    /// By failing with no backtrack entry left.
    Failed,
    /// By `stop`.
    Stopped,
}

/// Where one match of a [batch](crate::Native::run_batch) ends.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct MatchEnd {
    /// The offset after its last byte.
    pub at: usize,
    /// The records that it and those before it have logged.
    pub log_len: usize,
}

/// What a run ran out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// The limit on the stack, bindings or texts.
    Stack,
    /// The limit on remembered results.
    Memo,
    /// The limit on the log.
    Results,
    /// The system's memory, before any of those limits.
    Memory,
    /// Steps.
    Fuel,
    /// What [`MAX_EMPTY_ROUNDS`] allows.
    Rounds,
    /// The input of a [`Stream`](crate::Stream).
    Input,
}

impl From<TryReserveError> for Exhausted {
    fn from(_: TryReserveError) -> Self {
        Self::Memory
    }
}

/// The most rounds that a counted loop may have left after one that consumed nothing. The input
/// does not bound those, and each may log a node.
pub const MAX_EMPTY_ROUNDS: u32 = 1 << 20;
