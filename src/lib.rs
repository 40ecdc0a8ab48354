//! A parsing machine. It compiles a parsing expression grammar (PEG) at run time and runs it over
//! text or bytes, in time proportional to the input and without using the thread's stack.
//!
//! ```
//! use pegma::Pattern;
//!
//! let date = Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
//! let found = date.matches("2026-12, late")?.expect("the text begins with a date");
//! assert_eq!(found.name("year"), Some("2026"));
//! assert_eq!(found.end(), 7);
//!
//! let json = Pattern::compile("json::document")?;
//! let error = json.validate("[10,20x]").unwrap_err();
//! assert_eq!(error.errors()[0].column(), 7);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Start at [`Pattern`]. The [`notation`] page describes the grammars.

#[cfg(feature = "serde")]
mod de;
mod diagnose;
mod error;
mod exec;
mod pattern;
mod replace;
mod search;
mod stream;
mod text;
mod tree;
pub mod workbench;

#[cfg(feature = "serde")]
pub use de::{Commented, DeserializeError, Spanned};
pub use diagnose::{Expected, Recovery, Repaired};
pub use error::{CompileError, Limit, LimitError, ParseError, Problem, Repair, SyntaxError};
pub use exec::{Engine, Limits, Usage};
pub use pattern::{Builder, CaptureNames, Language, Pattern};
///
/// ```
/// use pegma::{Dialect, Pattern};
///
/// let number = Pattern::builder().dialect(Dialect::Pest).compile("number = { ASCII_DIGIT+ }")?;
/// assert!(number.validate("12").is_ok());
/// assert_eq!(Dialect::from_path("json.pegjs").map(Dialect::name), Some("peggy"));
/// assert!(Dialect::all().any(|dialect| dialect == Dialect::Pcre));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub use pegma_compiler::Dialect;
/// Checks a grammar at build time, and gives its rules names and types. It needs the feature `derive`.
///
/// | Attribute | Meaning |
/// |---|---|
/// | `#[grammar = "lang.peg"]` | the file, in the package's directory or its `src`. The extension gives the dialect |
/// | `#[grammar_inline = "…"]` | the text itself |
/// | `#[pegma(start = "Rule", collapse, ignore_actions, trivia)]` | [`Builder::start`], [`Builder::collapse`], [`Builder::ignore_actions`] and [`Builder::trivia`] |
/// | `#[pegma(nodes = "ast")]` | another name for the module of views |
///
/// The grammar and its imports are embedded in the program. A type `Lang` gets:
///
/// | Item | Meaning |
/// |---|---|
/// | `Lang::pattern()` | the `&'static` [`Pattern`], compiled on first use |
/// | `enum LangRule` | each rule and row that makes nodes, with `ALL`, `name` and `from_name`. `json::string` is `json_string` |
/// | `Lang::rule(node)` | that of a node. It panics for a rule that the grammar lacks |
/// | `mod lang_nodes` | a [`TypedNode`] for each rule and row. The manual's page on typed results has their rules |
///
/// ```
/// #[derive(pegma::Grammar)]
/// #[grammar_inline = "_sum <~ Number  %left(Add) '+'   Number <- [0-9]+"]
/// struct Sum;
///
/// let total = Sum::pattern().parse("1 + 20")?.fold(|node, operands| match Sum::rule(node) {
///     SumRule::Number => node.text().parse().unwrap(),
///     SumRule::Add => operands.sum::<u32>(),
/// });
/// assert_eq!(total, [21]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// A mistake in the grammar is an error of the build:
///
/// ```compile_fail
/// #[derive(pegma::Grammar)]
/// #[grammar_inline = "Sum <- Nubmer  Number <- [0-9]+"]
/// struct Sum;
/// ```
#[cfg(feature = "derive")]
pub use pegma_macros::Grammar;
///
/// ```
/// let nest = pegma::Pattern::builder().memo(pegma::Memo::Packrat).compile("N <- '(' N? ')'")?;
/// assert!(nest.validate("(())").is_ok());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub use pegma_vm::Memo;
pub use replace::{
    EditError, EditTarget, Edits, ReplaceError, Replacement, Template, TemplateError, Verbatim,
};
pub use search::{Finder, Lines, Matches, Split};
pub use stream::{Partial, Record, Records, StreamError};
pub use text::{Input, Position, Text};
pub use tree::{
    Capture, Captures, Children, Fields, Match, Node, NodeCaptures, NodeId, Nodes, OwnedTree,
    Placement, RuleId, Token, TokenKind, Tokens, Tree, Trivia, TriviaIter, TypedNode, Visit, Walk,
};

/// What the tool, the derive macro, the Python package and the playground share. It may change in any release.
#[doc(hidden)]
pub mod binding {
    pub use pegma_compiler::message::{Setting, Vocabulary};
    pub use pegma_compiler::printable::printable;
    pub use pegma_files::Disk;

    pub use crate::error::memory::{append, check_room};
    pub use crate::text::offsets::{Offsets, Unit, whole_chars};
    pub use crate::tree::{Derived, Own};
}

#[doc = include_str!("../docs/notation.md")]
pub mod notation {}

#[cfg(feature = "serde")]
#[doc = include_str!("../docs/typed.md")]
pub mod typed_results {}

/// Runs the examples of the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/trees.md")]
#[doc = include_str!("../docs/repair.md")]
#[doc = include_str!("../docs/streams.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/cookbook.md")]
#[doc = include_str!("../docs/architecture.md")]
struct Manual;
