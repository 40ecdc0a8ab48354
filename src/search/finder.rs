//! The first match of each of many short inputs.

use std::fmt;

use crate::exec::matcher::Run;
use crate::exec::programs::Job;
use crate::exec::runner::Runner;
use crate::tree::search_id::SearchId;
use crate::{LimitError, Match, Pattern, Text};

/// From [`Pattern::finder`], which has an example.
#[must_use]
pub struct Finder<'a, 't, T: ?Sized = str> {
    pattern: &'a Pattern,
    /// Whether the last match was at the start of its input, as those of the lines of a log are.
    expects_start: bool,
    lent: Option<Match<'t, T>>,
}

impl Pattern {
    /// For many short inputs, such as the rows of a table. It finds what [`find`](Self::find) does, but
    /// reuses one match, and is quickest where matches start their inputs.
    ///
    /// ```
    /// let pair = pegma::Pattern::compile("key:[a-z]+ '='")?;
    /// let (mut finder, mut keys) = (pair.finder(), Vec::new());
    /// for row in ["a=1", "none", "so b=2"] {
    ///     keys.push(finder.find(row)?.and_then(|found| found.name("key")));
    /// }
    /// assert_eq!(keys, [Some("a"), None, Some("b")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn finder<'t, T: Text + ?Sized>(&self) -> Finder<'_, 't, T> {
        Finder { pattern: self, expects_start: true, lent: None }
    }
}

impl<'t, T: Text + ?Sized> Finder<'_, 't, T> {
    /// The leftmost match in `input`.
    #[inline]
    pub fn find(&mut self, input: &'t T) -> Result<Option<&Match<'t, T>>, LimitError> {
        if self.expects_start && self.try_start(input).is_some() {
            return Ok(self.lent.as_ref());
        }
        self.search(input)
    }

    /// A trial of the machine, with none of a search's preparations. If it gives up, nothing is known.
    #[inline(always)]
    fn try_start(&mut self, input: &'t T) -> Option<()> {
        // Under a limit on steps, what a search costs must not depend on earlier inputs.
        let pattern = Some(self.pattern).filter(|pattern| pattern.limits.steps.is_none())?;
        let job = Job { goal: pattern.match_goal(), entry: pattern.programs.strategy().entry };
        let budget = 64 + 2 * input.raw().len() as i64;
        let mut runner = Runner::on_trial(pattern, job, input.raw(), budget);
        let range = runner.attempt(0).ok()?.filter(|range| range.start == 0)?;
        let lent = self.lent.get_or_insert(Match::new(input, 0..0));
        pattern.fill_captures(lent, &mut runner, &range, 0).ok()?;
        (lent.input, lent.range, lent.search) = (input, range, SearchId::NONE);
        let len = input.raw().len();
        if pattern.programs.has_outer_captures {
            lent.place_outer_captures(len).ok()?;
        }
        lent.note_run(len, |_| Run { window: 0..len, start: 0, entry: job.entry });
        Some(())
    }

    #[inline(never)]
    fn search(&mut self, input: &'t T) -> Result<Option<&Match<'t, T>>, LimitError> {
        let found = super::Matches::new(self.pattern, input).next().transpose()?;
        self.expects_start = found.as_ref().is_some_and(|found| found.start() == 0);
        Ok(found.map(|found| &*self.lent.insert(found)))
    }
}

impl<T: ?Sized> fmt::Debug for Finder<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder").field("pattern", self.pattern).finish_non_exhaustive()
    }
}
