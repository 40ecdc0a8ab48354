//! Every command and flag, defined once. Help, completions and the man page follow from this.

mod types;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use encoding_rs::Encoding;
use pegma::workbench::{Ebnf, Form};
use pegma::{Dialect, Engine, Memo};

pub use types::TypeFilter;
use types::TypeFilters;
pub use values::{Color, DiffStyle, Order};
use values::{DEPTHS, DIALECTS, ENGINES, FORMS, encoding, memo, one_of, size};

const EXAMPLES: &str = r#"Examples:
  pegma match json::document data.json
  pegma parse -f arithmetic.peg sum.txt
  pegma find net::ipv4 logs/
  pegma replace "year:\d{4} '-' month:\d{2}" '$month/$year' notes.txt

Exit status: 0 if it matched, 1 if it did not, 2 after an error."#;

const FIND_EXAMPLES: &str = r#"Examples:
  pegma find -F TODO src/
  pegma find -U '"assert_eq!" text::balanced' src/
  pegma find --skip 'code::comment / code::string' '\b "unwrap" \b' src/
  pegma find --json log::combined access.log
  pegma find --regex '\w+@\w+' mail/"#;

const REPLACE_EXAMPLES: &str = r#"In TEMPLATE, $0 is the match, $1, $name and ${name} are captures, and $$, \n and \t are
a dollar sign, a line break and a tab.

Examples:
  pegma replace "'colour'" color notes.txt
  pegma replace -U '"try!(" e:(text::balanced / [^()])* ")"' '$e?' --diff src/
  pegma replace -w -F old_name new_name --write src/"#;

/// Match, parse, find and replace with parsing expression grammars
#[derive(Parser)]
#[command(name = "pegma", version, after_help = EXAMPLES, args_override_self = true, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check that each whole file matches
    #[command(override_usage = "pegma match [OPTIONS] <PATTERN | -f FILE> [FILE]...")]
    Match(MatchArgs),
    /// Print the parse tree of each file
    #[command(override_usage = "pegma parse [OPTIONS] <PATTERN | -f FILE> [FILE]...")]
    Parse(MatchArgs),
    /// Search files, as ripgrep does
    #[command(override_usage = "pegma find [OPTIONS] <PATTERN | -f FILE | -e PATTERN...> [PATH]...", after_help = FIND_EXAMPLES)]
    Find(FindArgs),
    /// Replace each match, as sed does
    #[command(override_usage = "pegma replace [OPTIONS] <PATTERN | -f FILE | -e PATTERN...> <TEMPLATE> [PATH]...", after_help = REPLACE_EXAMPLES)]
    Replace(ReplaceArgs),
    /// Report the errors in a grammar, and what is probably not meant
    #[command(
        override_usage = "pegma check [OPTIONS] <PATTERN | -f FILE>",
        after_help = "Exit status: 0 if clean, 1 with warnings, 2 with errors."
    )]
    Check(CheckArgs),
    /// Show each call, success, failure and backtrack of a match
    #[command(override_usage = "pegma trace [OPTIONS] <PATTERN | -f FILE> [FILE]...")]
    Trace(TraceArgs),
    /// Count the calls of each rule, over many files
    #[command(override_usage = "pegma profile [OPTIONS] <PATTERN | -f FILE> [PATH]...")]
    Profile(ProfileArgs),
    /// Print an HTML page of railroad diagrams
    #[command(override_usage = "pegma diagram [OPTIONS] <PATTERN | -f FILE>")]
    Diagram(GrammarArgs),
    /// Print random inputs that match
    #[command(override_usage = "pegma generate [OPTIONS] <PATTERN | -f FILE>")]
    Generate(GenerateArgs),
    /// Print a grammar in pegma's notation, or in a normal form
    #[command(override_usage = "pegma convert [OPTIONS] --to <FORM> <PATTERN | -f FILE>")]
    Convert(ConvertArgs),
    /// Print the optimised grammar and its bytecode
    #[command(override_usage = "pegma dump [OPTIONS] <PATTERN | -f FILE>")]
    Dump(GrammarArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args)]
#[command(next_help_heading = "Grammar")]
pub struct GrammarArgs {
    /// The pattern, unless a flag gives it, and then what the usage line shows
    #[arg(value_name = "ARGUMENT", value_hint = clap::ValueHint::AnyPath, help_heading = "Arguments")]
    pub operands: Vec<OsString>,
    /// Read the grammar from a file. With several, each is tried in turn
    #[arg(short, long, value_name = "FILE")]
    pub file: Vec<PathBuf>,
    /// Start from this rule in place of the first
    #[arg(long, value_name = "RULE")]
    pub start: Option<String>,
    /// Match bytes in place of characters, and do not decode files
    #[arg(long)]
    pub bytes: bool,
    /// The grammar's language [default: by the file's extension, or peg]
    #[arg(long, value_parser = one_of(DIALECTS))]
    pub dialect: Option<Dialect>,
    /// Short for --dialect regex
    #[arg(long, conflicts_with = "dialect")]
    pub regex: bool,
    /// When to use colours
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    pub color: Color,
    #[command(flatten)]
    pub machine: MachineArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Machine")]
pub struct MachineArgs {
    /// What runs the bytecode
    #[arg(long, default_value = "auto", value_parser = one_of(ENGINES))]
    pub engine: Engine,
    /// When to remember results: auto, off, packrat or recent:N
    #[arg(long, value_name = "MODE", default_value = "auto", value_parser = memo)]
    pub memo: Memo,
    /// Switch off every optimisation
    #[arg(long)]
    pub no_optimize: bool,
    /// Switch off one optimisation
    #[arg(long, value_name = "PASS")]
    pub skip_pass: Vec<String>,
    /// The most memory for the machine's stack [default: 512M]
    #[arg(long, value_name = "BYTES", value_parser = size)]
    pub max_stack: Option<usize>,
    /// The most memory for remembered results [default: 1G]
    #[arg(long, value_name = "BYTES", value_parser = size)]
    pub max_memo: Option<usize>,
    /// The most memory for nodes, captures and errors [default: 1G]
    #[arg(long, value_name = "BYTES", value_parser = size)]
    pub max_results: Option<usize>,
    /// The most steps [default: none where time is sure to be linear]
    #[arg(long, value_name = "COUNT", value_parser = size)]
    pub max_steps: Option<usize>,
}

#[derive(Args)]
pub struct InputArgs {
    /// The encoding of files without a byte-order mark, such as latin1 or utf-16le [default: utf-8]
    #[arg(short = 'E', long, value_name = "NAME", value_parser = encoding, conflicts_with = "bytes", help_heading = "Files")]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Args)]
pub struct MatchArgs {
    /// Accept a match of a prefix
    #[arg(long)]
    pub prefix: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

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
    /// Take the pattern, or each line of -f FILE, as plain text
    #[arg(short = 'F', long)]
    pub fixed_strings: bool,
    /// Ignore case
    #[arg(short, long)]
    pub ignore_case: bool,
    /// Match only whole words
    #[arg(short, long, alias = "word-regexp", overrides_with = "line")]
    pub word: bool,
    /// Match only whole lines
    #[arg(short = 'x', long, alias = "line-regexp")]
    pub line: bool,
    /// Let a match span lines
    #[arg(short = 'U', long)]
    pub multiline: bool,
    /// Leave out the matches that start within a match of this pattern. It can be repeated
    #[arg(long, value_name = "PATTERN")]
    pub skip: Vec<String>,
    /// Search only within the matches of this pattern. It can be repeated
    #[arg(long, value_name = "PATTERN")]
    pub inside: Vec<String>,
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
    #[command(flatten)]
    pub types: TypeFilters,
    /// Treat binary files as text
    #[arg(short = 'a', long)]
    pub text: bool,
    /// Include hidden files and directories
    #[arg(short = '.', long)]
    pub hidden: bool,
    /// Disregard ignore files
    #[arg(long)]
    pub no_ignore: bool,
    /// Follow symbolic links
    #[arg(short = 'L', long)]
    pub follow: bool,
    /// Descend at most this far
    #[arg(short = 'd', long, value_name = "DEPTH")]
    pub max_depth: Option<usize>,
    /// The number of threads [default: by the processor]
    #[arg(short = 'j', long, value_name = "COUNT")]
    pub threads: Option<usize>,
    /// Take the files in this order, one at a time
    #[arg(long, value_name = "ORDER", default_value = "none")]
    pub sort: Order,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct FindArgs {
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
    /// Show line numbers [default on a terminal]
    #[arg(short = 'n', long, overrides_with = "no_line_number")]
    pub line_number: bool,
    /// Show no line numbers
    #[arg(short = 'N', long)]
    pub no_line_number: bool,
    /// Show the column of the first match, in bytes
    #[arg(long)]
    pub column: bool,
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
    /// Change the files, each all at once or not at all
    #[arg(long)]
    pub write: bool,
    #[command(flatten)]
    pub query: QueryArgs,
    #[command(flatten)]
    pub walk: WalkArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Demand Ford's well-formedness, which rules out left recursion
    #[arg(long)]
    pub strict: bool,
    /// Report where the grammar may differ from its reading as EBNF
    #[arg(long, value_name = "TEST", num_args = 0..=1, require_equals = true, default_missing_value = "deep", value_parser = one_of(DEPTHS))]
    pub ebnf: Option<Ebnf>,
    /// List each rule's outcomes and first set
    #[arg(long)]
    pub outcomes: bool,
    /// Print one JSON object for each finding
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Args)]
pub struct TraceArgs {
    /// Show only this rule
    #[arg(long, value_name = "RULE")]
    pub rule: Vec<String>,
    /// Show only this many levels of calls
    #[arg(long, value_name = "DEPTH")]
    pub depth: Option<usize>,
    /// Show the instructions and the stack
    #[arg(long, conflicts_with_all = ["rule", "depth"])]
    pub vm: bool,
    /// Accept a match of a prefix
    #[arg(long)]
    pub prefix: bool,
    /// Print one JSON object for each event
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Args)]
pub struct ProfileArgs {
    /// Plot calls against file size, in this file
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
    /// Print one JSON object for each rule, and one of totals
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub walk: WalkArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Args)]
pub struct GenerateArgs {
    /// How many inputs
    #[arg(short = 'n', long, default_value = "10")]
    pub count: usize,
    /// The same seed gives the same inputs
    #[arg(long, default_value = "0")]
    pub seed: u64,
    /// End each input with a NUL byte in place of a line break
    #[arg(short = '0', long)]
    pub null: bool,
    /// Print one JSON object for each input
    #[arg(long, conflicts_with = "null")]
    pub json: bool,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Args)]
pub struct ConvertArgs {
    /// The form to write
    #[arg(long, value_name = "FORM", value_parser = one_of(FORMS))]
    pub to: Form,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}
