//! What `find` prints, as its flags decide.

use pegma::Template;

#[derive(Clone, Copy, PartialEq)]
pub enum Report {
    Lines,
    Json,
    LineCount,
    MatchCount,
    PathIfMatched,
    PathUnlessMatched,
    Nothing,
}

pub struct Layout {
    pub report: Report,
    pub has_paths: bool,
    pub has_headings: bool,
    pub has_line_numbers: bool,
    pub has_columns: bool,
    pub has_colors: bool,
    pub ends_paths_with_nul: bool,
    pub is_only_matching: bool,
    pub is_inverted: bool,
    /// Whether a file counts as a success when nothing in it matches.
    pub wants_no_match: bool,
    pub searches_binary: bool,
    pub spans_lines: bool,
    /// Lines of context.
    pub before: usize,
    pub after: usize,
    pub template: Option<Template>,
}

impl Layout {
    pub fn needs_line_numbers(&self) -> bool {
        self.has_line_numbers || self.report == Report::Json
    }

    /// Whether the first match of a line is not enough.
    pub fn needs_every_match(&self) -> bool {
        match self.report {
            Report::Json | Report::MatchCount => true,
            Report::Lines => {
                !self.is_inverted
                    && (self.is_only_matching || self.has_colors || self.template.is_some())
            }
            _ => false,
        }
    }
}
