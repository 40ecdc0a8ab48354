//! Every command and flag, defined once. Help, completions and the man page follow from this.

mod search;
mod types;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use pegma::workbench::{Ebnf, Form};
use pegma::{Dialect, Engine, Language, Memo};

pub use search::{FindArgs, QueryArgs, ReplaceArgs, WalkArgs};
pub use types::TypeFilter;
pub use values::{Color, DiffStyle, Order, Reading, RowFormat, Zone};
use values::{DEPTHS, ENGINES, FORMS, language, memo, one_of, reading, size};

const EXAMPLES: &str = r#"Examples:
  pegma match json::document data.json
  pegma parse -f arithmetic.peg sum.txt
  pegma parse --json --keep number json::document -g '*.json' data/
  pegma find net::ipv4 logs/
  pegma replace "year:\d{4} '-' month:\d{2}" '$month/$year' notes.txt

Exit status: 0 if it matched, 1 if it did not, 2 after an error."#;

const FIND_EXAMPLES: &str = r#"Examples:
  pegma find -F TODO src/
  pegma find -U --in code '"assert_eq!" lang::balanced' src/
  pegma find --in comments -w -F unwrap src/
  pegma find --format csv log::combined access.log
  pegma find --regex '\w+@\w+' mail/"#;

const REPLACE_EXAMPLES: &str = r#"In TEMPLATE, $0 is the match, $1, $name and ${name} are captures, and $$, \n and \t are
a dollar sign, a line break and a tab. ${name|upper} applies a filter: upper, lower, snake,
camel, pascal, trim, json, csv, shell or join:TEXT.

Examples:
  pegma replace "'colour'" color notes.txt
  pegma replace --in code --nested '<~ "try!(" e:lang::argument ")"' '$e?' --diff src/
  pegma replace -w -F old_name new_name --interactive src/
  pegma replace --delete-lines -F DEBUG --write app.log"#;

const TEST_HELP: &str =
    "The examples of lang.peg are in lang.test, unless files are named. Each has this form,
and --update fills in what follows the dashes:

  ===
  its name
  ===
  1 + 2
  ---
  (Sum (Number) (Number))

Exit status: 0 if all passed or were updated, 1 if one failed, 2 after an error.";

/// Match, parse, find and replace with parsing expression grammars
#[derive(Parser)]
#[command(name = "pegma", version, propagate_version = true, after_help = EXAMPLES, args_override_self = true, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check that each whole file matches
    #[command(override_usage = "pegma match [OPTIONS] <PATTERN | -f FILE> [PATH]...")]
    Match(MatchArgs),
    /// Print the parse tree of each file
    #[command(override_usage = "pegma parse [OPTIONS] <PATTERN | -f FILE> [PATH]...")]
    Parse(ParseArgs),
    /// Search files, as ripgrep does
    #[command(override_usage = "pegma find [OPTIONS] <PATTERN | -f FILE | -e PATTERN...> [PATH]...", after_help = FIND_EXAMPLES)]
    Find(FindArgs),
    /// Replace each match, as sed does
    #[command(override_usage = "pegma replace [OPTIONS] <PATTERN | -f FILE | -e PATTERN...> <TEMPLATE> [PATH]...", after_help = REPLACE_EXAMPLES)]
    Replace(ReplaceArgs),
    /// Show the bundled rules, with their captures
    List(ListArgs),
    /// Report the errors in a grammar, and what is probably not meant
    #[command(
        override_usage = "pegma check [OPTIONS] <PATTERN | -f FILE>",
        after_help = "Exit status: 0 if clean, 1 with warnings, 2 with errors."
    )]
    Check(CheckArgs),
    /// Run a grammar's examples, and report the alternatives that none reaches
    #[command(override_usage = "pegma test [OPTIONS] <PATTERN | -f FILE> [EXAMPLES]...", after_help = TEST_HELP)]
    Test(TestArgs),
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
    Dump(DumpArgs),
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
    /// What lang:: stands for, such as c, js or python [default: by each file's extension]
    #[arg(long, value_name = "NAME", value_parser = language)]
    pub lang: Option<Language>,
    /// Make no node around a single child of the same span
    #[arg(long)]
    pub collapse: bool,
    /// Make nodes only for these rules and rows, and record only their captures
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    pub keep: Vec<String>,
    /// Make no node for these, so that their children move up
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    pub hide: Vec<String>,
    /// Make no node and no capture inside these
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    pub leaf: Vec<String>,
    /// Keep in a tree each match of a rule that %skip calls, such as a comment
    #[arg(long)]
    pub trivia: bool,
    /// A stream's record has them only if they are logged as it is read, which trivia bring about.
    #[arg(skip)]
    pub needs_tokens: bool,
    /// Match bytes in place of characters, and do not decode files
    #[arg(long)]
    pub bytes: bool,
    /// The grammar's language [default: by the file's extension, or peg]
    #[arg(long, value_parser = one_of(Dialect::all().map(|it| (it.name(), it))))]
    pub dialect: Option<Dialect>,
    /// Take a Peggy grammar even if its JavaScript can reject a match
    #[arg(long)]
    pub ignore_actions: bool,
    /// Whether it is only to be printed.
    #[arg(skip)]
    pub assumes_predicates: bool,
    /// Short for --dialect regex
    #[arg(long, conflicts_with = "dialect")]
    pub regex: bool,
    /// Short for --dialect pcre. It overrules --regex
    #[arg(short = 'P', long, alias = "pcre2", conflicts_with = "dialect")]
    pub pcre: bool,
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
    /// The encoding of files without a byte-order mark, such as latin1 or utf-16le. With none, a mark is text too
    #[arg(short = 'E', long, value_name = "NAME", default_value = "auto", value_parser = reading, conflicts_with = "bytes", help_heading = "Files")]
    pub encoding: Reading,
}

#[derive(Args)]
pub struct RepairArgs {
    /// Go on after each error, by passing over text or supplying what is missing
    #[arg(long = "repair", id = "repair")]
    pub is_on: bool,
    /// The most errors to repair, after which the rest of a file is passed over [default: 100]
    #[arg(long, value_name = "N", requires = "repair")]
    pub max_errors: Option<usize>,
}

#[derive(Args)]
#[command(mut_arg("text", |flag| flag.hide(true)))]
pub struct MatchArgs {
    /// Accept a match of a prefix
    #[arg(long, conflicts_with = "repair")]
    pub prefix: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    /// Match one record after another as the input comes, and print one JSON object for each
    #[arg(long, conflicts_with_all = ["prefix", "repair"])]
    pub each: bool,
    /// The most input that one record may take [default: 256M]
    #[arg(long, value_name = "BYTES", value_parser = size, requires = "each")]
    pub max_record: Option<usize>,
    #[command(flatten)]
    pub repair: RepairArgs,
    #[command(flatten)]
    pub walk: WalkArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Args)]
pub struct ParseArgs {
    /// Print JSON, with each node's line, column and captures, and a leaf's text
    #[arg(long)]
    pub details: bool,
    /// Print each token and each skipped stretch: in place of the tree or, in JSON, beside it
    #[arg(long)]
    pub tokens: bool,
    #[command(flatten)]
    pub matching: MatchArgs,
}

#[derive(Args)]
pub struct ListArgs {
    /// Show only the rules that have this text in their name or description
    #[arg(value_name = "TEXT")]
    pub filter: Option<String>,
    /// Print one JSON object for each rule
    #[arg(long)]
    pub json: bool,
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
pub struct TestArgs {
    /// Accept what each failing example gives now, and write it to the file
    #[arg(short, long)]
    pub update: bool,
    /// Run only the examples whose names contain this text
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    #[command(flatten)]
    pub repair: RepairArgs,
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
pub struct DumpArgs {
    /// Show the program that builds the tree, in place of the one that only matches
    #[arg(long)]
    pub tree: bool,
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
