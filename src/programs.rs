//! The programs of one grammar, each built on first use, and the choice of engine for each.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Checked, Goal, Pass, Passes, Target, with_stack};
use pegma_compiler::{check::Analysis, prefilter};
use pegma_vm::isa::Instr;
use pegma_vm::{Effects, Exhausted, Native, Outcome, Pace, Program, Record, Scratch};

use crate::prefilter::Prefilter;
use crate::{CompileError, Engine, Memo};

/// Translation costs about as much as interpreting this many bytes: once, and for each instruction.
const NATIVE_SETUP_BYTES: usize = 32 << 10;
const NATIVE_BYTES_PER_INSTRUCTION: usize = 100;
/// What starting a run costs, in bytes of input.
const RUN_BYTES: usize = 16;
/// What a step counts for. A grammar that backtracks does far more than its input's length shows.
const STEP_BYTES: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) engine: Engine,
    pub(crate) memo: Memo,
    pub(crate) passes: Passes,
    pub(crate) pace: Pace,
}

impl Default for Settings {
    fn default() -> Self {
        Self { engine: Engine::Auto, memo: Memo::Auto, passes: Passes::ALL, pace: Pace::USUAL }
    }
}

/// What a run is for.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub(crate) goal: Goal,
    pub(crate) searches: bool,
}

impl From<Goal> for Job {
    fn from(goal: Goal) -> Self {
        Self { goal, searches: false }
    }
}

pub(crate) struct Programs {
    pub(crate) checked: Checked,
    pub(crate) settings: Settings,
    /// By goal, and whether it searches.
    built: [[OnceLock<Box<Executable>>; 2]; 4],
    prefilter: OnceLock<Option<Box<Prefilter>>>,
    fingerprint: OnceLock<u64>,
}

impl Programs {
    pub(crate) fn new(checked: Checked, settings: Settings) -> Result<Self, CompileError> {
        if settings.engine == Engine::Native {
            let message = |cause| format!("the native engine is not available: {cause}");
            Native::probe().map_err(|cause| CompileError::placeless("engine", message(cause)))?;
        }
        let (built, prefilter, fingerprint) = Default::default();
        Ok(Self { checked, settings, built, prefilter, fingerprint })
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.checked.grammar
    }

    pub(crate) fn analysis(&self) -> &Analysis {
        &self.checked.analysis
    }

    #[inline]
    pub(crate) fn fingerprint(&self) -> u64 {
        *self.fingerprint.get_or_init(|| self.grammar().fingerprint())
    }

    pub(crate) fn prefilter(&self) -> Option<&Prefilter> {
        let choose = || Prefilter::new(prefilter::choose(self.grammar())?).map(Box::new);
        let build = || self.settings.passes.has(Pass::Search).then(|| with_stack(choose))?;
        self.prefilter.get_or_init(build).as_deref()
    }

    pub(crate) fn target(&self, Job { goal, searches }: Job) -> Target {
        Target { goal, searches, has_origins: false, passes: self.settings.passes }
    }

    #[inline]
    pub(crate) fn get(&self, job: Job) -> &Executable {
        self.built[job.goal as usize][usize::from(job.searches)]
            .get_or_init(|| self.build(self.target(job)))
    }

    #[cold]
    pub(crate) fn build(&self, target: Target) -> Box<Executable> {
        let program =
            Program::new(self.checked.assemble(target)).expect("the compiler emits valid bytecode");
        let code = &program.assembly().code;
        let bytes_to_interpret = match self.settings.engine {
            Engine::Auto => Some(NATIVE_SETUP_BYTES + NATIVE_BYTES_PER_INSTRUCTION * code.len()),
            Engine::Interpreter => None,
            Engine::Native => Some(0),
        };
        Box::new(Executable {
            logs: program.effects().contains(Effects::LOGS),
            has_folds: code.contains(&Instr::Mark { tag: Record::FOLD }),
            grows_seeds: code.iter().any(|instr| matches!(instr, Instr::Seed { .. })),
            native: if bytes_to_interpret.is_none() { None.into() } else { OnceLock::new() },
            bytes_to_interpret: bytes_to_interpret.unwrap_or(0).into(),
            program: Arc::new(program),
            repeats: Mutex::default(),
            has_repeats: false.into(),
        })
    }
}

pub(crate) struct Executable {
    pub(crate) program: Arc<Program>,
    pub(crate) logs: bool,
    pub(crate) has_folds: bool,
    pub(crate) grows_seeds: bool,
    /// Set to `None` once it is settled that the interpreter stays.
    native: OnceLock<Option<Native>>,
    bytes_to_interpret: AtomicUsize,
    /// What was worth memoizing when the last run that memoized ended.
    repeats: Mutex<Vec<u32>>,
    has_repeats: AtomicBool,
}

impl Executable {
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
            None => self.interpret_until_repaid(counts_exactly, input, start, scratch),
        }
    }

    /// Tells `scratch` what earlier inputs needed memoized.
    #[inline]
    pub(crate) fn teach(&self, scratch: &mut Scratch) {
        // Threads do not wait for each other, since a lesson that is missed only costs some time.
        if self.has_repeats.load(Relaxed)
            && let Ok(repeats) = self.repeats.try_lock()
        {
            scratch.expect_repeats(&self.program, &repeats);
        }
    }

    /// Keeps what the runs in `scratch` found worth memoizing.
    #[cold]
    pub(crate) fn learn(&self, scratch: &Scratch) {
        if let Ok(mut repeats) = self.repeats.try_lock() {
            *repeats = scratch.repeats();
            self.has_repeats.store(!repeats.is_empty(), Relaxed);
        }
    }

    /// A run that turns out to repay a translation begins again natively. It loses no more time
    /// than that takes, and keeps what it has remembered.
    fn interpret_until_repaid(
        &self,
        counts_exactly: bool,
        input: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        // A count lost between threads only delays the translation.
        let (len, steps) = (input.len() - start + RUN_BYTES, scratch.steps());
        if let Some(left) = self.bytes_to_interpret.load(Relaxed).checked_sub(len)
            && let patience = if counts_exactly { u64::MAX } else { (left / STEP_BYTES) as u64 }
            && let Some(outcome) = self.program.interpret_within(patience, input, start, scratch)
        {
            let spent = scratch.steps().saturating_sub(steps) as usize;
            self.bytes_to_interpret
                .store(left.saturating_sub(spent.saturating_mul(STEP_BYTES)), Relaxed);
            return outcome;
        }
        self.native.get_or_init(|| Native::new(self.program.clone()));
        self.run(counts_exactly, input, start, scratch)
    }
}
