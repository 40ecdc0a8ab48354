//! Ford's outcomes: whether an expression can succeed empty, succeed consuming, or fail.

use std::collections::VecDeque;
use std::mem::replace;
use std::ops::BitOr;

use bitvec::prelude::*;
use pegma_vm::Effects;
use rustc_hash::FxHashSet;

use crate::grammar::{ExprId, Grammar, Kind, NameId, Predicate, StackOp, Terminal};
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
    /// Of `''`.
    pub const EMPTY: Self = Self { empty: true, ..Self::NONE };
    /// Of `!''`.
    pub const FAILS: Self = Self { fails: true, ..Self::NONE };
    /// Of a class.
    pub const TERMINAL: Self = Self { consumes: true, ..Self::FAILS };
    const ANCHOR: Self = Self { empty: true, ..Self::FAILS };
    const ANY: Self = Self { empty: true, ..Self::TERMINAL };

    /// Whether it can succeed at all.
    pub fn succeeds(self) -> bool {
        self.empty || self.consumes
    }

    /// Of `self next`.
    pub fn then(self, next: Self) -> Self {
        Self {
            empty: self.empty && next.empty,
            consumes: self.consumes && next.succeeds() || self.succeeds() && next.consumes,
            fails: self.fails || self.succeeds() && next.fails,
        }
    }

    /// Of `self / other`.
    pub fn or_else(self, other: Self) -> Self {
        if self.fails { Self { fails: false, ..self } | other } else { self }
    }

    /// Of a loop over this.
    pub fn star(self) -> Self {
        Self { empty: self.fails, consumes: self.consumes, fails: false }
    }

    /// Of `!self`.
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
pub(super) fn solve(grammar: &Grammar, calls: &Graph, seeded: &BitSlice) -> Vec<Outcomes> {
    let rough = solve_with(grammar, calls, seeded, None);
    if !grammar.exprs.iter().any(|expr| expr.effects.contains(Effects::READS_CONTEXT)) {
        return rough;
    }
    let mut may_be_empty = FxHashSet::default();
    for expr in &grammar.exprs {
        if let Kind::Capture(capture, body) = expr.kind
            && rough[body.index()].empty
        {
            may_be_empty.extend(grammar[capture].name.map(Store::Name));
        } else if matches!(expr.kind, Kind::Push(body) if rough[body.index()].empty) {
            may_be_empty.insert(Store::Stack);
        }
    }
    solve_with(grammar, calls, seeded, Some(may_be_empty))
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
    seeded: &BitSlice,
    may_be_empty: Option<FxHashSet<Store>>,
) -> Vec<Outcomes> {
    let mut solver = Solver {
        grammar,
        may_be_empty,
        rules: seeded.iter().by_vals().map(|fails| Outcomes { fails, ..Outcomes::NONE }).collect(),
        exprs: vec![Outcomes::NONE; grammar.exprs.len()],
    };
    let callers = calls.reversed();
    let mut pending = VecDeque::from(calls.search_all().postorder);
    let mut is_pending = bitvec![1; grammar.rules.len()];
    while let Some(rule) = pending.pop_front() {
        is_pending.set(rule, false);
        let outcomes = solver.rules[rule] | solver.evaluate(grammar.rules[rule].body);
        if replace(&mut solver.rules[rule], outcomes) != outcomes {
            let callers = callers.0[rule].iter();
            pending.extend(callers.filter(|&&caller| !is_pending.replace(caller, true)));
        }
    }
    grammar.starts.iter().for_each(|start| _ = solver.evaluate(start.expr));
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
        use Terminal::*;
        let outcomes = match self.grammar[id].kind {
            Kind::Terminal(Literal(ref bytes)) if bytes.is_empty() => Outcomes::EMPTY,
            Kind::Terminal(Literal(_) | Class(_)) => Outcomes::TERMINAL,
            Kind::Terminal(LineStart | Boundary(_) | Stack(StackOp::Drop)) => Outcomes::ANCHOR,
            Kind::Terminal(BackReference(name)) => self.stored_text(Store::Name(name)),
            Kind::Terminal(Stack(StackOp::Peek)) => self.stored_text(Store::Stack),
            Kind::Terminal(Between(.., true)) => Outcomes::TERMINAL,
            Kind::Terminal(Stack(_) | Between(..)) => Outcomes::ANY,
            Kind::Terminal(Token(body)) => self.evaluate(body),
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
            Kind::Counted(_, body) => self.evaluate(body) | Outcomes::ANCHOR,
            Kind::Predicate(Predicate::And, body) => self.evaluate(body).negated().negated(),
            Kind::Predicate(Predicate::Not, body) => self.evaluate(body).negated(),
            Kind::Call(rule) => self.rules[rule.index()],
            Kind::Capture(_, body) | Kind::Push(body) | Kind::Kept(body) => self.evaluate(body),
            Kind::Host(_, body) => self.evaluate(body) | Outcomes::FAILS,
            Kind::Spaced { skip, token } => {
                self.evaluate(skip);
                self.evaluate(token)
            }
            // Inside a predicate the label is ignored, so every outcome of the body remains.
            Kind::Labelled { body, recovery, .. } => {
                let (body, recovery) =
                    (self.evaluate(body), recovery.map(|call| self.evaluate(call)));
                body | body.or_else(recovery.unwrap_or_default())
            }
            Kind::Upto(stop, _) => {
                Outcomes { empty: self.evaluate(stop).succeeds(), ..Outcomes::TERMINAL }
            }
            Kind::Predicate(Predicate::Behind(_), body) => {
                Outcomes { empty: self.evaluate(body).succeeds(), ..Outcomes::FAILS }
            }
        };
        self.exprs[id.index()] = outcomes;
        outcomes
    }
}
