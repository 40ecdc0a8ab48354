//! The programs of one grammar, each built on first use.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use pegma_compiler::check::Analysis;
use pegma_compiler::grammar::{Expr, Grammar, Kind, Start};
use pegma_compiler::{Checked, Demand, Entry, Goal, Passes, Target, with_stack};
use pegma_files::Files;
use pegma_vm::{Native, Program, Tuning};
use rustc_hash::FxHashMap;

use crate::exec::executable::Executable;
use crate::search::Strategy;
use crate::{CompileError, Engine, LimitError, Memo};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) engine: Engine,
    pub(crate) memo: Memo,
    pub(crate) passes: Passes,
    pub(crate) tuning: Tuning,
    /// For tests: the work, in bytes of input, that [`Engine::Auto`] interprets.
    pub(crate) native_after: Option<usize>,
    pub(crate) heartbeat: Option<fn()>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            memo: Memo::Auto,
            passes: Passes::ALL,
            tuning: Tuning::USUAL,
            native_after: None,
            heartbeat: None,
        }
    }
}

/// What a run is for.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub(crate) goal: Goal,
    pub(crate) entry: Entry,
}

impl From<Goal> for Job {
    fn from(goal: Goal) -> Self {
        Self { goal, entry: Entry::Start }
    }
}

impl Job {
    #[inline]
    pub(crate) fn streaming(goal: Goal) -> Self {
        Self { goal, entry: Entry::Streaming }
    }
}

pub(crate) struct Programs {
    pub(crate) checked: Checked,
    pub(crate) settings: Settings,
    pub(crate) has_spaced_start: bool,
    pub(crate) has_descriptions: bool,
    pub(crate) has_nodes: bool,
    /// Whether a search tries for a longer match after an empty one, unless it is told otherwise.
    pub(crate) seeks_longer: bool,
    /// Whether it has PCRE's `\K`.
    pub(crate) moves_start: bool,
    /// Whether a capture may lie outside its match, as it can after `\K` or in a look-around of PCRE's.
    pub(crate) has_outer_captures: bool,
    /// By goal, for the entries that every match, search or stream needs.
    built: [[OnceLock<Box<Executable>>; 4]; 5],
    /// The other programs.
    occasional: Mutex<FxHashMap<Target, Arc<Executable>>>,
    /// The skip of each start that has one.
    skips: OnceLock<Vec<Option<Box<Executable>>>>,
    /// The same grammar from other rules, by name.
    pub(crate) other_starts: Mutex<FxHashMap<String, Arc<Self>>>,
    /// The same regex, by demand. `None` if it is then too large.
    demanding: [OnceLock<Option<Box<Self>>>; 3],
    strategy: OnceLock<Box<Strategy>>,
    fingerprint: OnceLock<u64>,
}

impl Programs {
    pub(crate) fn new(checked: Checked, settings: Settings) -> Result<Self, CompileError> {
        if settings.engine == Engine::Native {
            let message = |cause| format!("the native engine is not available: {cause}");
            Native::probe().map_err(|cause| CompileError::placeless("engine", message(cause)))?;
        }
        let (built, occasional, skips, other_starts, demanding, strategy, fingerprint) =
            Default::default();
        let conventions = &checked.grammar.conventions;
        let moves_start = checked.grammar.captures.iter().any(|capture| capture.starts_match);
        let is_kept = |expr: &Expr| matches!(expr.kind, Kind::Kept(_));
        let has_spaced_start = checked.grammar.has_spaced_start();
        let has_descriptions = checked.grammar.rules.iter().any(|rule| rule.description.is_some());
        Ok(Self {
            has_nodes: checked.grammar.rules.iter().any(|rule| rule.has_node),
            has_outer_captures: moves_start || checked.grammar.exprs.iter().any(is_kept),
            moves_start,
            seeks_longer: conventions.seeks_longer_after_empty && conventions.may_prefer_nothing,
            checked,
            has_descriptions,
            settings,
            has_spaced_start,
            built,
            occasional,
            skips,
            other_starts,
            demanding,
            strategy,
            fingerprint,
        })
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

    #[inline]
    pub(crate) fn strategy(&self) -> &Strategy {
        let Settings { passes, tuning, .. } = self.settings;
        let credit = (tuning.fuel_quantum != Tuning::USUAL.fuel_quantum)
            .then(|| i64::from(tuning.fuel_quantum) - 1);
        self.strategy
            .get_or_init(|| with_stack(|| Strategy::new(self.grammar(), passes, credit).into()))
    }

    pub(crate) fn target(&self, Job { goal, entry }: Job) -> Target {
        Target { goal, entry, has_origins: false, passes: self.settings.passes }
    }

    #[inline]
    pub(crate) fn get(&self, job: Job) -> &Executable {
        let slot = match job.entry {
            Entry::Start => 0,
            Entry::Candidate => 1,
            Entry::Search => 2,
            Entry::Streaming => 3,
            Entry::Which | Entry::Coverage | Entry::Unrounded | Entry::Part(_) => {
                unreachable!("those are occasional")
            }
        };
        self.built[job.goal as usize][slot].get_or_init(|| self.build(self.target(job)))
    }

    pub(crate) fn occasional(&self, goal: Goal, entry: Entry) -> Arc<Executable> {
        self.cached(self.target(Job { goal, entry }))
    }

    /// The program that looks at just the bytes that the grammar does. An optimised one may look at fewer, or more.
    pub(crate) fn unoptimized(&self, job: Job) -> Arc<Executable> {
        self.cached(Target { passes: Passes::NONE, ..self.target(job) })
    }

    fn cached(&self, target: Target) -> Arc<Executable> {
        let mut built = self.occasional.lock().unwrap_or_else(PoisonError::into_inner);
        built.entry(target).or_insert_with(|| self.build(target).into()).clone()
    }

    /// Those that find a regex's first match that meets `demand`. They have the same captures.
    pub(crate) fn demanding(&self, demand: Demand) -> Result<&Self, LimitError> {
        if demand == Demand::Any || !self.grammar().conventions.backtracks {
            return Ok(self);
        }
        let build = || {
            let checked = self.checked.with_demand(demand, &Files::NONE).ok()?;
            Self::new(checked, self.settings).ok().map(Box::new)
        };
        self.demanding[demand as usize].get_or_init(build).as_deref().ok_or(LimitError::GRAMMAR)
    }

    /// What the start with this `index` skips.
    pub(crate) fn skip(&self, index: usize) -> Option<&Executable> {
        let build = |start: &Start| {
            let job = Job { goal: Goal::Recognize, entry: Entry::Part(start.skip?) };
            Some(self.build(self.target(job)))
        };
        let skips = self.skips.get_or_init(|| self.grammar().starts.iter().map(build).collect());
        skips.get(index)?.as_deref()
    }

    #[cold]
    pub(crate) fn build(&self, target: Target) -> Box<Executable> {
        let program =
            Program::new(self.checked.assemble(target)).expect("the compiler emits valid bytecode");
        let program = program.with_heartbeat(self.settings.heartbeat);
        Box::new(Executable::new(
            program,
            self.grammar(),
            self.settings.engine,
            self.settings.native_after,
        ))
    }
}
