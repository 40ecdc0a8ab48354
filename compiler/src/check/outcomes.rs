//! Ford's outcomes: whether an expression can succeed empty, succeed consuming, or fail.

use std::collections::VecDeque;
use std::mem::replace;
use std::ops::BitOr;

use rustc_hash::FxHashSet;

use crate::grammar::{ExprId, Grammar, Kind, NameId};
use crate::graph::Graph;

/// What an expression can do. May include too much, never too little.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcomes {
    /// It can succeed, consuming nothing.
    pub empty: bool,
    /// It can succeed, consuming something.
    pub consumes: bool,
    /// It can fail.
    pub fails: bool,
}

impl Outcomes {
    const NONE: Self = Self { empty: false, consumes: false, fails: false };
    pub const EMPTY: Self = Self { empty: true, ..Self::NONE };
    pub const FAILS: Self = Self { fails: true, ..Self::NONE };
    pub const TERMINAL: Self = Self { consumes: true, ..Self::FAILS };
    const ANCHOR: Self = Self { empty: true, ..Self::FAILS };
    const ANY: Self = Self { empty: true, ..Self::TERMINAL };

    /// Whether it can succeed at all.
    pub fn succeeds(self) -> bool {
        self.empty || self.consumes
    }

    pub fn then(self, next: Self) -> Self {
        Self {
            empty: self.empty && next.empty,
            consumes: self.consumes && next.succeeds() || self.succeeds() && next.consumes,
            fails: self.fails || self.succeeds() && next.fails,
        }
    }

    pub fn or_else(self, other: Self) -> Self {
        if self.fails { Self { fails: false, ..self } | other } else { self }
    }

    fn star(self) -> Self {
        Self { empty: self.fails, consumes: self.consumes, fails: false }
    }

    pub fn negated(self) -> Self {
        Self { empty: self.fails, consumes: false, fails: self.succeeds() }
    }
}

impl BitOr for Outcomes {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self {
            empty: self.empty || other.empty,
            consumes: self.consumes || other.consumes,
            fails: self.fails || other.fails,
        }
    }
}

/// The least fixed point, by [`ExprId`]. Calls of the `seeded` rules can also fail.
pub(super) fn solve(grammar: &Grammar, calls: &Graph, seeded: &[bool]) -> Vec<Outcomes> {
    let rough = solve_with(grammar, calls, seeded, None);
    if !grammar
        .exprs
        .iter()
        .any(|expr| matches!(expr.kind, Kind::BackReference(_) | Kind::Pop | Kind::Peek))
    {
        return rough;
    }
    let stores = grammar.exprs.iter().filter_map(|expr| match expr.kind {
        Kind::Capture(capture, body) => Some((Store::Name(grammar[capture].name?), body)),
        Kind::Push(body) => Some((Store::Stack, body)),
        _ => None,
    });
    let may_be_empty = stores.filter(|(_, body)| rough[body.index()].empty).map(|(store, _)| store);
    solve_with(grammar, calls, seeded, Some(may_be_empty.collect()))
}

/// Where a text is kept, to be matched again.
#[derive(PartialEq, Eq, Hash)]
enum Store {
    Name(NameId),
    Stack,
}

fn solve_with(
    grammar: &Grammar,
    calls: &Graph,
    seeded: &[bool],
    may_be_empty: Option<FxHashSet<Store>>,
) -> Vec<Outcomes> {
    let mut solver = Solver {
        grammar,
        may_be_empty,
        rules: seeded
            .iter()
            .map(|is_seeded| Outcomes { fails: *is_seeded, ..Outcomes::NONE })
            .collect(),
        exprs: vec![Outcomes::NONE; grammar.exprs.len()],
    };
    let callers = calls.reversed();
    let mut pending = VecDeque::from(calls.search_all().postorder);
    let mut is_pending = vec![true; grammar.rules.len()];
    while let Some(rule) = pending.pop_front() {
        is_pending[rule] = false;
        let outcomes = solver.rules[rule] | solver.evaluate(grammar.rules[rule].body);
        if replace(&mut solver.rules[rule], outcomes) != outcomes {
            pending.extend(
                callers.0[rule].iter().filter(|&&caller| !replace(&mut is_pending[caller], true)),
            );
        }
    }
    solver.exprs
}

struct Solver<'a> {
    grammar: &'a Grammar,
    /// The stores that can hold an empty text, if that is known yet.
    may_be_empty: Option<FxHashSet<Store>>,
    rules: Vec<Outcomes>,
    exprs: Vec<Outcomes>,
}

impl Solver<'_> {
    fn stored_text(&self, store: Store) -> Outcomes {
        let empty = self.may_be_empty.as_ref().is_none_or(|stores| stores.contains(&store));
        Outcomes { empty, ..Outcomes::TERMINAL }
    }

    fn evaluate(&mut self, id: ExprId) -> Outcomes {
        grow_stack!(self.evaluate(id));
        let outcomes = match self.grammar[id].kind {
            Kind::Literal(ref bytes) if bytes.is_empty() => Outcomes::EMPTY,
            Kind::Literal(_) | Kind::Caseless(_) | Kind::Class(_) => Outcomes::TERMINAL,
            Kind::LineStart | Kind::LineEnd | Kind::Boundary(_) | Kind::Drop => Outcomes::ANCHOR,
            Kind::BackReference(name) => self.stored_text(Store::Name(name)),
            Kind::Pop | Kind::Peek => self.stored_text(Store::Stack),
            Kind::StackOp(_) => Outcomes::ANY,
            Kind::Sequence(ref items) => {
                items.iter().fold(Outcomes::EMPTY, |all, &item| all.then(self.evaluate(item)))
            }
            Kind::Choice(ref items) => {
                items.iter().fold(Outcomes::FAILS, |all, &item| all.or_else(self.evaluate(item)))
            }
            Kind::Repeat { body, min, max } => {
                let body = self.evaluate(body);
                let rest = match max {
                    None => body.star(),
                    Some(max) if max > min => body.or_else(Outcomes::EMPTY),
                    Some(_) => Outcomes::EMPTY,
                };
                if min > 0 { body.then(rest) } else { rest }
            }
            Kind::And(body) => self.evaluate(body).negated().negated(),
            Kind::Not(body) => self.evaluate(body).negated(),
            Kind::Call(rule) => self.rules[rule.index()],
            Kind::Capture(_, body) | Kind::Push(body) => self.evaluate(body),
            // Inside a predicate the label is ignored, so every outcome of the body remains.
            Kind::Labelled { body, recovery, .. } => {
                let (body, recovery) =
                    (self.evaluate(body), recovery.map(|call| self.evaluate(call)));
                body | body.or_else(recovery.unwrap_or_default())
            }
            Kind::Upto(stop, _) => {
                Outcomes { empty: self.evaluate(stop).succeeds(), ..Outcomes::TERMINAL }
            }
            Kind::Behind(body, _) => {
                Outcomes { empty: self.evaluate(body).succeeds(), ..Outcomes::FAILS }
            }
        };
        self.exprs[id.index()] = outcomes;
        outcomes
    }
}
