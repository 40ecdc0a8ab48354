//! Changing files: edits, their encoding, their diff, and writing them safely.

mod atomic;
mod contents;
mod diff;
mod edits;
mod nested;
mod recode;
mod refusals;
mod signals;

pub use atomic::write_atomically;
pub use contents::Contents;
pub use diff::write_diff;
pub use edits::Edits;
pub use nested::NestedRewrite;
pub use refusals::{Characters, Intent, is_repository_data};
pub use signals::watch_signals;
