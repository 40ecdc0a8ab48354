//! The defences of control flow that this code cannot run under. There the interpreter stays.
//!
//! | Defence | Its rule | What would break it |
//! |---|---|---|
//! | CET's shadow stack (Linux's `arch/x86/shstk`, and Windows' hardware-enforced stack protection) | each return must go where its call came from, and the shadow stack has a fixed size | a run that stops or reaches a limit leaves its calls without returning, and calls nest as deeply as the input |
//! | OpenBSD's `MAP_STACK` | at each page fault, the stack pointer must be in memory that was mapped with that flag | our stack, which lacks it |
//! | CET's branch tracking, which OpenBSD enforces and Linux's programs do not get | an indirect jump must land on `endbr64` | the entry, and each jump table |
//!
//! macOS's hardened runtime restricts the code's memory, not the stack: see `mapping/unix.rs`.
//! Windows checks the stack pointer against the thread's bounds when it raises an exception, which
//! only Rust does, on the thread's own stack.

/// Why this process must not run native code, if it must not.
pub(in crate::native) fn obstacle() -> Option<&'static str> {
    if cfg!(target_os = "openbsd") {
        Some("OpenBSD checks stacks and indirect jumps")
    } else {
        has_shadow_stack().then_some("this process has a shadow stack")
    }
}

/// The loader turns it on before `main`, and every thread inherits it.
fn has_shadow_stack() -> bool {
    let mut pointer = 0_u64;
    // SAFETY: it only reads the shadow stack's pointer. With none, and on processors from before
    // CET, it is a no-op that leaves the register as it was.
    unsafe { std::arch::asm!("rdsspq {}", inout(reg) pointer, options(nomem, nostack)) };
    pointer != 0
}
