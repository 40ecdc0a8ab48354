//! Where a part of a spaced rule starts and ends, in the gaps between its tokens.

/// Where the position is, in the gap between two tokens.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gap {
    /// At the end of the first.
    Before,
    /// The same, inside a trimmed record that has no token yet, so that the skip must be logged.
    Leading,
    /// At the start of the second.
    After,
}

/// Where an expression starts and ends. One that may be empty cannot go from after to before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ends {
    pub(super) from: Gap,
    pub(super) to: Gap,
}

impl Ends {
    /// As the grammar is written: each token skips what comes before it.
    pub(super) const EXACT: Self = Self { from: Gap::Before, to: Gap::Before };

    /// For the name of a procedure.
    pub(super) fn suffix(self) -> &'static str {
        match (self.from, self.to) {
            (Gap::Leading, _) => ".leading",
            (Gap::Before, _) => "",
            (Gap::After, Gap::After) => ".skipping",
            (Gap::After, _) => ".skipped",
        }
    }
}
