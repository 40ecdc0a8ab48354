//! The interpreter: a loop over the instructions, with one backtrack stack on the heap.

mod machine;

use crate::isa::Label;
use crate::simd::{Kernel, Portable};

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
    #[inline]
    pub fn interpret(
        &self,
        input: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        assert!(start <= input.len());
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = crate::simd::Avx2::detect() {
            #[target_feature(enable = "avx2")]
            fn with_avx2<const EFFECTS: bool, const METERED: bool>(
                run: Run<'_, crate::simd::Avx2>,
            ) -> Result<Outcome, Exhausted> {
                machine::execute::<_, EFFECTS, METERED, false>(run, |_| true)
            }
            let run = Run { program: self, input, start, scratch, kernel: avx2 };
            // SAFETY: an `Avx2` exists, so the processor has the feature.
            return unsafe {
                match (self.is_metered, self.has_effects) {
                    (true, _) => with_avx2::<true, true>(run),
                    (false, true) => with_avx2::<true, false>(run),
                    (false, false) => with_avx2::<false, false>(run),
                }
            };
        }
        interpret_portably(Run { program: self, input, start, scratch, kernel: Portable })
    }
}

#[inline(never)]
fn interpret_portably(run: Run<'_, Portable>) -> Result<Outcome, Exhausted> {
    match (run.program.is_metered, run.program.has_effects) {
        (true, _) => machine::execute::<_, true, true, false>(run, |_| true),
        (false, true) => machine::execute::<_, true, false, false>(run, |_| true),
        (false, false) => machine::execute::<_, false, false, false>(run, |_| true),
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
