//! A match at the start of a buffer that the caller is still filling.

use std::sync::Arc;

use derive_where::derive_where;
use pegma_compiler::Entry;

#[cfg(doc)]
use crate::Pattern;
use crate::error::LimitError;
use crate::exec::{Haystack, Job, MachineInput, Matcher, Request, Runner};
use crate::text::Text;
use crate::tree::Match;

/// The answer of [`Pattern::matches_partial`], which has an example.
#[derive(Debug)]
#[derive_where(Clone, PartialEq, Eq)]
pub enum Partial<'t, T: Text + ?Sized = str> {
    /// The input begins with this match, however it goes on.
    Match(Match<'t, T>),
    /// It begins with none, however it goes on.
    NoMatch,
    /// What comes next could change the answer. If nothing does, ask [`Pattern::matches`].
    NeedMore,
}

impl<'t, T: Text + ?Sized> Partial<'t, T> {
    #[inline]
    pub(crate) fn of(matcher: &Arc<Matcher>, input: &'t T) -> Result<Self, LimitError> {
        let job = Job::new(matcher.programs.match_goal, Entry::Streaming);
        let runner = Runner::new(matcher, Request::new(job, Incomplete(input.raw())));
        match Match::find(matcher, runner, input, 0) {
            Ok(found) => Ok(found.map_or(Self::NoMatch, Self::Match)),
            Err(limit) => limit.map_or(Ok(Self::NeedMore), Err),
        }
    }
}

/// The start of a stream, to which nothing is added.
pub(super) struct Incomplete<'a>(pub(super) &'a [u8]);

impl Haystack for Incomplete<'_> {
    /// `None` if the run needs more input.
    type Error = Option<LimitError>;

    fn bytes(&self) -> &[u8] {
        self.0
    }

    #[inline(always)]
    fn source(&mut self) -> MachineInput<'_> {
        MachineInput::Streaming(&mut self.0)
    }

    fn make_room(&mut self) -> Result<(), Self::Error> {
        Err(None)
    }
}
