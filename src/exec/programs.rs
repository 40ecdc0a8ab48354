//! The programs of one grammar, each built on first use.

use std::sync::OnceLock;

use elsa::sync::FrozenMap;
use pegma_compiler::check::Analysis;
use pegma_compiler::grammar::{Expr, Grammar, Kind};
use pegma_compiler::network::Network;
use pegma_compiler::{Checked, Demand, Entry, Goal, Target};
use pegma_files::Files;
use pegma_vm::{Assembly, Effects, Native, Program};

use super::executable::Executable;
use super::options::{Engine, Settings};
use super::request::Job;
use crate::error::{CompileError, LimitError};

/// A checked grammar, and its programs.
pub struct Programs {
    pub(crate) checked: Checked,
    pub(crate) settings: Settings,
    /// What a [`Match`](crate::Match) needs: the captures, if the grammar has any.
    pub(crate) match_goal: Goal,
    pub(crate) has_spaced_start: bool,
    pub(crate) has_descriptions: bool,
    /// Whether it has PCRE's `\K`.
    pub(crate) moves_start: bool,
    /// Whether a capture may lie outside its match, as it can after `\K` or in a look-around of PCRE's.
    pub(crate) has_outer_captures: bool,
    /// Those that a short input may need, by goal and entry. Finding one takes no lock.
    common: [[OnceLock<Box<Executable>>; 6]; 3],
    others: FrozenMap<Target, Box<Executable>>,
    /// The same regex, read again under each demand. `None` if it is then too large.
    demanding: [OnceLock<Option<Box<Checked>>>; 3],
    fingerprint: OnceLock<u64>,
    network: OnceLock<Box<Network>>,
}

impl Programs {
    pub(crate) fn new(checked: Checked, settings: Settings) -> Result<Self, CompileError> {
        if settings.engine == Engine::Native {
            let message = |cause| format!("the native engine is not available: {cause}");
            Native::probe().map_err(|cause| CompileError::placeless("engine", message(cause)))?;
        }
        let (grammar, (common, others, demanding, fingerprint, network)) =
            (&checked.grammar, Default::default());
        let moves_start = grammar.captures.iter().any(|capture| capture.starts_match);
        let is_kept = |expr: &Expr| matches!(expr.kind, Kind::Kept(_));
        let has_captures = checked.analysis.may(Effects::LOGS);
        Ok(Self {
            match_goal: if has_captures { Goal::Capture } else { Goal::Recognize },
            has_spaced_start: grammar.has_spaced_start(),
            has_descriptions: grammar.rules.iter().any(|rule| rule.description.is_some()),
            moves_start,
            has_outer_captures: moves_start || grammar.exprs.iter().any(is_kept),
            checked,
            settings,
            common,
            others,
            demanding,
            fingerprint,
            network,
        })
    }

    #[inline]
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

    /// The entry that finds a regex's first match that meets `demand`, with the same captures. Any
    /// other grammar has only one match at a place, and so that is its start.
    pub(crate) fn entry_for(&self, demand: Demand) -> Result<Entry, LimitError> {
        if !self.grammar().conventions.backtracks {
            return Ok(Entry::Start);
        }
        self.read_again(demand).and(Ok(Entry::Demanding(demand)))
    }

    fn read_again(&self, demand: Demand) -> Result<&Checked, LimitError> {
        let read = || self.checked.with_demand(demand, &Files::NONE).ok().map(Box::new);
        self.demanding[demand as usize].get_or_init(read).as_deref().ok_or(LimitError::GRAMMAR)
    }

    /// The network of the grammar that matches a whole input, and that grammar.
    pub(crate) fn network(&self) -> Result<(&Grammar, &Network), LimitError> {
        let backtracks = self.grammar().conventions.backtracks;
        let checked = if backtracks { self.read_again(Demand::ToEnd)? } else { &self.checked };
        Ok((
            &checked.grammar,
            self.network.get_or_init(|| checked.network(self.settings.passes).into()),
        ))
    }

    pub(crate) fn target(&self, Job { goal, entry, passes }: Job) -> Target {
        Target { goal, entry, passes: passes.unwrap_or(self.settings.passes) }
    }

    /// The bytecode for `job`.
    pub(crate) fn assembly(&self, job: Job) -> &Assembly {
        self.get(job).program.assembly()
    }

    #[inline(always)]
    pub(super) fn get(&self, job: Job) -> &Executable {
        let known = slot(job).and_then(|(row, column)| self.common[row][column].get());
        known.map_or_else(|| self.find_or_build(job), Box::as_ref)
    }

    #[inline(never)]
    fn find_or_build(&self, job: Job) -> &Executable {
        let target = self.target(job);
        match slot(job) {
            Some((row, column)) => self.common[row][column].get_or_init(|| self.build(target)),
            None => {
                let known = self.others.get(&target);
                known.unwrap_or_else(|| self.others.insert(target, self.build(target)))
            }
        }
    }

    fn build(&self, target: Target) -> Box<Executable> {
        let read_again = match target.entry {
            Entry::Demanding(demand) => {
                self.demanding[demand as usize].get().and_then(Option::as_deref)
            }
            _ => None,
        };
        let assembly = read_again.unwrap_or(&self.checked).assemble(target);
        let program = Program::new(assembly).expect("the compiler emits valid bytecode");
        Box::new(Executable::new(program, self.grammar(), &self.settings))
    }
}

/// The place of a program in [`Programs::common`], if it has one.
#[inline(always)]
fn slot(job: Job) -> Option<(usize, usize)> {
    let column = match job.entry {
        Entry::Start => 0,
        Entry::Candidate => 1,
        Entry::Search => 2,
        Entry::Streaming => 3,
        Entry::Skip(0) => 4,
        Entry::Demanding(Demand::ToEnd) => 5,
        _ => return None,
    };
    let row = job.goal as usize;
    (job.passes.is_none() && row <= Goal::Tree as usize).then_some((row, column))
}
