//! The native tier: verified bytecode as machine code.
//!
//! The verifier knows the stack's shape at every instruction, so within a rule each failure is a
//! direct jump, and a rule reports failure to its caller by a flag. The code runs on a [`stack`] of
//! its own, whose module says why that is sound.
//!
//! This module is the part that every processor shares: memory, state, and calls back into Rust.

mod mapping;
mod stack;
mod state;
mod x86_64;

use std::sync::Arc;

use dynasmrt::mmap::{ExecutableBuffer, MutableBuffer};

use crate::{Exhausted, Outcome, Program, Scratch};
pub(crate) use stack::Stack;
use state::State;

/// Machine code that runs from its first byte as an [`x86_64::Entry`].
struct Translation {
    code: Vec<u8>,
    /// The most bytes that it pushes between two checks of the stack.
    overdraft: usize,
}

/// A program as machine code.
pub struct Native {
    /// The code points into this program's tables.
    program: Arc<Program>,
    code: ExecutableBuffer,
    overdraft: usize,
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
            overdraft: translation.overdraft,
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
        if !scratch.native_stack.prepare(self.overdraft, scratch.limits.stack) {
            return self.program.interpret(input, start, scratch);
        }
        let mut state = State::new(&self.program, input, start, scratch);
        // SAFETY: the buffer holds a translation of a verified program, which begins with such a
        // function. It reads only the input and that program's tables, and writes only the log,
        // within the bounds that `state` gives, and the stack, which has room for its overdraft.
        let exit = unsafe {
            std::mem::transmute::<*const u8, x86_64::Entry>(self.code.as_ptr())(&mut state)
        };
        state.finish(exit, start)
    }
}
