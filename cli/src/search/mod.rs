//! Searching files. Choosing them, reading, matching and printing are kept apart.

mod chunks;
mod output;
mod printer;
mod query;
mod read_ahead;
mod scan;
mod walk;

pub use chunks::Chunks;
pub use output::Output;
pub use printer::{Layout, Report};
pub use query::Query;
pub use scan::Scan;
pub use walk::Walk;
