//! A system that gives out no executable memory, as under SELinux or systemd's
//! `MemoryDenyWriteExecute`.
#![cfg(all(native, target_os = "linux", target_env = "gnu"))]

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use libc::{c_int, c_void};
use pegma::{Engine, Pattern};

use crate::alone::alone;

static IS_REFUSING: AtomicBool = AtomicBool::new(false);
static REFUSALS: AtomicUsize = AtomicUsize::new(0);

/// In this program it takes the place of the C library's.
#[unsafe(no_mangle)]
unsafe extern "C" fn mprotect(start: *mut c_void, len: usize, protection: c_int) -> c_int {
    // SAFETY: it passes the call on, or fails it as the system would.
    unsafe {
        if protection & libc::PROT_EXEC == 0 || !IS_REFUSING.load(SeqCst) {
            return libc::syscall(libc::SYS_mprotect, start, len, protection) as c_int;
        }
        REFUSALS.fetch_add(1, SeqCst);
        *libc::__errno_location() = libc::EACCES;
        -1
    }
}

#[test]
fn auto_stays_in_the_interpreter_and_native_says_why() {
    alone(|| {
        IS_REFUSING.store(true, SeqCst);
        let grammar = "S <- ('(' S ')' / [a-z])*";
        let error =
            Pattern::builder().engine(Engine::Native).compile(grammar).unwrap_err().to_string();
        if REFUSALS.swap(0, SeqCst) == 0 {
            return assert!(error.contains(" stack"), "{error}");
        }
        assert!(error.contains("executable memory is refused"), "{error}");

        let (auto, input) = (Pattern::compile(grammar).unwrap(), "(a(b)c)".repeat(100_000));
        for _ in 0..3 {
            assert_eq!(auto.validate_prefix(&input), Ok(input.len()));
        }
        assert_eq!(REFUSALS.load(SeqCst), 1, "it asks once");
    });
}
