//! Stack for recursion over expressions.
//!
//! The compiler recurses only within one expression, whose depth is limited, never from rule to
//! rule. Even so a caller's thread may be small, so all but small grammars get a thread of their own.

use std::sync::Mutex;
use std::thread;

use crate::grammar::Grammar;

/// Enough for the deepest expression in an unoptimised build. Untouched pages cost nothing.
const STACK_BYTES: usize = 128 << 20;
const SHALLOW: usize = 16;

/// Judged from the text alone, before it is parsed.
pub(crate) fn may_nest_deeply(text: &str) -> bool {
    text.contains("%import")
        || text.bytes().filter(|byte| b"({[<!&?*+:@".contains(byte)).count() > 2 * SHALLOW
}

/// Inlining can stack rules on each other, so the bound is their total depth.
pub(crate) fn is_large(grammar: &Grammar) -> bool {
    grammar.rules.iter().map(|rule| grammar[rule.body].depth as usize).sum::<usize>() > SHALLOW
}

pub(crate) fn with_stack<T: Send>(is_needed: bool, work: impl FnOnce() -> T + Send) -> T {
    if !is_needed {
        return work();
    }
    // Kept outside the thread, so that the work survives a refusal to start one.
    let work = Mutex::new(Some(work));
    let run = || work.lock().ok().and_then(|mut work| work.take()).expect("the work runs once")();
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run(),
        }
    })
}
