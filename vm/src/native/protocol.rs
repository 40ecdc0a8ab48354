//! The numbers that native code and Rust say to each other.

/// How native code ends.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Exit {
    Matched,
    Failed,
    Stopped,
    /// The state says of what.
    Exhausted,
}

/// What a service tells native code to do next.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Reply {
    Continue,
    /// Go to the instruction's `or`, or fail if it has none.
    Miss,
    /// A result or a seed has been replayed.
    Replayed,
    Exhausted,
}

/// What native code asks of Rust.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum Service {
    GrowStack,
    GrowLog,
    Refuel,
    /// To execute the instruction at an address.
    Execute,
    /// To replay a site's result, or to note that one is under way.
    Recall,
    /// To complete the results under way, at an exit.
    Remember,
    /// To finish a span of a set.
    Span,
    /// To ask the host about a text.
    Ask,
    /// To wait for the next byte.
    Fetch,
    /// To wait for all that the instruction at an address needs.
    Await,
}
