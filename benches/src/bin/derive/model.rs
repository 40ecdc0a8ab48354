//! A grammar over bytes, rewritten the way a peer's expert would write it.
//!
//! A class with any member beyond ASCII takes all of them, so no peer pays for Unicode tables.

use pegma_compiler::grammar::{Class, ExprId, Grammar, Kind, Predicate, Terminal};
use pegma_compiler::message::Message;
use pegma_compiler::source::Source;
use pegma_compiler::{Dialect, Library, Options};
use pegma_vm::ByteSet;

#[derive(Clone, PartialEq)]
pub enum Expr {
    Text(Vec<u8>),
    /// One byte.
    Set(ByteSet),
    /// One character: any beyond ASCII, or one of these.
    Wide(ByteSet),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, u32, Option<u32>),
    And(Box<Expr>),
    Not(Box<Expr>),
    Capture(Box<Expr>),
    Call(usize),
}

pub struct Rule {
    pub has_node: bool,
    pub body: Expr,
}

/// The start rule is the first.
pub struct Model(pub Vec<Rule>);

#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Nothing,
    Nodes,
    Captures,
}

struct Bundled;

impl Library for Bundled {
    fn bundled(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("log", include_str!("../../../../grammars/log.peg")),
            ("time", include_str!("../../../../grammars/time.peg")),
        ]
    }

    fn import(&self, path: &str, _: Option<&str>) -> Result<Source, Message> {
        Err(format!("a benchmark's grammar may not import {path}").into())
    }
}

impl Expr {
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Sequence(items) | Self::Choice(items) => items,
            Self::Repeat(body, ..) | Self::And(body) | Self::Not(body) | Self::Capture(body) => {
                std::slice::from_ref(body)
            }
            _ => &[],
        }
    }

    /// Whether it, or a part of it outside the rules that it calls, passes `test`.
    pub fn holds(&self, test: fn(&Self) -> bool) -> bool {
        test(self) || self.operands().iter().any(|part| part.holds(test))
    }

    /// The first bytes of an expression that takes exactly one character.
    fn class(&self) -> Option<ByteSet> {
        match self {
            Self::Text(bytes) if bytes.len() == 1 => Some(ByteSet::of(bytes[0])),
            Self::Set(set) => Some(*set),
            Self::Wide(ascii) => Some(*ascii | ByteSet::HIGH),
            _ => None,
        }
    }

    fn of_class(set: ByteSet) -> Self {
        if set.intersects(ByteSet::HIGH) {
            Self::Wide(set & ByteSet::ASCII)
        } else {
            Self::Set(set)
        }
    }

    /// The same over bytes, with each loop taking a run of its class at once.
    pub fn over_bytes(&self) -> Self {
        let all = |items: &[Self]| items.iter().map(Self::over_bytes).collect();
        let run = |set, min| Self::Repeat(Self::Set(set).into(), min, None);
        match self {
            Self::Wide(ascii) => Self::Choice(vec![
                Self::Set(*ascii),
                Self::Sequence(vec![Self::Set(ByteSet::HIGH), run(ByteSet::CONTINUATION, 0)]),
            ]),
            Self::Repeat(body, min @ (0 | 1), None) => {
                if let Some(set) = body.class() {
                    return run(set, *min);
                }
                let alternatives = if let Self::Choice(items) = &**body {
                    &items[..]
                } else {
                    std::slice::from_ref(&**body)
                };
                let rounds = alternatives.iter().flat_map(|alternative| {
                    match (alternative.class(), alternative.operands()) {
                        (Some(set), _) => vec![run(set, 1)],
                        // `!'*/' .` is `[^*]+ / !'*/' .`
                        (None, [Self::Not(stop), step])
                            if matches!(alternative, Self::Sequence(_)) =>
                        {
                            match (&**stop, step.class()) {
                                (Self::Text(stop), Some(set)) if set.len() > 1 => vec![
                                    run(set - ByteSet::of(stop[0]), 1),
                                    alternative.over_bytes(),
                                ],
                                _ => vec![alternative.over_bytes()],
                            }
                        }
                        _ => vec![alternative.over_bytes()],
                    }
                });
                Self::Repeat(Self::Choice(rounds.collect()).into(), *min, None)
            }
            Self::Repeat(body, min, max) => Self::Repeat(body.over_bytes().into(), *min, *max),
            Self::Sequence(items) => Self::Sequence(all(items)),
            Self::Choice(items) => Self::Choice(all(items)),
            Self::Not(body) => {
                Self::Not(body.class().map_or_else(|| body.over_bytes(), Self::Set).into())
            }
            Self::And(body) => Self::And(body.over_bytes().into()),
            Self::Capture(body) => Self::Capture(body.over_bytes().into()),
            Self::Text(_) | Self::Set(_) | Self::Call(_) => self.clone(),
        }
    }
}

impl Model {
    pub fn new(text: &str, keep: Keep) -> Self {
        let checked = pegma_compiler::read(
            vec![Source::new(None, text)],
            Dialect::Peg,
            Options::default(),
            &Bundled,
        )
        .expect("the grammar compiles");
        let grammar = &checked.grammar;
        Self(
            grammar
                .rules
                .iter()
                .map(|rule| Rule {
                    has_node: rule.has_node && keep == Keep::Nodes,
                    body: convert(grammar, rule.body, keep, 4),
                })
                .collect(),
        )
    }

    /// The rules that the start rule reaches.
    pub fn reachable(&self) -> Vec<usize> {
        [0].into_iter().chain(self.called_by(0).into_iter().filter(|&rule| rule > 0)).collect()
    }

    /// Whether a match of `rule` can have nodes inside it.
    pub fn reaches_node(&self, rule: usize) -> bool {
        self.called_by(rule).into_iter().any(|rule| self.0[rule].has_node)
    }

    /// Directly or not.
    fn called_by(&self, rule: usize) -> Vec<usize> {
        let mut found = Vec::new();
        let mut pending = vec![&self.0[rule].body];
        while let Some(expr) = pending.pop() {
            pending.extend(expr.operands());
            if let &Expr::Call(rule) = expr
                && !found.contains(&rule)
            {
                found.push(rule);
                pending.push(&self.0[rule].body);
            }
        }
        found
    }

    /// Whether `rule`, with all that it calls written out, has at most `most` terms.
    pub fn is_small(&self, rule: usize, most: usize) -> bool {
        let mut pending = vec![&self.0[rule].body];
        (0..most).any(|_| {
            let Some(expr) = pending.pop() else { return true };
            pending.extend(expr.operands());
            pending.extend(if let Expr::Call(rule) = expr {
                Some(&self.0[*rule].body)
            } else {
                None
            });
            false
        })
    }
}

/// Merges classes, looking up to `depth` calls deep for them.
fn convert(grammar: &Grammar, id: ExprId, keep: Keep, depth: u32) -> Expr {
    let inner = |id: &ExprId| convert(grammar, *id, keep, depth);
    let merged = |items: &[ExprId],
                  merge: fn(&Expr, ByteSet) -> Option<ByteSet>,
                  join: fn(Vec<Expr>) -> Expr| {
        let mut merged = Vec::<Expr>::new();
        for mut item in items.iter().map(inner) {
            while let Some(set) =
                merged.last().zip(item.class()).and_then(|(previous, set)| merge(previous, set))
            {
                merged.pop();
                item = Expr::of_class(set);
            }
            merged.push(item);
        }
        if merged.len() == 1 { merged.remove(0) } else { join(merged) }
    };
    match &grammar[id].kind {
        Kind::Terminal(Terminal::Literal(bytes)) => Expr::Text(bytes.clone()),
        Kind::Terminal(Terminal::Class(Class::Chars(chars))) if chars.is_ascii() => {
            Expr::Set(chars.ascii())
        }
        Kind::Terminal(Terminal::Class(Class::Chars(chars))) => Expr::Wide(chars.ascii()),
        Kind::Sequence(items) => merged(
            items,
            |previous, set| {
                if let Expr::Not(body) = previous { Some(set - body.class()?) } else { None }
            },
            Expr::Sequence,
        ),
        Kind::Choice(items) => {
            merged(items, |previous, set| Some(previous.class()? | set), Expr::Choice)
        }
        Kind::Repeat { body, min, max } => Expr::Repeat(inner(body).into(), *min, *max),
        Kind::Predicate(Predicate::And, body) => Expr::And(inner(body).into()),
        Kind::Predicate(Predicate::Not, body) => Expr::Not(inner(body).into()),
        Kind::Capture(_, body) if keep == Keep::Captures => Expr::Capture(inner(body).into()),
        Kind::Capture(_, body) => inner(body),
        Kind::Call(rule) => {
            let may_inline = depth > 0
                && !(grammar[*rule].has_node && keep == Keep::Nodes)
                && grammar.walk(grammar[*rule].body).nth(6).is_none();
            let body = may_inline.then(|| convert(grammar, grammar[*rule].body, keep, depth - 1));
            body.filter(|body| body.class().is_some()).unwrap_or(Expr::Call(rule.index()))
        }
        _ => panic!("no peer has `{}`", grammar.spelling(id)),
    }
}
