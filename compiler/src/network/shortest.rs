//! The simplest text that each node matches. Predicates are left out of account, so it may not match.

use std::ops::Add;

use pegma_vm::CharSet;

use super::{Network, NodeId, Op};
use crate::grammar::{Class, Grammar, Kind, Terminal};

/// What stands for a class, the best first.
const PREFERRED: &[u8] = b"xa01 \n";

/// Each pass takes a cost over one more call of a rule that is defined later.
const MAX_PASSES: usize = 256;

/// How much must be supplied: mostly the number of terminals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost(u64);

impl Cost {
    /// Of what matches nothing at all.
    pub const ENDLESS: Self = Self(u64::MAX);
    /// Of one terminal, at least.
    pub const TERMINAL: Self = Self(1 << 16);
    /// So a name stands for a missing operand, rather than a number or a keyword.
    const NO_NAME: Self = Self(1 << 8);
    /// Of what holds only if the right text is near.
    const LOOK: Self = Self(1 << 15);
    /// So the cheapest way into a rule never leads round in a circle.
    const CALL: Self = Self(1);

    /// Of so many rounds.
    pub fn times(self, count: u32) -> Self {
        Self(self.0.saturating_mul(count.into()))
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// Some members of `class`, the best first.
pub fn samples(class: &Class) -> impl Iterator<Item = Vec<u8>> {
    let has = move |byte: &u8| match class {
        Class::Chars(chars) => byte.is_ascii() && chars.contains((*byte).into()),
        Class::Bytes(bytes) => bytes.contains(*byte),
    };
    let others = (b'a'..=b'z').chain(b'!'..b'a').chain(b'z' + 1..=u8::MAX).chain(0..b'!');
    let bytes = PREFERRED.iter().copied().chain(others.filter(|byte| !PREFERRED.contains(byte)));
    // Any byte may well be a count.
    let zero = matches!(class, Class::Bytes(_) if class.is_any()).then_some(0);
    let bytes = zero.into_iter().chain(bytes);
    let ranges = if let Class::Chars(chars) = class { chars.ranges() } else { &[] };
    let wide = ranges.iter().flat_map(|&(first, last)| first.max(0x80)..=last);
    let encode = |point| match point {
        CharSet::INVALID => Some(vec![u8::MAX]),
        _ => char::from_u32(point).map(|c| c.to_string().into_bytes()),
    };
    bytes.filter(has).map(|byte| vec![byte]).chain(wide.filter_map(encode))
}

impl Network {
    /// That of the simplest text of `id`.
    pub fn cost(&self, id: NodeId) -> Cost {
        self.costs[id.index()]
    }

    /// The operands that the simplest text of `id` is made of, each with its number of rounds.
    pub fn simplest_parts(&self, id: NodeId) -> [Option<(NodeId, u32)>; 2] {
        let only = |part| [Some((part, 1)), None];
        match self[id].op {
            Op::Then(first, rest) => [Some((first, 1)), Some((rest, 1))],
            Op::Or(first, rest) => {
                only(if self.cost(rest) < self.cost(first) { rest } else { first })
            }
            Op::Times { body, min: min @ 1.., .. } => [Some((body, min)), None],
            Op::Call(rule) => only(self[rule].body),
            Op::Token(body) | Op::Scope(body) | Op::Space(body) | Op::Group(_, body) => only(body),
            Op::Bind(.., body) | Op::Push(body) | Op::Host(_, body) => only(body),
            Op::Labelled { body, .. } | Op::Spaced { token: body, .. } => only(body),
            Op::Empty | Op::Fail | Op::Terminal | Op::Any(_) | Op::End | Op::Leap { .. } => {
                [None; 2]
            }
            Op::Star(_) | Op::Times { .. } | Op::Counted(..) => [None; 2],
            Op::Until(_) | Op::And { .. } | Op::Not(_) | Op::Behind { .. } => [None; 2],
        }
    }

    /// The simplest text of `id`, if that is short. What it has of the context is left out.
    pub(super) fn short_text(&self, grammar: &Grammar, id: NodeId) -> Option<Vec<u8>> {
        let (mut text, mut pending) = (Vec::new(), vec![id]);
        (self.cost(id) < Cost::TERMINAL.times(16)).then_some(())?;
        while let Some(id) = pending.pop() {
            text.extend(self.sample(grammar, id).unwrap_or_default());
            let parts = self.simplest_parts(id).into_iter().flatten().rev();
            let parts = parts.filter(|&(part, _)| self.cost(part) >= Cost::TERMINAL);
            pending.extend(
                parts.flat_map(|(part, rounds)| std::iter::repeat_n(part, rounds as usize)),
            );
        }
        Some(text)
    }

    /// A text that `id` matches, if it is a literal or a class.
    pub fn sample(&self, grammar: &Grammar, id: NodeId) -> Option<Vec<u8>> {
        let kind = Some(&grammar[self[id].origin].kind).filter(|_| self[id].op == Op::Terminal)?;
        if let Kind::Terminal(Terminal::Literal(bytes)) = kind {
            Some(bytes.clone())
        } else {
            samples(kind.class()?).next()
        }
    }

    pub(super) fn find_costs(&mut self, grammar: &Grammar) {
        let own = Vec::from_iter(self.ids().map(|id| self.own_cost(grammar, id)));
        self.costs = vec![Cost::ENDLESS; self.nodes.len()];
        for _ in 0..MAX_PASSES {
            let mut has_changed = false;
            for id in self.ids() {
                let parts = self.simplest_parts(id).into_iter().flatten();
                let cost = parts.fold(own[id.index()], |sum, (part, rounds)| {
                    sum + self.cost(part).times(rounds)
                });
                has_changed |= std::mem::replace(&mut self.costs[id.index()], cost) != cost;
            }
            if !has_changed {
                break;
            }
        }
    }

    fn own_cost(&self, grammar: &Grammar, id: NodeId) -> Cost {
        let op = self[id].op;
        if let (Op::Terminal, Kind::Terminal(terminal)) = (op, &grammar[self[id].origin].kind) {
            match (terminal, self.sample(grammar, id)) {
                (Terminal::Class(_), Some(text)) if text == b"x" => Cost::TERMINAL,
                (_, Some(text)) => Cost::TERMINAL + Cost::NO_NAME.times(text.len() as u32),
                (Terminal::Class(_), None) => Cost::ENDLESS,
                (Terminal::LineStart | Terminal::Boundary(_), None) => Cost::NO_NAME,
                (_, None) => Cost::TERMINAL,
            }
        } else if matches!(op, Op::Fail | Op::Leap { .. }) {
            Cost::ENDLESS
        } else if matches!(
            op,
            Op::End | Op::Until(_) | Op::And { .. } | Op::Behind { .. } | Op::Counted(..)
        ) {
            Cost::LOOK
        } else if matches!(op, Op::Call(_)) {
            Cost::CALL
        } else {
            Cost::default()
        }
    }
}
