//! The choices that a builder offers.

use std::fmt;

use pegma_compiler::Passes;
use pegma_vm::{Memo, Tuning};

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
            probe_margin: 32,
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

/// Its name in lower case.
impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
