//! Seeded random grammars.

mod counts;
mod inputs;
mod languages;
mod trees;

use fastrand::Rng;

use super::syntax::{Class, Expr, Fixity, Grammar, Row, Rule};

const LETTERS: [&str; 14] =
    ["a", "a", "a", "b", "b", "c", "A", "1", " ", "\n", "\r", "é", "Ж", "世"];
/// What inputs have beside the letters: more cases and lengths, and broken UTF-8.
const ODDITIES: [&[u8]; 10] = [
    "É".as_bytes(),
    "ж".as_bytes(),
    "𝐀".as_bytes(),
    b"B",
    b"\xFF",
    b"\xC3",
    b"\xA9",
    b"\xE4\xB8",
    b"\xED\xA0\x80",
    b"\xE0\x80\x80",
];

const CLASSES: [Class; 13] = [
    Class("[ab]", |c| matches!(c, Some('a' | 'b'))),
    Class("[a-c1]", |c| matches!(c, Some('a'..='c' | '1'))),
    Class("[^a]", |c| c != Some('a')),
    Class(r"[^b\n]", |c| !matches!(c, Some('b' | '\n'))),
    Class("[^aA1]", |c| !matches!(c, Some('a' | 'A' | '1'))),
    Class("[b]i", |c| matches!(c, Some('b' | 'B'))),
    Class("[]", |_| false),
    Class(r"\s", |c| c.is_some_and(char::is_whitespace)),
    Class(r"\w", |c| c.is_some_and(char::is_alphanumeric)),
    Class(r"\W", |c| !c.is_some_and(char::is_alphanumeric)),
    // These three are for text mode alone.
    Class("[aé]", |c| matches!(c, Some('a' | 'é'))),
    Class("[^éb]", |c| !matches!(c, Some('é' | 'b'))),
    Class("[А-я世]", |c| matches!(c, Some('А'..='я' | '世'))),
];

/// One of the pieces that inputs are made of. The classes here are right for no others.
pub fn nth_piece(number: u8) -> &'static [u8] {
    let index = usize::from(number) % (LETTERS.len() + ODDITIES.len());
    LETTERS.get(index).map_or_else(|| ODDITIES[index - LETTERS.len()], |letter| letter.as_bytes())
}

/// How much of the notation a grammar may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// Ford's operators, on three letters.
    Ford,
    /// Those, and Unicode, anchors, counts, look-behind and captures.
    Text,
    /// Those, and labels.
    Labels,
    /// Those, and back-references and the text stack.
    Everything,
    /// Ford's operators, captures and back-references, in LPeg's `re`.
    Re,
    /// All of pegma's notation, with spaced rules and optional nodes.
    Spaced,
    /// Those, and operator tables.
    Operators,
    /// One of the others, with counts from the input and the host's predicate.
    Counts,
}

impl Level {
    pub const ALL: [Self; 8] = [
        Self::Ford,
        Self::Text,
        Self::Labels,
        Self::Everything,
        Self::Re,
        Self::Spaced,
        Self::Operators,
        Self::Counts,
    ];

    pub fn of_seed(seed: u64) -> Self {
        Self::ALL[seed as usize % Self::ALL.len()]
    }

    fn has_text(self) -> bool {
        !matches!(self, Self::Ford | Self::Re)
    }
}

#[derive(Clone)]
pub struct Generator {
    pub rng: Rng,
    level: Level,
    rules: usize,
    current: usize,
    is_bytes: bool,
    /// Whether the rule that is being derived is spaced.
    is_spaced: bool,
    /// The text stack and the newest `x` of the input that is being derived.
    stacked: Vec<Vec<u8>>,
    bound: Vec<u8>,
    /// The same for the numbers `n` and `m`.
    numbers: [u8; 2],
}

impl Generator {
    pub fn new(seed: u64, level: Level) -> Self {
        let (rng, stacked, bound) = (Rng::with_seed(seed), Vec::new(), Vec::new());
        let (rules, current, is_bytes, is_spaced, numbers) = Default::default();
        Self { rng, level, rules, current, is_bytes, is_spaced, stacked, bound, numbers }
    }

    fn one_in(&mut self, n: u32) -> bool {
        self.rng.u32(..n) == 0
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn grammar(&mut self) -> Grammar {
        if matches!(self.level, Level::Spaced | Level::Operators) {
            return self.language();
        } else if self.level == Level::Counts {
            return self.with_counts();
        }
        self.rules = self.rng.usize(1..=5);
        let is_re = self.level == Level::Re;
        self.is_bytes = is_re || self.level.has_text() && self.one_in(5);
        Grammar {
            rules: (0..self.rules).map(|index| self.rule(index)).collect(),
            is_bytes: self.is_bytes,
            is_re,
            ..Grammar::default()
        }
    }

    fn rule(&mut self, index: usize) -> Rule {
        self.current = index;
        let name = format!("{}R{index}", if self.one_in(4) { "_" } else { "" });
        let is_re = self.level == Level::Re;
        let body = if self.one_in(if is_re { 3 } else { 8 }) {
            let mut recursive = vec![Expr::Call(index), self.terminal(), self.expr(1)];
            if is_re && self.one_in(3) {
                recursive.insert(0, Expr::Capture("x", Expr::Literal(String::new()).into()));
            }
            Expr::Choice(vec![Expr::Sequence(recursive), self.expr(2)])
        } else {
            self.expr(3)
        };
        let description = (!is_re && self.one_in(5)).then(|| format!("thing {index}"));
        Rule { description, ..Rule::plain(name, body) }
    }

    fn word(&mut self) -> String {
        let letters = if !self.level.has_text() { &LETTERS[..6] } else { &LETTERS };
        let len = self.pick(&[1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 5, 11]);
        (0..len).map(|_| self.pick(letters)).collect()
    }

    fn terminal(&mut self) -> Expr {
        let classes = if !self.level.has_text() {
            3
        } else if self.is_bytes {
            10
        } else {
            13
        };
        match self.rng.u32(..10) {
            0 => Expr::Any,
            1..=3 => Expr::Class(self.pick(&CLASSES[..classes])),
            4 if self.level.has_text() => Expr::Caseless(self.word()),
            _ => Expr::Literal(self.word()),
        }
    }

    fn leaf(&mut self) -> Expr {
        match self.rng.u32(..20) {
            0 => Expr::Literal(String::new()),
            1 => Expr::Call(self.rng.usize(..self.rules)),
            2..=6 if self.current + 1 < self.rules => {
                Expr::Call(self.rng.usize(self.current + 1..self.rules))
            }
            7 if self.level.has_text() => {
                [Expr::LineStart, Expr::LineEnd, Expr::Boundary][self.rng.usize(..3)].clone()
            }
            8 if self.level == Level::Everything => Expr::Same("x"),
            9 | 10 if self.level == Level::Everything => self.stack_operation(),
            7..=9 if self.level == Level::Re => Expr::Same("x"),
            _ => self.terminal(),
        }
    }

    fn behind(&mut self, depth: u32) -> Expr {
        let body = match self.rng.u8(..6) {
            0 | 1 => self.terminal(),
            2 => Expr::Choice(self.exprs(0)),
            3 => self.expr(depth),
            _ => {
                let rounds = Expr::Repeat(self.terminal().into(), self.rng.usize(..2), Some(3));
                let nested = if self.one_in(3) { self.behind(depth) } else { self.terminal() };
                let look = Expr::Not(self.terminal().into());
                let mut items = vec![nested, rounds, look];
                self.rng.shuffle(&mut items);
                Expr::Sequence(items.split_off(self.rng.usize(..2)))
            }
        };
        Expr::Behind(body.into())
    }

    fn stack_operation(&mut self) -> Expr {
        let bounds = [None, None, Some(0), Some(1), Some(2), Some(-1), Some(-2)];
        let slice = Expr::Slice(self.pick(&bounds), self.pick(&bounds));
        let others = [Expr::Pop, Expr::Peek, Expr::Drop, Expr::PeekAll, Expr::Clear];
        others.get(self.rng.usize(..7)).cloned().unwrap_or(slice)
    }

    fn exprs(&mut self, depth: u32) -> Vec<Expr> {
        (0..self.rng.usize(2..=4)).map(|_| self.expr(depth)).collect()
    }

    /// Something that consumes, so that a loop over it is allowed.
    fn round(&mut self, depth: u32) -> Expr {
        match self.rng.u32(..6) {
            0 => self.terminal(),
            1 => Expr::Sequence(vec![Expr::Not(self.expr(depth / 2).into()), self.terminal()]),
            2 => Expr::Sequence(vec![Expr::Not(Expr::Literal(self.word()).into()), Expr::Any]),
            3 => Expr::Choice((0..self.rng.usize(2..=3)).map(|_| self.round(depth / 2)).collect()),
            4 => Expr::Repeat(self.terminal().into(), 1, None),
            _ => Expr::Sequence(vec![self.terminal(), self.expr(depth)]),
        }
    }

    /// The shapes that the passes look for: keywords, and alternatives that begin alike.
    fn idiom(&mut self, depth: u32) -> Expr {
        match self.rng.u32(..4) {
            0 => {
                let classes = [CLASSES[1], CLASSES[if self.level == Level::Re { 0 } else { 8 }]];
                let after =
                    self.one_in(2).then(|| Expr::Not(Expr::Class(self.pick(&classes)).into()));
                let mut word = || {
                    Expr::Literal(
                        (0..self.rng.usize(1..=4)).map(|_| self.pick(&LETTERS[2..6])).collect(),
                    )
                };
                Expr::Choice(
                    (0..14)
                        .map(|_| {
                            after
                                .clone()
                                .map_or(word(), |after| Expr::Sequence(vec![word(), after]))
                        })
                        .collect(),
                )
            }
            1 => Expr::Sequence(vec![
                self.terminal(),
                Expr::Call(self.rng.usize(..self.rules)),
                self.expr(depth),
            ]),
            _ => {
                let head = self.expr(depth);
                let tails = self.exprs(depth / 2);
                let alternative = |tail| {
                    if self.one_in(3) { tail } else { Expr::Sequence(vec![head.clone(), tail]) }
                };
                Expr::Choice(tails.into_iter().map(alternative).collect())
            }
        }
    }

    fn expr(&mut self, depth: u32) -> Expr {
        // In `re`, a capture without a name would become the value of a group around it.
        let unread = if self.level == Level::Re { "z" } else { "" };
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let form = match self.level {
            Level::Ford => self.rng.u32(..24),
            Level::Text => self.rng.u32(..30),
            Level::Labels if self.rng.u32(..6) == 0 => 37,
            Level::Labels => self.rng.u32(..30),
            Level::Everything => self.rng.u32(..38),
            Level::Re if self.rng.bool() => self.rng.u32(27..33),
            Level::Re | Level::Spaced | Level::Operators | Level::Counts => self.rng.u32(..24),
        };
        match form {
            0..=5 => Expr::Sequence(self.exprs(depth)),
            6..=10 => Expr::Choice(self.exprs(depth)),
            11..=14 => Expr::Repeat(self.round(depth).into(), self.rng.usize(..2), None),
            15 | 16 => Expr::Repeat(self.expr(depth).into(), 0, Some(1)),
            17 => Expr::And(self.expr(depth).into()),
            18 => Expr::Not(self.expr(depth).into()),
            19..=21 => self.idiom(depth),
            22 | 23 => self.leaf(),
            24 => {
                let min = self.rng.usize(..3);
                Expr::Repeat(self.expr(depth).into(), min, Some(min + self.pick(&[0, 1, 2, 10])))
            }
            25 => Expr::Upto(self.terminal().into()),
            26 if self.one_in(2) => self.behind(depth),
            // Each place where it holds is captured, so its body runs under many horizons.
            26 => {
                let seen = Expr::Repeat(
                    Expr::Capture(unread, self.behind(depth).into()).into(),
                    0,
                    Some(1),
                );
                Expr::Repeat(Expr::Sequence(vec![Expr::Any, seen]).into(), 0, None)
            }
            27..=29 => Expr::Capture(self.pick(&[unread, "x", "y"]), self.expr(depth).into()),
            30 | 31 => {
                Expr::Sequence(vec![Expr::Capture("x", self.expr(depth).into()), self.expr(depth)])
            }
            32 if self.level == Level::Re => {
                Expr::Sequence(vec![Expr::Call(self.rng.usize(..self.rules)), Expr::Same("x")])
            }
            32 | 33 => Expr::Push(self.expr(depth).into()),
            34 | 35 => {
                let pushes = (0..self.rng.usize(1..=3)).map(|_| Expr::Push(self.terminal().into()));
                let mut items: Vec<_> = pushes.collect();
                items.extend([self.stack_operation(), self.expr(depth), self.stack_operation()]);
                Expr::Sequence(items)
            }
            _ if self.one_in(5) => Expr::Message(self.expr(depth).into()),
            _ => Expr::Labelled(
                self.expr(depth).into(),
                (!self.one_in(4)).then(|| self.rng.usize(..self.rules)),
            ),
        }
    }
}
