//! Watching a match. It runs in a program and a loop of its own, so other matches pay nothing.

use std::cell::Cell;
use std::ops::ControlFlow;

use pegma_compiler::grammar::{ExprId, Grammar, Role, RuleId};
use pegma_compiler::{Goal, Pass, Passes};
use pegma_vm::isa::{Instr, Label};
use pegma_vm::{MachineState, Memo};

use crate::error::LimitError;
use crate::exec::{Job, Observed, Purpose, Request, Runner};
use crate::pattern::Pattern;

/// What a rule does. [`trace`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// It is called.
    Call,
    /// It succeeds.
    Succeed,
    /// It fails.
    Fail,
    /// It gives back what a failed attempt or a predicate had read.
    Backtrack,
    /// It begins a loop whose [count](Event::count) comes from the input.
    Count,
}

/// One moment of a [`trace`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Event<'a> {
    /// What happens.
    pub action: Action,
    /// The name of the rule.
    pub rule: &'a str,
    /// How many calls are around this one.
    pub depth: usize,
    /// Where the call or the loop began or, for a backtrack, the offset that it returns to.
    pub start: usize,
    /// The offset that had been reached.
    pub end: usize,
    /// Of an [`Action::Count`]: the rounds, unless the input gives no count.
    pub count: Option<u64>,
    /// Tells apart the expansions of a rule with parameters.
    pub(super) version: usize,
    /// Of a call: where it is written.
    pub(super) origin: Option<ExprId>,
}

/// A program that keeps every call of a rule.
pub(super) struct Tracer {
    pattern: Pattern,
    /// By version, as is `rules`.
    pub(super) names: Vec<String>,
    pub(super) rules: Vec<RuleId>,
    /// By address: the version that begins there, and the origin of the call that stands there.
    versions: Vec<Option<usize>>,
    origins: Vec<Option<ExprId>>,
    /// Where each `%skip` begins. Nothing inside one is shown.
    skips: Vec<Label>,
}

struct Call {
    rule: usize,
    start: usize,
    /// The height of the stack while it lasts.
    height: usize,
}

/// The program that recognises with no optimisation, but for one instruction to each terminal.
pub(super) fn as_written() -> Job {
    Job::from(Goal::Trace)
        .with(Passes::NONE.with(Pass::Utf8).with(Pass::Literals).with(Pass::Counts))
}

impl Tracer {
    pub(super) fn new(pattern: &Pattern) -> Self {
        let assembly = pattern.programs().assembly(as_written());
        let (mut names, mut rules, mut skips) = (Vec::new(), Vec::new(), Vec::new());
        let (mut versions, mut origins) =
            (vec![None; assembly.code.len()], vec![None; assembly.code.len()]);
        assembly.origins.iter().for_each(|&(at, expr)| origins[at.index()] = Some(ExprId(expr)));
        for symbol in &assembly.symbols {
            let Some(rule) = symbol.rule.map(RuleId) else { continue };
            if pattern.programs().grammar()[rule].role == Role::Directive {
                skips.push(symbol.address);
                continue;
            }
            versions[symbol.address.index()] = Some(names.len());
            rules.push(rule);
            names.push(
                pattern.programs().grammar().written_name(rule).unwrap_or("(pattern)").into(),
            );
        }
        Self { pattern: pattern.clone(), names, rules, versions, origins, skips }
    }

    pub(super) fn grammar(&self) -> &Grammar {
        self.pattern.programs().grammar()
    }

    pub(super) fn run(
        &self,
        policy: Memo,
        input: &[u8],
        mut visit: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Option<usize>, LimitError> {
        let code = &self.pattern.programs().assembly(as_written()).code;
        let mut calls: Vec<Call> = Vec::new();
        let (mut reached, mut skip_height) = (0, usize::MAX);
        let (mut goes_on, mut has_counted) = (true, false);
        let (origin, count) = (Cell::new(None), Cell::new(None));
        let mut emit = |action, version: usize, depth, start, end| {
            let (rule, origin, count) = (&*self.names[version], origin.take(), count.take());
            let event = Event { action, rule, depth, start, end, count, version, origin };
            goes_on = goes_on && visit(event).is_continue();
            goes_on
        };
        let end = observe(&self.pattern, as_written(), policy, input, |state| {
            let (at, height) = (state.at, state.stack().len());
            if height >= skip_height {
                return true;
            }
            skip_height = usize::MAX;
            let mut goes_on = true;
            if let (true, Some(call)) = (std::mem::take(&mut has_counted), calls.last()) {
                count.set(u64::try_from(state.count).ok());
                goes_on = emit(Action::Count, call.rule, calls.len() - 1, at, at);
            }
            while let Some(call) = calls.pop_if(|call| call.height > height) {
                goes_on = emit(Action::Fail, call.rule, calls.len(), call.start, reached);
            }
            if let Some(call) = calls.last().filter(|_| at < reached) {
                goes_on = emit(Action::Backtrack, call.rule, calls.len() - 1, at, reached);
            }
            reached = at;
            match code[state.address.index()] {
                Instr::Call { to } if self.skips.contains(&to) => skip_height = height + 1,
                Instr::Call { to } => {
                    if let Some(rule) = self.versions[to.index()] {
                        origin.set(self.origins[state.address.index()]);
                        goes_on = emit(Action::Call, rule, calls.len(), at, at);
                        calls.push(Call { rule, start: at, height: height + 1 });
                    }
                }
                Instr::Count { .. } => has_counted = true,
                Instr::Return => {
                    if let Some(call) = calls.pop_if(|call| call.height == height) {
                        goes_on = emit(Action::Succeed, call.rule, calls.len(), call.start, at);
                    }
                }
                _ => {}
            }
            goes_on
        })?;
        while let Some(call) = calls.pop() {
            emit(Action::Fail, call.rule, calls.len(), call.start, reached);
        }
        Ok(end)
    }
}

/// Matches at the start of `input`, and shows `observer` each instruction first. Returns where the
/// match ends, unless that stopped it by returning false.
pub(super) fn observe(
    pattern: &Pattern,
    job: Job,
    policy: Memo,
    input: &[u8],
    observer: impl FnMut(&MachineState<'_>) -> bool,
) -> Result<Option<usize>, LimitError> {
    let request = Request::new(job, Observed(input, observer)).purpose(Purpose::Observe(policy));
    Ok(Runner::new(&pattern.matcher, request).find(0)?.map(|found| found.end))
}

/// Matches at the start of `input`, without optimising or memoizing, and shows `visit` what each
/// rule does. Returns where the match ends, if there is one and `visit` let it finish.
///
/// ```
/// use std::ops::ControlFlow;
/// use pegma::workbench::{Action, trace};
///
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let mut calls = Vec::new();
/// trace(&sum, "1+20", |event| {
///     calls.extend((event.action == Action::Call).then(|| format!("{}@{}", event.rule, event.start)));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(calls, ["Sum@0", "Number@0", "Number@2"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn trace(
    pattern: &Pattern,
    input: impl AsRef<[u8]>,
    visit: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<Option<usize>, LimitError> {
    Tracer::new(pattern).run(Memo::Off, input.as_ref(), visit)
}
