//! Replacing matches and what can take their place, and editing the text of a tree.

mod edits;
mod template;

use std::borrow::Cow;

use crate::error::LimitError;
use crate::error::memory::{append, list_for};
use crate::exec::Programs;
use crate::search::Matches;
use crate::text::Text;
use crate::tree::Match;
pub use edits::{EditError, EditTarget, Edits};
pub use template::{Template, TemplateError};

/// The input of `matches`, with the first `limit` of them replaced, or all if that is 0.
pub(crate) fn first<'t, T: Text + ?Sized>(
    programs: &Programs,
    mut matches: Matches<'_, 't, T>,
    limit: usize,
    replacement: impl Replacement<'t, T>,
) -> Result<Cow<'t, T>, ReplaceError> {
    let mut write = replacement.prepare(programs)?;
    let text = matches.input;
    let (mut replaced, mut copied) = (None, 0);
    for _ in 0..if limit == 0 { usize::MAX } else { limit } {
        let Some(found) = matches.next_ref()? else { break };
        let out = match &mut replaced {
            Some(out) => out,
            None => replaced.insert(list_for(text.raw().len())?),
        };
        append(out, &text.raw()[copied..found.start()])?;
        write(found, out)?;
        copied = text.boundary(found.end());
    }
    let Some(mut out) = replaced else { return Ok(Cow::Borrowed(text)) };
    append(&mut out, &text.raw()[copied..])?;
    Ok(Cow::Owned(T::from_raw(out)))
}

/// Why [`Pattern::replace_all`](crate::Pattern::replace_all) failed.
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
    use super::{Appended, Match, Programs, TemplateError};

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
            programs: &Programs,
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
        programs: &Programs,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        self.check_fits(programs)?;
        Ok(|found: &Match<'t, T>, out: &mut Vec<u8>| self.try_expand(found, out))
    }
}

impl<'t, T: Text + ?Sized + 't> sealed::Replacement<'t, T> for &str {
    fn prepare(
        self,
        programs: &Programs,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        let template = Template::read(programs, self)?;
        Ok(move |found: &Match<'t, T>, out: &mut Vec<u8>| template.try_expand(found, out))
    }
}

impl<'t, T: Text + ?Sized + 't> sealed::Replacement<'t, T> for &String {
    fn prepare(
        self,
        programs: &Programs,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        self.as_str().prepare(programs)
    }
}

impl<'t, T: Text + ?Sized + 't, S: AsRef<T>, F: FnMut(&Match<'t, T>) -> S>
    sealed::Replacement<'t, T> for F
{
    fn prepare(
        mut self,
        _: &Programs,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        Ok(move |found: &Match<'t, T>, out: &mut Vec<u8>| append(out, self(found).as_ref().raw()))
    }
}

impl<'t, T: Text + ?Sized + 't, S: AsRef<T>> sealed::Replacement<'t, T> for Verbatim<S> {
    fn prepare(
        self,
        _: &Programs,
    ) -> Result<impl FnMut(&Match<'t, T>, &mut Vec<u8>) -> Appended, TemplateError> {
        Ok(move |_: &Match<'t, T>, out: &mut Vec<u8>| append(out, self.0.as_ref().raw()))
    }
}
