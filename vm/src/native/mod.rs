//! The native tier: verified bytecode as machine code.
//!
//! The verifier knows the stack's shape at every instruction, so within a rule each failure is a
//! direct jump, and a rule reports failure to its caller by a flag. The code runs on a stack of its
//! own in the heap, which holds no pointers into itself and so can be moved to grow.
//!
//! This module is the part that every processor shares: memory, state, and calls back into Rust.

mod state;
mod x86_64;

use std::sync::Arc;

use dynasmrt::mmap::{ExecutableBuffer, MutableBuffer};

use crate::{Exhausted, Outcome, Program, Scratch};
use state::State;

/// Machine code that runs from its first byte as an [`x86_64::Entry`].
struct Translation {
    code: Vec<u8>,
    /// The most stack that it uses between two checks.
    unchecked_stack: usize,
}

/// A program as machine code.
pub struct Native {
    /// The code points into this program's tables.
    program: Arc<Program>,
    code: ExecutableBuffer,
    unchecked_stack: usize,
}

/// The memory is writable, then executable, and never both.
fn make_executable(code: &[u8]) -> Result<ExecutableBuffer, String> {
    let refused = |error| format!("executable memory is refused: {error}");
    let mut buffer = MutableBuffer::new(code.len()).map_err(refused)?;
    buffer.set_len(code.len());
    buffer.copy_from_slice(code);
    buffer.make_exec().map_err(refused)
}

impl Native {
    /// Checks that this process may run native code.
    pub fn probe() -> Result<(), String> {
        make_executable(&[0]).map(drop)
    }

    /// Translates `program`, unless it memoizes, grows seeds or explains a failure.
    pub fn new(program: Arc<Program>) -> Result<Self, String> {
        let translation =
            x86_64::translate(&program).ok_or("this program is left to the interpreter")?;
        Ok(Self {
            code: make_executable(&translation.code)?,
            unchecked_stack: translation.unchecked_stack,
            program,
        })
    }

    /// Does what [`Program::interpret`] does.
    ///
    /// # Panics
    ///
    /// If `start` is past the end of `input`.
    #[inline]
    pub fn run(
        &self,
        input: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        let mut state = State::new(&self.program, input, start, scratch, self.unchecked_stack)?;
        // SAFETY: the buffer holds a translation of a verified program, which begins with such a
        // function. It reads only the input and that program's tables, and writes only the stack
        // and log, within the bounds that `state` gives.
        let exit = unsafe {
            std::mem::transmute::<*const u8, x86_64::Entry>(self.code.as_ptr())(&mut state)
        };
        state.finish(exit, start)
    }
}
