//! Searching: the matches of a pattern anywhere in an input.

#[cfg_attr(not(feature = "fast-search"), path = "engines/absent.rs")]
mod engines;
mod finder;
mod iter;
mod line_cursor;
mod line_filter;
mod lines;
mod prefilter;
mod strategy;
mod window;

use std::sync::{Arc, OnceLock};

use pegma_compiler::with_stack;

use crate::error::LimitError;
use crate::exec::Matcher;
use crate::text::Text;
pub use finder::Finder;
pub use iter::{Matches, Split};
pub use lines::Lines;
pub(crate) use strategy::Strategy;
use strategy::Wanted;
use window::Window;

/// An engine cannot tell, so the machine must.
struct Undecided;

/// A line in which an automaton found a match, or could not rule one out.
struct FoundLine {
    /// Some offset in it.
    inside: usize,
    terminator_at: usize,
    is_sure: bool,
}

/// All that a search needs of a pattern.
#[derive(Clone, Copy)]
pub(crate) struct Searcher<'a> {
    matcher: &'a Arc<Matcher>,
    strategy: &'a Strategy,
}

impl<'a> Searcher<'a> {
    /// The first search chooses the `strategy`.
    #[inline]
    pub(crate) fn new(matcher: &'a Arc<Matcher>, strategy: &'a OnceLock<Box<Strategy>>) -> Self {
        let choose =
            || with_stack(|| Strategy::new(matcher.grammar(), &matcher.programs.settings).into());
        Self { matcher, strategy: strategy.get_or_init(choose) }
    }

    #[inline]
    pub(crate) fn is_match<T: Text + ?Sized>(self, input: &T) -> Result<bool, LimitError> {
        let mut window = Window::new(self, Wanted::Existence, input.raw(), T::IS_STR);
        window.open(0..input.raw().len());
        Ok(window.find(0)?.is_some())
    }
}
