//! What a check can be asked for, and what it gives.

use pegma_compiler::diagnostic::Diagnostic;

/// How a check compares a grammar with the same text read as EBNF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ebnf {
    /// By the first character alone, ignoring predicates.
    Ll1,
    /// As far ahead as a bound allows, with predicates, and with a search for witnesses.
    Deep,
}

/// A remark on a grammar that compiles.
pub struct Finding {
    /// Its code, place and text.
    pub diagnostic: Diagnostic,
    /// Whether it is more than a warning.
    pub is_error: bool,
    /// An input that the EBNF reading accepts and the PEG rejects.
    pub witness: Option<Vec<u8>>,
}
