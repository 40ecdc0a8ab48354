//! The shapes that only matter to a tree: alternatives that begin alike inside different nodes and
//! captures, and loops over characters that have nodes.

use super::{CLASSES, Expr, Generator, Grammar, Rule};

impl Generator {
    /// A grammar of its level, with those added to some rules.
    pub fn for_trees(&mut self) -> Grammar {
        let mut grammar = self.grammar();
        let written = grammar.rules.len();
        for index in 0..written {
            if index > 0 && self.rng.bool() {
                continue;
            }
            self.current = index;
            let added =
                if self.one_in(3) { self.letters(&mut grammar) } else { self.alike(&mut grammar) };
            let old = std::mem::replace(&mut grammar.rules[index].body, Expr::Any);
            let join = if self.rng.bool() { Expr::Choice } else { Expr::Sequence };
            grammar.rules[index].body = join(vec![added, old]);
        }
        grammar
    }

    /// A call of a new rule.
    fn add_rule(&mut self, grammar: &mut Grammar, body: Expr) -> Expr {
        let index = grammar.rules.len();
        let name = format!("{}T{index}", if self.one_in(5) { "_" } else { "" });
        let is_spaced = grammar.rules[self.current].is_spaced && !self.one_in(4);
        let is_optional = !grammar.is_re && self.one_in(4);
        grammar.rules.push(Rule { is_spaced, is_optional, ..Rule::plain(name, body) });
        Expr::Call(index)
    }

    /// `inner` at the beginning of some captures and rules.
    fn wrapped(&mut self, grammar: &mut Grammar, inner: Expr, can_go_on: bool) -> Expr {
        (0..self.pick(&[0, 1, 1, 1, 2, 3, 6])).fold(inner, |inner, _| {
            let body = match self.rng.u32(..if can_go_on { 8 } else { 3 }) {
                0 | 1 => inner,
                2 => Expr::Choice(vec![inner, self.terminal()]),
                3 => Expr::Sequence(vec![inner, self.expr(1)]),
                4 => Expr::Sequence(vec![inner, Expr::Repeat(self.round(1).into(), 0, None)]),
                _ => inner,
            };
            match self.rng.bool() {
                true => Expr::Capture(self.pick(&["", "y", "z"]), body.into()),
                false => self.add_rule(grammar, body),
            }
        })
    }

    fn letters(&mut self, grammar: &mut Grammar) -> Expr {
        let letters = Vec::from_iter((0..self.rng.usize(1..=3)).map(|_| {
            let class = Expr::Class(self.pick(&CLASSES[..3]));
            self.wrapped(grammar, class, false)
        }));
        let round = self.wrapped(grammar, Expr::Choice(letters), false);
        let run = Expr::Repeat(round.into(), self.rng.usize(..2), None);
        self.add_rule(grammar, run)
    }

    fn alike(&mut self, grammar: &mut Grammar) -> Expr {
        // It calls itself, so no pass can take the call away.
        let nested = vec![Expr::Literal("b".into()), Expr::Call(grammar.rules.len()), self.leaf()];
        let body = Expr::Choice(vec![Expr::Sequence(nested), self.expr(1)]);
        let head = self.add_rule(grammar, body);
        let mut common = [head.clone(), if self.rng.bool() { head } else { self.expr(1) }];
        if self.one_in(4) {
            let option = Expr::Sequence(vec![common[0].clone(), self.terminal()]);
            common[0] =
                Expr::Sequence(vec![Expr::Repeat(option.into(), 0, Some(1)), common[0].clone()]);
        }
        let alternatives = (0..self.rng.usize(2..=4)).map(|_| {
            let count = self.rng.usize(1..=2);
            let mut items =
                Vec::from_iter(common[..count].iter().map(|it| match self.rng.bool() {
                    true => Expr::Capture(self.pick(&["y", "z"]), it.clone().into()),
                    false => self.wrapped(grammar, it.clone(), true),
                }));
            items.extend((!self.one_in(4)).then(|| self.terminal()));
            Expr::Sequence(items)
        });
        Expr::Choice(alternatives.collect())
    }
}
