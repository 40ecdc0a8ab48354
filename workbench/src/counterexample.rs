//! The search for an input that the EBNF reading accepts and the PEG rejects.
//!
//! A candidate is a shortest text that leads to a fork, a text on which its two sides clash, and a
//! shortest ending. It counts only once both readings have been run on it, so the search may find
//! nothing where there is one, and never finds a false one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pegma_compiler::check::disjoint::alphabet::Symbols;
use pegma_compiler::check::disjoint::automaton::{Automaton, Clash, Thread, Use, retrace};
use pegma_compiler::check::disjoint::prover::{Prover, Run};
use pegma_compiler::grammar::{ExprId, Kind, Predicate};
use rustc_hash::FxHashSet;

use super::fork::Fork;

/// For one fork: how many ways to reach it are tried, and how many partial ones are looked at.
const MAX_CONTEXTS: usize = 12;
const MAX_PARTIAL_CONTEXTS: usize = 2_000;
/// For one shortest text.
const MAX_THREADS: usize = 500;

pub(super) struct Search<'a> {
    automaton: Automaton<'a>,
    is_rejected: &'a dyn Fn(&[u8]) -> bool,
    /// By expression: the fewest characters around it in a whole input, then the fewest uses.
    distances: Vec<(u32, u32)>,
}

impl<'a> Search<'a> {
    pub(super) fn new(prover: &'a Prover<'a>, is_rejected: &'a dyn Fn(&[u8]) -> bool) -> Self {
        let grammar = prover.grammar;
        let distances = vec![(u32::MAX, 0); grammar.exprs.len()];
        let mut search = Self { automaton: Automaton::new(prover, true), is_rejected, distances };
        let mut inner = vec![Vec::new(); grammar.exprs.len()];
        for (index, uses) in search.automaton.uses.iter().enumerate() {
            uses.iter().for_each(|used| inner[used.parent.index()].push(ExprId::new(index)));
        }
        let mut pending = BinaryHeap::from([Reverse(((0, 0), grammar[grammar.start].body))]);
        while let Some(Reverse((distance, parent))) = pending.pop() {
            if distance < search.distances[parent.index()] {
                search.distances[parent.index()] = distance;
                for &id in &inner[parent.index()] {
                    let len = distance.0.saturating_add(search.surroundings(id, parent));
                    pending.push(Reverse(((len, distance.1 + 1), id)));
                }
            }
        }
        search
    }

    /// The fewest characters of `parent` that lie outside its operand `id`.
    fn surroundings(&self, id: ExprId, parent: ExprId) -> u32 {
        let shortest = &self.automaton.shortest;
        match self.automaton.prover.grammar[parent].kind {
            Kind::Sequence(_) | Kind::Repeat { .. } => {
                shortest[parent.index()].saturating_sub(shortest[id.index()])
            }
            _ => 0,
        }
    }

    /// Chains of uses from `site` out to the start rule, those with the least text first.
    fn contexts(&self, site: ExprId) -> Vec<Vec<Use>> {
        let grammar = self.automaton.prover.grammar;
        let (mut found, mut chains) = (Vec::new(), vec![Vec::new()]);
        let mut pending = BinaryHeap::from([Reverse(((0, 0), 0u32, site, 0))]);
        while let Some(Reverse((_, len, id, chain))) =
            pending.pop().filter(|_| found.len() < MAX_CONTEXTS)
        {
            found.extend((id == grammar[grammar.start].body).then(|| chains[chain].clone()));
            let room = MAX_PARTIAL_CONTEXTS.saturating_sub(chains.len());
            for &used in self.automaton.uses[id.index()].iter().take(room) {
                let len = len.saturating_add(self.surroundings(id, used.parent));
                let (around, uses) = self.distances[used.parent.index()];
                let distance = (len.saturating_add(around), uses);
                pending.push(Reverse((distance, len, used.parent, chains.len())));
                chains.push([&chains[chain][..], &[used]].concat());
            }
        }
        found
    }

    pub(super) fn run(&mut self, fork: Fork) -> Option<Vec<u8>> {
        self.contexts(fork.site).iter().find_map(|context| self.try_context(fork, context))
    }

    fn try_context(&mut self, fork: Fork, context: &[Use]) -> Option<Vec<u8>> {
        let Prover { grammar, alphabet, .. } = *self.automaton.prover;
        let mut earlier = Vec::<ExprId>::new();
        let mut rest = Automaton::END;
        for &used in context.iter().rev() {
            if let Kind::Sequence(items) = &grammar[used.parent].kind {
                earlier.extend(&items[..used.operand]);
            }
            rest = self.automaton.after(used, rest);
        }
        if let Kind::Repeat { body, min, .. } = grammar[fork.site].kind {
            earlier.extend(vec![body; min as usize]);
        }
        let lead = self.automaton.before(&earlier, Automaton::DONE);
        let short = self.automaton.before(&[fork.first], Automaton::DONE);
        let long = self.automaton.before(fork.second.as_slice(), rest);
        let opening = self.automaton.moves(long).first();
        let (before, allowed) = self.shortest_text(lead, Symbols::ALL, opening)?;
        let Clash::Found(middle, left, allowed) = self.automaton.clash(short, long, allowed) else {
            return None;
        };
        let (after, _) = self.shortest_text(left, allowed, Symbols::ALL)?;

        let sets = [before, middle, after].concat();
        let text = alphabet.text(&sets);
        let symbols = sets.iter().map_while(|&set| alphabet.example(set)).map(|(_, symbol)| symbol);
        let input: Vec<_> = symbols.chain([Symbols::END]).collect();
        (alphabet.is_exact && (self.is_rejected)(&text) && self.accepts(&input)).then_some(text)
    }

    /// A shortest text that finishes `thread`, begins in `first`, and lets one of `next` follow.
    /// Also returns what may follow it.
    fn shortest_text(
        &mut self,
        thread: Thread,
        first: Symbols,
        next: Symbols,
    ) -> Option<(Vec<Symbols>, Symbols)> {
        let mut trail = vec![(0, first)];
        let mut seen = FxHashSet::default();
        let mut pending = BinaryHeap::from([(Reverse(0), 0u32, Reverse(0), thread)]);
        for _ in 0..MAX_THREADS {
            let (_, len, Reverse(index), thread) = pending.pop()?;
            let allowed = if index == 0 { first } else { Symbols::ALL };
            let moves = self.automaton.moves(thread);
            if (moves.ends & allowed).intersects(next) {
                return Some((retrace(&trail, index), moves.ends & allowed));
            }
            let fitting = moves.moves.iter().filter(|step| step.symbols.intersects(allowed));
            for step in fitting.filter(|step| seen.insert(step.next)) {
                let len = len + u32::from(step.symbols != Symbols::END);
                let total = self.automaton.len(step.next).saturating_add(len);
                pending.push((Reverse(total), len, Reverse(trail.len()), step.next));
                trail.push((index, step.symbols & allowed));
            }
        }
        None
    }

    /// Whether the EBNF reading surely accepts `input`, with predicates as look-aheads.
    fn accepts(&mut self, input: &[Symbols]) -> bool {
        let prover = self.automaton.prover;
        let mut threads = vec![
            self.automaton.before(&[prover.grammar[prover.grammar.start].body], Automaton::END),
        ];
        for (at, &symbol) in input.iter().enumerate() {
            let holds = |predicate, body| match predicate {
                Predicate::And => prover.evaluate(body, input, at).succeeds(),
                Predicate::Not => prover.evaluate(body, input, at) == Run::Fails,
                Predicate::Behind(_) => false,
            };
            let left = (input.len() - 1 - at) as u32;
            let found = self.automaton.close(&threads, Some(left), |predicate, body| {
                if holds(predicate, body) { Symbols::ALL } else { Symbols::EMPTY }
            });
            let taken = found.moves.iter().filter(|step| step.symbols.intersects(symbol));
            threads = taken.map(|step| step.next).collect();
        }
        !threads.is_empty()
    }
}
