//! A match at the start of a buffer that the caller is still filling.

use pegma_vm::Outcome;

use crate::exec::programs::Job;
use crate::exec::runner::Runner;
use crate::text::input::sealed::Text as _;
use crate::{Input, LimitError, Match, Pattern, Text};

/// The answer of [`Pattern::matches_partial`], which has an example.
#[derive(Debug)]
pub enum Partial<'t, T: Text + ?Sized = str> {
    /// The input begins with this match, however it goes on.
    Match(Match<'t, T>),
    /// It begins with none, however it goes on.
    NoMatch,
    /// What comes next could change the answer. If nothing does, ask [`Pattern::matches`].
    NeedMore,
}

impl Pattern {
    /// As [`matches`](Self::matches), on the start of an input whose rest has not arrived.
    ///
    /// Each call begins afresh. To match a long input as it comes, use [`records`](Self::records).
    ///
    /// ```
    /// use pegma::{Partial, Pattern};
    ///
    /// let netstring = Pattern::compile("size:[0-9]+ ':' data:.{size} ','")?;
    /// assert_eq!(netstring.matches_partial("5:hel")?, Partial::NeedMore);
    /// assert_eq!(netstring.matches_partial("5;")?, Partial::NoMatch);
    /// let Partial::Match(found) = netstring.matches_partial("5:hello,")? else { panic!() };
    /// assert_eq!(&found["data"], "hello");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn matches_partial<'t, I: Input + ?Sized>(
        &self,
        buffer: &'t I,
    ) -> Result<Partial<'t, I::Text>, LimitError> {
        let input = buffer.as_text();
        let mut runner = Runner::new(self, Job::streaming(self.match_goal()), input.raw());
        Ok(match runner.run_partial(0)? {
            None => Partial::NeedMore,
            Some(Outcome::Matched { end, .. }) if !runner.has_errors() => {
                Partial::Match(self.found_by(runner, input, 0..end)?)
            }
            Some(_) => Partial::NoMatch,
        })
    }
}

impl<T: Text + ?Sized> Clone for Partial<'_, T> {
    fn clone(&self) -> Self {
        match self {
            Self::Match(found) => Self::Match(found.clone()),
            Self::NoMatch => Self::NoMatch,
            Self::NeedMore => Self::NeedMore,
        }
    }
}

impl<T: Text + ?Sized> PartialEq for Partial<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Match(a), Self::Match(b)) => a == b,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
impl<T: Text + ?Sized> Eq for Partial<'_, T> {}
