//! What `find` prints, as its flags decide.

use pegma::Template;

use super::Table;
use crate::styles::Styles;

#[derive(Clone, Copy, PartialEq)]
pub enum Report {
    Lines,
    Json,
    Rows,
    LineCount,
    MatchCount,
    PathIfMatched,
    PathUnlessMatched,
    Nothing,
}

pub struct Layout<'a> {
    pub report: Report,
    pub has_paths: bool,
    pub has_headings: bool,
    pub has_line_numbers: bool,
    pub has_columns: bool,
    pub has_offsets: bool,
    /// `None` if there are no colours.
    pub styles: Option<Styles>,
    pub path_separator: Option<u8>,
    pub has_stats: bool,
    pub ends_paths_with_nul: bool,
    pub is_only_matching: bool,
    /// Whether a line is printed once for each of its matches.
    pub is_per_match: bool,
    pub is_inverted: bool,
    pub is_line_buffered: bool,
    /// Whether all other lines are context.
    pub is_passthru: bool,
    pub trims: bool,
    pub max_columns: Option<usize>,
    /// Whether a line with more is shown in part.
    pub has_previews: bool,
    /// The byte that ends a line.
    pub terminator: u8,
    /// Whether a file counts as a success when nothing in it matches.
    pub wants_no_match: bool,
    pub searches_binary: bool,
    /// Whether a binary file in a directory is treated as a named one.
    pub reports_binary: bool,
    pub spans_lines: bool,
    /// Lines of context.
    pub before: usize,
    pub after: usize,
    /// The line between two stretches of context.
    pub gap: Vec<u8>,
    pub template: Option<Template>,
    /// There is one for [`Report::Rows`].
    pub table: Option<Table<'a>>,
}

impl Layout<'_> {
    pub fn needs_line_numbers(&self) -> bool {
        self.has_line_numbers || self.report == Report::Json
    }

    #[inline]
    pub fn marks_matches(&self) -> bool {
        self.styles.as_ref().is_some_and(|styles| styles.marks_matches)
    }

    /// Whether the first match of a line is not enough.
    pub fn needs_every_match(&self) -> bool {
        match self.report {
            _ if self.has_stats => true,
            Report::Json | Report::Rows | Report::MatchCount => true,
            Report::Lines => {
                let shows_each = self.is_only_matching || self.is_per_match || self.marks_matches();
                let counts_omitted = self.has_columns && self.max_columns.is_some();
                !self.is_inverted && (shows_each || counts_omitted || self.template.is_some())
            }
            _ => false,
        }
    }

    /// Whether the output is one of matches alone, for which their lines need not be found.
    pub fn disregards_lines(&self) -> bool {
        let has_places = self.has_line_numbers || self.has_columns || self.has_offsets;
        let is_edited = self.styles.is_some() || self.trims || self.max_columns.is_some();
        let is_bare =
            !(has_places || is_edited || self.spans_lines || self.before > 0 || self.after > 0);
        !(self.is_inverted || self.has_stats)
            && (self.report == Report::MatchCount
                || self.report == Report::Rows && !self.has_line_numbers
                || self.report == Report::Lines && self.is_only_matching && is_bare)
    }

    /// Whether the matches are shown in their lines.
    pub fn shows_whole_lines(&self) -> bool {
        self.report == Report::Lines && !self.is_inverted && !self.is_only_matching
    }

    #[inline]
    pub fn line_end(&self, text: &[u8], at: usize) -> usize {
        memchr::memchr(self.terminator, &text[at..]).map_or(text.len(), |len| at + len + 1)
    }

    /// Where the context begins of the line that starts at `at`, but not before `floor`.
    pub fn context_start(&self, text: &[u8], floor: usize, at: usize) -> usize {
        match self.before {
            0 => at,
            count => memchr::memrchr_iter(self.terminator, &text[floor..at])
                .nth(count)
                .map_or(floor, |len| floor + len + 1),
        }
    }
}
