//! Long work: it lets the GIL go, yet hears Ctrl-C, and stands still for a fork.
//!
//! A child has only the thread that forked. A lock that another thread held, such as that of a program
//! that is being built, would stay shut for ever. So a fork waits until no work runs without the GIL.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::sleep;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

use crate::callbacks::{catching, throw};

/// Between two looks for a signal. Each may have to wait for the GIL.
const PATIENCE: Duration = Duration::from_millis(100);
const NAP: Duration = Duration::from_micros(200);

/// How many threads work without the GIL. It grows only under the GIL, and only if `FORKS` is 0.
static WORKERS: AtomicUsize = AtomicUsize::new(0);
/// How many forks have been announced and are not over.
static FORKS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
}

fn join_workers(_: Python<'_>) -> bool {
    let may_join = FORKS.load(SeqCst) == 0;
    WORKERS.fetch_add(may_join.into(), SeqCst);
    IS_WORKER.set(may_join);
    may_join
}

/// Returns whether this thread was one.
fn leave_workers() -> bool {
    let was_worker = IS_WORKER.replace(false);
    WORKERS.fetch_sub(was_worker.into(), SeqCst);
    was_worker
}

/// Runs `work` without the GIL, unless a fork is near.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    struct Leaving;
    impl Drop for Leaving {
        fn drop(&mut self) {
            leave_workers();
        }
    }
    if !join_workers(py) {
        return catching(work);
    }
    py.detach(|| {
        let _leaving = Leaving;
        catching(work)
    })
}

/// For work to call now and then, where it holds no lock. It throws what a signal's handler raises.
pub fn heartbeat() {
    let is_due = LAST_LOOK.get().is_none_or(|last| last.elapsed() > PATIENCE);
    if !is_due && FORKS.load(SeqCst) == 0 {
        return;
    }
    let was_worker = leave_workers();
    let look = |py: Python<'_>| py.check_signals().map(|()| !was_worker || join_workers(py));
    // An interpreter that is ending has neither signals nor forks.
    while !Python::try_attach(look).unwrap_or(Ok(true)).unwrap_or_else(throw) {
        sleep(NAP);
    }
    LAST_LOOK.set(Some(Instant::now()));
}

#[pyfunction]
fn before_fork() {
    FORKS.fetch_add(1, SeqCst);
    while WORKERS.load(SeqCst) > 0 {
        sleep(NAP);
    }
}

#[pyfunction]
fn after_fork_in_parent() {
    FORKS.fetch_sub(1, SeqCst);
}

#[pyfunction]
fn after_fork_in_child() {
    FORKS.store(0, SeqCst);
}

pub fn watch_forks(py: Python<'_>) -> PyResult<()> {
    let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? else { return Ok(()) };
    let hooks = [
        ("before", wrap_pyfunction!(before_fork, py)?),
        ("after_in_parent", wrap_pyfunction!(after_fork_in_parent, py)?),
        ("after_in_child", wrap_pyfunction!(after_fork_in_child, py)?),
    ];
    register.call((), Some(&hooks.into_py_dict(py)?)).map(drop)
}
