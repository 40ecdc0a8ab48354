//! Random inputs. Each is a guess that heeds what one character of look-ahead forbids, and is then
//! verified.

mod counts;

use std::ops::Range;

use fastrand::Rng;
use pegma_compiler::check::disjoint::alphabet::{Alphabet, Symbols};
use pegma_compiler::check::disjoint::automaton::shortest_lengths;
use pegma_compiler::check::disjoint::prover::Prover;
use pegma_compiler::grammar::{ExprId, Kind, NameId, Predicate, StackOp, Terminal};
use pegma_compiler::{Checked, grow_stack};
use pegma_vm::{CharSet, Numeral};
use rustc_hash::{FxHashMap, FxHashSet};

const GUESSES_PER_INPUT: usize = 500;
const WORK_PER_INPUT: usize = 400_000;
const WORK_PER_GUESS: usize = 20_000;
/// How many matching guesses are made in search of one that is new.
const TRIES_FOR_A_NEW_INPUT: usize = 8;
const MAX_DEPTH: u32 = 600;
/// How often an item is guessed again when the next cannot follow it.
const RETRIES: usize = 6;

/// Up to `count` inputs that `matches` accepts, distinct as far as that proves easy.
pub fn generate(
    checked: &Checked,
    count: usize,
    seed: u64,
    matches: &dyn Fn(&[u8]) -> bool,
) -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(seed);
    pegma_compiler::with_stack(move || {
        let Checked { grammar, analysis, .. } = checked;
        let alphabet = Alphabet::new(grammar);
        let prover = Prover::new(grammar, analysis, &alphabet);
        let (shortest, least_numbers) = (shortest_lengths(&prover), counts::least_numbers(grammar));
        let mut seen = FxHashSet::default();
        let mut inputs: Vec<Vec<u8>> = Vec::new();
        while inputs.len() < count {
            let mut spent = 0;
            let guesses = (0..GUESSES_PER_INPUT).map_while(|_| {
                (spent < WORK_PER_INPUT).then(|| {
                    let mut guess = Guess::new(&prover, &shortest, &least_numbers, &mut rng);
                    let is_complete = guess.expr(grammar[grammar.start].body, 0);
                    spent += guess.spent;
                    (is_complete && matches(&guess.text)).then_some(guess.text)
                })
            });
            let mut repeated = None;
            let fresh = guesses
                .flatten()
                .take(TRIES_FOR_A_NEW_INPUT)
                .inspect(|text| repeated = Some(text.clone()))
                .find(|text| seen.insert(text.clone()));
            match fresh.or(repeated) {
                Some(input) => inputs.push(input),
                None => return inputs.iter().cycle().take(count).cloned().collect(),
            }
        }
        inputs
    })
}

/// What a failed guess must undo.
#[derive(Clone, Default)]
struct State {
    /// What may come next.
    allowed: Symbols,
    /// These and the stack's items are parts of the text so far.
    bindings: Vec<Binding>,
    stack: Vec<Range<usize>>,
}

#[derive(Clone)]
struct Binding {
    name: NameId,
    text: Range<usize>,
    numeral: Numeral,
}

impl State {
    fn binding(&self, name: NameId) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.name == name)
    }
}

struct Guess<'a> {
    prover: &'a Prover<'a>,
    shortest: &'a [u32],
    least_numbers: &'a FxHashMap<NameId, u64>,
    rng: &'a mut Rng,
    /// Beyond this many bytes, it takes the shortest ways out.
    size: usize,
    spent: usize,
    budget: usize,
    text: Vec<u8>,
    state: State,
}

impl<'a> Guess<'a> {
    fn new(
        prover: &'a Prover<'a>,
        shortest: &'a [u32],
        least_numbers: &'a FxHashMap<NameId, u64>,
        rng: &'a mut Rng,
    ) -> Self {
        let (size, budget, text) = (4 << rng.u32(..7), WORK_PER_GUESS, Vec::new());
        let state = State { allowed: Symbols::ALL, ..State::default() };
        Self { prover, shortest, least_numbers, rng, size, spent: 0, budget, text, state }
    }

    fn spend(&mut self, work: usize) -> bool {
        self.spent += work;
        self.spent <= self.budget
    }

    fn snapshot(&self) -> (usize, State) {
        (self.text.len(), self.state.clone())
    }

    fn restore(&mut self, (len, state): &(usize, State)) {
        self.text.truncate(*len);
        self.state = state.clone();
    }

    fn attempt(&mut self, id: ExprId, depth: u32) -> bool {
        let before = self.snapshot();
        let succeeds = self.expr(id, depth);
        if !succeeds {
            self.restore(&before);
        }
        succeeds
    }

    fn rule_out(&mut self, id: ExprId) {
        self.state.allowed -= self.prover.first(id).cannot_fail;
    }

    /// Mostly printable ASCII.
    fn character(&mut self, symbols: Symbols) -> bool {
        let all = self.prover.alphabet.chars(symbols & self.state.allowed);
        let pools = [(0x20, 0x7E), (0, char::MAX.into()), (0, CharSet::INVALID)].into_iter();
        let Some(pool) = pools
            .skip(usize::from(self.rng.u32(..16) == 0))
            .map(|range| all.intersection(&CharSet::new([range])))
            .find(|pool| !pool.ranges().is_empty())
        else {
            return false;
        };
        let (first, last) = pool.ranges()[self.rng.usize(..pool.ranges().len())];
        self.prover.alphabet.encode(self.rng.u32(first..=last), &mut self.text);
        self.state.allowed = Symbols::ALL;
        true
    }

    fn append(&mut self, bytes: &[u8]) -> bool {
        self.state.allowed = Symbols::ALL;
        self.text.extend(bytes);
        true
    }

    /// Repeats a part of the text so far. Each byte costs, since a grammar can double the text.
    fn copy(&mut self, part: Option<Range<usize>>) -> bool {
        let Some(part) = part.filter(|part| self.spend(part.len())) else { return false };
        self.text.extend_from_within(part);
        self.append(b"")
    }

    fn sequence(&mut self, items: &[ExprId], depth: u32) -> bool {
        let mut previous = self.snapshot();
        for (index, &item) in items.iter().enumerate() {
            let mut before = self.snapshot();
            let mut retries = if index == 0 { 0..0 } else { 0..RETRIES };
            while !self.attempt(item, depth) {
                self.restore(&previous);
                if retries.next().is_none() || !self.expr(items[index - 1], depth) {
                    return false;
                }
                before = self.snapshot();
            }
            previous = before;
        }
        true
    }

    fn expr(&mut self, id: ExprId, depth: u32) -> bool {
        grow_stack!(self.expr(id, depth));
        if depth >= MAX_DEPTH
            || !self.spend(1 + (self.state.bindings.len() + self.state.stack.len()) / 8)
        {
            return false;
        }
        let Prover { grammar, alphabet, .. } = *self.prover;
        let (depth, start) = (depth + 1, self.text.len());
        let is_hurried = start > self.size || depth as usize > 40 + self.size;
        if let Some(sets) = alphabet.terminal(id) {
            return sets.iter().all(|&set| self.character(set));
        }
        match grammar[id].kind {
            Kind::Terminal(ref terminal) if !self.terminal(id, terminal) => return false,
            Kind::Terminal(_) | Kind::Predicate(Predicate::Behind(_), _) => {}
            Kind::Sequence(ref items) => return self.sequence(items, depth),
            Kind::Choice(ref alternatives) => {
                let mut order = alternatives.clone();
                self.rng.shuffle(&mut order);
                if is_hurried {
                    order.sort_by_key(|item| self.shortest[item.index()]);
                }
                return order.into_iter().take(RETRIES * 2).any(|item| self.attempt(item, depth));
            }
            Kind::Repeat { body, min, max } => {
                let extra = if is_hurried {
                    u32::from(self.rng.u32(..6) == 0)
                } else {
                    self.rng.u32(..4).saturating_sub(self.rng.u32(..2))
                };
                let wanted = min.saturating_add(extra).min(max.unwrap_or(u32::MAX));
                // `[0-9]{50000}` needs that many characters, so they do not count against the
                // budget.
                if alphabet.terminal(body).is_some() && min > 1 {
                    self.budget = (self.budget + min as usize).min(WORK_PER_INPUT);
                }
                let rounds = (0..wanted).take_while(|_| self.attempt(body, depth)).count() as u32;
                if Some(rounds) != max {
                    self.rule_out(body);
                }
                return rounds >= min;
            }
            Kind::Call(rule) => {
                let outer = self.state.bindings.len();
                let succeeds = self.expr(grammar[rule].body, depth);
                if !grammar[rule].keeps_names {
                    self.state.bindings.truncate(outer);
                }
                return succeeds;
            }
            Kind::Spaced { skip, token } => return self.token(grammar.skipped(skip), token, depth),
            Kind::Labelled { body, .. } | Kind::Host(_, body) | Kind::Kept(body) => {
                return self.expr(body, depth);
            }
            Kind::Counted(count, body) => return self.counted(count, body, depth),
            Kind::Capture(capture, body) => {
                let name =
                    grammar[capture].name.filter(|&name| self.prover.analysis.is_referenced(name));
                if !self.small_number(name, body) && !self.expr(body, depth) {
                    return false;
                }
                let (text, numeral) = (start..self.text.len(), grammar.numeral(body));
                self.state.bindings.extend(name.map(|name| Binding { name, text, numeral }));
            }
            Kind::Push(body) if !self.expr(body, depth) => return false,
            Kind::Push(_) => self.state.stack.push(start..self.text.len()),
            Kind::Predicate(Predicate::Not, body) => self.rule_out(body),
            Kind::Predicate(Predicate::And, body) => {
                self.state.allowed &= self.prover.first(body).start()
            }
            Kind::Upto(stop, _) => (0..self.rng.u32(..6))
                .for_each(|_| _ = self.character(!self.prover.first(stop).start())),
        }
        self.state.allowed.intersects(alphabet.all)
    }

    /// `token`, mostly after a space and now and then after whatever else is `skipped`.
    fn token(&mut self, skipped: ExprId, token: ExprId, depth: u32) -> bool {
        let before = self.snapshot();
        if !self.text.is_empty() {
            let starts = self.prover.alphabet.chars(self.prover.first(skipped).start());
            let is_plain = self.rng.u32(..12) > 0 && starts.contains(b' '.into());
            _ = if is_plain { self.append(b" ") } else { self.attempt(skipped, depth) };
        }
        let start = self.text.len();
        let succeeds = self.expr(token, depth);
        if self.text.len() == start {
            self.restore(&before);
        }
        succeeds
    }

    /// One that the alphabet has no sets for.
    fn terminal(&mut self, id: ExprId, terminal: &Terminal) -> bool {
        let Prover { grammar, analysis, .. } = *self.prover;
        let stack = &mut self.state.stack;
        let parts = match *terminal {
            Terminal::Literal(ref bytes) => return self.append(bytes),
            Terminal::Class(_) => return self.character(Symbols::BYTES),
            Terminal::LineStart | Terminal::Boundary(_) => return true,
            Terminal::Token(_) if !analysis.outcomes(id).consumes => return true,
            Terminal::Token(body) => {
                return grammar.items(&body).iter().all(|&item| self.expr(item, 0));
            }
            Terminal::BackReference(name) => {
                vec![self.state.binding(name).map(|binding| binding.text.clone())]
            }
            Terminal::Between(marks, ..) => {
                let [open, close] = marks.map(|name| self.state.binding(name));
                vec![open.zip(close).map(|(open, close)| open.text.start..close.text.end)]
            }
            Terminal::Stack(StackOp::Drop) => return stack.pop().is_some(),
            Terminal::Stack(StackOp::Clear) => {
                stack.clear();
                return true;
            }
            Terminal::Stack(StackOp::Peek) => vec![stack.last().cloned()],
            Terminal::Stack(StackOp::PeekAll) => stack.iter().rev().cloned().map(Some).collect(),
            Terminal::Stack(StackOp::Slice(..)) => stack.iter().cloned().map(Some).collect(),
        };
        parts.into_iter().all(|part| self.copy(part))
    }
}
