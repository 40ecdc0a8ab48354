//! Holds back a signal that would end the process until no temporary file is left.
//!
//! Every thread blocks those signals, and one waits for them. It asks the writers to give up, waits
//! until they have, and then lets the signal take its usual course.

use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

static IS_PENDING: AtomicBool = AtomicBool::new(false);
/// Each writer holds it for reading.
static WRITERS: RwLock<()> = RwLock::new(());

/// Proof that no signal ends the process for now.
pub struct Shield {
    has_failed: Cell<bool>,
}

impl Shield {
    /// Fails if a signal is waiting.
    #[inline]
    pub fn check(&self) -> io::Result<()> {
        self.has_failed.set(IS_PENDING.load(Relaxed));
        if self.has_failed.get() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
    }
}

/// Runs `work`, and again if it gave up for a signal that proved to be ignored.
pub fn shielded<T>(mut work: impl FnMut(&Shield) -> T) -> T {
    loop {
        let _writing = WRITERS.read().unwrap_or_else(PoisonError::into_inner);
        let shield = Shield { has_failed: Cell::new(false) };
        let result = work(&shield);
        if !shield.has_failed.get() {
            return result;
        }
    }
}

/// It must come before any other thread starts, since each inherits the blocked signals.
pub fn watch_signals() -> io::Result<()> {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal::*, raise};
        let fatal = SIGHUP | SIGINT | SIGQUIT | SIGTERM;
        // With this one blocked, a write beyond the limit on a file's size just fails.
        (fatal | SIGXFSZ).thread_block()?;
        std::thread::Builder::new().spawn(move || {
            while let Ok(signal) = fatal.wait() {
                IS_PENDING.store(true, Relaxed);
                let _idle = WRITERS.write();
                let only = SigSet::from(signal);
                let _ = only.thread_unblock().and_then(|()| raise(signal)).and(only.thread_block());
                IS_PENDING.store(false, Relaxed);
            }
        })?;
    }
    Ok(())
}
