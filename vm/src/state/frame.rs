//! The entries of the interpreter's stack.

use super::context::{Roots, Snapshot};

/// An entry of the stack. Only the fields that its kind needs are written.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// A position in the input or, for a call, the instruction to return to.
    pub(crate) pointer: *const u8,
    /// Where a failure resumes, or one of the marks below.
    pub(crate) resume: u32,
    pub(crate) log_len: u32,
    pub(crate) saved: Saved,
}

#[derive(Clone, Copy)]
pub(crate) union Saved {
    /// That of a choice or a save.
    pub(crate) context: Snapshot,
    /// That of a `hold`.
    pub(crate) count: i64,
}

// SAFETY: a frame is read only by the run that wrote it, so a stack that changes threads between
// runs carries no live pointer.
unsafe impl Send for Frame {}

impl Frame {
    /// Marks a call or an open: a failure passes over it.
    pub(crate) const PASS: u32 = u32::MAX;
    /// Marks a save, which a failure passes over too.
    pub(crate) const SAVE: u32 = u32::MAX - 1;
    /// The same for a `hold`.
    pub(crate) const HOLD: u32 = u32::MAX - 2;
    /// Marks the entry under all others: a failure that reaches it ends the run.
    pub(crate) const BOTTOM: u32 = u32::MAX - 3;

    /// The contexts that the entries below `top` have saved.
    ///
    /// # Safety
    ///
    /// `top` is that of a run with effects, which stands still while this is read.
    pub(crate) unsafe fn contexts(mut top: *const Self) -> impl Roots {
        std::iter::from_fn(move || {
            // SAFETY: every entry down to the bottom has its `resume`, and a choice or a save has
            // its context.
            unsafe {
                let context = match (*top.sub(1)).resume {
                    Self::BOTTOM => return None,
                    Self::PASS | Self::HOLD => Snapshot::default(),
                    _ => (*top.sub(1)).saved.context,
                };
                top = top.sub(1);
                Some(context)
            }
        })
    }
}
