//! The instruction set, defined once. `isa.md` gives the exact effect of each instruction.

mod assembly;
mod effects;
mod listing;
pub(crate) mod liveness;
mod operands;
pub(crate) mod sites;
mod spec;
mod table;
pub(crate) mod verify;

pub use assembly::{Assembly, JumpTable, Stamp, Symbol};
pub use effects::Effects;
pub use listing::quoted;
pub use operands::*;
pub use spec::{Flow, FrameKind, Spec, Stack};
pub(crate) use table::section;
pub use table::{Instr, SPECS};
