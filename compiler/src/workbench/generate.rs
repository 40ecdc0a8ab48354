//! Random inputs. Each is a guess that heeds what one character of look-ahead forbids, and is then
//! verified.

use fastrand::Rng;
use pegma_vm::CharSet;
use rustc_hash::FxHashSet;

use super::alphabet::{Alphabet, Symbols};
use super::prover::Prover;
use super::reading::shortest_lengths;
use crate::Checked;
use crate::grammar::{ExprId, Kind, NameId, Texts};

const GUESSES_PER_INPUT: usize = 500;
const WORK_PER_GUESS: u32 = 20_000;
const MAX_DEPTH: u32 = 600;
/// How often an item is guessed again when the next cannot follow it.
const RETRIES: usize = 6;

/// Up to `count` inputs that `matches` accepts, distinct as far as that proves easy.
pub fn generate(
    checked: &Checked,
    count: usize,
    seed: u64,
    matches: &(dyn Fn(&[u8]) -> bool + Sync),
) -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(seed);
    crate::deep::with_stack(true, move || {
        let Checked { grammar, analysis } = checked;
        let alphabet = Alphabet::new(grammar);
        let prover = Prover::new(grammar, analysis, &alphabet);
        let shortest = shortest_lengths(&prover);
        let mut seen = FxHashSet::default();
        let mut inputs: Vec<Vec<u8>> = Vec::new();
        while inputs.len() < count {
            let guesses = (0..GUESSES_PER_INPUT).filter_map(|_| {
                let size = 4 << rng.u32(..7);
                let state = State { allowed: Symbols::ALL, ..State::default() };
                let mut guess = Guess {
                    prover: &prover,
                    shortest: &shortest,
                    rng: &mut rng,
                    size,
                    work: WORK_PER_GUESS,
                    text: Vec::new(),
                    state,
                };
                (guess.expr(grammar[grammar.start].body, 0) && matches(&guess.text))
                    .then_some(guess.text)
            });
            let mut repeated = None;
            let fresh = guesses
                .take(8)
                .inspect(|text| repeated = Some(text.clone()))
                .find(|text| seen.insert(text.clone()));
            match fresh.or(repeated).or_else(|| inputs.last().cloned()) {
                Some(input) => inputs.push(input),
                None => break,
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
    bindings: Vec<(NameId, Vec<u8>)>,
    stack: Vec<Vec<u8>>,
}

struct Guess<'a> {
    prover: &'a Prover<'a>,
    shortest: &'a [u32],
    rng: &'a mut Rng,
    /// Beyond this many bytes, it takes the shortest ways out.
    size: usize,
    work: u32,
    text: Vec<u8>,
    state: State,
}

impl Guess<'_> {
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
        self.state.allowed -= self.prover.glance(id).succeeds;
    }

    /// Mostly printable ASCII.
    fn character(&mut self, symbols: Symbols) -> bool {
        let all = self.prover.alphabet.chars(symbols & self.state.allowed);
        let pools = [(0x20, 0x7E), (0, char::MAX.into()), (0, CharSet::INVALID)]
            .map(|range| all.intersection(&CharSet::new([range])));
        let Some(pool) = pools
            .iter()
            .skip(usize::from(self.rng.u32(..16) == 0))
            .find(|pool| !pool.ranges().is_empty())
        else {
            return false;
        };
        let (first, last) = pool.ranges()[self.rng.usize(..pool.ranges().len())];
        self.prover.alphabet.encode(self.rng.u32(first..=last), &mut self.text);
        self.state.allowed = Symbols::ALL;
        true
    }

    fn append(&mut self, text: Option<Vec<u8>>) -> bool {
        self.state.allowed = Symbols::ALL;
        text.map(|text| self.text.extend(text)).is_some()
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
        let Some(work) = self.work.checked_sub(1).filter(|_| depth < MAX_DEPTH) else {
            return false;
        };
        self.work = work;
        let Prover { grammar, alphabet, .. } = *self.prover;
        let (depth, start) = (depth + 1, self.text.len());
        let is_hurried = start > self.size || depth as usize > 40 + self.size;
        if let Some(sets) = alphabet.terminal(id) {
            return sets.iter().all(|&set| self.character(set));
        }
        match grammar[id].kind {
            Kind::Literal(ref bytes) => return self.append(Some(bytes.clone())),
            Kind::Class(_) | Kind::Caseless(_) => return self.character(Symbols::BYTES),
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
                self.work += min.min(WORK_PER_GUESS) * u32::from(alphabet.terminal(body).is_some());
                let rounds = (0..wanted).take_while(|_| self.attempt(body, depth)).count() as u32;
                if Some(rounds) != max {
                    self.rule_out(body);
                }
                return rounds >= min;
            }
            Kind::Call(rule) => {
                let outer = self.state.bindings.len();
                let succeeds = self.expr(grammar[rule].body, depth);
                if grammar.dialect != crate::grammar::Dialect::Re {
                    self.state.bindings.truncate(outer);
                }
                return succeeds;
            }
            Kind::Labelled { body, .. } => return self.expr(body, depth),
            Kind::Capture(_, body) | Kind::Push(body) if !self.expr(body, depth) => return false,
            Kind::Capture(capture, _) => {
                let name =
                    grammar[capture].name.filter(|&name| self.prover.analysis.is_referenced(name));
                self.state.bindings.extend(name.map(|name| (name, self.text[start..].into())));
            }
            Kind::Push(_) => self.state.stack.push(self.text[start..].into()),
            Kind::Same(name) => {
                return self.append(
                    self.state
                        .bindings
                        .iter()
                        .rfind(|binding| binding.0 == name)
                        .map(|binding| binding.1.clone()),
                );
            }
            Kind::Peek => return self.append(self.state.stack.last().cloned()),
            Kind::Pop => {
                let top = self.state.stack.pop();
                return self.append(top);
            }
            Kind::Drop => return self.state.stack.pop().is_some(),
            Kind::Texts(Texts::Clear) => self.state.stack.clear(),
            Kind::Texts(Texts::All) => {
                return self
                    .append(Some(self.state.stack.iter().rev().flatten().copied().collect()));
            }
            Kind::Texts(Texts::Slice(..)) => return self.append(Some(self.state.stack.concat())),
            Kind::Not(body) => self.rule_out(body),
            Kind::And(body) => self.state.allowed -= self.prover.glance(body).fails,
            Kind::Upto(stop, _) => (0..self.rng.u32(..6))
                .for_each(|_| _ = self.character(self.prover.glance(stop).fails)),
            Kind::LineStart | Kind::LineEnd | Kind::Boundary(_) | Kind::Behind(..) => {}
        }
        self.state.allowed.intersects(alphabet.all)
    }
}
