//! Limits on a match, and what a match used.

use pegma_vm::MemoryLimits;

/// How much one match, search or record may use. Reaching a limit is a
/// [`LimitError`](crate::LimitError), never "no match".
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
    pub(crate) errors: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            memory: MemoryLimits { stack: 512 << 20, memo: 1 << 30, results: 1 << 30 },
            steps: None,
            record: 256 << 20,
            errors: 100,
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

    /// The most places that [`repair`](crate::Pattern::repair) mends. The default is 100. Reaching it is no
    /// `LimitError`: the rest of the input is one `%error`, and one more error says so.
    ///
    /// ```
    /// let json = pegma::Pattern::compile("json::document")?.with_limits(pegma::Limits::default().errors(1));
    /// let repaired = json.repair("[[1 2], [3 4], [5 6]]")?;
    /// assert_eq!(repaired.errors()[1].repair().unwrap().range(), 11..21);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn errors(self, errors: usize) -> Self {
        Self { errors, ..self }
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
    pub(super) steps: u64,
    pub(super) stack_bytes: usize,
    pub(super) memo_bytes: usize,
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
