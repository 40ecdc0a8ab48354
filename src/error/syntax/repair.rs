//! What was done about an error.

use std::ops::Range;

/// What [`Pattern::repair`](crate::Pattern::repair) did at one place: it passed over some text, supplied what
/// was missing, or both.
///
/// ```
/// let repaired = pegma::Pattern::compile("json::document")?.repair("[1; 2]")?;
/// let repair = repaired.errors()[0].repair().unwrap();
/// assert_eq!((repair.range(), repair.inserted()), (2..3, &["','".to_owned()][..]));
/// assert_eq!(repair.replacement(), b",");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Repair {
    pub(crate) range: Range<usize>,
    pub(crate) inserted: Vec<String>,
    pub(crate) replacement: Vec<u8>,
    /// What a message calls the text passed over, and each thing supplied.
    pub(crate) passed: Option<String>,
    pub(crate) names: Vec<String>,
    /// Whether the first of those closes what the error says is opened.
    pub(crate) closes: bool,
    /// The limit on errors, if it passes over the rest because of that.
    pub(crate) limit: Option<usize>,
}

impl Repair {
    /// The bytes that it passes over. If there are none, it is the empty range where it supplies something.
    /// That may be before the error's offset, since a mistake can show late.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// What it supplies, in order, spelled as [`SyntaxError::expected`](crate::SyntaxError::expected) is.
    pub fn inserted(&self) -> &[String] {
        &self.inserted
    }

    /// A text for its [`range`](Self::range): a sample of each thing [inserted](Self::inserted), and a space where
    /// two tokens would run together. With those of all its repairs, the input matches.
    pub fn replacement(&self) -> &[u8] {
        &self.replacement
    }

    /// Whether it passes over all the rest of the input, because of the [limit on
    /// errors](crate::Limits::errors). It is then no fix to offer.
    pub fn is_past_limit(&self) -> bool {
        self.limit.is_some()
    }
}
