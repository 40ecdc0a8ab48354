//! The native tier: verified bytecode as machine code.
//!
//! The verifier knows the stack's shape at every instruction, so within a rule each failure is a
//! direct jump, and a rule reports failure to its caller by a flag. The code runs on a
//! [stack](crate::state::native_stack) of its own, whose module says why that is sound, and
//! each emitter's `obstacle` says where it cannot.
//!
//! A portable [`plan`] makes every decision, and an emitter turns that into instructions. Only the
//! emitter knows the processor.
//!
//! A program has two translations with the same frames. The plain one pays nothing for memoizing,
//! and a run that begins to memoize moves into the other where it stands. Streaming runs have two more.

#[macro_use]
mod assembly;
mod code;
#[macro_use]
mod layout;
#[cfg_attr(target_arch = "aarch64", path = "aarch64/mod.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64/mod.rs")]
mod emitter;
mod plan;
mod protocol;
mod services;
mod state;
mod tables;
mod translation;

use std::sync::Arc;

use crate::streaming::PinnedStream;
use crate::{Exhausted, MatchEnd, Outcome, Program, Scratch, Stream};
use plan::Variant;
use protocol::Exit;
use state::State;
use translation::{Translation, Translations};

/// What a translation begins with.
type MachineCode = unsafe extern "C" fn(&mut State<'_>) -> Exit;

/// A program as machine code.
pub struct Native {
    /// The code points into this program's tables.
    program: Arc<Program>,
    translations: Translations,
}

impl Native {
    /// Checks that this process may run native code.
    pub fn probe() -> Result<(), String> {
        emitter::obstacle().map_or(Ok(()), Err)?;
        code::probe().map_err(|error| format!("executable memory is refused: {error}"))
    }

    /// `None` where this process must not run native code. A run translates `program` if that has
    /// not been done, and is interpreted if there is too much native code.
    pub fn new(program: Arc<Program>) -> Option<Self> {
        emitter::obstacle()
            .is_none()
            .then(|| Self { program, translations: Translations::default() })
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
        let Some(code) = self.prepare(false, scratch) else {
            return self.program.interpret(input, start, scratch);
        };
        Self::enter(
            &mut State::new(&self.program, (&self.translations, code), input, start, scratch),
            start,
        )
    }

    /// Does what [`Program::interpret_streaming`] does.
    #[inline]
    pub fn run_streaming(
        &self,
        stream: &mut dyn Stream,
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        let Some(code) = self.prepare(true, scratch) else {
            return self.program.interpret_streaming(stream, start, scratch);
        };
        let mut stream = PinnedStream::new(stream);
        // SAFETY: the state gets both.
        let input = unsafe { state::input_of(&mut stream)? };
        let mut state =
            State::new(&self.program, (&self.translations, code), input, start, scratch);
        state.stream = Some(stream);
        Self::enter(&mut state, start)
    }

    /// Finds one match after another from `start` on, for the cost of starting one run. Each is what
    /// [`Native::run_streaming`] would give with nothing more to fetch, and none is empty. It may
    /// stop after any number. Returns how many `ends` it has written, and what it ran out of, if
    /// anything.
    ///
    /// Their logs follow each other. The program must need nothing cleared between two matches.
    pub fn run_batch(
        &self,
        input: &[u8],
        start: usize,
        ends: &mut [MatchEnd],
        scratch: &mut Scratch,
    ) -> (usize, Option<Exhausted>) {
        let is_possible = !ends.is_empty() && !scratch.memo.has_begun();
        let Some(code) = self.prepare(true, scratch).filter(|_| is_possible) else {
            return (0, None);
        };
        let (ends, mut stream) = (ends.as_mut_ptr_range(), input);
        let mut state =
            State::new(&self.program, (&self.translations, code), input, start, scratch);
        state.stream = Some(PinnedStream::new(&mut stream));
        (state.next_end, state.ends_limit) = (ends.start, ends.end);
        let exit = Self::execute(&mut state);
        state.store();
        let count = (state.next_end.addr() - ends.start.addr()) / size_of::<MatchEnd>();
        (count, matches!(exit, Exit::Exhausted).then_some(state.exhausted))
    }

    /// The translation for a run, once the stack is ready for it.
    #[inline(always)]
    fn prepare(&self, is_streaming: bool, scratch: &mut Scratch) -> Option<&Translation> {
        let (variant, limit) =
            (Variant { is_streaming, memoizes: scratch.memo.has_begun() }, scratch.limits.stack);
        let code = self.translations.get(&self.program, variant);
        code.filter(|code| scratch.native_stack.prepare(code.red_zone, limit))
    }

    #[inline(always)]
    fn enter(state: &mut State<'_>, start: usize) -> Result<Outcome, Exhausted> {
        let exit = Self::execute(state);
        state.finish(exit, start)
    }

    #[inline(always)]
    fn execute(state: &mut State<'_>) -> Exit {
        // SAFETY: the buffer holds a translation of a verified program, which begins with such a
        // function. It reads only the input and that program's tables, and writes only the memo points,
        // the guesses, the log and the ends within the bounds that `state` gives, and the stack,
        // which has room for its red zone. `State::new` has made sure that the memo points and their
        // results are this program's, and lie within this input.
        unsafe { std::mem::transmute::<*const u8, MachineCode>(state.code.start())(state) }
    }
}
