//! The names that a match can capture, in order.

use pegma_compiler::grammar::Capture;
use rustc_hash::FxHashSet;

use super::Pattern;

impl Pattern {
    /// The columns for a table of its matches: each name that one can capture, once. They are in the
    /// order of the pattern's text, with those of a bundled or imported rule where that is called.
    ///
    /// ```
    /// let line = pegma::Pattern::compile("level:[A-Z] time::date {.} (note:'!' / note:'.')")?;
    /// assert_eq!(line.columns(), ["level", "year", "month", "day", "note"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn columns(&self) -> Vec<&str> {
        let grammar = self.programs().grammar();
        self.column_captures().filter_map(|capture| Some(&grammar[capture.name?])).collect()
    }

    /// For a binding: the same, with the number of each capture that has no name.
    #[doc(hidden)]
    pub fn all_columns(&self) -> Vec<String> {
        let grammar = self.programs().grammar();
        let title = |capture: Capture| match capture.name {
            Some(name) => Some(grammar[name].into()),
            None => capture.index.map(|index| index.to_string()),
        };
        self.column_captures().filter_map(title).collect()
    }

    /// The first capture of each name, and of each number that has none.
    fn column_captures(&self) -> impl Iterator<Item = Capture> {
        let grammar = self.programs().grammar();
        // A regex has a column even for a group that can take no part.
        let reached = if grammar.conventions.backtracks {
            grammar.captures.clone()
        } else {
            grammar.reached_captures().into_iter().map(|id| grammar[id]).collect()
        };
        // A rule may be called before one that is written above it.
        let mut own: Vec<_> =
            reached.iter().copied().filter(|capture| capture.index.is_some()).collect();
        own.sort_by_key(|capture| capture.index);
        let (mut own, mut seen) = (own.into_iter(), FxHashSet::default());
        let ordered = reached
            .into_iter()
            .map(move |capture| capture.index.and_then(|_| own.next()).unwrap_or(capture));
        ordered.filter(move |capture| {
            capture.is_recorded() && seen.insert(capture.name.ok_or(capture.index))
        })
    }
}
