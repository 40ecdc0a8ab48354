//! The flags of `find` and `replace`.

use std::path::PathBuf;

use clap::{ArgAction, Args};

use super::types::TypeFilters;
use super::values::{path_separator, size};
use super::{DiffStyle, GrammarArgs, InputArgs, Order, RowFormat, Zone};
use crate::styles::StyleChange;

#[derive(Args)]
#[command(next_help_heading = "Matches")]
pub struct QueryArgs {
    /// A pattern. With several, each is tried in turn
    #[arg(
        short = 'e',
        long = "pattern",
        visible_alias = "regexp",
        value_name = "PATTERN",
        allow_hyphen_values = true,
        conflicts_with = "file"
    )]
    pub patterns: Vec<String>,
    /// Read regexes from a file, one to a line. It can be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    pub regex_file: Vec<PathBuf>,
    /// Take the pattern, or each line of -f FILE, as plain text
    #[arg(short = 'F', long)]
    pub fixed_strings: bool,
    /// Ignore case
    #[arg(short, long, overrides_with_all = ["smart_case", "case_sensitive"])]
    pub ignore_case: bool,
    /// Ignore case unless the pattern's text has a capital letter
    #[arg(short = 'S', long, overrides_with = "case_sensitive")]
    pub smart_case: bool,
    /// Respect case, whatever an earlier flag says
    #[arg(short = 's', long)]
    pub case_sensitive: bool,
    /// Match only whole words
    #[arg(short, long, alias = "word-regexp", overrides_with = "line")]
    pub word: bool,
    /// Match only whole lines
    #[arg(short = 'x', long, alias = "line-regexp")]
    pub line: bool,
    /// Let a match span lines [default in replace, for a pattern with a language's rules]
    #[arg(short = 'U', long, overrides_with = "no_multiline")]
    pub multiline: bool,
    /// Match each line alone
    #[arg(long)]
    pub no_multiline: bool,
    /// Take CRLF as a line end [default unless the pattern spells a CR]
    #[arg(long, overrides_with = "no_crlf")]
    pub crlf: bool,
    /// Take the CR of CRLF as a part of its line
    #[arg(long)]
    pub no_crlf: bool,
    /// Leave out the matches that start within a match of this pattern. It can be repeated
    #[arg(long, value_name = "PATTERN")]
    pub skip: Vec<String>,
    /// Search only within the matches of this pattern. It can be repeated
    #[arg(long, value_name = "PATTERN")]
    pub inside: Vec<String>,
    /// Keep only the matches that start there, in the file's language. It can be repeated
    #[arg(long = "in", value_name = "PLACE", value_delimiter = ',')]
    pub zones: Vec<Zone>,
    /// Also find the matches within a match's captures, and rewrite the innermost first
    #[arg(long)]
    pub nested: bool,
    /// Take the template as plain text
    #[arg(long, help_heading = "Output")]
    pub verbatim: bool,
    /// Stop after this many matching lines in each file
    #[arg(short, long, value_name = "COUNT")]
    pub max_count: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Files")]
pub struct WalkArgs {
    /// Include the paths that match, or with ! exclude them
    #[arg(short, long, value_name = "GLOB")]
    pub glob: Vec<String>,
    /// The same, ignoring case
    #[arg(long, value_name = "GLOB")]
    pub iglob: Vec<String>,
    #[command(flatten)]
    pub types: TypeFilters,
    /// Add a glob to a type, as NAME:GLOB
    #[arg(long, value_name = "DEFINITION")]
    pub type_add: Vec<String>,
    /// Treat binary files as text
    #[arg(short = 'a', long)]
    pub text: bool,
    /// Include hidden files and directories
    #[arg(short = '.', long, overrides_with = "no_hidden")]
    pub hidden: bool,
    /// Undo an earlier --hidden
    #[arg(long)]
    pub no_hidden: bool,
    /// Disregard ignore files
    #[arg(long)]
    pub no_ignore: bool,
    /// Disregard git's ignore files only
    #[arg(long)]
    pub no_ignore_vcs: bool,
    /// Disregard .ignore and .rgignore only
    #[arg(long)]
    pub no_ignore_dot: bool,
    /// Disregard .git/info/exclude only
    #[arg(long)]
    pub no_ignore_exclude: bool,
    /// Disregard git's global ignore file only
    #[arg(long)]
    pub no_ignore_global: bool,
    /// Disregard the ignore files above each path
    #[arg(long)]
    pub no_ignore_parent: bool,
    /// Obey git's ignore files outside a repository too
    #[arg(long)]
    pub no_require_git: bool,
    /// Also obey this ignore file
    #[arg(long, value_name = "FILE")]
    pub ignore_file: Vec<PathBuf>,
    /// Once, --no-ignore; twice, --hidden too; three times, also report binary files that match
    #[arg(short, long, action = ArgAction::Count)]
    pub unrestricted: u8,
    /// In a directory, pass over larger files
    #[arg(long, value_name = "BYTES", value_parser = size)]
    pub max_filesize: Option<usize>,
    /// Follow symbolic links
    #[arg(short = 'L', long)]
    pub follow: bool,
    /// Stay on each path's file system
    #[arg(long)]
    pub one_file_system: bool,
    /// Descend at most this far
    #[arg(short = 'd', long, value_name = "DEPTH")]
    pub max_depth: Option<usize>,
    /// The number of threads [default: by the processor]
    #[arg(short = 'j', long, value_name = "COUNT")]
    pub threads: Option<usize>,
    /// Take the files in this order, one at a time
    #[arg(long, value_name = "ORDER", default_value = "none")]
    pub sort: Order,
    /// The same in reverse
    #[arg(long, value_name = "ORDER", overrides_with = "sort")]
    pub sortr: Option<Order>,
    /// Say nothing of files that cannot be read. The exit status is still 2
    #[arg(long)]
    pub no_messages: bool,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct FindArgs {
    /// Print the paths that would be searched. It takes no pattern
    #[arg(long, help_heading = "Files")]
    pub files: bool,
    /// Print each type with its globs
    #[arg(long, help_heading = "Files")]
    pub type_list: bool,
    /// Search inside files compressed by gzip, bzip2, xz, lzma, lz4, zstd or Brotli
    #[arg(short = 'z', long, help_heading = "Files")]
    pub search_zip: bool,
    /// Accepted for ripgrep's callers: there is no configuration file
    #[arg(long)]
    pub no_config: bool,
    /// Print the lines that do not match
    #[arg(short = 'v', long)]
    pub invert_match: bool,
    /// Print only the matches, each on a line
    #[arg(short, long)]
    pub only_matching: bool,
    /// Print each match as this template says
    #[arg(short, long, value_name = "TEMPLATE", allow_hyphen_values = true)]
    pub replace: Option<String>,
    /// Print the number of matching lines
    #[arg(short, long, overrides_with_all = ["count_matches", "files_with_matches", "files_without_match"])]
    pub count: bool,
    /// Print the number of matches
    #[arg(long, overrides_with_all = ["files_with_matches", "files_without_match"])]
    pub count_matches: bool,
    /// Print only the paths of files that match
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    pub files_with_matches: bool,
    /// Print only the paths of files that do not
    #[arg(long)]
    pub files_without_match: bool,
    /// Print nothing, and stop at the first match
    #[arg(short, long)]
    pub quiet: bool,
    /// Print one JSON object for each match
    #[arg(long, conflicts_with_all = ["invert_match", "count", "count_matches", "files_with_matches", "files_without_match"])]
    pub json: bool,
    /// Print a row for each match, with a column for each named capture. -H and -n add columns
    #[arg(long, value_name = "FORMAT", conflicts_with_all = ["json", "replace", "stats", "invert_match", "count", "count_matches", "files_with_matches", "files_without_match"])]
    pub format: Option<RowFormat>,
    /// Put no ' before a cell that a spreadsheet would take for a formula
    #[arg(long, requires = "format")]
    pub raw_cells: bool,
    /// Show line numbers [default on a terminal]
    #[arg(short = 'n', long, overrides_with = "no_line_number")]
    pub line_number: bool,
    /// Show no line numbers
    #[arg(short = 'N', long)]
    pub no_line_number: bool,
    /// Show the column of the first match, in bytes
    #[arg(long, overrides_with = "no_column")]
    pub column: bool,
    /// Show no column, even under --vimgrep
    #[arg(long)]
    pub no_column: bool,
    /// Show the offset in bytes of each line, or with -o of each match
    #[arg(short, long)]
    pub byte_offset: bool,
    /// Print a line for each match, with its path, line number and column
    #[arg(long)]
    pub vimgrep: bool,
    /// Short for --color always --heading -n
    #[arg(short, long)]
    pub pretty: bool,
    /// Print a remark in place of a line with more bytes than this
    #[arg(short = 'M', long, value_name = "COUNT")]
    pub max_columns: Option<usize>,
    /// Print the start of such a line before the remark
    #[arg(long)]
    pub max_columns_preview: bool,
    /// Change a colour, as in match:fg:blue, line:style:bold or path:none. It can be repeated
    #[arg(long, value_name = "CHANGE")]
    pub colors: Vec<StyleChange>,
    /// Print this byte in place of each / in a path
    #[arg(long, value_name = "BYTE", value_parser = path_separator)]
    pub path_separator: Option<u8>,
    /// Leave out the white space that begins a line
    #[arg(long)]
    pub trim: bool,
    /// Write each line before waiting for more input
    #[arg(long)]
    pub line_buffered: bool,
    /// End with counts of the matches, lines, files and bytes
    #[arg(long, conflicts_with = "json")]
    pub stats: bool,
    /// Take a NUL byte as the end of a line, in the output too
    #[arg(long, help_heading = "Files")]
    pub null_data: bool,
    /// Show paths [default for several files]
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    pub with_filename: bool,
    /// Show no paths
    #[arg(short = 'I', long)]
    pub no_filename: bool,
    /// Show each path once, above its matches [default on a terminal]
    #[arg(long, overrides_with = "no_heading")]
    pub heading: bool,
    /// Show the path on each line
    #[arg(long)]
    pub no_heading: bool,
    /// End each path with a NUL byte
    #[arg(short = '0', long)]
    pub null: bool,
    /// Show this many lines after each match
    #[arg(short = 'A', long, value_name = "COUNT")]
    pub after_context: Option<usize>,
    /// Show this many lines before each match
    #[arg(short = 'B', long, value_name = "COUNT")]
    pub before_context: Option<usize>,
    /// Show this many lines before and after each match
    #[arg(short = 'C', long, value_name = "COUNT")]
    pub context: Option<usize>,
    /// Print this line between two stretches of context
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "--",
        allow_hyphen_values = true,
        overrides_with = "no_context_separator"
    )]
    pub context_separator: String,
    /// Print no such line
    #[arg(long)]
    pub no_context_separator: bool,
    /// Show every line, whether it matches or not
    #[arg(long, alias = "passthrough", overrides_with_all = ["after_context", "before_context", "context"])]
    pub passthru: bool,
    #[command(flatten)]
    pub query: QueryArgs,
    #[command(flatten)]
    pub walk: WalkArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct ReplaceArgs {
    /// Print a unified diff, for `patch -p0` or, as --diff=git, for `git apply`
    #[arg(long, value_name = "STYLE", num_args = 0..=1, require_equals = true, default_missing_value = "patch")]
    pub diff: Option<DiffStyle>,
    /// Change the files, and keep their owners, rights, attributes and links
    #[arg(long)]
    pub write: bool,
    /// Show each change, and ask whether to write it
    #[arg(long, conflicts_with = "diff")]
    pub interactive: bool,
    /// Replace only the first match of each line
    #[arg(long, help_heading = "Matches")]
    pub first: bool,
    /// Delete the lines that match. It takes no template
    #[arg(long, conflicts_with_all = ["first", "verbatim"])]
    pub delete_lines: bool,
    #[command(flatten)]
    pub query: QueryArgs,
    #[command(flatten)]
    pub walk: WalkArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}
