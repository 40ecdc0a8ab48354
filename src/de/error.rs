//! Why a result does not fit a type.

use std::fmt;
use std::ops::Range;

use pegma_compiler::printable::escape_controls;

use crate::error::LimitError;
use crate::text::Position;

/// A match or a node does not fit the type that was asked for. It needs the feature `serde`.
///
/// ```
/// let list = pegma::Pattern::compile("<~ N (',' N)*   N <- [0-9]+")?;
/// let error = list.parse("1,\n 300")?.deserialize::<Vec<u8>>().unwrap_err();
/// assert_eq!((error.line(), error.column(), error.range()), (2, 2, 4..7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{} at line {}, column {}", self.message(), self.line(), self.column())]
pub struct DeserializeError(Box<Details>);

/// They are boxed, so that each level of a deep result passes back little.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Details {
    message: String,
    range: Range<usize>,
    position: Position,
    limit: Option<LimitError>,
}

impl DeserializeError {
    pub(super) fn at(
        mut self,
        range: Range<usize>,
        locate: impl FnOnce(usize) -> Position,
    ) -> Self {
        (self.0.position, self.0.range) = (locate(range.start), range);
        self
    }

    pub(super) fn of_limit(limit: LimitError) -> Self {
        let mut error: Self = serde::de::Error::custom(limit);
        error.0.limit = Some(limit);
        error
    }

    /// The limit that was reached in finding the nodes of a match or what was skipped, if that is the
    /// cause.
    ///
    /// ```
    /// let digits = pegma::Pattern::compile("all:Digit+   Digit <- [0-9]")?;
    /// let digits = digits.with_limits(pegma::Limits::default().results(1024));
    /// let long = "1".repeat(1000);
    /// let error = digits.matches(&long)?.unwrap().deserialize::<Vec<u8>>().unwrap_err();
    /// assert_eq!(error.limit_error().map(|error| error.limit()), Some(pegma::Limit::Results));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn limit_error(&self) -> Option<LimitError> {
        self.0.limit
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The bytes of the node or capture that does not fit.
    pub fn range(&self) -> Range<usize> {
        self.0.range.clone()
    }

    /// The line where that starts, from 1.
    pub fn line(&self) -> usize {
        self.0.position.line()
    }

    /// The column in characters where it starts, from 1.
    pub fn column(&self) -> usize {
        self.0.position.column()
    }
}

impl serde::de::Error for DeserializeError {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        let message = escape_controls(&message.to_string());
        Self(Box::new(Details { message, range: 0..0, position: Position::START, limit: None }))
    }
}

pub(super) type Result<T> = std::result::Result<T, DeserializeError>;
