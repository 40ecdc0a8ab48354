//! What a match or a tree keeps of the pattern and the run that found it.

use std::ops::Range;
use std::sync::Arc;

use pegma_compiler::Entry;

use crate::exec::programs::Programs;
use crate::{Limits, Match};

/// A typed result runs the pattern again: for the nodes that a match lacks, and to tell what was
/// skipped. This is all that it takes for those runs to be the same.
pub(crate) struct Origin {
    pub(crate) programs: Arc<Programs>,
    pub(crate) limits: Limits,
    /// `None` for one from the start rule, at the start of the match, that saw all of the input.
    pub(crate) run: Option<Run>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Run {
    /// The part of the input that it saw.
    pub(crate) window: Range<usize>,
    pub(crate) start: usize,
    pub(crate) entry: Entry,
}

impl<T: ?Sized> Match<'_, T> {
    /// Notes the run that found it, where that is not the usual one and may be repeated.
    #[inline(always)]
    pub(crate) fn note_run(&mut self, input_len: usize, run: impl FnOnce(&Programs) -> Run) {
        let Some((origin, _)) = self.captured.as_mut().filter(|_| cfg!(feature = "serde")) else {
            return;
        };
        if origin.programs.has_nodes {
            let usual = Run { window: 0..input_len, start: self.range.start, entry: Entry::Start };
            let run = Some(run(&origin.programs)).filter(|run| *run != usual);
            if origin.run != run {
                *origin = Arc::new(Origin {
                    programs: origin.programs.clone(),
                    limits: origin.limits,
                    run,
                });
            }
        }
    }
}
