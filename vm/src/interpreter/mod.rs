//! The interpreter: a loop over the instructions, with one backtrack stack on the heap.

mod machine;

use crate::isa::Label;
use crate::simd::{Kernel, Portable, Vectors};
use crate::{Exhausted, Outcome, Program, Scratch};

/// The machine, just before an instruction.
pub struct Moment<'a> {
    /// Of that instruction.
    pub address: Label,
    /// The position.
    pub at: usize,
    depth: usize,
    /// Valid below `depth`.
    entry: &'a dyn Fn(usize) -> Option<(Label, usize)>,
}

impl Moment<'_> {
    /// The stack, newest first. A backtrack entry gives its address and position.
    pub fn stack(&self) -> impl ExactSizeIterator<Item = Option<(Label, usize)>> {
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
        observer: &mut dyn FnMut(&Moment<'_>) -> bool,
    ) -> Result<Outcome, Exhausted> {
        let run = Run { program: self, input, start: 0, scratch, kernel: Portable };
        if self.is_metered {
            machine::execute::<_, true, true, true>(run, observer)
        } else {
            machine::execute::<_, true, false, true>(run, observer)
        }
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

impl<K: Kernel> Run<'_, K> {
    /// Picks the version of the loop that does no more than the program needs.
    #[inline(always)]
    fn execute(self) -> Result<Outcome, Exhausted> {
        match (self.program.is_metered, self.program.has_effects) {
            (true, _) => self.execute_with::<true, true>(),
            (false, true) => self.execute_with::<true, false>(),
            (false, false) => self.execute_with::<false, false>(),
        }
    }

    #[inline(always)]
    fn execute_with<const EFFECTS: bool, const METERED: bool>(self) -> Result<Outcome, Exhausted> {
        self.kernel.compiled(
            #[inline(always)]
            || machine::execute::<_, EFFECTS, METERED, false>(self, |_| true),
        )
    }
}
