//! A grammar's examples: the file that holds them, and the results that they expect.

mod file;
mod outcome;

pub use file::{Example, line_break, read_examples};
pub use outcome::Outcome;
