//! The programs of one grammar, each built on first use.

use std::sync::OnceLock;

use pegma_compiler::check::Analysis;
use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Checked, Goal, Passes, Target, with_stack};
use pegma_vm::{Native, Pace, Program};

use crate::executable::Executable;
use crate::search::Plan;
use crate::{CompileError, Engine, Memo};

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
    plan: OnceLock<Box<Plan>>,
    fingerprint: OnceLock<u64>,
}

impl Programs {
    pub(crate) fn new(checked: Checked, settings: Settings) -> Result<Self, CompileError> {
        if settings.engine == Engine::Native {
            let message = |cause| format!("the native engine is not available: {cause}");
            Native::probe().map_err(|cause| CompileError::placeless("engine", message(cause)))?;
        }
        let (built, plan, fingerprint) = Default::default();
        Ok(Self { checked, settings, built, plan, fingerprint })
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
    pub(crate) fn plan(&self) -> &Plan {
        let Settings { passes, pace, .. } = self.settings;
        let credit = (pace.portion != Pace::USUAL.portion).then(|| i64::from(pace.portion) - 1);
        self.plan.get_or_init(|| with_stack(|| Plan::new(self.grammar(), passes, credit).into()))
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
        Box::new(Executable::new(program, self.settings.engine))
    }
}
