//! A grammar's examples: the file that holds them, and the results that they expect.

mod file;
mod outcome;

pub use file::{Example, read_examples};
pub use outcome::Outcome;
