//! What native code and Rust share during a run, and the services that Rust provides.

use std::mem::MaybeUninit;

use crate::isa::{Instr, Label};
use crate::slow_path;
use crate::state::context::Snapshot;
use crate::{Exhausted, Outcome, Program, Record, Scratch};

/// How native code ends.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Exit {
    Matched,
    Failed,
    Stopped,
    /// [`State::exhausted`] says of what.
    Exhausted,
}

/// What a service tells native code to do next.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Reply {
    Continue,
    /// Go to the instruction's `or`, or fail if it has none.
    Miss,
    Exhausted,
}

/// What native code asks of Rust.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Service {
    GrowStack,
    GrowLog,
    /// To execute an instruction.
    Execute,
}

/// Native code keeps some of these in registers, and stores them before each service and at its
/// exit.
#[repr(C)]
pub(super) struct State<'a> {
    pub(super) pos: *const u8,
    pub(super) input_start: *const u8,
    pub(super) input_end: *const u8,
    pub(super) match_start: *const u8,
    pub(super) fuel: i64,
    /// The native stack pointer.
    pub(super) stack: *mut usize,
    pub(super) stack_limit: *const usize,
    /// The thread's own stack pointer, where services run.
    pub(super) host_stack: MaybeUninit<usize>,
    pub(super) log: *mut Record,
    /// In bytes, as is `log_capacity`.
    pub(super) log_len: usize,
    pub(super) log_capacity: usize,
    pub(super) context: Snapshot,
    exhausted: Exhausted,
    program: &'a Program,
    input: &'a [u8],
    scratch: &'a mut Scratch,
}

impl<'a> State<'a> {
    /// The scratch memory's stack has been prepared for `program`.
    #[inline]
    pub(super) fn new(
        program: &'a Program,
        input: &'a [u8],
        start: usize,
        scratch: &'a mut Scratch,
    ) -> Self {
        if program.has_effects {
            scratch.begin_effects();
        }
        let pos = input[start..].as_ptr();
        let mut state = Self {
            pos,
            input_start: input.as_ptr(),
            input_end: input.as_ptr_range().end,
            match_start: pos,
            fuel: scratch.fuel,
            stack: scratch.native_stack.top(),
            stack_limit: scratch.native_stack.limit(),
            host_stack: MaybeUninit::uninit(),
            log: std::ptr::null_mut(),
            log_len: 0,
            log_capacity: 0,
            context: Snapshot::default(),
            exhausted: Exhausted::Fuel,
            program,
            input,
            scratch,
        };
        state.locate_log();
        state
    }

    #[inline]
    fn locate_log(&mut self) {
        let records = &mut self.scratch.log.records;
        (self.log, self.log_capacity) =
            (records.as_mut_ptr(), records.capacity() * size_of::<Record>());
    }

    #[inline]
    fn sync_log(&mut self) {
        // SAFETY: native code has written every record below `log_len`, within the capacity.
        unsafe { self.scratch.log.records.set_len(self.log_len / size_of::<Record>()) };
    }

    #[inline]
    fn offset(&self, pointer: *const u8) -> usize {
        pointer.addr() - self.input_start.addr()
    }

    #[inline]
    pub(super) fn finish(mut self, exit: Exit, start: usize) -> Result<Outcome, Exhausted> {
        self.sync_log();
        let end = self.offset(self.pos);
        let given_back = end as i64 - start as i64;
        let (outcome, steps) = match exit {
            Exit::Matched => (Outcome::Matched { start: self.offset(self.match_start), end }, 0),
            Exit::Failed => (Outcome::Failed, given_back + 1),
            Exit::Stopped => (Outcome::Stopped, given_back),
            Exit::Exhausted => return Err(self.exhausted),
        };
        self.scratch.fuel = self.fuel - steps;
        if self.scratch.fuel < 0 { Err(Exhausted::Fuel) } else { Ok(outcome) }
    }

    fn grow_stack(&mut self) -> Result<(), Exhausted> {
        let stack = &mut self.scratch.native_stack;
        // SAFETY: native code stored its stack pointer before it asked.
        self.stack = unsafe { stack.grow(self.stack, self.scratch.limits.stack)? };
        self.stack_limit = stack.limit();
        self.scratch.is_dirty = true;
        Ok(())
    }

    /// `saved` is the position that an instruction's `save` pushed, if it has one.
    fn execute(&mut self, instr: &Instr, saved: *const u8) -> Result<Reply, Exhausted> {
        let (at, base) = (self.offset(self.pos), self.input_start.addr());
        let text = || saved.addr() - base..at;
        self.scratch.context.now = self.context;
        self.scratch.fuel = self.fuel;
        // SAFETY: native code stored its stack pointer, and waits until this returns.
        let stack = unsafe { self.scratch.native_stack.contexts(self.stack) };
        let mut reply = Reply::Continue;
        if let Instr::Bind { name } = *instr {
            self.scratch.bind(name, text(), stack)?;
        } else if matches!(instr, Instr::Push) {
            self.scratch.push_text(text(), stack)?;
        } else {
            let step = slow_path::step(instr, self.program, self.input, at, self.scratch)?;
            self.pos = self.input[step.at..].as_ptr();
            reply = step.to.map_or(Reply::Continue, |_| Reply::Miss);
        }
        (self.context, self.fuel) = (self.scratch.context.now, self.scratch.fuel);
        if self.fuel < 0 { Err(Exhausted::Fuel) } else { Ok(reply) }
    }

    /// Does what the instruction at `address` asks.
    #[inline]
    pub(super) fn serve(&mut self, service: Service, address: Label, saved: *const u8) -> Reply {
        let result = match service {
            Service::GrowStack => self.grow_stack().map(|()| Reply::Continue),
            Service::GrowLog => {
                self.sync_log();
                let grown = self.scratch.log.grow();
                self.locate_log();
                grown.map(|()| Reply::Continue)
            }
            Service::Execute => self.execute(&self.program.assembly.code[address.index()], saved),
        };
        result.unwrap_or_else(|exhausted| {
            self.exhausted = exhausted;
            Reply::Exhausted
        })
    }
}
