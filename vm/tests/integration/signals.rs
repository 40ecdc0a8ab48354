//! A signal handler runs on whatever stack is current, so native code must leave it room. On
//! AArch64 that is the thread's, and the handler must change nothing that the code keeps.
#![cfg(all(native, unix))]

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::os::unix::thread::JoinHandleExt;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use pegma::{Engine, Limit, Limits, Pattern};

use crate::alone::alone;

const HANDLER_BYTES: usize = 512 << 10;
const THREAD_BYTES: usize = 4 << 20;

/// Puts a canary below each allocation that is large enough to be a stack.
struct Canaries;

const CANARY: u8 = 0xC5;
const CANARY_BYTES: usize = 2 * HANDLER_BYTES;
static DEAD_CANARIES: AtomicUsize = AtomicUsize::new(0);

fn padded(layout: Layout) -> (Layout, usize) {
    let padding = if layout.size() >= 32 << 10 { CANARY_BYTES } else { 0 };
    (Layout::from_size_align(layout.size() + padding, layout.align()).unwrap(), padding)
}

// SAFETY: each block is the end of one from `System`, after padding that keeps its alignment.
unsafe impl GlobalAlloc for Canaries {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (layout, padding) = padded(layout);
        // SAFETY: the padding lies within the block.
        unsafe {
            let block = System.alloc(layout);
            assert!(!block.is_null());
            block.write_bytes(CANARY, padding);
            block.add(padding)
        }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let (layout, padding) = padded(layout);
        // SAFETY: `alloc` wrote that padding before `pointer`.
        unsafe {
            let block = pointer.sub(padding);
            if std::slice::from_raw_parts(block, padding).iter().any(|&byte| byte != CANARY) {
                DEAD_CANARIES.fetch_add(1, SeqCst);
            }
            System.dealloc(block, layout);
        }
    }
}

#[global_allocator]
static ALLOCATOR: Canaries = Canaries;

/// An address near the top of the matching thread's own stack.
static THREAD_STACK: AtomicUsize = AtomicUsize::new(0);
/// How many handlers have run, and how many of them have interrupted native code.
static HANDLED: AtomicUsize = AtomicUsize::new(0);
static HANDLED_IN_NATIVE_CODE: AtomicUsize = AtomicUsize::new(0);
/// Of the last handler: its frame's address, and on AArch64 that of the interrupted instruction.
static FRAME: AtomicUsize = AtomicUsize::new(0);
#[cfg(target_arch = "aarch64")]
static INSTRUCTION: AtomicUsize = AtomicUsize::new(0);

extern "C" fn handler(_: libc::c_int, _: *mut libc::siginfo_t, _context: &libc::ucontext_t) {
    let frame = [0x5A_u8; HANDLER_BYTES];
    FRAME.store(black_box(&frame).as_ptr().addr(), SeqCst);
    #[cfg(all(target_arch = "aarch64", target_os = "linux"))]
    INSTRUCTION.store(_context.uc_mcontext.pc as usize, SeqCst);
    #[cfg(all(target_arch = "aarch64", target_os = "macos"))]
    // SAFETY: the system has filled in the context.
    INSTRUCTION.store(unsafe { (*_context.uc_mcontext).__ss.__pc } as usize, SeqCst);
    HANDLED.fetch_add(1, SeqCst);
}

fn was_on_the_threads_stack() -> bool {
    THREAD_STACK.load(SeqCst).wrapping_sub(FRAME.load(SeqCst)) <= THREAD_BYTES
}

#[cfg(target_arch = "x86_64")]
fn was_in_native_code() -> bool {
    !was_on_the_threads_stack()
}

/// That is the only code that is in no file.
#[cfg(target_arch = "aarch64")]
fn was_in_native_code() -> bool {
    let mut file = std::mem::MaybeUninit::uninit();
    // SAFETY: it only looks the address up, and writes `file`.
    let is_native = unsafe { libc::dladdr(INSTRUCTION.load(SeqCst) as _, file.as_mut_ptr()) } == 0;
    assert!(!is_native || was_on_the_threads_stack(), "native code has moved `sp`");
    is_native
}

/// Rests at each depth until it has been interrupted there. The depths lie close on both sides of
/// each size at which the stack grows.
fn match_at_many_depths(pattern: &Pattern) {
    THREAD_STACK.store(std::ptr::from_ref(black_box(&pattern)).addr(), SeqCst);
    let depths = (6..=17).flat_map(|power| [7, 8, 9, 12].map(|eighths| (eighths << power) / 8 - 2));
    for depth in depths {
        let input = "(".repeat(depth) + &"ab".repeat(200_000) + &")".repeat(depth);
        let enough = HANDLED_IN_NATIVE_CODE.load(SeqCst) + 3;
        while HANDLED_IN_NATIVE_CODE.load(SeqCst) < enough {
            assert_eq!(pattern.validate_prefix(&input), Ok(input.len()), "at depth {depth}");
        }
    }
}

#[test]
fn a_large_handler_is_safe_at_any_depth() {
    alone(|| {
        let native = Pattern::builder().engine(Engine::Native);
        let Ok(pattern) = native.compile("N <- '(' N ')' / ('a' 'b')*") else { return };
        // SAFETY: the handler touches only its own frame and atomics.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = handler as *const () as libc::sighandler_t;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
            assert_eq!(libc::sigaction(libc::SIGUSR1, &action, std::ptr::null_mut()), 0);
        }
        let thread = std::thread::Builder::new().stack_size(THREAD_BYTES);
        let matcher = thread.spawn(move || match_at_many_depths(&pattern)).unwrap();
        while !matcher.is_finished() {
            let handled = HANDLED.load(SeqCst);
            if THREAD_STACK.load(SeqCst) != 0 {
                // SAFETY: the thread has not been joined.
                unsafe { libc::pthread_kill(matcher.as_pthread_t(), libc::SIGUSR1) };
                while HANDLED.load(SeqCst) == handled && !matcher.is_finished() {
                    std::thread::yield_now();
                }
                HANDLED_IN_NATIVE_CODE.fetch_add(was_in_native_code().into(), SeqCst);
            }
            std::thread::sleep(std::time::Duration::from_micros(100));
        }
        matcher.join().unwrap();
        assert_eq!(DEAD_CANARIES.load(SeqCst), 0, "a handler wrote over the heap");
    });
}

#[test]
fn a_frame_larger_than_the_stack_waits_for_it_to_grow() {
    alone(|| {
        let large = format!("{}A))))", ("&".repeat(900) + "(").repeat(4));
        let text = format!("S <- n:'x' =n / {{A}}  A <- 'a' A 'z' / 'b' {large} / 'c'");
        let Ok(pattern) = Pattern::builder().engine(Engine::Native).compile(&text) else { return };
        // The stack can double once within this limit, but cannot hold one frame.
        let cramped = pattern.with_limits(Limits::default().stack(8_000));
        assert_eq!(cramped.matches("bc").err().map(|error| error.limit()), Some(Limit::Stack));
        for limit in [0, 8, 1_000, 66_000, 100_000, 200_000, 1 << 20] {
            let pattern = pattern.with_limits(Limits::default().stack(limit));
            for depth in (0..5_000).step_by(500) {
                match pattern.matches(&("a".repeat(depth) + "bbbc")) {
                    Ok(found) => {
                        assert_eq!(found.map(|found| found.end()), (depth == 0).then_some(1))
                    }
                    Err(error) => assert!(error.limit() == Limit::Stack && limit < 1 << 20),
                }
            }
        }
        assert_eq!(DEAD_CANARIES.load(SeqCst), 0, "a frame overran the stack");
    });
}
