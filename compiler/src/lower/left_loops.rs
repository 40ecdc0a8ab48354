//! Direct left recursion as a loop, which needs no seed.

use super::Lowering;
use super::gaps::{Ends, Gap};
use crate::grammar::{ExprId, Kind, Role, RuleId};
use crate::ir::{Id, Ir};
use crate::{Event, Pass, Place};

/// `E <- E tail / … / base / …`
pub(super) struct LeftLoop<'a> {
    whole: ExprId,
    tails: Vec<&'a [ExprId]>,
    bases: &'a [ExprId],
}

impl<'a> Lowering<'a> {
    /// Whether `rule` is left-recursive, and no loop can stand for that.
    pub(super) fn is_seeded(&self, rule: RuleId) -> bool {
        self.grammar[rule].role == Role::Written
            && self.analysis.cycle(rule).is_some()
            && self.left_loop(rule).is_none()
    }

    /// The parts of `rule`, if it is `(base / …) (tail / …)*`. That holds when every tail consumes,
    /// the rule reaches itself in no other way, and it names no text for a back-reference.
    pub(super) fn left_loop(&self, rule: RuleId) -> Option<LeftLoop<'a>> {
        let grammar = self.grammar;
        let cycle =
            self.analysis.cycle(rule).filter(|_| self.target.passes.has(Pass::LeftLoops))?;
        let Kind::Choice(alternatives) = &grammar[grammar[rule].body].kind else { return None };
        let tail = |alternative: &'a ExprId| match grammar.items(alternative) {
            [head, tail @ ..] if grammar[*head].kind == Kind::Call(rule) => Some(tail),
            _ => None,
        };
        let tails: Vec<_> = alternatives.iter().map_while(tail).collect();
        let all_consume = tails.iter().all(|tail| !self.may_all_be_empty(tail));
        let callees = self.analysis.left_calls(grammar, grammar[rule].body);
        let self_calls = callees.filter(|&callee| callee == rule).count();
        let bases = &alternatives[tails.len()..];
        (self.analysis.members(cycle).len() == 1
            && all_consume
            && self_calls == tails.len()
            && !self.binds(rule))
        .then_some(LeftLoop { whole: grammar[rule].body, tails, bases })
    }

    fn may_all_be_empty(&self, items: &[ExprId]) -> bool {
        items.iter().all(|&item| self.analysis.outcomes(item).empty)
    }

    /// `part` in a record of `event`, if there is one.
    fn step(&mut self, event: Option<Event>, place: Place, part: Id, from: Gap) -> Id {
        event.map_or(part, |event| self.record(event, place, part, from))
    }

    /// `(base / …) (tail / …)*`. Each round logs `event` around the one before.
    pub(super) fn plain_left_loop(
        &mut self,
        LeftLoop { whole, tails, bases }: &LeftLoop<'_>,
        event: Option<Event>,
    ) -> Id {
        let any_tail = |this: &mut Self| {
            let tails: Vec<_> = tails.iter().map(|tail| this.sequence(tail)).collect();
            this.ir.choice(&tails)
        };
        let (tail, probe) = (any_tail(self), self.probe(any_tail));
        let (base, round) =
            (self.choice(bases), self.step(event, Place::Around, tail, Gap::Before));
        let items = [
            self.step(event, Place::Last, base, Gap::Before),
            self.star(Some(*whole), round, probe),
        ];
        self.ir.sequence(&items)
    }

    /// The same for a spaced rule.
    pub(super) fn spaced_left_loop(
        &mut self,
        LeftLoop { whole, tails, bases }: &LeftLoop<'_>,
        event: Option<Event>,
        skip: ExprId,
        Ends { from, to }: Ends,
    ) -> Id {
        let can_start_after = |this: &Self, tail: &[ExprId], to| {
            this.can_start_after(tail[0], to) && !this.may_all_be_empty(&tail[..1])
        };
        let rests_after =
            to == Gap::After && tails.iter().all(|tail| can_start_after(self, tail, to));
        let rest = if rests_after { Gap::After } else { Gap::Before };
        // After an empty base, the first token is in a tail.
        let has_no_token = bases.iter().any(|base| self.analysis.outcomes(*base).empty);
        let again = if from == Gap::Leading && has_no_token { from } else { rest };
        let base = |&base: &ExprId| self.spaced(base, skip, Ends { from, to: rest });
        let bases: Vec<_> = bases.iter().map(base).collect();
        let tail =
            |tail: &&[ExprId]| self.spaced_sequence(tail, skip, Ends { from: again, to: rest });
        let tails: Vec<_> = tails.iter().map(tail).collect();
        let [base, tail] = [bases, tails].map(|alternatives| self.ir.choice(&alternatives));
        let round = self.step(event, Place::Around, tail, again);
        let then = if to == rest { Ir::EMPTY } else { self.skip(skip, Gap::Before) };
        let items =
            [self.step(event, Place::Last, base, from), self.loop_over(Some(*whole), round), then];
        self.ir.sequence(&items)
    }
}
