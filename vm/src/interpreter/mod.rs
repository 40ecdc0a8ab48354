//! The interpreter: a loop over the instructions, with one backtrack stack on the heap.

mod machine;

use crate::isa::Label;
use crate::simd::{Kernel, Portable};
use crate::state::context::{Roots, Snapshot};
use crate::{Exhausted, Outcome, Program, Scratch};

/// An entry of the stack. Only the fields that its kind needs are written.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// A position in the input or, for a call, the instruction to return to.
    pointer: *const u8,
    /// Where a failure resumes, or one of the marks below.
    resume: u32,
    log_len: u32,
    context: Snapshot,
}

// SAFETY: a frame is read only by the run that wrote it, so a stack that changes threads between
// runs carries no live pointer.
unsafe impl Send for Frame {}

impl Frame {
    /// Marks a call or an open: a failure passes over it.
    const PASS: u32 = u32::MAX;
    /// Marks a save, which a failure passes over too.
    const SAVE: u32 = u32::MAX - 1;
    /// Marks the entry under all others: a failure that reaches it ends the run.
    const BOTTOM: u32 = u32::MAX - 2;

    /// The contexts that the entries below `top` have saved.
    ///
    /// # Safety
    ///
    /// `top` is that of a run with effects, which stands still while this is read.
    unsafe fn contexts(mut top: *const Self) -> impl Roots {
        std::iter::from_fn(move || {
            // SAFETY: every entry down to the bottom has its `resume`, and a choice or a save has
            // its context.
            unsafe {
                let context = match (*top.sub(1)).resume {
                    Self::BOTTOM => return None,
                    Self::PASS => Snapshot::default(),
                    _ => (*top.sub(1)).context,
                };
                top = top.sub(1);
                Some(context)
            }
        })
    }
}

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
