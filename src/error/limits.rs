//! A limit that was reached.

use std::collections::TryReserveError;

use pegma_compiler::message::{Message, Setting};

#[cfg(doc)]
use crate::Limits;

/// One of the [`Limits`], or one that is fixed.
///
/// ```
/// let each = pegma::Pattern::compile("{.}*")?;
/// let each = each.with_limits(pegma::Limits::default().results(1024));
/// let error = each.matches(&"x".repeat(1000)).unwrap_err();
/// assert_eq!(error.limit(), pegma::Limit::Results);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
// A result whose error begins with a byte is copied byte by byte, which slows each match.
#[repr(u64)]
pub enum Limit {
    /// [`Limits::stack`]
    Stack,
    /// [`Limits::memo`]
    Memo,
    /// [`Limits::results`]
    Results,
    /// [`Limits::steps`]
    Steps,
    /// A tree, or a match with captures or labels, covers less than 4 GiB.
    Offsets,
    /// After a round of `e{n}` that matches nothing, at most 2²⁰ more may follow.
    EmptyRounds,
    /// [`Limits::record`]
    Record,
    /// The system gave no more memory, before any other limit was reached.
    Memory,
    /// A regex is compiled again to find a match other than its first, and is then too large.
    Grammar,
}

/// A limit was reached, or memory ran out before it, so whether the input matches is unknown.
///
/// ```
/// let each = pegma::Pattern::compile("{.}*")?;
/// let each = each.with_limits(pegma::Limits::default().results(1024));
/// let error = each.matches(&"x".repeat(1000)).unwrap_err();
/// assert_eq!(error.value(), 1024);
/// assert!(error.to_string().starts_with("results limit of 1024 bytes reached"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{}", self.message())]
pub struct LimitError {
    pub(crate) limit: Limit,
    pub(crate) value: u64,
}

impl LimitError {
    pub(crate) const OFFSETS: Self = Self { limit: Limit::Offsets, value: u32::MAX as u64 };

    pub(crate) const GRAMMAR: Self = Self { limit: Limit::Grammar, value: 0 };

    /// That of [`Limit::Memory`], for code that builds on a result and runs out of memory itself.
    pub const MEMORY: Self = Self { limit: Limit::Memory, value: 0 };

    /// For `map_err`.
    pub(crate) fn of_memory(_: TryReserveError) -> Self {
        Self::MEMORY
    }

    /// Which limit.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    /// Its value, in bytes, steps or rounds. That of [`Limit::Memory`] and [`Limit::Grammar`] is 0.
    pub fn value(&self) -> u64 {
        self.value
    }

    /// For a binding: what it displays as, with the option that raises the limit.
    #[doc(hidden)]
    pub fn message(&self) -> Message {
        let Self { limit, value } = *self;
        let amount = match value {
            _ if limit == Limit::Steps => value.to_string(),
            1.. if value.is_multiple_of(1 << 20) => format!("{} MiB", value >> 20),
            _ => format!("{value} bytes"),
        };
        let settable = |name, cause| {
            let text = Message::from(format!("{name} limit of {amount} reached: {cause}"));
            text.advise("; raise it with ", Setting::Limit(name), "")
        };
        match limit {
            Limit::Stack => settable("stack", "the input nests too deeply"),
            Limit::Memo => settable("memo", "too many results must be remembered"),
            Limit::Results => settable("results", "there are too many nodes, captures or errors"),
            Limit::Steps => settable("steps", "the grammar backtracks too much"),
            Limit::Record => settable("record", "a record is too long, or does not end"),
            Limit::EmptyRounds => Message::from(format!(
                "a count in the input asks for more than {value} rounds of what matches nothing"
            )),
            Limit::Memory => Message::from(
                "out of memory: the system gives no more; split the input, or let the process have more",
            ),
            Limit::Grammar => "the regex is too large to look for a match beyond its first".into(),
            Limit::Offsets => Message::from(
                "a tree, or a match with captures, must cover less than 4 GiB; split the input",
            ),
        }
    }
}
