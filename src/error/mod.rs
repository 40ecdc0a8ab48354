//! The errors of limits, grammars and syntax.

pub(crate) mod compile;
pub(crate) mod limits;
pub mod memory;
#[cfg(feature = "miette")]
mod miette;
pub(crate) mod syntax;
