//! How the interpreter's stack grows.

use std::mem::MaybeUninit;

use crate::state::frame::Frame;
use crate::state::memory::reserve;
use crate::{Exhausted, Scratch};

const FIRST_FRAMES: usize = 64;

/// Adds half to the stack, of which `len` entries are in use. Returns the new `top` and its bound.
#[cold]
#[inline(never)]
pub(super) fn grow_stack(
    scratch: &mut Scratch,
    len: usize,
) -> Result<(*mut Frame, *mut Frame), Exhausted> {
    let stack = &mut scratch.stack;
    scratch.is_dirty = true;
    let most = (scratch.limits.stack / size_of::<Frame>()).min(stack.len() * 3 / 2 + FIRST_FRAMES);
    reserve(stack, 1, most, Exhausted::Stack)?;
    stack.resize(stack.capacity(), MaybeUninit::uninit());
    let range = stack.as_mut_ptr_range();
    Ok((range.start.wrapping_add(len).cast(), range.end.cast()))
}
