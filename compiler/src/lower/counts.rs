//! Loops whose count comes from the input.
//!
//! As written, a count is looked up by name, which is a call of Rust for native code, and puts a
//! context in the keys of remembered results. But mostly its capture comes earlier in the same
//! sequence, and nothing else reads that. Then the `counts` pass *holds* the number on the stack.

use pegma_vm::ByteSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::check::Analysis;
use crate::grammar::{Class, Count, ExprId, Grammar, Kind, NameId};
use crate::ir::{Id, Ir, Node, Wrapper};
use crate::{Item, Pass};

/// A capture and the loop that it gives the count of, by their places in a sequence.
pub(super) struct Pair {
    name: NameId,
    capture: usize,
    user: usize,
}

/// The name that `id` captures under.
fn captured(grammar: &Grammar, id: ExprId) -> Option<NameId> {
    if let Kind::Capture(capture, _) = grammar[id].kind { grammar[capture].name } else { None }
}

/// The name of the count of `id`, if that is a counted loop within any captures.
fn counted(grammar: &Grammar, mut id: ExprId) -> Option<NameId> {
    while let Kind::Capture(_, body) = grammar[id].kind {
        id = body;
    }
    if let Kind::Counted(count, _) = grammar[id].kind { Some(count.name) } else { None }
}

/// The pairs among `items`, in the order of their loops. They nest as a stack needs, and no item is
/// in two. May be too few, never too many.
fn pairs(grammar: &Grammar, items: &[ExprId]) -> Vec<Pair> {
    /// How far apart the two may be, which bounds the work.
    const MAX_ITEMS: usize = 64;
    let (mut pairs, mut open) = (Vec::new(), Vec::<(NameId, usize)>::new());
    for (at, &item) in items.iter().enumerate() {
        let Some(name) = counted(grammar, item) else {
            open.extend(captured(grammar, item).map(|name| (name, at)));
            continue;
        };
        let mut near = open.iter().rev().take_while(|open| at - open.1 <= MAX_ITEMS);
        let Some(&(_, capture)) = near.find(|open| open.0 == name) else { continue };
        open.truncate(open.partition_point(|open| open.1 < capture));
        let mut between = items[capture + 1..at].iter().flat_map(|&item| grammar.walk(item));
        if between.all(|id| captured(grammar, id) != Some(name)) {
            pairs.push(Pair { name, capture, user: at });
        }
    }
    pairs
}

/// The names that only the loops of pairs read, so that no text need be given them.
pub(super) fn held_names(grammar: &Grammar, analysis: &Analysis) -> FxHashSet<NameId> {
    let rules = grammar.rule_ids().filter(|rule| analysis.reachable[rule.index()]);
    let mut unpaired = FxHashMap::<NameId, i64>::default();
    for id in rules.flat_map(|rule| grammar.walk(grammar[rule].body)) {
        if let Some(name) = grammar[id].kind.name_read() {
            *unpaired.entry(name).or_default() += 1;
        } else if let (Kind::Sequence(items), None) = (&grammar[id].kind, grammar[id].skip) {
            pairs(grammar, items).iter().for_each(|it| *unpaired.entry(it.name).or_default() -= 1);
        }
    }
    unpaired.into_iter().filter_map(|(name, readers)| (readers == 0).then_some(name)).collect()
}

impl Lowering<'_> {
    /// The sequence of `items`, given each as it is `lowered`.
    pub(super) fn holding_counts(&mut self, items: &[ExprId], mut lowered: Vec<Id>) -> Id {
        let pairs = if self.held.is_empty() { Vec::new() } else { pairs(self.grammar, items) };
        for Pair { name, capture, user } in pairs {
            if let Kind::Capture(_, body) = self.grammar[items[capture]].kind
                && self.held.contains(&name)
            {
                let between = self.ir.sequence(&lowered[capture + 1..user]);
                let held = Node::Held(
                    [lowered[capture], between, lowered[user]],
                    self.grammar.numeral(body),
                );
                lowered[capture..user].fill(Ir::EMPTY);
                lowered[user] = self.ir.add(held);
            }
        }
        self.ir.sequence(&lowered)
    }

    /// The loop `id`, given its `round` as it is lowered.
    pub(super) fn counted(&mut self, id: ExprId, Count { name, offset }: Count, round: Id) -> Id {
        let rounds = self.ir.add(Node::Rounds(round));
        self.with_count(id, name, offset, rounds)
    }

    /// The same for a loop that is no part of a spaced rule.
    pub(super) fn plain_counted(&mut self, id: ExprId, count: Count, body: ExprId) -> Id {
        let round = [self.probe(|this| this.noting(body)), self.part(body)];
        let round = self.ir.sequence(&round);
        let is_byte = self.grammar[body].kind == Class::Bytes(ByteSet::BYTES).into();
        if !is_byte || !self.target.passes.has(Pass::Counts) {
            return self.counted(id, count, round);
        }
        let mut take = self.ir.add(Node::Take);
        if self.makes_notes() {
            // Too few bytes are left, so the round that fails is that at the end.
            let byte = self.ir.set(ByteSet::BYTES);
            let last = [self.ir.add(Node::Star(byte)), round];
            let ways = [take, self.ir.sequence(&last)];
            take = self.ir.choice(&ways);
        }
        self.with_count(id, count.name, count.offset, take)
    }

    fn with_count(&mut self, id: ExprId, name: NameId, offset: i32, user: Id) -> Id {
        let name = Some(name).filter(|name| !self.held.contains(name));
        let note = self.makes_notes().then_some(Item::Expr(id));
        self.ir.add(Node::Wrap(Wrapper::Count { name, offset, note }, user))
    }
}
