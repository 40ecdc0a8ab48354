//! The verdict of a parse, with its tree and its errors.

use derive_where::derive_where;

use super::non_empty::NonEmpty;
use crate::error::{ParseError, SyntaxError};
use crate::text::Text;
use crate::tree::Tree;

/// All that a parse could tell, from [`Pattern::recover`](crate::Pattern::recover).
///
/// ```
/// let list = pegma::Pattern::compile("List <- (Item@Skip ';')*  Item <- [0-9]+  Skip <- [^;]+")?;
/// let result = list.recover("1;x;3;")?;
/// assert_eq!(result.errors()[0].label(), Some("Skip"));
/// assert_eq!(result.tree().unwrap().root().unwrap().children().count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[derive_where(Clone, PartialEq, Eq)]
pub struct Recovery<'t, T: Text + ?Sized = str>(pub(crate) Verdict<'t, T>);

/// A failure has an error, and a match has a tree.
#[derive(Debug)]
#[derive_where(Clone, PartialEq, Eq)]
pub(crate) enum Verdict<'t, T: Text + ?Sized> {
    Matched(Tree<'t, T>),
    /// With a tree if labels recovered.
    Failed(Option<Tree<'t, T>>, NonEmpty<SyntaxError>),
}

impl<'t, T: Text + ?Sized> Recovery<'t, T> {
    /// Whether the input matched. If not, there is at least one [error](Self::errors).
    ///
    /// ```
    /// let digit = pegma::Pattern::compile(r#"Digit <- [0-9]@"no digit""#)?;
    /// assert!(digit.recover("1")?.is_match() && !digit.recover("")?.is_match());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn is_match(&self) -> bool {
        matches!(self.0, Verdict::Matched(_))
    }

    /// The tree, if the input matched or labels recovered from its errors.
    pub fn tree(&self) -> Option<&Tree<'t, T>> {
        match &self.0 {
            Verdict::Matched(tree) => Some(tree),
            Verdict::Failed(tree, _) => tree.as_ref(),
        }
    }

    /// The errors, in order. Empty if the input matched.
    pub fn errors(&self) -> &[SyntaxError] {
        match &self.0 {
            Verdict::Matched(_) => &[],
            Verdict::Failed(_, errors) => errors,
        }
    }

    /// Its [`tree`](Self::tree) and its [`errors`](Self::errors).
    ///
    /// ```
    /// let (tree, errors) = pegma::Pattern::compile("Digit <- [0-9]")?.recover("x")?.into_parts();
    /// assert!(tree.is_none() && errors.len() == 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_parts(self) -> (Option<Tree<'t, T>>, Vec<SyntaxError>) {
        match self.0 {
            Verdict::Matched(tree) => (Some(tree), Vec::new()),
            Verdict::Failed(tree, errors) => (tree, errors.into()),
        }
    }

    pub(crate) fn into_result(self) -> Result<Tree<'t, T>, ParseError> {
        match self.0 {
            Verdict::Matched(tree) => Ok(tree),
            Verdict::Failed(_, errors) => Err(ParseError::Syntax(errors.into())),
        }
    }
}
