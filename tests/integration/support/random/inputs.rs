//! Inputs that have a fair chance of matching a grammar.

use super::{Expr, Fixity, Generator, Grammar, LETTERS, ODDITIES, Rule};

impl Generator {
    fn piece(&mut self) -> &'static [u8] {
        if !self.level.has_text() {
            self.pick(&LETTERS[..6]).as_bytes()
        } else if self.one_in(5) {
            self.pick(&ODDITIES)
        } else {
            self.pick(&LETTERS).as_bytes()
        }
    }

    /// A random derivation, often damaged or padded. Some are long enough for the vector paths.
    pub fn input(&mut self, grammar: &Grammar) -> Vec<u8> {
        let mut input = Vec::new();
        self.stacked.clear();
        self.derive(grammar, &Expr::Call(0), 12, &mut input);
        for _ in 0..self.pick(&[0, 0, 1, 1, 3]) {
            let at = self.rng.usize(..=input.len());
            let removed = at..input.len().min(at + self.rng.usize(..2));
            input.splice(removed, self.piece().repeat(self.rng.usize(..2)));
        }
        let padding = self.pick(&[0, 0, 1, 40]);
        input.extend((0..padding).flat_map(|_| self.piece()));
        input
    }

    /// The body, and more of those with operators around them.
    fn derive_rule(&mut self, grammar: &Grammar, rule: &Rule, depth: u32, out: &mut Vec<u8>) {
        let mut needs_operand = true;
        for _ in 0..if rule.rows.is_empty() { 0 } else { self.rng.u32(..8) } {
            let row = &rule.rows[self.rng.usize(..rule.rows.len())];
            if needs_operand && row.fixity != Fixity::Prefix {
                self.derive(grammar, &rule.body, depth, out);
            } else if !needs_operand && row.fixity == Fixity::Prefix {
                continue;
            }
            self.derive(grammar, &row.expr, depth, out);
            needs_operand = row.fixity != Fixity::Postfix;
        }
        if needs_operand {
            self.derive(grammar, &rule.body, depth, out);
        }
    }

    fn derive(&mut self, grammar: &Grammar, expr: &Expr, depth: u32, out: &mut Vec<u8>) {
        let is_terminal = expr.clone().operands_mut().is_empty();
        if self.is_spaced && is_terminal && depth > 0 && out.len() <= 600 {
            out.extend(self.pick(&["", "", " ", " ", "  ", "\n"]).bytes());
            if let Some(skip) = grammar.skip.as_ref().filter(|_| self.one_in(4)) {
                self.is_spaced = false;
                self.derive(grammar, skip, depth, out);
                self.is_spaced = true;
            }
        }
        match expr {
            _ if depth == 0 || out.len() > 600 => {}
            Expr::Literal(text) | Expr::Caseless(text) => out.extend(text.bytes()),
            Expr::Class(class) => {
                let fits = |piece: &&[u8]| {
                    class.1(str::from_utf8(piece).ok().and_then(|text| text.chars().next()))
                };
                out.extend((0..8).map(|_| self.piece()).find(fits).unwrap_or_default());
            }
            Expr::Any => out.extend(self.piece()),
            Expr::Same(_) => out.extend(&self.bound),
            Expr::Peek => out.extend(self.stacked.last().into_iter().flatten()),
            Expr::Pop => out.extend(self.stacked.pop().unwrap_or_default()),
            Expr::Drop => _ = self.stacked.pop(),
            Expr::Clear => self.stacked.clear(),
            Expr::PeekAll => out.extend(self.stacked.iter().rev().flatten()),
            Expr::Slice(from, to) => {
                let depth = self.stacked.len();
                let index =
                    |bound: i32| (bound + if bound < 0 { depth as i32 } else { 0 }) as usize;
                let texts = self.stacked.get(from.map_or(0, index)..to.map_or(depth, index));
                out.extend(texts.into_iter().flatten().flatten());
            }
            Expr::Sequence(items) => {
                items.iter().for_each(|item| self.derive(grammar, item, depth, out))
            }
            Expr::Choice(items) => {
                let item = &items[self.rng.usize(..items.len())];
                self.derive(grammar, item, depth, out);
            }
            Expr::Repeat(body, min, max) => {
                let rounds =
                    (min + self.pick(&[0, 1, 1, 2, 3, 5, 40, 300])).min(max.unwrap_or(usize::MAX));
                (0..rounds).for_each(|_| self.derive(grammar, body, depth - 1, out));
            }
            Expr::Call(rule) => {
                let rule = &grammar.rules[*rule];
                let outer = std::mem::replace(&mut self.is_spaced, rule.is_spaced);
                self.derive_rule(grammar, rule, depth - 1, out);
                self.is_spaced = outer;
            }
            Expr::Message(body) | Expr::Host(body) => self.derive(grammar, body, depth, out),
            Expr::Upto(body) => {
                out.extend(self.piece());
                self.derive(grammar, body, depth, out);
            }
            Expr::Capture(name @ ("n" | "m"), body) if !matches!(**body, Expr::Counted(..)) => {
                let number = self.rng.u8(..5);
                self.numbers[usize::from(*name == "m")] = number;
                match **body {
                    Expr::Binary(width) => out.extend(&[number, 0][..width]),
                    _ => out.push(b'0' + number),
                }
            }
            Expr::Counted(body, name, offset) => {
                let rounds = i32::from(self.numbers[usize::from(*name == "m")]) + offset;
                (0..rounds).for_each(|_| self.derive(grammar, body, depth - 1, out));
            }
            Expr::Capture(_, body) | Expr::Push(body) | Expr::Labelled(body, _) => {
                let start = out.len();
                self.derive(grammar, body, depth, out);
                match expr {
                    Expr::Capture("x", _) => self.bound = out[start..].into(),
                    Expr::Push(_) => self.stacked.push(out[start..].into()),
                    _ => {}
                }
            }
            _ => {}
        }
    }
}
