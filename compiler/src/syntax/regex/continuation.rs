//! The rest of a regex, as PEG expressions, and the ways to join such rests.

use super::{NOWHERE, Translator};
use crate::desugar::Operator;
use crate::grammar::{Class, ExprId, Grammar, Kind, Predicate};
use crate::source::Span;

/// The rest of a regex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Continuation {
    pub(super) full: ExprId,
    /// The same without captures, for looking ahead.
    pub(super) plain: ExprId,
}

impl Continuation {
    /// An expression that is the same in both forms.
    pub(super) fn of(both: ExprId) -> Self {
        Self { full: both, plain: both }
    }
}

pub(super) const REJECT: Continuation =
    Continuation { full: Grammar::PLACEHOLDER, plain: Grammar::PLACEHOLDER };

/// How to go on. The two differ inside a loop whose round has consumed nothing so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Next {
    pub(super) consumed: Continuation,
    pub(super) empty: Continuation,
}

impl Next {
    pub(super) fn plain(consumed: ExprId, empty: ExprId) -> Self {
        let [consumed, empty] = [consumed, empty].map(Continuation::of);
        Self { consumed, empty }
    }

    pub(super) fn always(then: Continuation) -> Self {
        Self { consumed: then, empty: then }
    }
}

impl Translator<'_> {
    /// Joins `parts` in both forms, or once if they have no captures.
    fn combine(
        &mut self,
        parts: &[Continuation],
        join: fn(&mut Grammar, &[ExprId], Span) -> ExprId,
    ) -> Continuation {
        let (full, plain): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| (part.full, part.plain)).unzip();
        let joined = join(self.grammar, &plain, NOWHERE);
        Continuation {
            full: if full == plain { joined } else { join(self.grammar, &full, NOWHERE) },
            plain: joined,
        }
    }

    pub(super) fn sequence(&mut self, first: Continuation, rest: Continuation) -> Continuation {
        if rest == REJECT { REJECT } else { self.combine(&[first, rest], Grammar::sequence) }
    }

    pub(super) fn choice(&mut self, alternatives: &[Continuation]) -> Continuation {
        let possible: Vec<_> =
            alternatives.iter().copied().filter(|&then| then != REJECT).collect();
        self.combine(&possible, Grammar::choice)
    }

    /// Calls of new rules, which `body` defines, given those calls.
    pub(super) fn rule(
        &mut self,
        captures: bool,
        body: impl FnOnce(&mut Self, Continuation) -> Continuation,
    ) -> Continuation {
        let calls = self.declare(captures);
        let body = body(self, calls);
        self.define(calls, body);
        calls
    }

    /// Calls of new rules: one for each form, or one for both unless it `captures`.
    pub(super) fn declare(&mut self, captures: bool) -> Continuation {
        let mut call = || {
            let rule = self.grammar.declare("_rest", false, NOWHERE);
            self.grammar.add(Kind::Call(rule), NOWHERE)
        };
        let plain = call();
        Continuation { full: if captures { call() } else { plain }, plain }
    }

    pub(super) fn define(&mut self, calls: Continuation, body: Continuation) {
        // Where one rule serves both forms, the plain one stands.
        for (call, body) in [(calls.full, body.full), (calls.plain, body.plain)] {
            if let Kind::Call(rule) = self.grammar[call].kind {
                self.grammar.define(rule, body);
            }
        }
    }

    /// Another round, or else the exit, or for a lazy repeat the other way about.
    pub(super) fn or_exit(
        &mut self,
        is_greedy: bool,
        round: Continuation,
        exit: Continuation,
    ) -> Continuation {
        self.choice(&if is_greedy { [round, exit] } else { [exit, round] })
    }

    /// `.*`
    pub(super) fn rest_of_input(&mut self) -> ExprId {
        let rest = self.rest_of_input.unwrap_or_else(|| {
            let any = self.add(Class::any(self.grammar.mode));
            self.add(Kind::Repeat { body: any, min: 0, max: None })
        });
        *self.rest_of_input.insert(rest)
    }

    /// Whether `probe` goes from here to the end of the input, and that is somewhere else.
    ///
    /// A PEG cannot ask which way a match went. So a probe is a copy in which the ways in question
    /// end with [`Self::rest_of_input`].
    pub(super) fn reaches_end(&mut self, probe: ExprId) -> ExprId {
        let any = self.add(Class::any(self.grammar.mode));
        let items = [
            self.add(Predicate::And.of(any)),
            probe,
            Operator::InputEnd.alone(self.grammar, NOWHERE),
        ];
        let test = self.grammar.sequence(&items, NOWHERE);
        self.add(Predicate::And.of(test))
    }

    /// `then` in a form that is cheap to repeat, which keeps the size linear.
    pub(super) fn shared(&mut self, then: Continuation) -> Continuation {
        let is_small = |id| self.grammar.walk(id).nth(3).is_none();
        if is_small(then.full) && is_small(then.plain) {
            return then;
        }
        let known = self.rules.get(&then).copied();
        let calls = known.unwrap_or_else(|| self.rule(then.full != then.plain, |_, _| then));
        *self.rules.entry(then).or_insert(calls)
    }

    /// `&rest`, and with `to_end` then [`Self::rest_of_input`].
    pub(super) fn ahead(&mut self, rest: ExprId, to_end: bool) -> ExprId {
        if let Some(&known) = self.look_aheads.get(&(rest, to_end)) {
            return known;
        }
        let mut test = self.add(Predicate::And.of(rest));
        if to_end {
            let items = [test, self.rest_of_input()];
            test = self.grammar.sequence(&items, NOWHERE);
        }
        *self.look_aheads.entry((rest, to_end)).or_insert(test)
    }

    /// Applies `change` to each way to go on, given that way as the rest of a [`Next`].
    pub(super) fn each(
        &mut self,
        next: Next,
        mut change: impl FnMut(&mut Self, Next) -> Continuation,
    ) -> Next {
        if next.consumed == next.empty {
            return Next::always(change(self, next));
        }
        let next = self.all_shared(next);
        Next { consumed: change(self, Next::always(next.consumed)), empty: change(self, next) }
    }

    pub(super) fn all_shared(&mut self, next: Next) -> Next {
        let consumed = self.shared(next.consumed);
        Next {
            consumed,
            empty: if next.empty == next.consumed { consumed } else { self.shared(next.empty) },
        }
    }
}
