//! Searching files. Choosing them, reading, matching and printing are kept apart.

mod cells;
mod chunks;
mod filters;
mod finder;
mod languages;
mod layout;
mod lexer;
mod nesting;
mod output;
mod parallel;
mod patterns;
mod printer;
mod query;
mod rows;
mod scan;
mod smart_case;
mod stats;
mod walk;

pub use chunks::{Chunk, Chunks};
pub use filters::known_types;
pub use languages::Languages;
pub use layout::{Layout, Report};
pub use output::{Output, Sink};
pub use parallel::ParallelSearch;
pub use query::{FileQuery, Query};
pub use rows::Table;
pub use scan::Scan;
pub use stats::Stats;
pub use walk::Walk;
