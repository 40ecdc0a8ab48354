//! The EBNF automaton: a grammar in which a choice or a loop may take any of its ways. It accepts
//! all that the PEG does, and perhaps more. A state, or *thread*, is the stack of what is left to
//! read, and equal threads have equal ids.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::Symbols;
use super::prover::Prover;
use crate::grammar::{ExprId, Kind, Predicate, Terminal};

/// A deeper thread stands for any text.
const MAX_DEPTH: u32 = 200;
/// The most threads that may be met between two characters.
const MAX_CLOSURE: usize = 20_000;
/// The most work for one search, and for all of them.
const WORK_PER_SEARCH: usize = 300_000;
const WORK_IN_ALL: usize = 600_000_000;
/// What following one thread costs, beside comparing two sets.
const THREAD_COST: usize = 40;
/// The length of what matches no text. Sums saturate at it.
pub const NO_TEXT: u32 = u32::MAX;

pegma_vm::index_type! {
    /// A stack of tasks.
    Thread;
}

/// One entry of a thread.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Task {
    /// An expression, of which so many characters, items or rounds are read.
    Read(ExprId, u32),
    /// All that can follow an expression in the grammar.
    Tail(ExprId),
    /// The end of the input.
    EndOfInput,
    /// Any text, and then the thread may be done. It stands for what cannot be followed.
    Anything,
    /// Nothing is left.
    Done,
}

/// Where an expression is used: as this operand of another, or by a call.
#[derive(Clone, Copy)]
pub struct Use {
    /// The expression that uses it.
    pub parent: ExprId,
    /// Which of its operands it is.
    pub operand: usize,
}

/// One way to read a character.
#[derive(Clone, Copy)]
pub struct Move {
    /// What the character may be.
    pub symbols: Symbols,
    /// The thread after it.
    pub next: Thread,
    /// The terminal that reads it, unless any text is read.
    pub terminal: Option<ExprId>,
}

/// The transitions of a thread.
#[derive(Default)]
pub struct Moves {
    /// Those that read a character.
    pub moves: Vec<Move>,
    /// The next symbols with which the thread can be done.
    pub ends: Symbols,
}

impl Moves {
    /// The symbols that some move reads.
    pub fn first(&self) -> Symbols {
        self.moves.iter().fold(Symbols::EMPTY, |all, step| all | step.symbols)
    }
}

struct Link {
    task: Task,
    below: Thread,
    depth: u32,
    /// The fewest characters that finish it.
    len: u32,
}

/// What a search for a common prefix finds.
pub enum Clash {
    /// There is surely none.
    None,
    /// The sets of the text so far, what is left of the longer thread, and what may come next.
    Found(Vec<Symbols>, Thread, Symbols),
    /// The search ran out of work.
    Unknown,
}

/// It builds its threads as they are reached.
pub struct Automaton<'a> {
    /// It decides the predicates.
    pub prover: &'a Prover<'a>,
    heeds_predicates: bool,
    /// Whether it reads what a spaced rule skips. An EBNF reading is of the tokens alone.
    pub(super) reads_skips: bool,
    links: Vec<Link>,
    ids: FxHashMap<(Task, Thread), Thread>,
    moves: FxHashMap<Thread, Rc<Moves>>,
    /// By expression, outside predicates.
    pub uses: Vec<Vec<Use>>,
    /// By expression: the fewest characters that it reads, or [`NO_TEXT`].
    pub shortest: Vec<u32>,
    work: usize,
}

impl<'a> Automaton<'a> {
    /// The empty thread.
    pub const DONE: Thread = Thread(0);
    const ANYTHING: Thread = Thread(1);
    /// The thread that reads the end of the input.
    pub const END: Thread = Thread(2);

    /// Unless it `heeds_predicates`, every predicate holds.
    pub fn new(prover: &'a Prover<'a>, heeds_predicates: bool) -> Self {
        let grammar = prover.grammar;
        let mut uses = vec![Vec::new(); grammar.exprs.len()];
        let mut pending = vec![grammar[grammar.start].body];
        while let Some(parent) = pending.pop() {
            let kind = &grammar[parent].kind;
            if matches!(kind, Kind::Predicate(..) | Kind::Upto(..)) {
                continue;
            }
            let body = if let Kind::Call(rule) = *kind { Some(grammar[rule].body) } else { None };
            let inner = kind.operands().chain(body);
            let skips = usize::from(matches!(kind, Kind::Spaced { .. }));
            for (operand, id) in inner.enumerate().skip(skips) {
                let is_new = uses[id.index()].is_empty() && id != grammar[grammar.start].body;
                pending.extend(is_new.then_some(id));
                uses[id.index()].push(Use { parent, operand });
            }
        }
        let links = [Task::Done, Task::Anything, Task::EndOfInput]
            .map(|task| Link { task, below: Self::DONE, depth: 0, len: 0 })
            .into();
        Self {
            prover,
            heeds_predicates,
            reads_skips: false,
            links,
            ids: FxHashMap::default(),
            moves: FxHashMap::default(),
            uses,
            shortest: shortest_lengths(prover),
            work: WORK_IN_ALL,
        }
    }

    /// The fewest characters that finish `thread`.
    pub fn len(&self, thread: Thread) -> u32 {
        self.links[thread.index()].len
    }

    /// `task`, and then `below`.
    pub fn push(&mut self, task: Task, below: Thread) -> Thread {
        let Link { depth, len, .. } = self.links[below.index()];
        if depth >= MAX_DEPTH {
            return Self::ANYTHING;
        }
        *self.ids.entry((task, below)).or_insert_with(|| {
            let shortest = |id: &ExprId| self.shortest[id.index()];
            let mut own = 0;
            if let Task::Read(id, done) = task {
                let kind = &self.prover.grammar[id].kind;
                own = if let Kind::Sequence(items) = kind {
                    items[done as usize..].iter().map(shortest).fold(0, u32::saturating_add)
                } else if let Kind::Repeat { body, min, .. } = kind {
                    shortest(body).saturating_mul(min.saturating_sub(done))
                } else {
                    shortest(&id).saturating_sub(done)
                };
            }
            let (depth, len) = (depth + 1, len.saturating_add(own));
            self.links.push(Link { task, below, depth, len });
            Thread::new(self.links.len() - 1)
        })
    }

    /// `items`, and then `rest`.
    pub fn before(&mut self, items: &[ExprId], rest: Thread) -> Thread {
        items.iter().rfold(rest, |rest, &item| self.push(Task::Read(item, 0), rest))
    }

    /// What is left of `parent` once the operand is read, and then `rest`.
    pub fn after(&mut self, Use { parent, operand }: Use, rest: Thread) -> Thread {
        let kind = &self.prover.grammar[parent].kind;
        if let Kind::Counted(..) = kind {
            return Self::ANYTHING;
        }
        let goes_on = matches!(kind, Kind::Sequence(_) | Kind::Repeat { .. });
        if goes_on { self.push(Task::Read(parent, operand as u32 + 1), rest) } else { rest }
    }

    /// What is left of `id`, which has `len` parts, after the part `index`, and then `below`.
    fn rest(&mut self, id: ExprId, index: u32, len: usize, below: Thread) -> Thread {
        if index as usize + 1 < len { self.push(Task::Read(id, index + 1), below) } else { below }
    }

    /// The ways on from `thread`. May be too many, never too few.
    pub fn moves(&mut self, thread: Thread) -> Rc<Moves> {
        if !self.moves.contains_key(&thread) {
            let (prover, heeds_predicates) = (self.prover, self.heeds_predicates);
            let moves = self.close(&[thread], None, |predicate, body| match predicate {
                Predicate::Not if heeds_predicates => !prover.first(body).cannot_fail,
                Predicate::And if heeds_predicates => prover.first(body).start(),
                Predicate::Not | Predicate::And | Predicate::Behind(_) => Symbols::ALL,
            });
            self.moves.insert(thread, moves.into());
        }
        self.moves[&thread].clone()
    }

    /// Follows `threads` up to their next characters. `allow` says which may follow a predicate.
    /// Given the length of the text that is left, it finds only ways that really exist.
    pub fn close(
        &mut self,
        threads: &[Thread],
        left: Option<u32>,
        allow: impl Fn(Predicate, ExprId) -> Symbols,
    ) -> Moves {
        let Prover { grammar, analysis, alphabet, .. } = *self.prover;
        let mut found = Moves::default();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = threads.iter().map(|&thread| (thread, alphabet.all)).collect();
        while let Some((mut thread, allowed)) = pending.pop() {
            self.work = self.work.saturating_sub(THREAD_COST);
            if seen.len() > MAX_CLOSURE || self.work == 0 {
                thread = Self::ANYTHING;
            }
            let is_too_long = left.is_some_and(|left| self.len(thread) > left);
            if allowed.is_empty() || is_too_long || !seen.insert((thread, allowed)) {
                continue;
            }
            let Link { task, below, .. } = self.links[thread.index()];
            let mut step = |symbols: Symbols, next, terminal| {
                let symbols = symbols & allowed;
                found.moves.extend((!symbols.is_empty()).then_some(Move {
                    symbols,
                    next,
                    terminal,
                }))
            };
            let mut go = |thread| pending.push((thread, allowed));
            match task {
                Task::Done => found.ends |= allowed,
                Task::EndOfInput => step(Symbols::END, Self::DONE, None),
                Task::Anything if left.is_some() => {}
                Task::Anything => {
                    step(Symbols::ALL, thread, None);
                    found.ends |= allowed;
                }
                Task::Tail(id) => {
                    if id == grammar[grammar.start].body {
                        go(Self::END);
                    }
                    for used in self.uses[id.index()].clone() {
                        let outer = self.push(Task::Tail(used.parent), Self::DONE);
                        go(self.after(used, outer));
                        // Which round of a counted loop this was is not known.
                        if matches!(grammar[used.parent].kind, Kind::Repeat { .. }) {
                            go(outer);
                        }
                    }
                }
                Task::Read(id, done) => match (alphabet.terminal(id), &grammar[id].kind) {
                    (Some([]), _) => go(below),
                    (Some(sets), _) => {
                        step(sets[done as usize], self.rest(id, done, sets.len(), below), Some(id))
                    }
                    (_, Kind::Sequence(items)) => {
                        let rest = self.rest(id, done, items.len(), below);
                        go(self.before(items.get(done as usize).copied().as_slice(), rest));
                    }
                    (_, Kind::Choice(alternatives)) => {
                        alternatives.iter().rev().for_each(|&item| go(self.before(&[item], below)))
                    }
                    (_, &Kind::Repeat { body, min, max }) => {
                        if max.is_none_or(|max| done < max) {
                            let rounds = (done + 1).min(max.unwrap_or(min));
                            let again = self.push(Task::Read(id, rounds), below);
                            go(self.before(&[body], again));
                        }
                        if done >= min {
                            go(below);
                        }
                    }
                    (_, &Kind::Call(rule)) => {
                        // Left recursion would deepen the thread without end.
                        let is_endless = analysis.cycle(rule).is_some() && left.is_none();
                        let rest = if is_endless { Self::ANYTHING } else { below };
                        go(self.before(&[grammar[rule].body], rest));
                    }
                    (_, &(Kind::Capture(_, body) | Kind::Push(body) | Kind::Kept(body))) => {
                        go(self.before(&[body], below))
                    }
                    (_, &Kind::Predicate(predicate, body)) => {
                        pending.push((below, allowed & allow(predicate, body)))
                    }
                    (_, &Kind::Spaced { skip, token }) => {
                        go(self.before(&[token], below));
                        if self.reads_skips {
                            go(self.before(&[skip, token], below));
                        }
                    }
                    (_, &Kind::Terminal(Terminal::Token(body))) if self.prover.is_keyword(id) => {
                        go(self.before(&[body], below))
                    }
                    // An anchor may hold, but is not sure to.
                    (_, Kind::Terminal(_)) if !analysis.outcomes(id).consumes => {
                        pending.extend(left.is_none().then_some((below, allowed)))
                    }
                    (_, Kind::Terminal(_) | Kind::Upto(..) | Kind::Labelled { .. }) => {
                        go(Self::ANYTHING)
                    }
                    (_, Kind::Counted(..) | Kind::Host(..)) => go(Self::ANYTHING),
                },
            }
        }
        found
    }

    /// Looks for a text that finishes `short` and begins `long`, with its first symbol in
    /// `allowed`.
    pub fn clash(&mut self, short: Thread, long: Thread, allowed: Symbols) -> Clash {
        let floor = self.work.saturating_sub(WORK_PER_SEARCH);
        let mut trail = vec![(0, allowed)];
        let mut seen = FxHashSet::default();
        let mut pending = VecDeque::from([(short, long, 0)]);
        while let Some((short, long, index)) = pending.pop_front() {
            let (a, b) = (self.moves(short), self.moves(long));
            let allowed = if index == 0 { allowed } else { Symbols::ALL };
            if (a.ends & allowed).intersects(b.first() | b.ends) {
                return Clash::Found(retrace(&trail, index), long, a.ends & allowed);
            }
            self.work = self.work.saturating_sub(THREAD_COST + a.moves.len() * b.moves.len());
            if self.work <= floor {
                return Clash::Unknown;
            }
            for (x, y) in a.moves.iter().flat_map(|x| b.moves.iter().map(move |y| (x, y))) {
                let common = (x.symbols & y.symbols & allowed) - Symbols::END;
                if !common.is_empty() && seen.insert((x.next, y.next)) {
                    pending.push_back((x.next, y.next, trail.len()));
                    trail.push((index, common));
                }
            }
        }
        Clash::None
    }

    /// Whether no text of either begins a text of the other.
    pub fn are_prefix_free(&mut self, a: ExprId, b: ExprId) -> bool {
        [(a, b), (b, a)].into_iter().all(|(short, long)| {
            let (short, long) =
                (self.before(&[short], Self::DONE), self.before(&[long], Self::DONE));
            matches!(self.clash(short, long, Symbols::ALL), Clash::None)
        })
    }
}

/// The sets on the way to `index`. Each entry of `trail` but the first names the one before it.
pub fn retrace(trail: &[(usize, Symbols)], index: usize) -> Vec<Symbols> {
    let steps = std::iter::successors(Some(index), |&index| Some(trail[index].0))
        .take_while(|&index| index > 0);
    let mut sets: Vec<_> = steps.map(|index| trail[index].1).collect();
    sets.reverse();
    sets
}

/// By expression: the fewest characters that it reads, ignoring predicates.
pub fn shortest_lengths(prover: &Prover<'_>) -> Vec<u32> {
    const MAX_ROUNDS: usize = 32;
    let grammar = prover.grammar;
    let order = crate::graph::Graph::of_calls(grammar).search_all().postorder;
    let inner_first: Vec<Vec<_>> =
        order.into_iter().map(|rule| grammar.walk(grammar.rules[rule].body).collect()).collect();
    let mut lengths = vec![NO_TEXT; grammar.exprs.len()];
    for _ in 0..MAX_ROUNDS {
        let mut has_changed = false;
        for &id in inner_first.iter().flat_map(|exprs| exprs.iter().rev()) {
            let of = |id: &ExprId| lengths[id.index()];
            let len = match (prover.alphabet.terminal(id), &grammar[id].kind) {
                (Some(sets), _) if sets.iter().any(|set| set.is_empty()) => NO_TEXT,
                (Some(sets), _) => sets.len() as u32,
                (_, Kind::Sequence(items)) => items.iter().map(of).fold(0, u32::saturating_add),
                (_, Kind::Choice(items)) => items.iter().map(of).min().unwrap_or(NO_TEXT),
                (_, Kind::Repeat { body, min, .. }) => of(body).saturating_mul(*min),
                (_, Kind::Call(rule)) => of(&grammar[*rule].body),
                (_, Kind::Capture(_, body) | Kind::Push(body) | Kind::Labelled { body, .. }) => {
                    of(body)
                }
                (_, Kind::Spaced { token: body, .. } | Kind::Host(_, body) | Kind::Kept(body)) => {
                    of(body)
                }
                (_, Kind::Terminal(Terminal::Token(body))) if prover.is_keyword(id) => of(body),
                (
                    _,
                    Kind::Terminal(_) | Kind::Predicate(..) | Kind::Upto(..) | Kind::Counted(..),
                ) => 0,
            };
            has_changed |= std::mem::replace(&mut lengths[id.index()], len) != len;
        }
        if !has_changed {
            break;
        }
    }
    lengths
}
