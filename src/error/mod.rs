//! The errors of limits, grammars and syntax.

mod compile;
mod limits;
pub(crate) mod memory;
#[cfg(feature = "miette")]
pub(crate) mod miette;
mod syntax;

pub use compile::{CompileError, Problem};
pub use limits::{Limit, LimitError};
pub(crate) use syntax::{Cause, Mismatch, Opened, Place, write_all};
pub use syntax::{ParseError, Repair, SyntaxError};
