//! The second run, which finds out why an input does not match.

use std::collections::HashMap;
use std::sync::Arc;

use pegma_compiler::grammar::{Class, ExprId, Grammar, Kind};
use pegma_compiler::{Event, Goal, Item};
use pegma_vm::{Outcome, Record};

use crate::runner::Runner;
use crate::syntax_error::Cause;
use crate::{Limit, LimitError, Pattern, Position, SyntaxError};

/// How much of the input must match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    Prefix,
}

impl Extent {
    /// Whether a match of `pattern` up to `end` is enough.
    #[inline]
    pub(crate) fn accepts(
        self,
        pattern: &Pattern,
        input: &[u8],
        end: usize,
    ) -> Result<bool, LimitError> {
        Ok(self == Self::Prefix || pattern.skip(input, end)? == input.len())
    }
}

/// The labels that were recorded, and then, unless one of them stopped the run or all the rest
/// matched, the farthest failure. The run that found no clean match `reached` so far.
pub(crate) fn explain(
    pattern: &Pattern,
    input: &[u8],
    extent: Extent,
    reached: usize,
) -> Result<Vec<SyntaxError>, LimitError> {
    // The first run may have gone past the failure, in a predicate or a described rule. Then
    // nothing is noted, but the probes show how far the parse itself came.
    let margin = pattern.programs.settings.pace.portion as usize / 8;
    let mut from = reached.saturating_sub(margin);
    let mut has_retried = false;
    let (mut runner, outcome) = loop {
        let mut runner = Runner::new(pattern, Goal::Explain, input);
        runner.note_from(from);
        let outcome = runner.run(0)?;
        let needs_notes = match outcome {
            Outcome::Matched { end, .. } => !extent.accepts(pattern, input, end)? && end < from,
            Outcome::Failed => from > 0,
            Outcome::Stopped => false,
        };
        if !needs_notes || !runner.expected().1.is_empty() {
            break (runner, outcome);
        }
        from = if std::mem::replace(&mut has_retried, true) { 0 } else { runner.last_probe() };
    };
    let mut errors = Errors {
        pattern,
        input,
        last: (0, Position::START),
        list: Vec::new(),
        labels: HashMap::new(),
    };
    if outcome != Outcome::Failed
        && let Some(records) = runner.records(&(0..input.len()))?
    {
        errors.reserve(records.len())?;
        for record in records {
            if let Event::Error(site) = Event::from_tag(record.tag) {
                errors.add_labelled(record.start as usize, site);
            }
        }
    }
    let (farthest, numbers) = runner.expected();
    let items = numbers.iter().map(|&number| Item::from_number(number));
    let (offset, items): (_, Vec<_>) = match outcome {
        Outcome::Failed => (farthest, items.collect()),
        Outcome::Matched { end, .. } if !extent.accepts(pattern, input, end)? => {
            let end = pattern.skip(input, end)?;
            (
                farthest.max(end),
                items
                    .filter(|_| farthest >= end)
                    .chain((end >= farthest).then_some(Item::End))
                    .collect(),
            )
        }
        _ => return Ok(errors.list),
    };
    let expected = spell(pattern.programs.grammar(), items);
    errors.add(offset, Cause { expected, label: None }.into());
    Ok(errors.list)
}

struct Errors<'a> {
    pattern: &'a Pattern,
    input: &'a [u8],
    /// Errors come in order, so each position is found from the one before.
    last: (usize, Position),
    list: Vec<SyntaxError>,
    labels: HashMap<ExprId, Arc<Cause>>,
}

impl Errors<'_> {
    /// Makes room for `count` recovered errors, which with their records must be within the limit
    /// on results, and for a farthest failure.
    fn reserve(&mut self, count: usize) -> Result<(), LimitError> {
        let limit = self.pattern.limits.memory.results;
        let fits = count <= limit / (size_of::<SyntaxError>() + size_of::<Record>())
            && self.list.try_reserve_exact(count + 1).is_ok();
        if fits { Ok(()) } else { Err(LimitError { limit: Limit::Results, value: limit as u64 }) }
    }

    fn add(&mut self, offset: usize, cause: Arc<Cause>) {
        self.last = (offset, self.last.1.advance(self.input, self.last.0, offset));
        self.list.push(SyntaxError::new(self.input, offset, self.last.1, cause));
    }

    /// It expects what the labelled expression begins with, or the recovery rule's description.
    fn add_labelled(&mut self, offset: usize, site: ExprId) {
        let programs = &self.pattern.programs;
        let grammar = programs.grammar();
        let Kind::Labelled { body, label, recovery } = grammar[site].kind else { return };
        let cause = self.labels.entry(site).or_insert_with(|| {
            let expected = match recovery.map(|call| &grammar[call].kind) {
                Some(&Kind::Call(rule)) if grammar[rule].description.is_some() => {
                    spell(grammar, [Item::Rule(rule)])
                }
                _ => spell(grammar, programs.analysis().first_items(grammar, body)),
            };
            Cause { expected, label: Some(grammar[label].into()) }.into()
        });
        let cause = cause.clone();
        self.add(offset, cause);
    }
}

fn spell(grammar: &Grammar, items: impl IntoIterator<Item = Item>) -> Vec<String> {
    let name = |item| match item {
        Item::Nothing => None,
        Item::End => Some("end of input".into()),
        Item::Rule(rule) => grammar[rule].description.clone(),
        Item::Expr(id) => Some(match grammar[id].kind.class().filter(|class| class.is_any()) {
            Some(Class::Chars(_)) => "any character".into(),
            Some(Class::Bytes(_)) => "any byte".into(),
            None => pegma_compiler::spell(grammar, id).into(),
        }),
    };
    let mut names: Vec<_> = items.into_iter().filter_map(name).collect();
    names.sort();
    names.dedup();
    names
}
