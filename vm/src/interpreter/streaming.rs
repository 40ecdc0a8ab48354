//! Interpreting a [fed](crate::streaming) run. The loop returns whenever it must wait, so it never holds
//! the input while that grows.

use super::{Halt, Registers, Run};
use crate::simd::{Kernel, Portable, Vectors};
use crate::streaming::{Supply, settle};
use crate::{Exhausted, Feed, Outcome, Program, Scratch};

impl Program {
    /// As [`Program::interpret`], on input that is still arriving.
    pub fn interpret_fed(
        &self,
        feed: &mut dyn Feed,
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        self.interpret_supplied(&mut Supply::new(feed), start, scratch)
    }

    pub(crate) fn interpret_supplied(
        &self,
        supply: &mut Supply<'_>,
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        assert!(start <= supply.input()?.len());
        scratch.begin_effects();
        scratch.memo.begin_run(self, supply.input()?.len());
        let mut from = Registers::start(start);
        loop {
            let (program, input) = (self, supply.input()?);
            scratch.memo.input_len = input.len();
            let halt = match Vectors::detect() {
                Some(kernel) => Run { program, input, start, scratch, kernel }.execute_fed(from),
                None => Run { program, input, start, scratch, kernel: Portable }.execute_fed(from),
            };
            from = match halt? {
                Halt::Memoizing(registers) => registers,
                Halt::Starved(registers @ Registers { address, at, .. }) => {
                    settle(self.assembly.code[address], self, supply, at, scratch)?;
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
    fn execute_fed(mut self, from: Registers) -> Result<Halt, Exhausted> {
        match self.scratch.memo.has_begun() {
            false => self.execute_with::<true, false, true>(from),
            true => self.execute_with::<true, true, true>(from),
        }
    }
}
