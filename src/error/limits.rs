//! Limits on a match, and what a match used.

use std::collections::TryReserveError;

use pegma_compiler::message::{Message, Setting};
use pegma_vm::MemoryLimits;

/// How much one match, search or record may use. Reaching a limit is a [`LimitError`], never "no match".
///
/// ```
/// use pegma::{Limit, Limits, Pattern};
///
/// let nest = Pattern::compile("N <- '(' N? ')'")?.with_limits(Limits::default().stack(4096));
/// assert_eq!(nest.matches(&"(".repeat(100_000)).unwrap_err().limit(), Limit::Stack);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Limits {
    pub(crate) memory: MemoryLimits,
    pub(crate) steps: Option<u64>,
    pub(crate) record: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            memory: MemoryLimits { stack: 512 << 20, memo: 1 << 30, results: 1 << 30 },
            steps: None,
            record: 256 << 20,
        }
    }
}

impl Limits {
    /// The most bytes for the machine's stack, which nesting fills. The default is 512 MiB.
    pub fn stack(mut self, bytes: usize) -> Self {
        self.memory.stack = bytes;
        self
    }

    /// The most bytes for remembered results. The default is 1 GiB.
    pub fn memo(mut self, bytes: usize) -> Self {
        self.memory.memo = bytes;
        self
    }

    /// The most bytes for nodes and captures, at 16 each, and for recovered errors, at about 200.
    /// The default is 1 GiB.
    pub fn results(mut self, bytes: usize) -> Self {
        self.memory.results = bytes;
        self
    }

    /// The most [steps](Usage::steps). By default there is no limit where time is sure to be
    /// linear, and otherwise it is 2²⁷ plus 256 for each byte of input.
    ///
    /// ```
    /// let slow = pegma::Pattern::compile("([a-z]* '!' / .)*")?;
    /// let slow = slow.with_limits(pegma::Limits::default().steps(100));
    /// assert_eq!(slow.matches(&"x".repeat(1000)).unwrap_err().limit(), pegma::Limit::Steps);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// The most bytes that one of a stream's [records](crate::Pattern::records) may take or look at.
    /// The default is 256 MiB.
    ///
    /// ```
    /// use pegma::{Limit, Limits, Pattern, StreamError};
    ///
    /// let line = Pattern::compile(r"[^\n]* '\n'")?.with_limits(Limits::default().record(80));
    /// let endless = line.records(std::io::repeat(b'x')).next().unwrap();
    /// assert!(matches!(endless, Err(StreamError::Limit(error)) if error.limit() == Limit::Record));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn record(self, bytes: usize) -> Self {
        Self { record: bytes, ..self }
    }
}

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

/// What one match used. The figures depend on the options and may change between releases.
///
/// ```
/// let nest = pegma::Pattern::compile("N <- '(' N? ')'")?;
/// let [shallow, deep] = [10, 100_000].map(|depth| nest.measure(&"(".repeat(depth)));
/// assert!(shallow?.stack_bytes() < deep?.stack_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Usage {
    pub(crate) steps: u64,
    pub(crate) stack_bytes: usize,
    pub(crate) memo_bytes: usize,
}

impl Usage {
    /// The work that counts toward [`Limits::steps`]. It is what a run throws away: each backtrack,
    /// and each byte that was read and then given back, by the grammar or by a search.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The bytes allocated for the machine's stack.
    pub fn stack_bytes(&self) -> usize {
        self.stack_bytes
    }

    /// The bytes allocated for remembered results.
    pub fn memo_bytes(&self) -> usize {
        self.memo_bytes
    }
}
