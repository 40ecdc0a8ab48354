//! The choices that a builder offers.

use std::fmt;

use pegma_compiler::Passes;
use pegma_vm::{Policy, Tuning};

/// How a pattern's programs are built and run. None of this changes a result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) engine: Engine,
    pub(crate) memo: Memo,
    pub(crate) passes: Passes,
    pub(crate) heartbeat: Option<fn()>,
    /// Tests shrink this and the rest, to bring on at once what only a large input would.
    pub(crate) tuning: Tuning,
    /// The work, in bytes of input, that [`Engine::Auto`] interprets.
    pub(crate) native_after: Option<usize>,
    /// The steps that a search may throw away before it turns to an automaton.
    pub(crate) search_budget: Option<u32>,
    /// How many bytes before a failure the runs that explain it begin to take notes.
    pub(crate) probe_margin: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            memo: Memo::Auto,
            passes: Passes::ALL,
            heartbeat: None,
            tuning: Tuning::USUAL,
            native_after: None,
            search_budget: None,
            probe_margin: 256,
        }
    }
}

/// When results are remembered, so that backtracking does not compute them again.
/// Every choice gives the same results.
///
/// ```
/// let nest = pegma::Pattern::builder().memo(pegma::Memo::Packrat).compile("N <- '(' N? ')'")?;
/// assert!(nest.validate("(())").is_ok());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Memo {
    /// Where backtracking shows that they repeat. Time is linear in the input.
    #[default]
    Auto,
    /// Never. Time can be exponential, up to the limit on steps.
    Off,
    /// From the start, for rules and loops. Time is linear in the input.
    Packrat,
    /// The last so many results of each rule, with their nodes and captures. No more is kept for a
    /// longer input, and time has no guarantee.
    Recent(usize),
}

impl Memo {
    #[inline]
    pub(super) fn policy(self) -> Policy {
        match self {
            Self::Auto => Policy::Repeats,
            Self::Off => Policy::Nothing,
            Self::Packrat => Policy::Everything,
            Self::Recent(count) => Policy::Recent(count),
        }
    }
}

/// What runs the bytecode. Every choice gives the same results.
///
/// ```
/// let word = pegma::Pattern::builder().engine(pegma::Engine::Interpreter).compile("[a-z]+")?;
/// assert!(word.validate("portable").is_ok());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The interpreter, until the work so far repays native code and that is available.
    #[default]
    Auto,
    /// Always the interpreter.
    Interpreter,
    /// Native code from the start. Compiling fails where there is none.
    Native,
}

/// As `auto`, `off`, `packrat` or `recent:2`.
impl fmt::Display for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Recent(count) => write!(f, "recent:{count}"),
            _ => lowercase(self, f),
        }
    }
}

/// Its name in lower case.
impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        lowercase(self, f)
    }
}

fn lowercase(variant: &dyn fmt::Debug, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.pad(&format!("{variant:?}").to_lowercase())
}
