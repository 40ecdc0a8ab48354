//! Where the skips of spaced rules go.
//!
//! As written, each token begins with a skip. So every choice and loop would begin with one, which
//! no test of the next byte sees past, and a miss would give it back. The `spacing` pass skips as
//! early as it can instead, as people do by hand: `(_ ',' _ X)* _ ']'` is `_ (',' _ X _)* ']'`.
//! That is valid since a skip never fails, and a second in a row takes nothing.
//!
//! It cannot skip early where the end of a token must be seen: at the end of a record or of a
//! plain caller's call, at a record that may be empty, and at a seed.

use bitvec::prelude::*;
use pegma_vm::Effects;

use super::gaps::{Ends, Gap};
use super::trivia::SKIP;
use super::{Lowering, Reporting};
use crate::grammar::{ExprId, Kind, Predicate, RuleId};
use crate::graph::Graph;
use crate::ir::{Id, Ir, Node};
use crate::{Entry, Event, Goal, Marker, Pass, Place, Tag};

/// By expression. Both are empty without the pass.
#[derive(Default)]
pub(super) struct Facts {
    /// Whether it may start after the skip. May be too few, never too many.
    can_start_after: BitVec,
    /// Whether it may end by looking for a token that is not there. It only guides a choice.
    is_ragged: BitVec,
}

impl Lowering<'_> {
    /// An explanation has its probes to place, and coverage its marks, so those keep each skip
    /// where it is written. So does a skip, whose trivia would otherwise start elsewhere.
    pub(super) fn moves_skips(&self) -> bool {
        !self.target.goal.takes_notes() && self.target.goal != Goal::Coverage && !self.is_in_skip
    }

    pub(super) fn survey_spacing(&mut self) {
        let grammar = self.grammar;
        let is_spaced = grammar.rules.iter().any(|rule| rule.spacing.is_some());
        if !(is_spaced && self.moves_skips() && self.target.passes.has(Pass::Spacing))
            || self.read_context(&grammar.skip_rules())
        {
            return;
        }
        let ids = || (0..grammar.exprs.len()).map(ExprId::new);
        let spread = |inner: &dyn Fn(ExprId) -> Vec<ExprId>, holds: &dyn Fn(ExprId) -> bool| {
            let edges = |id: ExprId| {
                if grammar.skip_before(id).is_none() || grammar.unspaced(id) != id {
                    Vec::new()
                } else if let Kind::Call(rule) = grammar[id].kind {
                    vec![grammar[rule].body.index()]
                } else {
                    inner(id).into_iter().map(ExprId::index).collect()
                }
            };
            let roots = ids().filter(|&id| grammar.skip_before(id).is_some() && holds(id));
            Graph(ids().map(edges).collect()).reversed().reachable(roots.map(ExprId::index))
        };
        let leading = |id| self.analysis.leading(grammar, id).collect();
        let trailing = |id: ExprId| {
            let count = if let Kind::Sequence(_) = grammar[id].kind { 1 } else { usize::MAX };
            grammar[id].kind.operands().rev().take(count).collect()
        };
        let is_ragged = |id: ExprId| {
            matches!(grammar[id].kind, Kind::Repeat { .. })
                || grammar.callee(id).is_some_and(|rule| self.analysis.cycle(rule).is_some())
                || self.analysis.outcomes(id).empty
        };
        let must_start_before = spread(&leading, &|id| self.sees_its_start(id));
        self.spacing =
            Facts { can_start_after: !must_start_before, is_ragged: spread(&trailing, &is_ragged) };
    }

    /// Whether any of these `skips` reads the context, and so could take more when it is called again.
    pub(super) fn read_context(&self, skips: &[RuleId]) -> bool {
        let grammar = self.grammar;
        let in_skips = Graph::of_calls(grammar).reachable(skips.iter().map(|rule| rule.index()));
        let mut skipping = grammar.rules.iter().zip(in_skips).filter(|rule| rule.1);
        skipping.any(|(rule, _)| grammar[rule.body].effects.intersects(Effects::CONTEXT))
    }

    /// Whether it matters to `id` itself where the token before it ended.
    fn sees_its_start(&self, id: ExprId) -> bool {
        let (expr, may_be_empty) = (&self.grammar[id], self.analysis.outcomes(id).empty);
        match expr.kind {
            Kind::Call(rule) => {
                may_be_empty && self.event_of(rule).is_some()
                    || self.is_seeded(rule)
                    || expr.skip.is_some_and(|skip| Some(skip) != self.grammar[rule].skip())
            }
            Kind::Capture(capture, _) => {
                may_be_empty && self.logs() && self.grammar[capture].is_recorded()
            }
            Kind::Spaced { token, .. } => may_be_empty && self.may_log(token),
            Kind::Sequence(_) | Kind::Choice(_) | Kind::Repeat { .. } => false,
            Kind::Terminal(_) | Kind::Upto(..) | Kind::Push(_) | Kind::Labelled { .. } => false,
            Kind::Host(..) | Kind::Kept(_) => false,
            // These may fail with no token, for which a streaming run must not first wait for the skip.
            Kind::Predicate(_, body) => {
                self.target.entry == Entry::Streaming && self.analysis.outcomes(body).empty
            }
            Kind::Counted(..) => self.target.entry == Entry::Streaming,
        }
    }

    /// Whether `id` may start after the skip, if it must end at `to`.
    pub(super) fn can_start_after(&self, id: ExprId, to: Gap) -> bool {
        self.spacing.can_start_after.get(id.index()).is_some_and(|can| *can)
            && (to == Gap::After || !self.analysis.outcomes(id).empty)
    }

    /// The skip that leads from `from` to the next token.
    pub(super) fn skip(&mut self, skip: ExprId, from: Gap) -> Id {
        if from == Gap::After {
            return Ir::EMPTY;
        }
        if self.logs_skips() {
            return self.logged_skip(skip, from, Reporting::Silent);
        }
        let call = self.expr_as(Reporting::Silent, skip);
        if from == Gap::Leading { self.ir.record(SKIP, call) } else { call }
    }

    pub(super) fn skip_then(&mut self, skip: Id, token: Id, may_be_empty: bool) -> Id {
        if may_be_empty {
            self.ir.add(Node::Spaced([skip, token]))
        } else {
            self.ir.sequence(&[skip, token])
        }
    }

    /// `id`, which is a part of a spaced rule or a call of one.
    pub(super) fn spaced(&mut self, id: ExprId, skip: ExprId, ends: Ends) -> Id {
        grow_stack!(self.spaced(id, skip, ends));
        let Ends { from, to } = ends;
        if from != Gap::After && self.can_start_after(id, to) {
            let after = Ends { from: Gap::After, to };
            let items = [self.skip(skip, from), self.spaced(id, skip, after)];
            return self.ir.sequence(&items);
        }
        let lower = |this: &mut Self, id| this.spaced(id, skip, ends);
        let may_be_empty = self.analysis.outcomes(id).empty;
        let exact = Ends { from, to: Gap::Before };
        // A record starts at its first token.
        let trimmed = if from == Gap::After { exact } else { Ends { from: Gap::Leading, ..exact } };
        let lowered = match self.grammar[id].kind {
            Kind::Sequence(ref items) => return self.spaced_sequence(items, skip, ends),
            Kind::Choice(ref items) => {
                let alternatives: Vec<_> = items.iter().map(|&item| lower(self, item)).collect();
                return self.ir.choice(&alternatives);
            }
            Kind::Labelled { body, recovery, .. } => {
                return self.labelled(id, body, recovery, &lower);
            }
            Kind::Repeat { body, min, max } if from == Gap::After && to == Gap::After => {
                let round = [lower(self, body), Ir::EMPTY];
                return self.repeat(Some(id), round, min, max);
            }
            Kind::Repeat { body, min, max } => {
                self.spaced_repeat([id, body], (min, max), skip, from)
            }
            // It may be empty, so it ends after the skip if it starts there.
            Kind::Counted(count, body) => {
                let to = if from == Gap::After { from } else { Gap::Before };
                let round = self.spaced(body, skip, Ends { from, to });
                let rounds = self.counted(id, count, round);
                if from == Gap::After {
                    return rounds;
                }
                rounds
            }
            Kind::Capture(capture, body) if self.logs() && self.grammar[capture].is_recorded() => {
                let body = self.spaced(body, skip, trimmed);
                self.record(Event::Capture(capture), Place::First, body, trimmed.from)
            }
            Kind::Capture(_, body) => return lower(self, body),
            // A seed has no record of its own, but may be replayed inside one.
            Kind::Call(rule)
                if self.logs() && (self.event_of(rule).is_some() || self.is_seeded(rule)) =>
            {
                self.call_from(id, rule, trimmed)
            }
            Kind::Call(rule) if from == Gap::After && self.spacing.is_ragged[id.index()] => {
                return self.call_from(id, rule, ends);
            }
            Kind::Call(rule) => self.call_from(id, rule, exact),
            Kind::Predicate(predicate, body) => {
                let from = if from == Gap::After { from } else { Gap::Before };
                let to = if self.analysis.outcomes(body).empty { from } else { Gap::Before };
                let lower = |this: &mut Self| this.spaced(body, skip, Ends { from, to });
                let body = self.reporting_as(Reporting::Silent, lower);
                let test =
                    self.ir
                        .add(if predicate == Predicate::Not { Node::Not } else { Node::And }(body));
                if from == Gap::After {
                    return test;
                }
                test
            }
            Kind::Spaced { token, .. } => self.token(token, skip, from),
            Kind::Terminal(_) | Kind::Upto(..) | Kind::Push(_) => self.expr(id),
            Kind::Host(..) | Kind::Kept(_) => self.expr(id),
        };
        let gap = if from == Gap::Leading && may_be_empty { from } else { Gap::Before };
        let then = if to == Gap::After { self.skip(skip, gap) } else { Ir::EMPTY };
        self.ir.sequence(&[lowered, then])
    }

    fn token(&mut self, token: ExprId, skip: ExprId, from: Gap) -> Id {
        let may_be_empty = from != Gap::After && self.analysis.outcomes(token).empty;
        let (skip, lowered) = (self.skip(skip, from), self.expr(token));
        let has_logged_skip = self.logs_skips();
        let both = self.skip_then(skip, lowered, may_be_empty);
        if may_be_empty && (from == Gap::Leading || self.may_log(token) || has_logged_skip) {
            self.ir.record(Tag::of(Event::Marker(Marker::Token)), both)
        } else {
            both
        }
    }

    /// Each item starts after the skip if it can, which depends on where it must end.
    pub(super) fn spaced_sequence(
        &mut self,
        items: &[ExprId],
        skip: ExprId,
        Ends { from, to }: Ends,
    ) -> Id {
        let Some(last) = items.len().checked_sub(1) else {
            return if to == Gap::After { self.skip(skip, from) } else { Ir::EMPTY };
        };
        let mut gaps = vec![to; items.len()];
        for at in (0..last).rev() {
            let is_after = self.can_start_after(items[at + 1], gaps[at + 1]);
            gaps[at] = if is_after { Gap::After } else { Gap::Before };
        }
        let (mut lowered, mut from) = (Vec::new(), from);
        for (&item, to) in items.iter().zip(gaps) {
            lowered.push(self.spaced(item, skip, Ends { from, to }));
            let has_no_token = from == Gap::Leading && self.analysis.outcomes(item).empty;
            from = if has_no_token && to == Gap::Before { from } else { to };
        }
        self.ir.sequence(&lowered)
    }

    /// A loop that ends before the skip.
    fn spaced_repeat(
        &mut self,
        [id, body]: [ExprId; 2],
        (min, max): (u32, Option<u32>),
        skip: ExprId,
        from: Gap,
    ) -> Id {
        let first = self.spaced(body, skip, Ends { from, to: Gap::Before });
        if from != Gap::After {
            return self.repeat(Some(id), [first, Ir::EMPTY], min, max);
        }
        let first = self.shared(first);
        let round = [self.skip(skip, Gap::Before), first];
        let round = self.ir.sequence(&round);
        let [min, max] = [Some(min), max].map(|count| count.map(|count| count.saturating_sub(1)));
        let items = [first, self.repeat(Some(id), [round, Ir::EMPTY], min.unwrap_or(0), max)];
        self.ir.sequence(&items)
    }
}
