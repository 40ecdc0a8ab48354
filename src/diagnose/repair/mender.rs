//! From one error to the next, until the input matches.

use super::failure::Failure;
use super::judge::{Candidate, DONE, Judge, has_bracket};
use crate::diagnose::draft::{Draft, Edit};
use crate::diagnose::places::PATIENCE;
use crate::diagnose::verdict::Attempt;
use crate::diagnose::walk::{Halt, Leaps};
use crate::error::memory::check_room;
use crate::error::{Limit, LimitError, Mismatch, SyntaxError};
use crate::exec::Matcher;
use crate::tree::Patch;

/// For so many errors, a walk falls back as far as the machine would.
const PATIENT_ERRORS: usize = 8;
/// After so many errors, speed matters more than the best repair.
const CAREFUL_ERRORS: usize = 100;
/// Until there are so many errors, an earlier repair may give way to a rival. So many of those are tried for each.
const REVISED_ERRORS: usize = 32;
const RIVALS_TRIED: usize = 12;
/// A repair is made of small allocations, which cannot fail. So memory is checked for many at a time.
const CHECKED_ERRORS: usize = 1 << 10;
const ERROR_BYTES: usize = 8 * size_of::<SyntaxError>();

pub(in crate::diagnose) struct Mender<'a> {
    judge: Judge<'a>,
    pub(super) patch: Patch,
    /// One for each of its edits.
    pub(super) mismatches: Vec<Mismatch>,
    /// What the machine has found on the text with all those edits, if that was run.
    pub(super) attempt: Option<Attempt>,
    /// The first errors, whose repairs can still be revised.
    choices: Vec<Choice>,
}

#[derive(Clone)]
struct Choice {
    failure: Failure,
    edit: Edit,
    rivals: Vec<Edit>,
}

impl<'a> Mender<'a> {
    /// To come as far as `goal` is as good as a match.
    pub(in crate::diagnose) fn new(
        matcher: &'a Matcher,
        input: &'a [u8],
        goal: usize,
    ) -> Result<Self, LimitError> {
        let judge = Judge::new(matcher, input, goal)?;
        Ok(Self {
            judge,
            patch: Patch::default(),
            mismatches: Vec::new(),
            attempt: None,
            choices: Vec::new(),
        })
    }

    pub(in crate::diagnose) fn draft(&mut self) -> &mut Draft<'a> {
        &mut self.judge.draft
    }

    /// Repairs each error before the goal, and gives where the input then fails. The first is at about `reach`,
    /// and the next must lie beyond that. `None` if it then matches, or if no text does.
    pub(in crate::diagnose) fn run(
        &mut self,
        mut reach: usize,
        leaps: Option<Leaps>,
    ) -> Result<Option<usize>, LimitError> {
        self.judge.draft.leaps = leaps;
        loop {
            let draft = &mut self.judge.draft;
            let near = reach.clamp(draft.floor, draft.input.len());
            draft.seek(near)?;
            let halt = draft.finish(near)?;
            let error =
                self.judge.lexer.char_start(draft.offset(draft.walker.farthest())).max(draft.floor);
            if halt == Halt::Matched || error >= self.judge.goal {
                return Ok((halt != Halt::Matched).then_some(error));
            }
            let (failure, offers) = Failure::at(&mut self.judge, &self.patch, error, halt)?;
            let is_over_limit = self.mismatches.len() >= self.judge.matcher.limits.errors;
            self.judge.open(error, if self.mismatches.is_empty() { reach } else { error });
            if !is_over_limit {
                self.judge.search(
                    offers,
                    failure.text_start,
                    self.mismatches.len() >= CAREFUL_ERRORS,
                )?;
            }
            let best = self
                .judge
                .best
                .take()
                .map_or_else(|| self.judge.end_here(), |best| Ok(Some(best)))?;
            let Some(Candidate { edit, reach: next, attempt, .. }) = best else {
                return self.pass_over_all(failure).and(Ok(None));
            };
            if let Some(revised) = self.revise(&edit, next)? {
                reach = revised;
                if reach == DONE {
                    return Ok(None);
                }
                continue;
            } else if self.mismatches.len() < REVISED_ERRORS {
                let rivals = std::mem::take(&mut self.judge.rivals);
                self.choices.push(Choice { failure: failure.clone(), edit: edit.clone(), rivals });
            }
            self.record(failure, &edit, is_over_limit)?;
            self.attempt = attempt;
            if next == DONE && self.judge.goal == DONE {
                return Ok(None);
            }
            let draft = &mut self.judge.draft;
            draft.apply(&edit)?;
            draft.leaps = self.attempt.take().and_then(|it| it.leaps());
            if self.mismatches.len() >= PATIENT_ERRORS {
                draft.patience = PATIENCE;
            }
            reach = next.min(self.judge.goal);
        }
    }

    /// A repair that leaves the wrong brackets open may show that only after other errors. So if `edit` has a
    /// bracket, and a rival of an earlier repair would go as far as `reach` without it, that takes its place.
    /// It gives how far the input then matches.
    fn revise(&mut self, edit: &Edit, reach: usize) -> Result<Option<usize>, LimitError> {
        let Judge { matcher, goal, error, draft: Draft { input, .. }, .. } = self.judge;
        let changed =
            [&input[edit.passed.clone()], &edit.text, input.get(error..=error).unwrap_or_default()];
        if !changed.into_iter().any(has_bracket)
            || self.mismatches.len() >= REVISED_ERRORS
            || goal != DONE
        {
            return Ok(None);
        }
        let rivals = (0..self.choices.len())
            .rev()
            .flat_map(|at| (0..self.choices[at].rivals.len()).map(move |rival| (at, rival)));
        for (at, rival) in Vec::from_iter(rivals.take(RIVALS_TRIED)) {
            let mut choices = self.choices.clone();
            choices[at].edit = choices[at].rivals.remove(rival);
            if !choices.is_sorted_by(|a, b| a.edit.passed.end <= b.edit.passed.start) {
                continue;
            }
            let mut patch = Patch::default();
            choices.iter().for_each(|Choice { edit, .. }| {
                patch.push(edit.passed.clone(), &edit.text, &[], edit.passed.end)
            });
            let text = patch.apply(input)?;
            let (place, attempt) = Judge::new(matcher, &text, DONE)?.follow(&Edit::none(0))?;
            let revised = if place == DONE { DONE } else { patch.offset(place) };
            if revised >= reach {
                *self = Self::new(matcher, input, goal)?;
                for Choice { failure, edit, .. } in &choices {
                    self.record(failure.clone(), edit, false)?;
                    self.judge.draft.leaps = attempt.as_ref().and_then(Attempt::leaps);
                    self.judge.draft.apply(edit)?;
                }
                self.judge.draft.leaps = attempt.as_ref().and_then(Attempt::leaps);
                (self.choices, self.attempt) = (choices, attempt.filter(|_| revised == DONE));
                return Ok(Some(revised));
            }
        }
        Ok(None)
    }

    /// Takes back all repairs, which have led nowhere, and passes over the whole input.
    fn pass_over_all(&mut self, last: Failure) -> Result<(), LimitError> {
        let Judge { matcher, goal, draft: Draft { input, .. }, .. } = self.judge;
        let first = std::mem::take(&mut self.mismatches).into_iter().next();
        let is_new = first.is_some() && goal == DONE;
        *self = Self::new(matcher, input, goal)?;
        let found = if is_new { self.judge.complete(0..input.len(), Vec::new())? } else { None };
        let edit =
            found.map_or(Edit { passed: 0..input.len(), ..Edit::none(0) }, |found| found.edit);
        self.record(Failure::of(first.unwrap_or(last.mismatch)), &edit, false)
    }

    fn record(
        &mut self,
        failure: Failure,
        edit: &Edit,
        is_over_limit: bool,
    ) -> Result<(), LimitError> {
        let Judge { matcher, draft, lexer, .. } = &mut self.judge;
        let (count, limit) = (self.mismatches.len(), matcher.limits.memory.results);
        if count > limit / ERROR_BYTES {
            return Err(LimitError { limit: Limit::Results, value: limit as u64 });
        } else if count % CHECKED_ERRORS == CHECKED_ERRORS - 1 {
            check_room((CHECKED_ERRORS + count) * ERROR_BYTES)?;
        }
        let (grammar, _) = matcher.programs.network()?;
        self.mismatches.push(failure.repaired(
            grammar,
            draft.input,
            edit,
            is_over_limit.then_some(matcher.limits.errors),
        ));
        self.patch.push(
            edit.passed.clone(),
            &edit.text,
            &edit.parts,
            lexer.space_end(edit.passed.end)?,
        );
        Ok(())
    }
}
