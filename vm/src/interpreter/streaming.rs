//! Interpreting a [streaming](crate::streaming) run. The loop returns whenever it must wait, so it
//! never holds the input while that grows.

use super::{Halt, Registers, Run};
use crate::simd::{Kernel, Portable, Vectors};
use crate::streaming::{PinnedStream, await_input};
use crate::{Exhausted, Outcome, Program, Scratch, Stream};

impl Program {
    /// As [`Program::interpret`], on input that is still arriving.
    pub fn interpret_streaming(
        &self,
        stream: &mut dyn Stream,
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        self.interpret_pinned(&mut PinnedStream::new(stream), start, scratch)
    }

    pub(crate) fn interpret_pinned(
        &self,
        stream: &mut PinnedStream<'_>,
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        assert!(start <= stream.input()?.len());
        scratch.begin_effects();
        scratch.memo.begin_run(self, stream.input()?.len());
        let mut from = Registers::start(start);
        loop {
            let (program, input) = (self, stream.input()?);
            scratch.memo.input_len = input.len();
            let halt = match Vectors::detect() {
                Some(kernel) => {
                    Run { program, input, start, scratch, kernel }.execute_streaming(from)
                }
                None => {
                    Run { program, input, start, scratch, kernel: Portable }.execute_streaming(from)
                }
            };
            from = match halt? {
                Halt::Memoizing(registers) => registers,
                Halt::NeedsInput(registers @ Registers { address, at, .. }) => {
                    await_input(self.assembly.code[address], self, stream, at, scratch)?;
                    registers
                }
                Halt::Ended(outcome, at) => {
                    return scratch.end_run(self, &outcome, (start, at)).map(|()| outcome);
                }
            };
        }
    }
}

impl<K: Kernel> Run<'_, K> {
    #[inline(always)]
    fn execute_streaming(mut self, from: Registers) -> Result<Halt, Exhausted> {
        match self.scratch.memo.has_begun() {
            false => self.execute_with::<true, false, true>(from),
            true => self.execute_with::<true, true, true>(from),
        }
    }
}
