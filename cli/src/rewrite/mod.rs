//! Changing files: edits, their encoding, their diff, and writing them safely.

mod contents;
mod diff;
mod edits;
mod identity;
mod nested;
mod recode;
mod refusals;
mod save;
mod signals;

pub use contents::Contents;
pub use diff::write_diff;
pub use edits::Edits;
pub use identity::FileId;
pub use nested::NestedRewrite;
pub use refusals::{Characters, Intent, is_repository_data};
pub use save::save;
pub use signals::watch_signals;
