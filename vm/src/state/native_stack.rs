//! The stack that native code runs on.
//!
//! Rules use the processor's calls and returns, which it predicts. On x86-64, that makes the
//! backtrack stack the processor's stack, and a signal handler runs on it too. On AArch64 it has a
//! register of its own, and a handler stays on the thread's stack. From low addresses to high, it is:
//!
//! ```text
//! guard | room for a handler | red zone | usable
//!                                       ^ limit  ^ top
//! ```
//!
//! It is sound for three reasons.
//!
//! 1. A run begins at `top`. Each call of a rule compares the stack pointer with `limit`, and does
//!    so again after every growth, until it passes.
//! 2. Between two checks, code pushes at most its program's *red zone*: the deepest shape that the
//!    verifier found. So it never enters the handler's room, and nor does Rust, which is always
//!    called on the thread's own stack.
//! 3. The stack is a mapping of its own. A handler that outgrows its room meets the guard and
//!    faults, as it would on a thread's stack, and cannot reach other memory.
//!
//! The stack holds no pointers into itself, so it grows by moving.

use super::context::{Roots, Snapshot};
use crate::Exhausted;
use crate::mapping::Mapping;

/// As wide as the gap that Linux leaves below the main stack, and a multiple of every page size.
const GUARD: usize = 1 << 20;
/// On Unix it costs only addresses, until a handler uses it. Windows has no signals, and counts
/// each page, so it gets only what a debugger or a report of a crash may need.
const SIGNAL_ROOM: usize = match (cfg!(target_arch = "x86_64"), cfg!(unix)) {
    (true, true) => 1 << 20,
    (true, false) => 64 << 10,
    (false, _) => 0,
};
const FIRST_USABLE: usize = 64 << 10;
/// Enough for most programs, so that they can take turns on one stack.
const USUAL_RED_ZONE: usize = 4 << 10;
const WORD: usize = size_of::<usize>();

#[derive(Default)]
pub(crate) struct Stack {
    mapping: Option<Mapping>,
    /// Both in bytes, and whole words. `usable` never passes the limit on the stack.
    usable: usize,
    red_zone: usize,
}

/// A small limit gets a small stack, which still has to grow to reach it.
fn first_usable(limit: usize) -> usize {
    FIRST_USABLE.min(limit / 8) / WORD * WORD
}

impl Stack {
    fn new(usable: usize, red_zone: usize) -> Option<Self> {
        let len = usable.checked_add(GUARD + SIGNAL_ROOM + red_zone)?;
        let mapping = Mapping::guarded(len, GUARD).ok()?;
        Some(Self { mapping: Some(mapping), usable, red_zone })
    }

    /// Makes it fit a program, whose red zone is not 0. Returns false if it cannot be mapped.
    #[inline]
    pub(crate) fn prepare(&mut self, red_zone: usize, limit: usize) -> bool {
        red_zone <= self.red_zone || self.replace(red_zone, limit)
    }

    #[cold]
    fn replace(&mut self, red_zone: usize, limit: usize) -> bool {
        let new = Self::new(first_usable(limit), red_zone.next_multiple_of(USUAL_RED_ZONE));
        new.map(|new| *self = new).is_some()
    }

    /// Keeps the mapping for runs under `limit`, if they would begin with one like it.
    pub(crate) fn recycle(self, limit: usize) -> Self {
        let is_as_new = (self.usable, self.red_zone) == (first_usable(limit), USUAL_RED_ZONE);
        if is_as_new { self } else { Self::default() }
    }

    /// Doubles it, and moves the words from `pointer` up. Returns where that pointer now is.
    ///
    /// # Safety
    ///
    /// `pointer` is the stack pointer of code that runs on this stack.
    pub(crate) unsafe fn grow(
        &mut self,
        pointer: *const usize,
        limit: usize,
    ) -> Result<*mut usize, Exhausted> {
        let usable = self.usable.saturating_mul(2).max(WORD).min(limit) / WORD * WORD;
        if usable <= self.usable {
            return Err(Exhausted::Stack);
        }
        let new = Self::new(usable, self.red_zone).ok_or(Exhausted::Memory)?;
        // SAFETY: the code has pushed those words, and the new stack is the larger.
        unsafe {
            let used = self.top().offset_from_unsigned(pointer);
            new.top().sub(used).copy_from_nonoverlapping(pointer, used);
            *self = new;
            Ok(self.top().sub(used))
        }
    }

    /// The contexts that the words from `pointer` up have saved.
    ///
    /// # Safety
    ///
    /// As for [`Stack::grow`], and that code stands still while this is read.
    #[inline]
    pub(crate) unsafe fn contexts(&self, pointer: *const usize) -> impl Roots + use<> {
        // SAFETY: the code has pushed those words.
        let words = unsafe {
            std::slice::from_raw_parts(pointer, self.top().offset_from_unsigned(pointer))
        };
        words.iter().map(|&word| Snapshot::from_word(word))
    }

    #[inline]
    pub(crate) fn top(&self) -> *mut usize {
        self.mapping.as_ref().map_or(std::ptr::null_mut(), Mapping::end).cast()
    }

    #[inline]
    pub(crate) fn limit(&self) -> *const usize {
        self.top().wrapping_byte_sub(self.usable)
    }

    /// The bytes that runs can touch.
    pub(crate) fn bytes(&self) -> usize {
        self.usable + self.red_zone
    }
}
