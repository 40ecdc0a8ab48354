//! What native code and Rust share during a run, and the services that Rust provides.

use std::mem::MaybeUninit;

use crate::context::Snapshot;
use crate::interpreter::rare;
use crate::isa::Instr;
use crate::{Exhausted, Outcome, Program, Record, Scratch};

const WORD: usize = size_of::<usize>();
/// Kept free below the stack's limit, because a signal handler runs on whatever stack is current.
const SIGNAL_ROOM: usize = 64 << 10;
const FIRST_STACK: usize = 32 << 10;

/// How native code ends.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Exit {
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

/// The requests that are not the address of an instruction to execute.
pub(super) const GROW_STACK: u32 = u32::MAX;
pub(super) const GROW_LOG: u32 = u32::MAX - 1;

/// Native code keeps some of these in registers, and stores them before each service and at its exit.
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
    /// The bytes of the stack below its limit.
    reserved: usize,
    program: &'a Program,
    input: &'a [u8],
    scratch: &'a mut Scratch,
}

impl<'a> State<'a> {
    #[inline]
    pub(super) fn new(
        program: &'a Program,
        input: &'a [u8],
        start: usize,
        scratch: &'a mut Scratch,
        unchecked_stack: usize,
    ) -> Result<Self, Exhausted> {
        if program.has_effects {
            scratch.begin_effects();
        }
        let pos = input[start..].as_ptr();
        let reserved = SIGNAL_ROOM + unchecked_stack;
        if scratch.native_stack.len() * WORD < reserved + FIRST_STACK {
            scratch.native_stack = allocate(reserved + 2 * FIRST_STACK)?;
        }
        let mut state = Self {
            pos,
            input_start: input.as_ptr(),
            input_end: input.as_ptr_range().end,
            match_start: pos,
            fuel: scratch.fuel,
            stack: std::ptr::null_mut(),
            stack_limit: std::ptr::null(),
            host_stack: MaybeUninit::uninit(),
            log: std::ptr::null_mut(),
            log_len: 0,
            log_capacity: 0,
            context: Snapshot::default(),
            exhausted: Exhausted::Fuel,
            reserved,
            program,
            input,
            scratch,
        };
        state.locate_stack(0);
        state.locate_log();
        Ok(state)
    }

    /// Points at a stack whose top `used` words are in use.
    #[inline]
    fn locate_stack(&mut self, used: usize) {
        let usable =
            (self.scratch.native_stack.len() * WORD - self.reserved).min(self.scratch.limits.stack);
        let top = self.scratch.native_stack.as_mut_ptr_range().end.cast::<usize>();
        (self.stack, self.stack_limit) = (top.wrapping_sub(used), top.wrapping_sub(usable / WORD));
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
        let old = &self.scratch.native_stack;
        let (usable, limit) = (old.len() * WORD - self.reserved, self.scratch.limits.stack);
        if usable + WORD > limit {
            return Err(Exhausted::Stack);
        }
        let used = (old.as_ptr_range().end.addr() - self.stack.addr()) / WORD;
        let mut new = allocate(self.reserved + usable.saturating_mul(2).min(limit))?;
        let first = new.len() - used;
        new[first..].copy_from_slice(&old[old.len() - used..]);
        self.scratch.native_stack = new;
        self.scratch.is_dirty = true;
        self.locate_stack(used);
        Ok(())
    }

    /// `saved` is the position that an instruction's `save` pushed, if it has one.
    fn execute(&mut self, instr: &Instr, saved: *const u8) -> Result<Reply, Exhausted> {
        let (at, base) = (self.offset(self.pos), self.input_start.addr());
        let text = || saved.addr() - base..at;
        self.scratch.context.now = self.context;
        self.scratch.fuel = self.fuel;
        let mut reply = Reply::Continue;
        match *instr {
            Instr::Bind { name } => self.scratch.context.bind(name, text())?,
            Instr::Push => self.scratch.context.push(text())?,
            _ => {
                let step = rare::step(instr, self.program, self.input, at, self.scratch)?;
                self.pos = self.input[step.at..].as_ptr();
                reply = step.to.map_or(Reply::Continue, |_| Reply::Miss);
            }
        }
        (self.context, self.fuel) = (self.scratch.context.now, self.scratch.fuel);
        if self.fuel < 0 { Err(Exhausted::Fuel) } else { Ok(reply) }
    }

    /// Grows the stack or the log, or executes the instruction at the address `request`.
    #[inline]
    pub(super) fn serve(&mut self, request: u32, saved: *const u8) -> Reply {
        let result = match request {
            GROW_STACK => self.grow_stack().map(|()| Reply::Continue),
            GROW_LOG => {
                self.sync_log();
                let grown = self.scratch.log.grow();
                self.locate_log();
                grown.map(|()| Reply::Continue)
            }
            address => self.execute(&self.program.assembly.code[address as usize], saved),
        };
        result.unwrap_or_else(|exhausted| {
            self.exhausted = exhausted;
            Reply::Exhausted
        })
    }
}

/// A stack whose pages stay untouched until they are used.
#[cold]
fn allocate(bytes: usize) -> Result<Vec<MaybeUninit<usize>>, Exhausted> {
    let mut stack = Vec::new();
    stack.try_reserve_exact(bytes / WORD).map_err(|_| Exhausted::Stack)?;
    // SAFETY: the capacity is there, and `MaybeUninit` needs no value.
    unsafe { stack.set_len(bytes / WORD) };
    Ok(stack)
}
