//! Ford's removal of predicates, which keeps the language but not the length consumed.
//!
//! Each term is split into the part that succeeds empty and the part that consumes. The empty parts
//! hold all the predicates, and each is then merged into a neighbour that consumes.

use pegma_compiler::check::Outcomes;
use pegma_compiler::grammar::print::Refusal;
use pegma_compiler::grow_stack;
use rustc_hash::FxHashMap;

use super::terms::{Id, Term, Terms};

/// `start` without predicates. The grammar is well-formed, has no repetition, and does not match
/// the empty input.
pub(super) fn remove(terms: &mut Terms, start: Id) -> Result<Id, Refusal> {
    let any = terms.add(Term::Terminal(".".into()));
    let rest = terms.star("_rest", any);
    let (consuming, guarded, pending) = Default::default();
    let mut remover = Remover { terms, rest, consuming, guarded, pending };
    let (consuming, empty) = (remover.consuming(start), remover.guarded(None, start, any)?);
    while let Some((id, rule)) = remover.pending.pop() {
        remover.terms.rules[rule].1 = remover.consuming_body(id)?;
    }
    Ok(terms.choice(consuming, empty))
}

struct Remover<'a> {
    terms: &'a mut Terms,
    /// Consumes all that is left.
    rest: Id,
    consuming: FxHashMap<Id, Id>,
    guarded: FxHashMap<(Option<Id>, Id, Id), Id>,
    pending: Vec<(Id, usize)>,
}

impl Remover<'_> {
    /// Succeeds exactly where `id` succeeds and consumes something.
    fn consuming(&mut self, id: Id) -> Id {
        let name = match self.terms[id] {
            _ if !self.terms.outcomes[id.index()].consumes => return Terms::FAIL,
            Term::Terminal(_) => return id,
            Term::Call(rule) => self.terms.rules[rule].0.clone(),
            _ => "_part".into(),
        };
        *self.consuming.entry(id).or_insert_with(|| {
            let (rule, call) = self.terms.declare(&name, Outcomes::TERMINAL);
            self.pending.push((id, rule));
            call
        })
    }

    fn consuming_body(&mut self, id: Id) -> Result<Id, Refusal> {
        grow_stack!(self.consuming_body(id));
        Ok(match self.terms[id] {
            Term::Call(rule) => self.consuming_body(self.terms.rules[rule].1)?,
            Term::Sequence(a, b) => {
                let (first, second) = (self.consuming(a), self.consuming(b));
                let [only_second, only_first] =
                    [self.guarded(None, a, second)?, self.guarded(Some(first), b, first)?];
                let both = self.terms.sequence(first, second);
                let later = self.terms.choice(only_first, both);
                self.terms.choice(only_second, later)
            }
            Term::Choice(a, b) => {
                let (first, second) = (self.consuming(a), self.consuming(b));
                let first_is_empty = self.guarded(None, a, second)?;
                let second = self.unless(first_is_empty, second);
                self.terms.choice(first, second)
            }
            _ => self.consuming(id),
        })
    }

    /// Acts as `!test next`, for a `next` that consumes: if `test` succeeds, the input is eaten.
    fn unless(&mut self, test: Id, next: Id) -> Id {
        let eat = self.terms.sequence(test, self.rest);
        let eat = self.terms.choice(eat, Terms::EMPTY);
        self.terms.sequence(eat, next)
    }

    /// Acts as `next`, which consumes, but only if `id` succeeds empty: here, or after `before`.
    /// Where there is a `before`, it is `next` itself.
    fn guarded(&mut self, before: Option<Id>, id: Id, next: Id) -> Result<Id, Refusal> {
        grow_stack!(self.guarded(before, id, next));
        self.terms.check_size()?;
        if !self.terms.outcomes[id.index()].empty || next == Terms::FAIL {
            return Ok(Terms::FAIL);
        }
        if let Some(&done) = self.guarded.get(&(before, id, next)) {
            return Ok(done);
        }
        let result = match self.terms[id] {
            Term::Call(rule) => self.guarded(before, self.terms.rules[rule].1, next)?,
            Term::Not(body) => self.if_fails(before, body, next)?,
            Term::Sequence(a, b) => {
                let both = [self.guarded(before, a, next)?, self.guarded(before, b, next)?];
                self.all_of(both, next)
            }
            Term::Choice(a, b) => {
                let first = self.guarded(before, a, next)?;
                let second = if self.terms.outcomes[a.index()].fails {
                    let both = [self.if_fails(before, a, next)?, self.guarded(before, b, next)?];
                    self.all_of(both, next)
                } else {
                    Terms::FAIL
                };
                self.terms.choice(first, second)
            }
            _ => next,
        };
        self.guarded.insert((before, id, next), result);
        Ok(result)
    }

    /// As [`Remover::guarded`], but only if `id` fails.
    fn if_fails(&mut self, before: Option<Id>, id: Id, next: Id) -> Result<Id, Refusal> {
        let consumes = self.consuming(id);
        let consumes = self.terms.sequence(before.unwrap_or(Terms::EMPTY), consumes);
        let is_empty = self.guarded(before, id, next)?;
        let succeeds = self.terms.choice(consumes, is_empty);
        Ok(self.unless(succeeds, next))
    }

    /// Acts as `next` where both `guarded` forms of it succeed.
    fn all_of(&mut self, guarded: [Id; 2], next: Id) -> Id {
        match guarded {
            [Terms::FAIL, _] | [_, Terms::FAIL] => Terms::FAIL,
            [only, other] | [other, only] if other == next => only,
            _ => {
                let [first_fails, second_fails] = guarded.map(|guarded| self.unless(guarded, next));
                let either_fails = self.terms.choice(first_fails, second_fails);
                self.unless(either_fails, next)
            }
        }
    }
}
