//! Repeats, as rules that call themselves.

use regex_syntax::hir::{self, HirKind};

use super::Translator;
use super::continuation::{Continuation, Next, REJECT};
use super::follow::{Follow, may_be_empty};
use super::placeholder::is_extension;
use crate::grammar::Kind;

/// Whether it is the outer loop of `(x*)*`, where `x` must consume or is such a loop itself. In the
/// `regex` crate that has just one round, since a second could try nothing new.
pub(super) fn is_idle(outer: &hir::Repetition) -> bool {
    let is_loop = |it: &hir::Repetition| it.greedy && it.max.is_none();
    let mut part = &outer.sub;
    while is_loop(outer) && outer.min <= 1 {
        if let HirKind::Capture(group) = part.kind()
            && !is_extension(group)
        {
            part = &group.sub;
        } else if let HirKind::Repetition(inner) = part.kind()
            && is_loop(inner)
            && inner.min == 0
        {
            if !may_be_empty(&inner.sub) {
                return true;
            }
            part = &inner.sub;
        } else {
            break;
        }
    }
    false
}

impl Translator<'_> {
    /// As in the `regex` crate, `x{2,4}` is `x x (x x?)?`, `x{2,}` is `x x+` and `x*` is `(x+)?`.
    /// An empty round of `x+` is its last.
    pub(super) fn repetition(
        &mut self,
        repetition: &hir::Repetition,
        next: Next,
        follow: &Follow,
    ) -> Continuation {
        let &hir::Repetition { min, max, greedy, sub: ref body } = repetition;
        let exit = self.all_shared(next);
        let or_exit = |this: &mut Self, round, exit| this.or_exit(greedy, round, exit);
        let (optional, required) = (follow.in_loop(body, true), follow.in_loop(body, false));
        let mut next = exit;
        let mut rounds = min;
        if let Some(max) = max {
            for _ in min..max {
                if self.grammar.excess().is_some() {
                    return REJECT;
                }
                let later = self.all_shared(next);
                let [consumed, empty] = [Next::always(later.consumed), later]
                    .map(|later| self.translate(body, later, &optional));
                next = Next::always(or_exit(self, consumed, exit.consumed));
                if exit.empty != exit.consumed {
                    next.empty = or_exit(self, empty, exit.empty);
                }
            }
        } else {
            let again = self.later_rounds(repetition, exit.consumed, follow);
            if min == 0 && exit.empty == exit.consumed && !may_be_empty(body) {
                return again;
            }
            rounds = min.saturating_sub(1);
            let mut first_round = |exit| {
                let round = self.translate(body, Next { consumed: again, empty: exit }, &optional);
                if min == 0 { or_exit(self, round, exit) } else { round }
            };
            next = Next::always(first_round(exit.empty));
            if rounds > 0 && exit.empty != exit.consumed {
                next.consumed = first_round(exit.consumed);
            }
        }
        for _ in 0..rounds {
            if self.grammar.excess().is_some() {
                return REJECT;
            }
            next = self.each(next, |this, next| this.translate(body, next, &required));
        }
        next.empty
    }

    /// The rounds of an endless `repetition` after one that has consumed, and then `exit`.
    fn later_rounds(
        &mut self,
        repetition: &hir::Repetition,
        exit: Continuation,
        follow: &Follow,
    ) -> Continuation {
        let key = (std::ptr::from_ref(repetition), exit, self.captures);
        if let Some(&known) = self.loops.get(&key) {
            return known;
        }
        let &hir::Repetition { greedy, sub: ref body, .. } = repetition;
        let again = self.rule(self.has_groups(body) || exit.full != exit.plain, |this, again| {
            if let Some([passed, others]) = follow.split(body) {
                let passed = this.add(passed);
                let run = this.add(Kind::Repeat { body: passed, min: 0, max: None });
                let other = this.add(others);
                let round = this.sequence(Continuation::of(other), again);
                let rest = this.or_exit(greedy, round, exit);
                return this.sequence(Continuation::of(run), rest);
            }
            let empty = if this.ends_loops_when_empty { exit } else { REJECT };
            let next = Next { consumed: again, empty };
            let round = this.translate(body, next, &follow.in_loop(body, true));
            this.or_exit(greedy, round, exit)
        });
        *self.loops.entry(key).or_insert(again)
    }
}
