//! One program, with the choice of its engine and what earlier inputs have taught about it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use bitvec::prelude::*;
use pegma_compiler::grammar::Grammar;
use pegma_vm::isa::Instr;
use pegma_vm::{Effects, Exhausted, LogRecord, Native, Outcome, Program, Scratch, Stream};

use crate::Engine;
use crate::exec::log::Finishing;

/// Translation costs about as much as interpreting this many bytes: once, and for each instruction.
const NATIVE_SETUP_BYTES: usize = 32 << 10;
const NATIVE_BYTES_PER_INSTRUCTION: usize = 100;
/// What starting a run costs, in bytes of input.
const RUN_BYTES: usize = 16;
/// What a step counts for. A grammar that backtracks does far more than its input's length shows.
const STEP_BYTES: usize = 16;

pub(crate) struct Executable {
    pub(crate) program: Arc<Program>,
    pub(crate) logs: bool,
    pub(crate) has_folds: bool,
    pub(crate) finishing: Finishing,
    pub(crate) grows_seeds: bool,
    /// Set to `None` once it is settled that the interpreter stays.
    native: OnceLock<Option<Native>>,
    bytes_to_interpret: AtomicUsize,
    /// What was worth memoizing when the last run that memoized ended.
    repeats: Mutex<BitVec>,
    has_repeats: AtomicBool,
}

impl Executable {
    pub(crate) fn new(
        program: Program,
        grammar: &Grammar,
        engine: Engine,
        native_after: Option<usize>,
    ) -> Self {
        let code = &program.assembly().code;
        let bytes_to_interpret = match engine {
            Engine::Auto => native_after
                .or(Some(NATIVE_SETUP_BYTES + NATIVE_BYTES_PER_INSTRUCTION * code.len())),
            Engine::Interpreter => None,
            Engine::Native => Some(0),
        };
        Self {
            logs: program.effects().contains(Effects::LOGS),
            has_folds: code.contains(&Instr::Mark { tag: LogRecord::FOLD }),
            finishing: Finishing::of(code, grammar),
            grows_seeds: code.iter().any(|instr| matches!(instr, Instr::Seed { .. })),
            native: if bytes_to_interpret.is_none() { None.into() } else { OnceLock::new() },
            bytes_to_interpret: bytes_to_interpret.unwrap_or(0).into(),
            program: Arc::new(program),
            repeats: Mutex::default(),
            has_repeats: false.into(),
        }
    }

    /// With `counts_exactly`, its steps do not depend on what has been run before.
    #[inline]
    pub(crate) fn run(
        &self,
        counts_exactly: bool,
        input: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        match self.native.get() {
            Some(Some(native)) => native.run(input, start, scratch),
            Some(None) => self.program.interpret(input, start, scratch),
            None => self.run_unsettled(counts_exactly, input, start, scratch),
        }
    }

    fn run_unsettled(
        &self,
        counts_exactly: bool,
        input: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        let interpret = |scratch: &mut Scratch| self.program.interpret(input, start, scratch);
        self.interpret_until_repaid(counts_exactly, input.len() - start, scratch, interpret)
            .unwrap_or_else(|| self.run(counts_exactly, input, start, scratch))
    }

    /// As [`Executable::run`], on input that is still arriving.
    #[inline]
    pub(crate) fn run_streaming(
        &self,
        counts_exactly: bool,
        stream: &mut dyn Stream,
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        loop {
            match self.native.get() {
                Some(Some(native)) => return native.run_streaming(stream, start, scratch),
                Some(None) => return self.program.interpret_streaming(stream, start, scratch),
                None => {
                    let len = stream.input().len() - start;
                    let interpret = |scratch: &mut Scratch| {
                        self.program.interpret_streaming(stream, start, scratch)
                    };
                    if let Some(outcome) =
                        self.interpret_until_repaid(counts_exactly, len, scratch, interpret)
                    {
                        return outcome;
                    }
                }
            }
        }
    }

    /// The native code, once there is some, if it can [run a batch](Native::run_batch). A seed or a
    /// context would last into the next match, and a predicate could panic too early.
    #[inline]
    pub(crate) fn for_batch(&self) -> Option<&Native> {
        let is_plain = !self.program.effects().contains(Effects::WRITES_CONTEXT)
            && !self.grows_seeds
            && self.program.assembly().hosts.is_empty();
        self.native.get()?.as_ref().filter(|_| is_plain)
    }

    /// Tells `scratch` what earlier inputs needed memoized.
    #[inline]
    pub(crate) fn teach(&self, scratch: &mut Scratch) {
        // Threads do not wait for each other, since a lesson that is missed only costs some time.
        if self.has_repeats.load(Relaxed)
            && let Ok(repeats) = self.repeats.try_lock()
        {
            scratch.load_profile(&self.program, &repeats);
        }
    }

    /// Keeps what the runs in `scratch` found worth memoizing.
    #[cold]
    pub(crate) fn learn(&self, scratch: &Scratch) {
        if let Some(found) = scratch.profile(&self.program)
            && let Ok(mut repeats) = self.repeats.try_lock()
        {
            *repeats = found;
            self.has_repeats.store(repeats.any(), Relaxed);
        }
    }

    /// `None` once a run on `len` bytes turns out to repay a translation, and must begin again
    /// natively. It loses no more time than that takes, and keeps what it has remembered.
    fn interpret_until_repaid(
        &self,
        counts_exactly: bool,
        len: usize,
        scratch: &mut Scratch,
        interpret: impl FnOnce(&mut Scratch) -> Result<Outcome, Exhausted>,
    ) -> Option<Result<Outcome, Exhausted>> {
        // A count lost between threads only delays the translation.
        let (len, steps) = (len + RUN_BYTES, scratch.steps());
        if let Some(left) = self.bytes_to_interpret.load(Relaxed).checked_sub(len)
            && let patience = if counts_exactly { u64::MAX } else { (left / STEP_BYTES) as u64 }
            && let Some(outcome) = scratch.within(patience, interpret)
        {
            let spent = scratch.steps().saturating_sub(steps) as usize;
            self.bytes_to_interpret
                .store(left.saturating_sub(spent.saturating_mul(STEP_BYTES)), Relaxed);
            return Some(outcome);
        }
        self.native.get_or_init(|| Native::new(self.program.clone()));
        None
    }
}
