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
mod compile_error;
mod executable;
mod explain;
mod input;
mod limits;
mod log;
mod matches;
mod matching;
mod options;
mod pattern;
mod position;
mod programs;
mod runner;
mod search;
mod snippet;
mod starts;
mod syntax_error;
mod tree;
pub mod workbench;

pub use builder::Builder;
pub use captures::{Capture, Captures};
pub use compile_error::{CompileError, Problem};
pub use input::{Input, Text};
pub use limits::{Limit, LimitError, Limits, Usage};
pub use matches::Match;
pub use matching::Recovery;
pub use options::{Dialect, Engine, Memo};
pub use pattern::{CaptureNames, Pattern};
pub use position::Position;
pub use search::{
    Lines, Matches, ReplaceError, Replacement, Split, Template, TemplateError, Verbatim,
};
pub use syntax_error::{ParseError, SyntaxError};
pub use tree::{Children, Fields, Node, NodeCaptures, Nodes, OwnedTree, RuleId, Tree, Visit, Walk};

#[doc = include_str!("../docs/notation.md")]
pub mod notation {}

/// Runs the examples of the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Manual;
