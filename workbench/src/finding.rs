//! What a check can be asked for, and what it gives.

use pegma_compiler::diagnostic::Diagnostic;

/// How to compare a grammar with its reading as EBNF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ebnf {
    /// By the first character alone, ignoring predicates.
    Ll1,
    /// As far ahead as a bound allows, and with predicates.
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
