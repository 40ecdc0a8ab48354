//! One program, with the choice of its engine and its memo profile.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use bitvec::vec::BitVec;
use pegma_compiler::grammar::Grammar;
use pegma_vm::isa::Instr;
use pegma_vm::{Effects, Exhausted, Memo, Native, Outcome, Program, Scratch};

use super::log::Finishing;
use super::options::{Engine, Settings};
use super::request::MachineInput;

/// Translation costs about as much as interpreting this many bytes: once, and for each instruction.
const NATIVE_SETUP_BYTES: usize = 32 << 10;
const NATIVE_BYTES_PER_INSTRUCTION: usize = 100;
/// What starting a run costs, in bytes of interpreting.
const RUN_BYTES: usize = 16;
/// What a step counts for. A grammar that backtracks does far more than its input's length shows.
const STEP_BYTES: usize = 16;

/// From so many records on, a tree's size says something about the next one's.
const LARGE_TREE: usize = 1 << 10;
/// It says so for an input of up to this many times the length.
const MOST_PROJECTED: u64 = 8;

pub(super) struct Executable {
    pub(super) program: Arc<Program>,
    pub(super) logs: bool,
    pub(super) finishing: Finishing,
    pub(super) grows_seeds: bool,
    /// Empty until the engine is chosen, and `None` if that is the interpreter.
    native: OnceLock<Option<Native>>,
    bytes_to_interpret: AtomicUsize,
    /// The memo points that were worth keeping on when the last run that memoized ended.
    profile: Mutex<BitVec>,
    has_profile: AtomicBool,
    /// The records of the last large tree, and the bytes of its input.
    last_size: [AtomicUsize; 2],
}

impl Executable {
    pub(super) fn new(program: Program, grammar: &Grammar, settings: &Settings) -> Self {
        let code = &program.assembly().code;
        let repaid_after = NATIVE_SETUP_BYTES + NATIVE_BYTES_PER_INSTRUCTION * code.len();
        let bytes_to_interpret = match settings.engine {
            Engine::Auto => Some(settings.native_after.unwrap_or(repaid_after)),
            Engine::Interpreter => None,
            Engine::Native => Some(0),
        };
        Self {
            logs: program.effects().contains(Effects::LOGS),
            finishing: Finishing::of(code, grammar),
            grows_seeds: code.iter().any(|instr| matches!(instr, Instr::Seed { .. })),
            native: if bytes_to_interpret.is_none() { None.into() } else { OnceLock::new() },
            bytes_to_interpret: bytes_to_interpret.unwrap_or(0).into(),
            program: Arc::new(program.with_heartbeat(settings.heartbeat)),
            profile: Mutex::default(),
            has_profile: false.into(),
            last_size: Default::default(),
        }
    }

    /// Runs the program from `at` on the better engine. Unless it `adapts`, its steps do not depend
    /// on what has been run before.
    #[inline(always)]
    pub(super) fn run(
        &self,
        mut source: MachineInput<'_>,
        at: usize,
        adapts: impl FnOnce() -> bool,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        match self.native.get() {
            Some(native) => self.start(native.as_ref(), &mut source, at, scratch),
            None => self.interpret_until_repaid(source, at, adapts(), scratch),
        }
    }

    /// Starts the machine. Nothing else in the library does.
    #[inline(always)]
    fn start(
        &self,
        native: Option<&Native>,
        source: &mut MachineInput<'_>,
        at: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        match (source, native) {
            (MachineInput::Whole(input), Some(native)) => native.run(input, at, scratch),
            (MachineInput::Whole(input), None) => self.program.interpret(input, at, scratch),
            (MachineInput::Streaming(stream), Some(native)) => {
                native.run_streaming(*stream, at, scratch)
            }
            (MachineInput::Streaming(stream), None) => {
                self.program.interpret_streaming(*stream, at, scratch)
            }
            (MachineInput::Observed(input, observer), _) => {
                self.program.observe(input, scratch, *observer)
            }
            (MachineInput::Batch(input, ends, count), native) => {
                let exhausted;
                (**count, exhausted) =
                    native.map_or((0, None), |it| it.run_batch(input, at, ends, scratch));
                exhausted.map_or(Ok(Outcome::Stopped), Err)
            }
        }
    }

    /// Once the work so far turns out to repay a translation, the run begins again natively. It
    /// loses no more time than translating takes, and keeps what it has remembered.
    #[inline(never)]
    fn interpret_until_repaid(
        &self,
        mut source: MachineInput<'_>,
        at: usize,
        adapts: bool,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        let len = match &source {
            MachineInput::Whole(input)
            | MachineInput::Observed(input, _)
            | MachineInput::Batch(input, ..) => input.len(),
            MachineInput::Streaming(stream) => stream.input().len(),
        };
        // A count lost between threads only delays the translation.
        let left = self.bytes_to_interpret.load(Relaxed).checked_sub(len - at + RUN_BYTES);
        let steps = scratch.steps();
        if let Some(left) = left {
            let most_steps = if adapts { (left / STEP_BYTES) as u64 } else { u64::MAX };
            let finished = scratch.within(most_steps, |it| self.start(None, &mut source, at, it));
            if let Some(outcome) = finished {
                let spent = scratch.steps().saturating_sub(steps) as usize;
                let left = left.saturating_sub(spent.saturating_mul(STEP_BYTES));
                self.bytes_to_interpret.store(left, Relaxed);
                return outcome;
            }
        }
        let native = self.native.get_or_init(|| Native::new(self.program.clone()));
        self.start(native.as_ref(), &mut source, at, scratch)
    }

    /// Whether it can run a batch, which only native code does. A seed or a context would last into
    /// the next match, and a predicate could panic too early.
    #[inline]
    pub(super) fn can_batch(&self) -> bool {
        matches!(self.native.get(), Some(Some(_)))
            && !self.program.effects().contains(Effects::WRITES_CONTEXT)
            && !self.grows_seeds
            && self.program.assembly().hosts.is_empty()
    }

    /// About how many records the log of so many `bytes` will have, with some to spare. A log that
    /// has its room from the start is not copied as it grows.
    #[inline]
    pub(super) fn expected_records(&self, bytes: usize) -> usize {
        let [records, last_bytes] = self.last_size.each_ref().map(|it| it.load(Relaxed) as u64);
        let bytes = (bytes as u64).min(last_bytes * MOST_PROJECTED);
        usize::try_from(records * bytes / last_bytes.max(1) / 8 * 9).unwrap_or(0)
    }

    #[inline]
    pub(super) fn note_size(&self, records: usize, bytes: usize) {
        if records >= LARGE_TREE {
            self.last_size.iter().zip([records, bytes]).for_each(|(to, it)| to.store(it, Relaxed));
        }
    }

    /// Lets `scratch` begin with what earlier inputs needed memoized.
    #[inline]
    pub(super) fn load_profile(&self, scratch: &mut Scratch) {
        // Threads do not wait for each other, since a profile that is missed only costs some time.
        if self.has_profile.load(Relaxed)
            && let Ok(profile) = self.profile.try_lock()
        {
            scratch.load_profile(&self.program, &profile);
        }
    }

    /// Keeps what the runs in `scratch` found worth memoizing, if they had to find that out.
    #[cold]
    pub(super) fn save_profile(&self, scratch: &Scratch) {
        if scratch.policy() == Memo::Auto
            && let Some(found) = scratch.profile(&self.program)
            && let Ok(mut profile) = self.profile.try_lock()
        {
            self.has_profile.store(found.any(), Relaxed);
            *profile = found;
        }
    }
}
