//! After an empty match, a regex may have a longer one at the same place.

use std::ops::Range;

use pegma_compiler::Demand;

use super::strategy::Wanted;
use crate::exec::runner::Runner;
use crate::{LimitError, Pattern};

/// The search for those in one window. It keeps what it remembers, so that time stays linear.
pub(super) struct Longer<'a> {
    pub(super) window: Range<usize>,
    pub(super) runner: Runner<'a>,
}

impl<'a> Longer<'a> {
    pub(super) fn new(
        pattern: &'a Pattern,
        wanted: Wanted,
        text: &'a [u8],
        window: Range<usize>,
    ) -> Result<Box<Self>, LimitError> {
        let executable = pattern.programs.demanding(Demand::NonEmpty)?.get(wanted.goal().into());
        Ok(Box::new(Self {
            runner: Runner::for_search(pattern, executable, &text[window.clone()]),
            window,
        }))
    }

    /// The first match at `at` that consumes something.
    pub(super) fn find(&mut self, at: usize) -> Result<Option<Range<usize>>, LimitError> {
        let found = self.runner.attempt(at - self.window.start)?;
        Ok(found.map(|found| at..self.window.start + found.end))
    }
}
