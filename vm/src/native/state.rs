//! What native code and Rust share during a run.

use std::mem::MaybeUninit;

use super::protocol::{Exit, Reply, Service};
use super::translation::{Translation, Translations};
use crate::isa::sites::SiteId;
use crate::isa::{HostId, Label, SetId};
use crate::state::context::Snapshot;
use crate::state::memo::{MemoPoint, Mode};
use crate::streaming::PinnedStream;
use crate::{Exhausted, LogRecord, MatchEnd, Outcome, Program, Scratch};

/// Native code keeps some of these in registers, and stores them before each service and at its
/// exit. On AArch64 it moves two neighbours at a time.
#[repr(C)]
pub(super) struct State<'a> {
    pub(super) pos: *const u8,
    pub(super) fuel: i64,
    /// The native stack pointer.
    pub(super) stack: *mut usize,
    /// In bytes, as is `log_capacity`.
    pub(super) log_len: usize,
    pub(super) input_start: *const u8,
    pub(super) input_end: *const u8,
    pub(super) log: *mut LogRecord,
    pub(super) log_capacity: usize,
    pub(super) stack_limit: *const usize,
    /// On x86-64, the thread's own stack pointer, where services run.
    pub(super) host_stack: MaybeUninit<usize>,
    pub(super) match_start: *const u8,
    pub(super) context: Snapshot,
    pub(super) count: i64,
    /// Before this, `near` does nothing.
    pub(super) near: *const u8,
    /// As the scratch memory has it.
    pub(super) stride: usize,
    /// What has not yet been added to the meter's.
    pub(super) refund: usize,
    pub(super) guesses: *mut [u64; 32],
    /// Those of the present translation.
    pub(super) tables: *const u8,
    /// By memo point.
    pub(super) modes: *const Mode,
    /// The stack pointer of the newest result under way.
    pub(super) pending: *const usize,
    pub(super) points: *mut MemoPoint,
    /// A memo point that is sampled admits a position below this, or one that exceeds the fuel by `due`.
    pub(super) known_below: *const u8,
    pub(super) due: i64,
    /// The exit of the result that has just been replayed.
    pub(super) resume: *const u8,
    pub(super) stack_top: *const usize,
    /// Null, or where a batch notes the end of its next match, which is before `ends_limit`.
    pub(super) next_end: *mut MatchEnd,
    pub(super) ends_limit: *mut MatchEnd,
    pub(super) exhausted: Exhausted,
    /// The run has ended because it must memoize, and there is no translation for that.
    pub(super) needs_interpreter: bool,
    pub(super) program: &'a Program,
    pub(super) translations: &'a Translations,
    pub(super) code: &'a Translation,
    pub(super) input: &'a [u8],
    /// That of a streaming run. `input` is taken from it anew after each use.
    pub(super) stream: Option<PinnedStream<'a>>,
    pub(super) scratch: &'a mut Scratch,
}

/// The input of `stream`, for a state that holds both.
///
/// # Safety
///
/// The result must not be used after the next use of `stream`.
#[inline]
pub(super) unsafe fn input_of<'a>(stream: &mut PinnedStream<'a>) -> Result<&'a [u8], Exhausted> {
    // SAFETY: until then, nothing else can reach the stream.
    stream.input().map(|input| unsafe { &*std::ptr::from_ref(input) })
}

impl<'a> State<'a> {
    /// The scratch memory's stack has been prepared for `code`.
    #[inline]
    pub(super) fn new(
        program: &'a Program,
        (translations, code): (&'a Translations, &'a Translation),
        input: &'a [u8],
        start: usize,
        scratch: &'a mut Scratch,
    ) -> Self {
        if program.has_effects {
            scratch.begin_effects();
        }
        scratch.memo.begin_run(program, input.len());
        let pos = input[start..].as_ptr();
        let mut state = Self {
            pos,
            input_start: input.as_ptr(),
            input_end: input.as_ptr_range().end,
            match_start: pos,
            fuel: scratch.meter.fuel,
            stack: scratch.native_stack.top(),
            stack_limit: scratch.native_stack.limit(),
            host_stack: MaybeUninit::uninit(),
            log: std::ptr::null_mut(),
            log_len: 0,
            log_capacity: 0,
            context: Snapshot::default(),
            count: 0,
            near: input.as_ptr().wrapping_add(scratch.expected.near),
            stride: scratch.noting.stride,
            refund: 0,
            guesses: std::ptr::null_mut(),
            tables: code.tables(),
            modes: scratch.memo.modes.as_ptr(),
            points: scratch.memo.points.as_mut_ptr(),
            known_below: input.as_ptr_range().end.wrapping_add(1),
            due: 0,
            pending: std::ptr::null(),
            resume: std::ptr::null(),
            stack_top: scratch.native_stack.top(),
            next_end: std::ptr::null_mut(),
            ends_limit: std::ptr::null_mut(),
            exhausted: Exhausted::Fuel,
            needs_interpreter: false,
            program,
            translations,
            code,
            input,
            stream: None,
            scratch,
        };
        state.load();
        state
    }

    /// Takes from the scratch memory what native code keeps for itself.
    #[inline(always)]
    fn load(&mut self) {
        (self.fuel, self.guesses) = (self.scratch.meter.fuel, &raw mut self.scratch.guesses);
        if self.program.has_effects {
            let log = &mut self.scratch.log;
            self.log = log.slots.as_mut_ptr();
            self.log_len = log.len * size_of::<LogRecord>();
            self.log_capacity = size_of_val(&*log.slots);
            self.context = self.scratch.context.now;
        }
    }

    /// Gives that back.
    #[inline(always)]
    pub(super) fn store(&mut self) {
        self.scratch.meter.fuel = self.fuel;
        if self.program.has_effects {
            self.scratch.log.len = self.log_len / size_of::<LogRecord>();
            self.scratch.context.now = self.context;
        }
    }

    #[inline]
    pub(super) fn offset(&self, pointer: *const u8) -> usize {
        pointer.addr() - self.input_start.addr()
    }

    #[inline]
    pub(super) fn at(&self) -> usize {
        self.offset(self.pos)
    }

    #[inline]
    pub(super) fn move_to(&mut self, at: usize) {
        self.pos = self.input[at..].as_ptr();
    }

    /// The words on the stack during a service, whose return address is one of them.
    #[inline]
    pub(super) fn depth(&self) -> usize {
        (self.stack_top.addr() - self.stack.addr()) / size_of::<usize>()
    }

    /// Tells native code when it must next come to the memo.
    #[inline]
    pub(super) fn await_memo(&mut self) {
        let Scratch { memo, meter, .. } = &mut *self.scratch;
        (self.modes, self.points) = (memo.modes.as_ptr(), memo.points.as_mut_ptr());
        self.pending = self.stack_top.wrapping_sub(memo.depth()).wrapping_add(1);
        self.known_below = self.input_start.wrapping_add(memo.known_below);
        self.due = memo.due() - meter.steps() - meter.fuel + self.input_start.addr() as i64;
    }

    #[inline(always)]
    pub(super) fn finish(&mut self, exit: Exit, start: usize) -> Result<Outcome, Exhausted> {
        self.store();
        let end = self.at();
        let outcome = match exit {
            Exit::Matched => Outcome::Matched { start: self.offset(self.match_start), end },
            Exit::Failed => Outcome::Failed,
            Exit::Stopped => Outcome::Stopped,
            Exit::Exhausted if self.needs_interpreter => {
                self.scratch.give_back(end.saturating_sub(start));
                return match &mut self.stream {
                    Some(stream) => self.program.interpret_pinned(stream, start, self.scratch),
                    None => self.program.interpret(self.input, start, self.scratch),
                };
            }
            Exit::Exhausted => match self.scratch.panic.take() {
                Some(payload) => std::panic::resume_unwind(payload),
                None => return Err(self.exhausted),
            },
        };
        self.scratch.end_run(self.program, &outcome, (start, end))?;
        Ok(outcome)
    }

    #[inline(always)]
    pub(super) fn serve(&mut self, service: Service, operand: u32, saved: *const u8) -> Reply {
        self.store();
        let result = match service {
            Service::GrowStack => self.grow_stack(),
            Service::GrowLog => self.grow_log(),
            Service::Refuel => self.refuel(saved),
            Service::Execute => self.execute(Label(operand), saved),
            Service::Recall => self.recall(SiteId(operand)),
            Service::Remember => self.remember(Label(operand)),
            Service::Span => self.span(SetId(operand)),
            Service::Fetch => self.fetch(),
            Service::Await => self.await_input(Label(operand)),
            Service::Ask => self.ask(HostId(operand), saved),
        };
        self.load();
        if self.scratch.memo.has_begun() {
            self.await_memo();
        }
        result.unwrap_or_else(|exhausted| {
            self.exhausted = exhausted;
            Reply::Exhausted
        })
    }
}
