//! The second run, which finds out why an input does not match.

use std::collections::HashMap;
use std::sync::Arc;

use pegma_compiler::grammar::{Class, ExprId, Grammar, Kind};
use pegma_compiler::{Event, Goal, Item};
use pegma_vm::Outcome;

use crate::runner::Runner;
use crate::{LimitError, Pattern, Position, SyntaxError};

/// How much of the input must match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    Prefix,
}

impl Extent {
    pub(crate) fn accepts(self, end: usize, input: &[u8]) -> bool {
        self == Self::Prefix || end == input.len()
    }
}

/// The labels that were recorded, and then, unless one of them stopped the run or all the rest
/// matched, the farthest failure.
pub(crate) fn explain(
    pattern: &Pattern,
    input: &[u8],
    extent: Extent,
) -> Result<Vec<SyntaxError>, LimitError> {
    let mut runner = Runner::new(pattern, Goal::Explain, input);
    let outcome = runner.run(0)?;
    let mut errors = Errors {
        pattern,
        input,
        last: (0, Position::START),
        list: Vec::new(),
        labels: HashMap::new(),
    };
    if outcome != Outcome::Failed {
        for record in runner.records(&(0..input.len()))?.into_iter().flatten() {
            if let Event::Error(site) = Event::from_tag(record.tag) {
                errors.add_labelled(record.start as usize, site);
            }
        }
    }
    let (farthest, numbers) = runner.expected();
    let items = numbers.iter().map(|&number| Item::from_number(number));
    let (offset, items): (_, Vec<_>) = match outcome {
        Outcome::Failed => (farthest, items.collect()),
        Outcome::Matched { end, .. } if !extent.accepts(end, input) => (
            farthest.max(end),
            items
                .filter(|_| farthest >= end)
                .chain((end >= farthest).then_some(Item::End))
                .collect(),
        ),
        _ => return Ok(errors.list),
    };
    errors.add(offset, spell(pattern.programs.grammar(), items), None);
    Ok(errors.list)
}

struct Errors<'a> {
    pattern: &'a Pattern,
    input: &'a [u8],
    /// Errors come in order, so each position is found from the one before.
    last: (usize, Position),
    list: Vec<SyntaxError>,
    labels: HashMap<ExprId, Arc<[String]>>,
}

impl Errors<'_> {
    fn add(&mut self, offset: usize, expected: Arc<[String]>, label: Option<String>) {
        self.last = (offset, self.last.1.advance(self.input, self.last.0, offset));
        self.list.push(SyntaxError::new(self.input, offset, self.last.1, expected, label));
    }

    /// It expects what the labelled expression begins with, or the recovery rule's description.
    fn add_labelled(&mut self, offset: usize, site: ExprId) {
        let programs = &self.pattern.programs;
        let grammar = programs.grammar();
        let Kind::Labelled { body, label, recovery } = grammar[site].kind else { return };
        let expected = self.labels.entry(site).or_insert_with(|| {
            match recovery.map(|call| &grammar[call].kind) {
                Some(&Kind::Call(rule)) if grammar[rule].description.is_some() => {
                    spell(grammar, [Item::Rule(rule)])
                }
                _ => spell(grammar, programs.analysis().first_items(grammar, body)),
            }
        });
        let expected = expected.clone();
        self.add(offset, expected, Some(grammar[label].into()));
    }
}

fn spell(grammar: &Grammar, items: impl IntoIterator<Item = Item>) -> Arc<[String]> {
    let name = |item| match item {
        Item::Nothing => None,
        Item::End => Some("end of input".into()),
        Item::Rule(rule) => grammar[rule].description.clone(),
        Item::Expr(id) => Some(match &grammar[id].kind {
            Kind::Class(class @ Class::Chars(_)) if class.is_any() => "any character".into(),
            Kind::Class(class) if class.is_any() => "any byte".into(),
            _ => pegma_compiler::spell(grammar, id).into(),
        }),
    };
    let mut names: Vec<_> = items.into_iter().filter_map(name).collect();
    names.sort();
    names.dedup();
    names.into()
}
