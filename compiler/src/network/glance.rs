//! What each node is sure to do at each byte. It may say too little, never too much.

use pegma_vm::ByteSet;
use rustc_hash::FxHashMap;

use super::{Glance, Network, NodeId, Op};
use crate::first::First;
use crate::grammar::{Class, Grammar, Kind, Terminal};

/// The bytes of each [`Glance`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sets {
    fails: ByteSet,
    empty: ByteSet,
    one: ByteSet,
}

impl Sets {
    const UNKNOWN: Self = Self::failing(ByteSet::EMPTY);

    const fn failing(fails: ByteSet) -> Self {
        Self { fails, empty: ByteSet::EMPTY, one: ByteSet::EMPTY }
    }

    fn of_class(class: &Class) -> Self {
        let (may_take, one) = match class {
            Class::Chars(chars) => (First::of_class(chars).start(), chars.ascii()),
            Class::Bytes(bytes) => (*bytes, *bytes),
        };
        Self { one, ..Self::failing(!may_take) }
    }

    fn of_terminal(kind: &Kind) -> Self {
        let Kind::Terminal(Terminal::Literal(bytes)) = kind else {
            return kind.class().map_or(Self::UNKNOWN, Self::of_class);
        };
        let first = ByteSet::of(bytes[0]);
        Self { one: if bytes.len() == 1 { first } else { ByteSet::EMPTY }, ..Self::failing(!first) }
    }

    /// These, only at `bytes`.
    fn at(self, bytes: ByteSet) -> Self {
        Self { fails: self.fails & bytes, empty: self.empty & bytes, one: self.one & bytes }
    }

    fn union(self, other: Self) -> Self {
        Self {
            fails: self.fails | other.fails,
            empty: self.empty | other.empty,
            one: self.one | other.one,
        }
    }

    fn table(self) -> [Glance; 256] {
        let mut table = [Glance::Unknown; 256];
        for (bytes, glance) in
            [(self.fails, Glance::Fails), (self.empty, Glance::Empty), (self.one, Glance::One)]
        {
            bytes.bytes().for_each(|byte| table[usize::from(byte)] = glance);
        }
        table
    }
}

impl Network {
    pub(super) fn find_glances(&mut self, grammar: &Grammar) {
        let mut finder = Finder { network: self, grammar, known: vec![None; self.nodes.len()] };
        let all = Vec::from_iter(self.ids().map(|id| finder.sets(id)));
        let mut numbers = FxHashMap::default();
        for (node, sets) in self.nodes.iter_mut().zip(all) {
            node.glances = *numbers.entry(sets).or_insert_with(|| {
                self.glances.push(sets.table());
                self.glances.len() as u32 - 1
            });
        }
    }
}

struct Finder<'a> {
    network: &'a Network,
    grammar: &'a Grammar,
    known: Vec<Option<Sets>>,
}

impl Finder<'_> {
    fn sets(&mut self, id: NodeId) -> Sets {
        grow_stack!(self.sets(id));
        if let Some(sets) = self.known[id.index()] {
            return sets;
        }
        self.known[id.index()] = Some(Sets::UNKNOWN);
        let sets = self.find(id);
        *self.known[id.index()].insert(sets)
    }

    /// What `id` does at `bytes`. With none it is not entered, so no recursion is but that to the left.
    fn at(&mut self, id: NodeId, bytes: ByteSet) -> Sets {
        if (bytes & ByteSet::BYTES).is_empty() { Sets::UNKNOWN } else { self.sets(id).at(bytes) }
    }

    fn find(&mut self, id: NodeId) -> Sets {
        let matching_nothing = |empty| Sets { empty, ..Sets::UNKNOWN };
        match self.network[id].op {
            Op::Empty | Op::Times { max: 0, .. } => matching_nothing(ByteSet::BYTES),
            Op::Fail | Op::End => Sets::failing(ByteSet::BYTES),
            Op::Any(mode) => Sets::of_class(&Class::any(mode)),
            Op::Terminal => Sets::of_terminal(&self.grammar[self.network[id].origin].kind),
            Op::Then(first, rest) => {
                let first = self.sets(first);
                self.at(rest, first.empty).union(Sets::failing(first.fails))
            }
            Op::Or(first, rest) => {
                let first = self.sets(first);
                self.at(rest, first.fails).union(first.at(!first.fails))
            }
            Op::Spaced { skip, token } => {
                let skip = self.sets(skip);
                self.at(token, skip.empty)
            }
            Op::Star(body) | Op::Times { body, min: 0, .. } => {
                matching_nothing(self.sets(body).fails)
            }
            Op::Not(body) => {
                let body = self.sets(body);
                matching_nothing(body.fails).union(Sets::failing(body.empty | body.one))
            }
            Op::And { body, .. } | Op::Until(body) => {
                let body = self.sets(body);
                matching_nothing(body.empty | body.one).union(Sets::failing(body.fails))
            }
            Op::Labelled { body, .. } => Sets { fails: ByteSet::EMPTY, ..self.sets(body) },
            Op::Call(rule) if self.network[rule].cycle.is_none() => {
                self.sets(self.network[rule].body)
            }
            Op::Token(body) | Op::Scope(body) | Op::Space(body) | Op::Group(_, body) => {
                self.sets(body)
            }
            Op::Times { body, .. } | Op::Bind(.., body) | Op::Push(body) | Op::Host(_, body) => {
                Sets::failing(self.sets(body).fails)
            }
            // So a loop has the same glances with its leaps as without.
            Op::Leap { round, .. } => {
                let round = self.sets(round);
                Sets::failing(round.fails | round.one)
            }
            Op::Call(_) | Op::Counted(..) | Op::Behind { .. } => Sets::UNKNOWN,
        }
    }
}
