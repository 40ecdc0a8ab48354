//! What a run keeps beside its position: stacks, the log, the context, remembered results and seeds.

pub(crate) mod context;
pub(crate) mod log;
pub(crate) mod memo;
#[cfg(all(feature = "native", target_arch = "x86_64", unix))]
pub(crate) mod native_stack;
mod pool;
pub(crate) mod record;
pub(crate) mod scratch;
pub(crate) mod seeds;
