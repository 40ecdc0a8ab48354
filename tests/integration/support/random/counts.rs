//! Grammars that take counts from their input, and ask the host.

use super::{Class, Expr, Generator, Grammar, Level, Rule};

const DIGIT: Class = Class("[0-9]", |c| c.is_some_and(|c| c.is_ascii_digit()));

impl Generator {
    /// A grammar of a lower level, with those in place of some of its parts.
    pub(super) fn with_counts(&mut self) -> Grammar {
        use Level::*;
        self.level = self.pick(&[Text, Text, Labels, Everything, Spaced, Operators]);
        let mut grammar = self.grammar();
        let first = &mut grammar.rules[0].body;
        *first = self.around(first.clone());
        grammar.rules.iter_mut().flat_map(Rule::exprs_mut).for_each(|expr| self.scatter(expr));
        grammar
    }

    fn scatter(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Behind(_) | Expr::Upto(_) | Expr::Capture("n" | "m", _)) {
            return;
        }
        expr.operands_mut().iter_mut().for_each(|operand| self.scatter(operand));
        match self.rng.u32(..100) {
            0..3 => *expr = self.around(expr.clone()),
            3 => *expr = self.counted("n", expr.clone()),
            4..8 => *expr = Expr::Host(expr.clone().into()),
            _ => {}
        }
    }

    fn number(&mut self, name: &'static str) -> Expr {
        let body = match self.rng.u32(..8) {
            0..3 if self.is_bytes => Expr::Binary(self.rng.usize(1..=2)),
            3 => self.terminal(),
            4 | 5 => Expr::Repeat(Expr::Class(DIGIT).into(), 1, None),
            _ => Expr::Class(DIGIT),
        };
        Expr::Capture(name, body.into())
    }

    fn counted(&mut self, name: &'static str, body: Expr) -> Expr {
        let rounds = Expr::Counted(body.into(), name, self.pick(&[0, 0, 0, 1, -1]));
        if self.one_in(3) {
            Expr::Capture(self.pick(&["", "y", "m"]), rounds.into())
        } else {
            rounds
        }
    }

    /// A number and its loop, in one of the ways that the `counts` pass must tell apart.
    fn around(&mut self, expr: Expr) -> Expr {
        let (body, other) = if self.rng.bool() { (expr, Expr::Any) } else { (Expr::Any, expr) };
        let (first, rounds) = (self.number("n"), self.counted("n", body));
        Expr::Sequence(match self.rng.u32(..8) {
            0 => vec![first, self.number("m"), self.counted("m", other), rounds],
            1 => vec![first, self.number("m"), rounds, self.counted("m", other)],
            2 => vec![first, Expr::Repeat(self.number("n").into(), 0, Some(1)), rounds, other],
            3 => vec![first, Expr::Choice(vec![rounds, other])],
            4 => vec![first, other, rounds],
            _ => vec![first, rounds, other],
        })
    }
}
