//! The pegma parsing machine: its instructions, verifier and engines. `isa.md` specifies it.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

mod byte_set;
mod char_set;
mod char_table;
mod folding;
mod host;
mod interpreter;
pub mod isa;
#[cfg(native)]
mod mapping;
#[cfg(native)]
mod native;
#[cfg(not(native))]
#[path = "native/unavailable.rs"]
mod native;
mod numeral;
mod outcome;
mod program;
mod simd;
mod slow_path;
mod state;
mod streaming;
mod text;
mod trie;

pub use byte_set::ByteSet;
pub use char_set::CharSet;
pub use folding::Folding;
pub use host::Host;
pub use interpreter::{MachineState, StackEntry};
pub use isa::verify::VerifyError;
pub use isa::{Assembly, Effects, JumpTable, Symbol, quoted};
pub use native::Native;
pub use numeral::Numeral;
pub use outcome::{Exhausted, MAX_EMPTY_ROUNDS, MatchEnd, Outcome};
pub use program::Program;
pub use simd::{Spanner, Vectors};
pub use state::context::{SavedContext, SavedContexts};
pub use state::expected::{DiagnosticOptions, ExpectedSet};
pub use state::memo::{Memo, Tuning};
pub use state::memory::MemoryLimits;
pub use state::milestones::Milestones;
pub use state::record::LogRecord;
pub use state::scratch::Scratch;
pub use state::unpacker::Unpacker;
pub use streaming::Stream;
pub use text::{completions, decode, decode_before, is_char_start};

/// Defines a 32-bit index type, so that indexes into different tables cannot be confused.
#[macro_export]
macro_rules! index_type {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The id of the entry at `index`. Size limits keep every table below 2³² entries.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The place of this entry in its table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
