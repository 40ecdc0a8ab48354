//! The memory that runs work in, as `regex-automata`'s `Cache` is. Each thread keeps some, so that a
//! short match allocates nothing.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use pegma_vm::Scratch;

thread_local! {
    static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
    /// For a run that begins while another lasts. A new one would have to map a stack.
    static SECOND_SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// A guard for scratch memory from the thread's pool. It is cleaned and goes back on drop.
pub(super) struct Cache(Option<Box<Scratch>>);

impl Cache {
    #[inline]
    pub(super) fn from_pool() -> Self {
        #[cold]
        fn second() -> Box<Scratch> {
            SECOND_SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default()
        }
        Self(Some(SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(second)))
    }

    /// The same memory under another guard. This one may then only be dropped.
    pub(super) fn hand_over(&mut self) -> Self {
        Self(self.0.take())
    }

    /// `None` once it has been handed over.
    #[inline]
    pub(super) fn get(&self) -> Option<&Scratch> {
        self.0.as_deref()
    }
}

impl Deref for Cache {
    type Target = Scratch;

    #[inline]
    fn deref(&self) -> &Scratch {
        self.get().expect("it has not been handed over")
    }
}

impl DerefMut for Cache {
    #[inline]
    fn deref_mut(&mut self) -> &mut Scratch {
        self.0.as_mut().expect("it has not been handed over")
    }
}

impl Drop for Cache {
    #[inline]
    fn drop(&mut self) {
        #[cold]
        fn keep_second(scratch: Box<Scratch>) {
            let _ = SECOND_SPARE.try_with(|spare| spare.set(Some(scratch)));
        }
        if let Some(mut scratch) = self.0.take() {
            scratch.reset();
            // A thread that is ending has nowhere to keep it.
            if let Ok(Some(other)) = SPARE.try_with(|spare| spare.replace(Some(scratch))) {
                keep_second(other);
            }
        }
    }
}
