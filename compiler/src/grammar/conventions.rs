//! Where a notation departs from pegma's own. Its front end sets these, and later stages ask them.

/// The default is pegma's notation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// A back-reference sees a name past the end of its rule.
    pub names_outlive_calls: bool,
    /// It does not see into a finished capture.
    pub captures_hide_names: bool,
    /// It reads bytes, but is meant for text.
    pub reads_text_as_bytes: bool,
    /// The front end made up the rules, and may have put one capture in several.
    pub has_generated_rules: bool,
    /// It has several matches at one place, and a [demand](crate::Demand) chooses among them.
    pub backtracks: bool,
    /// Its first match at a place may be empty, where a later one is not.
    pub may_prefer_nothing: bool,
    /// After an empty match, a search tries for a longer one at the same place.
    pub seeks_longer_after_empty: bool,
    /// `$` does not match before CRLF.
    pub ends_lines_at_lf_only: bool,
    /// A terminal can stop between the two halves that a character has in UTF-16.
    pub splits_characters: bool,
    /// No rule is meant to be the start more than another, so none counts as unused.
    pub any_rule_may_start: bool,
    /// One written rule can be several, whose nodes keep its name when the grammar is printed.
    pub has_rule_versions: bool,
}
