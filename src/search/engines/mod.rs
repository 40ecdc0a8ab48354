//! The engines of other crates, which can stand in for the machine in a search.

mod automata;
mod line_table;
mod word_heads;
mod words;

pub(super) use automata::{Automata, LineScanner, Scanner};
pub(super) use words::WordMatcher;
pub(crate) use words::WordSearch;
