//! Stack for recursion over expressions, whatever the size of the caller's thread.
//!
//! A function that can recurse more than a few dozen times begins with `grow_stack!`. Each
//! way into the compiler goes through [`with_stack`].

/// The most that is used between two checks, in an unoptimised build.
const RESERVE_BYTES: usize = 256 << 10;
/// Untouched pages cost nothing.
const SEGMENT_BYTES: usize = 4 << 20;

/// If the stack is low, makes `$call`, which repeats the present call, on a new one and returns.
#[macro_export]
macro_rules! grow_stack {
    ($call:expr) => {
        if $crate::stack_growth::is_low() {
            return $crate::stack_growth::grow(|| $call);
        }
    };
}

/// Whether less than the reserve is left.
#[inline]
pub fn is_low() -> bool {
    stacker::remaining_stack().is_some_and(|bytes| bytes < RESERVE_BYTES)
}

/// Runs `work` on a new stack.
#[cold]
pub fn grow<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(SEGMENT_BYTES, work)
}

/// Runs `work` with the reserve in hand, on a stack whose size is known.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RESERVE_BYTES, SEGMENT_BYTES, work)
}
