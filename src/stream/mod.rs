//! Input that arrives in pieces. Both ways to match it are [streaming runs](pegma_vm::Stream).

mod buffer;
mod error;
mod explain;
mod lines;
mod partial;
mod record;
mod records;

pub use error::StreamError;
pub use partial::Partial;
pub use record::Record;
pub use records::Records;
