//! What a run that explains a failure notes.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::context::SavedContext;
use super::milestones::Milestones;
use super::record::LogRecord;

/// Until notes count, a probe comes here only after so many bytes.
const STRIDE: usize = 256;

/// What a run that explains a failure is told.
#[derive(Clone, Default)]
pub struct DiagnosticOptions {
    /// Where notes begin to count.
    pub from: usize,
    /// How far before that a loose `near` jumps.
    pub margin: usize,
    /// Whether the first note keeps a copy of the log.
    pub wants_log: bool,
    /// The names and texts to begin with, for a run of one part of a grammar.
    pub context: SavedContext,
    /// What the run that failed has noted, if this one is of the same input and start.
    pub milestones: Option<Arc<Milestones>>,
}

/// What was noted at the farthest position.
#[derive(Clone, Default)]
pub struct ExpectedSet {
    /// That position. No note before it counts.
    pub at: usize,
    /// The operands of `expect`.
    pub items: Vec<u32>,
    /// The texts that were expected, each as parts of the input.
    pub texts: FxHashSet<Vec<Range<usize>>>,
    /// Where the longest text that was unexpected ends.
    pub unexpected_end: Option<usize>,
    /// The log as it was at the first note, if that was asked for.
    pub log: Vec<LogRecord>,
}

impl ExpectedSet {
    /// Whether nothing has been noted.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.texts.is_empty() && self.unexpected_end.is_none()
    }

    fn move_to(&mut self, at: usize) {
        (self.at, self.unexpected_end) = (at, None);
        self.items.clear();
        self.texts.clear();
    }
}

#[derive(Default)]
pub(crate) struct Expected {
    pub(crate) notes: ExpectedSet,
    /// By item: one more than the position where it was last added.
    stamps: Vec<usize>,
    /// Before this position, `near` does nothing. It is never beyond that of the notes.
    pub(crate) near: usize,
    pub(crate) last_probe: usize,
    /// How far before the notes a loose `near` jumps.
    pub(crate) margin: usize,
    /// Whether the next note that counts must keep the log.
    pub(crate) wants_log: bool,
    /// Where loops can leap to, and the position before which nothing that fails is of interest.
    pub(crate) leaps: Option<(Arc<Milestones>, usize)>,
}

impl Expected {
    pub(crate) fn clear(&mut self) {
        (self.near, self.last_probe, self.margin, self.wants_log) = (0, 0, 0, false);
        self.notes.move_to(0);
        self.stamps.clear();
        self.leaps = None;
        self.notes.log = Vec::new();
    }

    /// Whether a probe at `at` could note anything that counts, or is within the margin of that.
    pub(crate) fn approach(&mut self, at: usize, is_loose: bool) -> bool {
        let vicinity = self.notes.at.saturating_sub(self.margin);
        if at < self.notes.at {
            (self.last_probe, self.near) = (at, vicinity.min(at + STRIDE));
        }
        at >= if is_loose { vicinity } else { self.notes.at }
    }

    /// Whether a note at `at` counts. If it is the farthest yet, no earlier one does.
    pub(crate) fn admits(&mut self, at: usize) -> bool {
        if at > self.notes.at {
            self.near = at.saturating_sub(self.margin);
            self.notes.move_to(at);
        }
        at == self.notes.at
    }

    pub(crate) fn add_item(&mut self, item: u32) {
        if self.stamps.len() <= item as usize {
            self.stamps.resize(item as usize + 1, 0);
        }
        let stamp = self.notes.at + 1;
        if std::mem::replace(&mut self.stamps[item as usize], stamp) != stamp {
            self.notes.items.push(item);
        }
    }
}
