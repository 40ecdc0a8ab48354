//! What native code asks of Rust. Each service has the operand of its op, and the position that a
//! `save` pushed or that a backtrack came from.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::plan::Variant;
use super::protocol::Reply;
use super::state::{State, input_of};
use crate::isa::sites::SiteId;
use crate::isa::{HostId, Instr, Label, SetId, Wrapping};
use crate::streaming::{PinnedStream, await_input};
use crate::{Exhausted, Scratch, slow_path};

type Served = Result<Reply, Exhausted>;

impl State<'_> {
    pub(super) fn grow_stack(&mut self) -> Served {
        let stack = &mut self.scratch.native_stack;
        // SAFETY: native code stored its stack pointer before it asked.
        self.stack = unsafe { stack.grow(self.stack, self.scratch.limits.stack)? };
        (self.stack_limit, self.stack_top) = (stack.limit(), stack.top());
        self.scratch.is_dirty = true;
        Ok(Reply::Continue)
    }

    pub(super) fn grow_log(&mut self) -> Served {
        self.scratch.log.grow(1).map(|()| Reply::Continue)
    }

    /// If that begins memoizing, the run goes on in the translation that can.
    pub(super) fn refuel(&mut self, reached: *const u8) -> Served {
        self.scratch.meter.refund += std::mem::take(&mut self.refund);
        self.call_host(|this| this.scratch.refuel(this.program, this.offset(reached), this.at()))??;
        if self.scratch.memo.has_begun() && !self.code.variant.memoizes {
            let variant = Variant { memoizes: true, ..self.code.variant };
            let Some(memoizing) = self.translations.get(self.program, variant) else {
                self.needs_interpreter = true;
                return Err(Exhausted::Memo);
            };
            // SAFETY: native code has pushed those words, and waits until this returns.
            let stack = unsafe { std::slice::from_raw_parts_mut(self.stack, self.depth()) };
            self.code.hand_over(stack, memoizing);
            (self.code, self.tables) = (memoizing, memoizing.tables());
        }
        Ok(Reply::Continue)
    }

    #[inline(always)]
    pub(super) fn execute(&mut self, address: Label, saved: *const u8) -> Served {
        let (instr, at) = (&self.program.assembly.code[address.index()], self.at());
        let text = saved.addr().wrapping_sub(self.input_start.addr())..at;
        // SAFETY: native code stored its stack pointer, and waits until this returns.
        let stack = unsafe { self.scratch.native_stack.contexts(self.stack) };
        if let Instr::Bind { binding } = *instr {
            return self.scratch.bind(binding, text, stack).map(|()| Reply::Continue);
        } else if let Instr::Wrap { wrapping: Wrapping::Stamp(id) } = *instr {
            return self.scratch.log.stamp(self.program, id, text).map(|()| Reply::Continue);
        } else if let Instr::Milestone { id, .. } = *instr {
            let Scratch { noting, meter, memo, .. } = &mut *self.scratch;
            meter.refund += std::mem::take(&mut self.refund);
            noting.note(id, text, (meter, memo.has_begun()), self.program.overshoot);
            return Ok(Reply::Continue);
        } else if let Instr::Mark { .. } = *instr {
            self.scratch.noting.note_error(at);
            return Ok(Reply::Continue);
        } else if let Instr::Number { numeral } = *instr {
            let text = self.input.get(text).unwrap_or_default();
            self.count = numeral.count(text);
            return Ok(Reply::Continue);
        }
        if self.stream.is_some() {
            self.await_input(address)?;
        }
        self.scratch.count = self.count;
        let step = slow_path::step(instr, self.program, self.input, at, self.scratch, stack)?;
        self.count = self.scratch.count;
        self.move_to(step.at);
        self.near = self.input_start.wrapping_add(self.scratch.expected.near);
        Ok(match step.to {
            None => Reply::Continue,
            Some(to) if to != Label::FAIL && matches!(instr, Instr::Seed { .. }) => Reply::Replayed,
            Some(_) => Reply::Miss,
        })
    }

    #[inline(always)]
    pub(super) fn recall(&mut self, site: SiteId) -> Served {
        Ok(match self.scratch.recall(self.program, site, (self.at(), self.depth()))? {
            None => Reply::Continue,
            Some((Label::FAIL, _)) => Reply::Miss,
            Some((exit, end)) => {
                self.move_to(end);
                self.resume = self.code.exit(exit);
                Reply::Replayed
            }
        })
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, exit: Label) -> Served {
        self.scratch.remember(self.program, exit, (self.at(), self.depth()))?;
        Ok(Reply::Continue)
    }

    pub(super) fn ask(&mut self, host: HostId, saved: *const u8) -> Served {
        let text = self.input.get(self.offset(saved)..self.at()).unwrap_or_default();
        let accepts =
            self.call_host(|this| this.program.assembly.hosts[host.index()].accepts(text))?;
        Ok(if accepts { Reply::Continue } else { Reply::Miss })
    }

    pub(super) fn fetch(&mut self) -> Served {
        let at = self.at();
        self.wait(|stream, _| stream.byte(at).map(drop))
    }

    #[inline(never)]
    pub(super) fn await_input(&mut self, address: Label) -> Served {
        let (program, at) = (self.program, self.at());
        self.scratch.count = self.count;
        self.wait(|stream, scratch| {
            await_input(program.assembly.code[address.index()], program, stream, at, scratch)
        })
    }

    /// Lets `fetch` make the input longer.
    fn wait(
        &mut self,
        fetch: impl FnOnce(&mut PinnedStream<'_>, &mut Scratch) -> Result<(), Exhausted>,
    ) -> Served {
        self.input = &[];
        self.input = self.call_host(|this| {
            let stream = this.stream.as_mut().ok_or(Exhausted::Input)?;
            fetch(stream, this.scratch)?;
            // SAFETY: it goes in the state, which drops it before each use of the stream.
            unsafe { input_of(stream) }
        })??;
        self.input_end = self.input.as_ptr_range().end;
        self.scratch.memo.input_len = self.input.len();
        Ok(Reply::Continue)
    }

    /// Nothing can unwind through native code, so a panic ends the run, and goes on after that.
    fn call_host<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> Result<T, Exhausted> {
        catch_unwind(AssertUnwindSafe(|| call(self))).map_err(|payload| {
            self.scratch.panic = Some(payload);
            Exhausted::Fuel
        })
    }

    pub(super) fn span(&mut self, set: SetId) -> Served {
        let input = (self.input, self.stream.is_some());
        let end = self.scratch.span_end(self.program, set, input, self.at())?;
        self.move_to(end);
        Ok(Reply::Continue)
    }
}
