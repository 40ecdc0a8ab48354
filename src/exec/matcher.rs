//! A grammar's programs under some limits: all that a run needs of a pattern.

use std::fmt;
use std::sync::Arc;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::source::SourceId;

use super::limits::Limits;
use super::programs::Programs;

/// A match or a tree keeps one too, so that it can be run again.
pub(crate) struct Matcher {
    pub(crate) programs: Arc<Programs>,
    pub(crate) limits: Limits,
}

impl Matcher {
    #[inline]
    pub(crate) fn grammar(&self) -> &Grammar {
        self.programs.grammar()
    }

    /// The text of the grammar.
    pub(crate) fn text(&self) -> &str {
        &self.grammar().sources[SourceId(0)].text
    }

    /// Whether a run may profit from earlier ones. Under a limit on steps it may not, since whether
    /// it reaches that must depend on its own input alone.
    #[inline]
    pub(crate) fn adapts(&self) -> bool {
        self.limits.steps.is_none()
    }
}

/// As the pattern that it belongs to.
impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pattern").field(&self.text()).finish()
    }
}
