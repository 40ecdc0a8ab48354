//! What failures note, and what descriptions, labels and lookaheads make of that.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Evaluator, Expr, Failure, Outcome, Results, State, optional};

/// The failure of a labelled expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub name: String,
    /// The expression, and where it was tried.
    pub key: (*const Expr, usize),
    pub first_token: usize,
    /// That of the recovery.
    pub end: Option<usize>,
    /// The farthest failure inside, if that is beyond the first token.
    pub inside: Option<Notes>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    pub at: usize,
    pub expected: BTreeSet<String>,
    /// The end of the longest text that was unexpected.
    pub unexpected: usize,
    /// The labels on the way to the first of them.
    pub on_the_way: Vec<Label>,
}

/// The farthest failures so far: of those that count, and of all but descriptions.
#[derive(Clone, Default)]
pub struct Farthest {
    pub counted: Option<Notes>,
    pub any: Option<Notes>,
}

fn merge(known: &mut Option<Notes>, new: Option<Notes>) {
    match (known.as_mut(), new) {
        (Some(known), Some(new)) if new.at == known.at => {
            known.expected.extend(new.expected);
            known.unexpected = known.unexpected.max(new.unexpected);
        }
        (Some(known), Some(new)) if new.at < known.at => {}
        (_, new) => *known = new.or(known.take()),
    }
}

impl Farthest {
    fn merge(&mut self, later: Self) {
        merge(&mut self.counted, later.counted);
        merge(&mut self.any, later.any);
    }

    /// A failure that a description hides counts after all, if nothing else failed so far on.
    pub fn notes(self) -> Notes {
        match (self.counted, self.any) {
            (Some(counted), Some(any)) if counted.at >= any.at => counted,
            (counted, any) => any
                .map(|any| Notes { on_the_way: Vec::new(), ..any })
                .or(counted)
                .unwrap_or_default(),
        }
    }
}

impl Evaluator<'_> {
    fn note(&self, text: Range<usize>, item: Option<String>) -> Option<Notes> {
        let (at, expected) = (text.start, item.into_iter().collect());
        let unexpected = if text.is_empty() { 0 } else { text.end };
        (!self.is_muted).then(|| Notes { at, expected, unexpected, on_the_way: self.trail.clone() })
    }

    fn refuse(&mut self, text: Range<usize>, item: Option<String>) -> Outcome {
        let note = self.note(text, item);
        self.farthest.merge(Farthest { counted: note.clone(), any: note });
        Err(Failure::Plain)
    }

    pub(super) fn fail(&mut self, at: usize, item: Option<String>) -> Outcome {
        self.refuse(at..at, item)
    }

    /// What `evaluate` gives, and what it noted, which is not kept.
    pub(super) fn apart<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> (T, Farthest) {
        let outer = std::mem::take(&mut self.farthest);
        (evaluate(self), std::mem::replace(&mut self.farthest, outer))
    }

    /// Where the first token of `expr` would start.
    fn first_token(&mut self, expr: &Expr, state: &State) -> Result<usize, Failure> {
        let is_spaced = matches!(expr, Expr::Call(rule) if self.grammar.rules[*rule].is_spaced);
        Ok(if self.is_spaced || is_spaced { self.skip(state)?.at } else { state.at })
    }

    /// Keeps what counts of the failures `inside` a call of `rule` from `start`, up to any `end`.
    pub(super) fn describe(
        &mut self,
        rule: usize,
        (start, end): (&State, Option<&State>),
        mut inside: Farthest,
    ) -> Result<(), Failure> {
        let written = &self.grammar.rules[rule];
        if let Some(description) = &written.description {
            let bound = end.unwrap_or(start);
            let bound = if written.is_spaced { self.skip(bound)?.at } else { bound.at };
            merge(&mut inside.any, self.note(bound..bound, None).filter(|_| end.is_none()));
            if inside.counted.as_ref().is_none_or(|notes| notes.at <= bound) {
                let note = self.note(bound..bound, Some(description.clone()));
                inside.counted = note.filter(|_| end.is_none());
            }
        }
        self.farthest.merge(inside);
        Ok(())
    }

    pub(super) fn and(&mut self, body: &Expr, state: &State) -> Outcome {
        if self.probe(body, state)?.is_some() {
            return Ok((state.clone(), Results::default()));
        }
        if !self.is_muted {
            self.predicates += 1;
            let again = self.attempt(body, state);
            self.predicates -= 1;
            again?;
        }
        Err(Failure::Plain)
    }

    pub(super) fn not(&mut self, body: &Expr, state: &State) -> Outcome {
        match self.probe(body, state)? {
            None => Ok((state.clone(), Results::default())),
            Some(_) if matches!(body, Expr::Any) => {
                self.fail(state.at, Some("end of input".into()))
            }
            Some(end) => {
                let start = self.first_token(body, state)?;
                self.refuse(start..end, None)
            }
        }
    }

    /// `expr`, which is `body` with a label. Without a `recovery` that stops the parse.
    pub(super) fn labelled(
        &mut self,
        (expr, body): (&Expr, &Expr),
        name: &str,
        recovery: Option<Expr>,
        state: &State,
    ) -> Outcome {
        let (outcome, inside) = self.apart(|this| this.eval(body, state));
        self.farthest.merge(inside.clone());
        if self.predicates > 0 {
            return outcome;
        } else if let Some(success) = optional(outcome)? {
            return Ok(success);
        }
        let first_token = self.first_token(body, state)?;
        let inside = Notes { on_the_way: Vec::new(), ..inside.notes() };
        let inside = Some(inside).filter(|notes| notes.at > first_token);
        let label =
            Label { name: name.into(), key: (expr, state.at), first_token, end: None, inside };
        let recovery = recovery.ok_or_else(|| Failure::Stop(vec![label.clone()]))?;
        self.trail.push(label.clone());
        let mut so_far = (state.clone(), Results { labels: vec![label], ..Results::default() });
        self.then(&mut so_far, &recovery)?;
        so_far.1.labels[0].end = Some(so_far.0.at);
        Ok(so_far)
    }
}
