//! Why a stream ends early.

use std::io;

use crate::error::{LimitError, SyntaxError, write_all};

/// What ends [`Records`](crate::Records) before the end of the stream.
///
/// ```
/// let mut lines = pegma::Pattern::compile(r"[0-9]+ '\n'")?.records("1\n2x\n".as_bytes());
/// assert!(lines.next().unwrap().is_ok());
/// let error = lines.next().unwrap().unwrap_err();
/// assert_eq!((error.errors()[0].offset(), error.errors()[0].line()), (3, 2));
/// assert!(lines.next().is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// A record does not match, or matches nothing. Places count from the start of the stream.
    #[error(fmt = write_all)]
    Syntax(Vec<SyntaxError>),
    /// A limit was reached, so whether it matches is unknown.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The reader failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// A group in a look-around of PCRE's took text from outside the record that starts at this offset.
    /// A record holds only its own.
    #[error(
        "the record at byte {0} captures text outside itself, in a look-around; write `(?:…)` there"
    )]
    OuterCapture(u64),
}

impl StreamError {
    /// The syntax errors, in order. Empty for any other cause.
    pub fn errors(&self) -> &[SyntaxError] {
        match self {
            Self::Syntax(errors) => errors,
            Self::Limit(_) | Self::Io(_) | Self::OuterCapture(_) => &[],
        }
    }
}
