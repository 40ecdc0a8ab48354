//! The errors that labels recorded, each placed where its expression failed.

use std::sync::Arc;

use pegma_compiler::grammar::{ExprId, Kind, NameId, Sugar};
use pegma_compiler::{Entry, Event, Item, Marker};
use pegma_vm::{ExpectedSet, LogRecord, Outcome, SavedContext, SavedContexts};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Extent, Subject, Supply, causes};
use crate::error::memory::{check_room, list_for};
use crate::error::{Cause, Limit, LimitError, Mismatch, SyntaxError};
use crate::exec::Matcher;

/// How far the failed expressions may reach in all: once, and for each byte of the input. Each is run
/// again alone, so that could otherwise be quadratic. It decides results, so it counts no steps, which
/// depend on the optimiser.
const BUDGET: u64 = 1 << 22;
const BUDGET_PER_BYTE: u64 = 32;
/// The limit on the steps of those runs, for each byte of the budget. It bounds their look-aheads.
const STEPS_PER_BYTE: u64 = 256;
/// A cause is made of small allocations, which cannot fail. So memory is checked for many at a time.
const ROOM: usize = 1 << 20;

/// One failure of a labelled expression.
struct Failure {
    site: ExprId,
    start: usize,
    first_token: usize,
    /// That of the recovery, if it got there.
    end: Option<usize>,
    context: SavedContext,
}

fn failures(log: &[LogRecord], contexts: &SavedContexts) -> Result<Vec<Failure>, LimitError> {
    let count = log.iter().filter(|record| record.is_error()).count();
    let (mut failures, mut recovering) = (list_for::<Failure>(count)?, list_for(count)?);
    for (index, record) in log.iter().enumerate().filter(|(_, record)| !record.is_context()) {
        let at = record.start as usize;
        match (Event::from_tag(record.tag), recovering.last()) {
            (Event::Error(site), _) => {
                let context =
                    log.get(index + 1).and_then(|next| contexts.get(next)).unwrap_or_default();
                recovering.push(failures.len());
                failures.push(Failure { site, start: at, first_token: at, end: None, context });
            }
            (Event::Marker(Marker::FirstToken), Some(&last)) => failures[last].first_token = at,
            (Event::Marker(Marker::Recovered), Some(&last)) => {
                failures[last].end = Some(at);
                recovering.pop();
            }
            _ => {}
        }
    }
    Ok(failures)
}

/// Whether the errors in `log` would be within the limit on results.
pub(crate) fn check_count(matcher: &Matcher, log: &[LogRecord]) -> Result<(), LimitError> {
    const BYTES: usize = size_of::<(SyntaxError, Mismatch, [LogRecord; 2])>();
    let limit = matcher.limits.memory.results;
    let fits = log.iter().filter(|record| record.is_error()).count() <= limit / BYTES;
    if fits { Ok(()) } else { Err(LimitError { limit: Limit::Results, value: limit as u64 }) }
}

/// Those in the `log` of the run, and those on the way to its `farthest` failure, in order.
pub(super) fn mismatches(
    whole: Subject<'_>,
    input: &mut dyn Supply,
    extent: Extent,
    (log, contexts): (&[LogRecord], &SavedContexts),
    (farthest, contexts_on_the_way): (&ExpectedSet, &SavedContexts),
) -> Result<Vec<Mismatch>, LimitError> {
    [log, &farthest.log].into_iter().try_for_each(|log| check_count(whole.matcher, log))?;
    let (mut all, mut on_the_way) =
        (failures(log, contexts)?, failures(&farthest.log, contexts_on_the_way)?);
    if !on_the_way.is_empty() {
        let mut known = FxHashSet::default();
        known.try_reserve(all.len()).map_err(LimitError::of_memory)?;
        known.extend(all.iter().map(|it| (it.site, it.start)));
        on_the_way
            .retain(|it| it.first_token < farthest.at && !known.contains(&(it.site, it.start)));
        all.try_reserve_exact(on_the_way.len()).map_err(LimitError::of_memory)?;
        all.append(&mut on_the_way);
    }
    let len = match extent {
        Extent::Whole | Extent::Prefix => input.bytes().len(),
        // How much more of a stream has been read is a matter of chance.
        Extent::Record(start) => {
            all.iter().map(|it| it.start).fold(farthest.at, usize::max) - start
        }
    };
    let budget = BUDGET + BUDGET_PER_BYTE * len as u64;
    let mut placer = Placer {
        whole,
        budget,
        steps: 0,
        max_steps: (budget * STEPS_PER_BYTE).max(whole.matcher.limits.steps.unwrap_or(0)),
        at_start: FxHashMap::default(),
        causes: FxHashSet::default(),
        room: ROOM,
    };
    // One more may follow, for the farthest failure.
    let mut mismatches = list_for(all.len() + 1)?;
    for failure in &all {
        mismatches.extend(placer.place(input, failure)?);
    }
    if !mismatches.is_sorted_by_key(|mismatch: &Mismatch| mismatch.offset) {
        check_room(size_of_val(&*mismatches))?;
        mismatches.sort_by_key(|mismatch| mismatch.offset);
    }
    Ok(mismatches)
}

struct Placer<'a> {
    whole: Subject<'a>,
    budget: u64,
    steps: u64,
    max_steps: u64,
    /// By site: the cause of a failure at its start.
    at_start: FxHashMap<ExprId, Arc<Cause>>,
    /// The others, so that equal ones are kept once.
    causes: FxHashSet<Arc<Cause>>,
    /// The bytes that new causes may take before the next check for memory.
    room: usize,
}

impl Placer<'_> {
    /// `cause`, or an equal one from before.
    fn share(&mut self, cause: Arc<Cause>) -> Result<Arc<Cause>, LimitError> {
        if let Some(known) = self.causes.get(&cause) {
            return Ok(known.clone());
        }
        self.causes.try_reserve(1).map_err(LimitError::of_memory)?;
        self.room = match self.room.checked_sub(cause.bytes()) {
            Some(room) => room,
            None => check_room(2 * (ROOM + cause.bytes())).map(|()| ROOM)?,
        };
        self.causes.insert(cause.clone());
        Ok(cause)
    }

    fn place(
        &mut self,
        input: &mut dyn Supply,
        failure: &Failure,
    ) -> Result<Option<Mismatch>, LimitError> {
        let (matcher, site) = (self.whole.matcher, failure.site);
        let grammar = matcher.grammar();
        let Kind::Labelled { body, label, recovery } = grammar[site].kind else { return Ok(None) };
        let named = |cause, label: NameId| match (Some(grammar[label].into()), grammar[site].sugar)
        {
            (message, Some(Sugar::Message)) => Arc::new(Cause { message, ..cause }),
            (label, _) => Arc::new(Cause { label, ..cause }),
        };
        let (offset, cause) = if let Some(notes) = self.farthest_inside(input, body, failure)? {
            let cause = named(causes::of_notes(grammar, input.bytes(), &notes, None), label);
            (notes.at, self.share(cause)?)
        } else {
            // It expects the recovery rule's description, or else what its expression begins with.
            let cause = self.at_start.entry(site).or_insert_with(|| {
                let rule = recovery.and_then(|call| grammar.callee(grammar.unspaced(call)));
                let items = match rule.filter(|&rule| grammar[rule].description.is_some()) {
                    Some(rule) => vec![Item::Rule(rule)],
                    None => matcher.programs.analysis().first_items(grammar, body),
                };
                named(causes::of_items(grammar, items), label)
            });
            (failure.first_token, cause.clone())
        };
        let range = failure.first_token..failure.end.unwrap_or(offset).max(offset);
        Ok(Some(Mismatch::new(offset, range, cause)))
    }

    /// The farthest failure in `body`, if that is beyond its start.
    fn farthest_inside(
        &mut self,
        input: &mut dyn Supply,
        body: ExprId,
        failure: &Failure,
    ) -> Result<Option<ExpectedSet>, LimitError> {
        let grammar = self.whole.matcher.grammar();
        if self.budget == 0 || matches!(grammar[grammar.unspaced(body)].kind, Kind::Terminal(_)) {
            return Ok(None);
        }
        let Failure { start, first_token, ref context, .. } = *failure;
        let part = Subject { entry: Entry::Part(body), start, context, ..self.whole };
        let located = part.locate_from(input, first_token + 1)?;
        let reach = if located.notes.is_empty() { first_token } else { located.notes.at };
        self.budget = self.budget.saturating_sub((reach - start) as u64);
        self.steps += located.steps;
        if self.steps > self.max_steps {
            return Err(LimitError { limit: Limit::Steps, value: self.max_steps });
        }
        // Alone, an expression that read a seed may succeed.
        if located.outcome != Outcome::Failed || located.notes.is_empty() {
            return Ok(None);
        }
        let (notes, _) = part.describe(input, &located.notes, false)?;
        Ok(Some(if notes.is_empty() { located.notes } else { notes }))
    }
}
