//! The interpreter: a loop over the instructions, with one backtrack stack on the heap.

mod machine;
mod stack;
mod streaming;

use crate::isa::Label;
use crate::simd::{Kernel, Portable, Vectors};
use crate::{Exhausted, Outcome, Program, Scratch};

/// The machine, just before an instruction.
pub struct MachineState<'a> {
    /// Of that instruction.
    pub address: Label,
    /// The position.
    pub at: usize,
    /// The count.
    pub count: i64,
    depth: usize,
    /// Valid below `depth`.
    entry: &'a dyn Fn(usize) -> StackEntry,
}

/// An entry of the machine's stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StackEntry {
    /// A backtrack entry.
    Choice {
        /// Where a failure goes.
        address: usize,
        /// The offset in the input that it returns to.
        offset: usize,
    },
    /// A call that is under way.
    Call {
        /// Where it returns to.
        address: usize,
    },
    /// The start of a text that is wanted once it has matched.
    Start {
        /// Its offset in the input.
        offset: usize,
    },
    /// A count that came from the input.
    Count {
        /// What is left of it.
        rounds: i64,
    },
}

impl MachineState<'_> {
    /// The stack, newest first.
    pub fn stack(&self) -> impl ExactSizeIterator<Item = StackEntry> {
        (1..self.depth).rev().map(self.entry)
    }
}

impl Program {
    /// Interprets the program from the start of `input`, and shows `observer` each instruction
    /// first. The run stops if that returns false.
    pub fn observe(
        &self,
        input: &[u8],
        scratch: &mut Scratch,
        observer: &mut dyn FnMut(&MachineState<'_>) -> bool,
    ) -> Result<Outcome, Exhausted> {
        scratch.begin_effects();
        let mut run = Run { program: self, input, start: 0, scratch, kernel: Portable };
        run.drive(|run, from| match run.scratch.memo.has_begun() {
            true => machine::execute::<_, true, true, true, false>(run, from, &mut *observer),
            false => machine::execute::<_, true, false, true, false>(run, from, &mut *observer),
        })
    }

    /// Interprets the program on `input`, from the offset `start`.
    ///
    /// # Panics
    ///
    /// If `start` is past the end of `input`.
    pub fn interpret(
        &self,
        input: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        assert!(start <= input.len());
        match Vectors::detect() {
            Some(kernel) => Run { program: self, input, start, scratch, kernel }.execute(),
            None => Run { program: self, input, start, scratch, kernel: Portable }.execute(),
        }
    }
}

/// The arguments of a run. `start` is within `input`.
struct Run<'a, K: Kernel> {
    program: &'a Program,
    input: &'a [u8],
    start: usize,
    scratch: &'a mut Scratch,
    kernel: K,
}

/// Where a run stands, as offsets.
#[derive(Clone, Copy)]
struct Registers {
    address: usize,
    at: usize,
    /// The number of entries on the stack.
    depth: usize,
}

impl Registers {
    fn start(at: usize) -> Self {
        Self { address: Label::ENTRY.index(), at, depth: 0 }
    }
}

/// Why a loop has returned.
enum Halt {
    /// With the position that it had come to.
    Ended(Outcome, usize),
    /// The run goes on from here in the loop that memoizes.
    Memoizing(Registers),
    /// A streaming run goes on from here once the instruction has the input that it needs.
    NeedsInput(Registers),
}

impl<K: Kernel> Run<'_, K> {
    /// Picks the version of the loop that does no more than the program needs.
    #[inline(always)]
    fn execute(mut self) -> Result<Outcome, Exhausted> {
        if self.program.has_effects {
            self.scratch.begin_effects();
        }
        self.drive(|run, from| match (run.program.has_effects, run.scratch.memo.has_begun()) {
            (false, false) => run.execute_with::<false, false, false>(from),
            (true, false) => run.execute_with::<true, false, false>(from),
            (false, true) => run.execute_with::<false, true, false>(from),
            (true, true) => run.execute_with::<true, true, false>(from),
        })
    }

    /// Runs one loop after another, until the run ends.
    #[inline(always)]
    fn drive(
        &mut self,
        mut execute: impl FnMut(&mut Self, Registers) -> Result<Halt, Exhausted>,
    ) -> Result<Outcome, Exhausted> {
        self.scratch.memo.begin_run(self.program, self.input.len());
        let mut from = Registers::start(self.start);
        loop {
            match execute(self, from)? {
                Halt::Memoizing(registers) | Halt::NeedsInput(registers) => from = registers,
                Halt::Ended(outcome, at) => {
                    self.scratch.end_run(self.program, &outcome, (self.start, at))?;
                    return Ok(outcome);
                }
            }
        }
    }

    #[inline(always)]
    fn execute_with<const EFFECTS: bool, const MEMOIZES: bool, const STREAMING: bool>(
        &mut self,
        from: Registers,
    ) -> Result<Halt, Exhausted> {
        self.kernel.compiled(
            #[inline(always)]
            || machine::execute::<_, EFFECTS, MEMOIZES, false, STREAMING>(self, from, |_| true),
        )
    }
}
