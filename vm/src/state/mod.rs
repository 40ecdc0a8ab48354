//! What a run keeps beside its position: stacks, the log, the context, remembered results and
//! seeds.

pub(crate) mod context;
pub(crate) mod expected;
pub(crate) mod frame;
pub(crate) mod log;
pub(crate) mod memo;
pub(crate) mod memory;
pub(crate) mod meter;
pub(crate) mod milestones;
#[cfg(native)]
pub(crate) mod native_stack;
#[cfg(not(native))]
#[path = "no_native_stack.rs"]
mod native_stack;
mod pages;
mod pool;
pub(crate) mod record;
mod runtime;
pub(crate) mod scratch;
pub(crate) mod seeds;
pub(crate) mod unpacker;
