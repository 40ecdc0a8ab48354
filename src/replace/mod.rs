//! What can take the place of a match.

pub(crate) mod template;

use crate::error::memory::append;
use crate::{LimitError, Match, Pattern, Template, TemplateError, Text};

/// Why [`Pattern::replace_all`] failed.
///
/// ```
/// let number = pegma::Pattern::compile("[0-9]+")?;
/// let error = number.replace_all("12", "$missing").unwrap_err();
/// assert!(matches!(error, pegma::ReplaceError::Template(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum ReplaceError {
    /// The template does not fit the pattern.
    #[error(transparent)]
    Template(#[from] TemplateError),
    /// A limit was reached.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

/// It fails if there is no memory.
type Appended = Result<(), LimitError>;

mod sealed {
    use super::{Appended, Match, Pattern, TemplateError};

    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(number.replace_all("1 22", "<$0>")?, "<1> <22>");
    /// let length = |found: &pegma::Match| found.text().len().to_string();
    /// assert_eq!(number.replace_all("1 22", length)?, "1 2");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub trait Replacement<'t, T: ?Sized + 't> {
        /// A function that appends the text for a match.
        fn prepare(
            self,
            pattern: &Pattern,
        ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError>;
    }
}

/// A replacement that is plain text, in which `$` and `\` stand for themselves.
///
/// ```
/// let price = pegma::Pattern::compile("'PRICE'")?;
/// assert_eq!(price.replace_all("PRICE each", pegma::Verbatim("$1"))?, "$1 each");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Verbatim<S>(pub S);

/// A template, as `&str`, `&String` or [`&Template`](Template); [`Verbatim`] text; or a closure
/// from a [`&Match`](Match) to its new text.
pub trait Replacement<'t, T: Text + ?Sized + 't>: sealed::Replacement<'t, T> {}

impl<'t, T: Text + ?Sized + 't, R: sealed::Replacement<'t, T>> Replacement<'t, T> for R {}

impl<'t, T: Text + ?Sized + 't> sealed::Replacement<'t, T> for &Template {
    fn prepare(
        self,
        pattern: &Pattern,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        self.check_fits(pattern)?;
        Ok(|found: &Match<'t, T>, out: &mut Vec<u8>| self.try_expand(found, out))
    }
}

impl<'t, T: Text + ?Sized + 't> sealed::Replacement<'t, T> for &str {
    fn prepare(
        self,
        pattern: &Pattern,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        let template = Template::new(pattern, self)?;
        Ok(move |found: &Match<'t, T>, out: &mut Vec<u8>| template.try_expand(found, out))
    }
}

impl<'t, T: Text + ?Sized + 't> sealed::Replacement<'t, T> for &String {
    fn prepare(
        self,
        pattern: &Pattern,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        self.as_str().prepare(pattern)
    }
}

impl<'t, T: Text + ?Sized + 't, S: AsRef<T>, F: FnMut(&Match<'t, T>) -> S>
    sealed::Replacement<'t, T> for F
{
    fn prepare(
        mut self,
        _: &Pattern,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        Ok(move |found: &Match<'t, T>, out: &mut Vec<u8>| append(out, self(found).as_ref().raw()))
    }
}

impl<'t, T: Text + ?Sized + 't, S: AsRef<T>> sealed::Replacement<'t, T> for Verbatim<S> {
    fn prepare(
        self,
        _: &Pattern,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        Ok(move |_: &Match<'t, T>, out: &mut Vec<u8>| append(out, self.0.as_ref().raw()))
    }
}
