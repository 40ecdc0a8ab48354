//! Grammars with spaced rules, optional nodes and operator tables.

use super::{CLASSES, Class, Expr, Fixity, Generator, Grammar, Level, Row, Rule};

const SPACE: Class = Class("[ ]", |c| c == Some(' '));
const BLANK: Class = Class(r"[ \n]", |c| matches!(c, Some(' ' | '\n')));

impl Generator {
    /// A grammar of a lower level, with those added.
    pub(super) fn language(&mut self) -> Grammar {
        let level = self.level;
        self.level = self.pick(&[Level::Ford, Level::Text, Level::Labels, Level::Everything]);
        let mut grammar = self.grammar();
        for (index, rule) in grammar.rules.iter_mut().enumerate() {
            (rule.is_spaced, rule.is_optional) = (!self.one_in(4), self.one_in(3));
            if level == Level::Operators && (index == 0 || self.one_in(4)) {
                self.current = index;
                rule.rows = (0..self.rng.usize(1..=6)).map(|level| self.row(level)).collect();
                if self.rng.bool() {
                    rule.body = Expr::Choice(vec![self.round(1), self.leaf(), self.round(0)]);
                }
            }
        }
        grammar.skip = match self.rng.u32(..6) {
            0 => Some(self.terminal()),
            1 | 2 => {
                let comment = vec![Expr::Literal("c".into()), self.terminal()];
                Some(Expr::Choice(vec![Expr::Class(SPACE), Expr::Sequence(comment)]))
            }
            _ => None,
        };
        grammar.word = self.rng.bool().then(|| self.pick(&[CLASSES[0], CLASSES[6], CLASSES[6]]));
        grammar
    }

    /// Lets `%skip` call rules, such as a comment that begins with `c`.
    pub fn add_trivia(&mut self, grammar: &mut Grammar) {
        let mut rounds = vec![Expr::Class(self.pick(&[SPACE, BLANK, BLANK]))];
        for _ in 0..self.rng.usize(1..=2) {
            let mark = Expr::Literal(self.pick(&["c", "#", "#"]).into());
            let body = match self.rng.u32(..8) {
                0 => self.expr(1),
                1 => Expr::Call(self.rng.usize(..grammar.rules.len())),
                _ => self.terminal(),
            };
            let mut call = Expr::Sequence(vec![mark, body]);
            for _ in 0..self.pick(&[1, 1, 1, 2]) {
                let index = grammar.rules.len();
                let name = format!("{}C{index}", if self.one_in(4) { "_" } else { "" });
                let is_spaced = self.one_in(16);
                grammar.rules.push(Rule { is_spaced, ..Rule::plain(name, call) });
                call = Expr::Call(index);
            }
            let round =
                if self.one_in(6) { Expr::Sequence(vec![call, self.terminal()]) } else { call };
            rounds.insert(self.rng.usize(..=rounds.len()), round);
        }
        grammar.skip = Some(Expr::Choice(rounds));
    }

    fn row(&mut self, level: usize) -> Row {
        use Fixity::*;
        let fixity = self.pick(&[Left, Left, Right, Nonassoc, Prefix, Postfix]);
        let sign = Expr::Literal(self.pick(&["+", "-", "*", "++", "<", "!"]).into());
        let expr = match self.rng.u32(..10) {
            0 => self.expr(1),
            1 => Expr::Sequence(vec![sign, self.expr(1)]),
            2 => Expr::Capture("y", sign.into()),
            _ => sign,
        };
        Row { fixity, name: format!("Op{level}"), expr }
    }
}
