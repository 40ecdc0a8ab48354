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

#[macro_use]
mod impls;

mod builder;
mod captures;
mod columns;
mod compile_error;
#[cfg(feature = "miette")]
mod diagnostics;
mod executable;
mod explain;
mod host;
mod input;
mod language;
mod limits;
mod log;
mod matches;
mod matching;
#[doc(hidden)]
pub mod memory;
mod options;
mod origin;
mod outer_captures;
mod pattern;
mod position;
mod programs;
mod recovery;
mod runner;
mod search;
mod search_id;
mod snippet;
mod starts;
mod stream;
mod syntax_error;
mod tree;
#[cfg(feature = "serde")]
mod typed;
pub mod workbench;

pub use builder::Builder;
pub use captures::{Capture, Captures};
pub use compile_error::{CompileError, Problem};
pub use input::{Input, Text};
pub use language::Language;
pub use limits::{Limit, LimitError, Limits, Usage};
pub use matches::Match;
pub use options::{Dialect, Engine, Memo};
pub use pattern::{CaptureNames, Pattern};
/// Checks a grammar at build time, and names its rules. It needs the feature `derive`.
///
/// | Attribute | Meaning |
/// |---|---|
/// | `#[grammar = "lang.peg"]` | the file, in the package's directory or its `src`. The extension gives the dialect |
/// | `#[grammar_inline = "…"]` | the text itself |
/// | `#[pegma(start = "Rule", collapse, ignore_actions)]` | [`Builder::start`], [`Builder::collapse`] and [`Builder::ignore_actions`] |
///
/// The grammar and its imports are embedded in the program. A type `Lang` gets:
///
/// | Item | Meaning |
/// |---|---|
/// | `Lang::pattern()` | the `&'static` [`Pattern`], compiled on first use |
/// | `enum LangRule` | each rule and row that makes nodes, with `ALL`, `name` and `from_name`. `json::string` is `json_string` |
/// | `Lang::rule(node)` | that of a node. It panics for a rule that the grammar lacks |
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
pub use position::Position;
pub use recovery::Recovery;
pub use search::{
    Finder, Lines, Matches, ReplaceError, Replacement, Split, Template, TemplateError, Verbatim,
};
pub use stream::{Partial, Record, Records, StreamError};
pub use syntax_error::{ParseError, SyntaxError};
pub use tree::{
    Children, Fields, Node, NodeCaptures, NodeId, Nodes, OwnedTree, RuleId, Tree, Visit, Walk,
};
#[cfg(feature = "serde")]
pub use typed::{DeserializeError, Spanned};

#[doc = include_str!("../docs/notation.md")]
pub mod notation {}

#[cfg(feature = "serde")]
#[doc = include_str!("../docs/typed.md")]
pub mod typed_results {}

/// Runs the examples of the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/streams.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/cookbook.md")]
struct Manual;
