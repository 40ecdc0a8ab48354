//! The first match of each of many short inputs.

use std::fmt;

use super::Searcher;
use super::iter::Matches;
use crate::error::LimitError;
use crate::exec::{Job, Origin, Purpose, Request, Runner};
use crate::text::Text;
use crate::tree::{Match, SearchId};

/// From [`Pattern::finder`](crate::Pattern::finder), which has an example.
#[must_use]
pub struct Finder<'a, 't, T: ?Sized = str> {
    searcher: Searcher<'a>,
    /// Whether the last match was at the start of its input, as those of the lines of a log are.
    expects_start: bool,
    lent: Option<Match<'t, T>>,
}

impl<'a, 't, T: Text + ?Sized> Finder<'a, 't, T> {
    pub(crate) fn new(searcher: Searcher<'a>) -> Self {
        Self { searcher, expects_start: true, lent: None }
    }

    /// The leftmost match in `input`.
    #[inline]
    pub fn find(&mut self, input: &'t T) -> Result<Option<&Match<'t, T>>, LimitError> {
        if self.expects_start && self.try_start(input).is_some() {
            return Ok(self.lent.as_ref());
        }
        self.search(input)
    }

    /// A speculative run, with none of a search's preparations. If it gives up, nothing is known.
    #[inline(always)]
    fn try_start(&mut self, input: &'t T) -> Option<()> {
        let Searcher { matcher, strategy } =
            Some(self.searcher).filter(|it| it.matcher.adapts())?;
        let request =
            Request::new(Job::new(matcher.programs.match_goal, strategy.entry), input.raw());
        let budget = 64 + 2 * input.raw().len() as i64;
        let mut runner = Runner::new(matcher, request.purpose(Purpose::Speculate(budget)));
        let range = runner.find(0).ok()??;
        let lent = self.lent.get_or_insert(Match::new(input, 0..0));
        lent.take_captures(matcher, runner.log(&range).ok()?);
        (lent.input, lent.range, lent.search) = (input, range, SearchId::NONE);
        lent.origin = Origin { entry: strategy.entry, ..Origin::whole(input.raw(), 0) };
        if matcher.programs.has_outer_captures {
            lent.place_outer_captures().ok()
        } else {
            Some(())
        }
    }

    #[inline(never)]
    fn search(&mut self, input: &'t T) -> Result<Option<&Match<'t, T>>, LimitError> {
        let found = Matches::new(self.searcher, input).next().transpose()?;
        self.expects_start = found.as_ref().is_some_and(|found| found.start() == 0);
        Ok(found.map(|found| &*self.lent.insert(found)))
    }
}

impl<T: ?Sized> fmt::Debug for Finder<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder").field("pattern", self.searcher.matcher).finish_non_exhaustive()
    }
}
