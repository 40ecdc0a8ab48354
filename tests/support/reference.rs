//! The reference evaluator: the meaning of a grammar, read straight from its definition.
//! It shares nothing with the compiler, and prefers being obviously right to being fast.

use std::collections::BTreeSet;
use std::ops::Range;

use super::syntax::{Expr, Grammar, Rule};

/// What a match has produced.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Results {
    /// As `Rule:start-end(children)`.
    pub nodes: Vec<String>,
    pub captures: Vec<(String, Range<usize>)>,
    pub labels: Vec<(String, usize)>,
}

impl Results {
    fn append(&mut self, mut later: Self) {
        self.nodes.append(&mut later.nodes);
        self.captures.append(&mut later.captures);
        self.labels.append(&mut later.labels);
    }
}

#[derive(Clone, Debug, Default)]
struct State {
    at: usize,
    bindings: Vec<(&'static str, Range<usize>)>,
    stack: Vec<Range<usize>>,
}

enum Failure {
    Plain,
    /// By a label with no rule, with every label up to it.
    Stop(Vec<(String, usize)>),
    TooLong,
}

type Outcome = Result<(State, Results), Failure>;

pub enum Verdict {
    Matched { end: usize, results: Results },
    Failed,
    Stopped(Vec<(String, usize)>),
}

pub struct Evaluation {
    pub verdict: Verdict,
    pub farthest: usize,
    pub expected: BTreeSet<String>,
}

/// `None` if it takes too long.
pub fn evaluate(grammar: &Grammar, input: &[u8], start: usize) -> Option<Evaluation> {
    evaluate_within(20_000, grammar, input, start)
}

/// `None` if it needs more than `fuel` expressions, which also bounds its depth.
pub fn evaluate_within(
    fuel: u32,
    grammar: &Grammar,
    input: &[u8],
    start: usize,
) -> Option<Evaluation> {
    let mut evaluator = Evaluator {
        grammar,
        input,
        fuel,
        horizon: usize::MAX,
        predicates: 0,
        described: 0,
        calls: Vec::new(),
        farthest: 0,
        expected: BTreeSet::new(),
    };
    let verdict = match evaluator.eval(&Expr::Call(0), &State { at: start, ..State::default() }) {
        Ok((state, results)) => Verdict::Matched { end: state.at, results },
        Err(Failure::Plain) => Verdict::Failed,
        Err(Failure::Stop(labels)) => Verdict::Stopped(labels),
        Err(Failure::TooLong) => return None,
    };
    Some(Evaluation { verdict, farthest: evaluator.farthest, expected: evaluator.expected })
}

/// The units of `input`: where each starts, and its character if it is one.
pub fn units(input: &[u8], is_bytes: bool) -> Vec<(usize, Option<char>)> {
    let (mut units, mut at) = (Vec::new(), 0);
    while let Some((c, len)) = unit(input, at, is_bytes) {
        units.push((at, c));
        at += len;
    }
    units
}

fn unit(input: &[u8], at: usize, is_bytes: bool) -> Option<(Option<char>, usize)> {
    let longest = if is_bytes { 1 } else { 4 };
    let chunk = input[at..input.len().min(at + longest)].utf8_chunks().next()?;
    let c = chunk.valid().chars().next();
    Some((c, c.map_or(1, char::len_utf8)))
}

struct Evaluator<'a> {
    grammar: &'a Grammar,
    input: &'a [u8],
    fuel: u32,
    /// How far a terminal may consume.
    horizon: usize,
    /// How many predicates, and how many rules with a description, are under way.
    predicates: u32,
    described: u32,
    calls: Vec<Call>,
    farthest: usize,
    expected: BTreeSet<String>,
}

/// A rule under way.
struct Call {
    rule: usize,
    at: usize,
    /// How many bindings its caller had made.
    inherited: usize,
    seed: Option<(State, Results)>,
    /// Whether the seed was asked for.
    is_recursive: bool,
}

impl Evaluator<'_> {
    fn fail(&mut self, at: usize, item: Option<String>) -> Outcome {
        if self.predicates == 0 && self.described == 0 && at >= self.farthest {
            if at > std::mem::replace(&mut self.farthest, at) {
                self.expected.clear();
            }
            self.expected.extend(item);
        }
        Err(Failure::Plain)
    }

    fn name(&self, expr: &Expr) -> String {
        match expr {
            Expr::Any if self.grammar.is_bytes => "any byte".into(),
            Expr::Any => "any character".into(),
            _ => self.grammar.spell(expr),
        }
    }

    fn unit(&self, at: usize) -> Option<(Option<char>, usize)> {
        unit(self.input, at, self.grammar.is_bytes)
    }

    fn text(&self, text: &[u8], at: usize) -> Option<usize> {
        self.input[at..].starts_with(text).then_some(at + text.len())
    }

    fn texts<'t>(
        &self,
        mut texts: impl Iterator<Item = &'t Range<usize>>,
        at: usize,
    ) -> Option<usize> {
        texts.try_fold(at, |at, text| self.text(&self.input[text.clone()], at))
    }

    /// Where an expression with no operands ends.
    fn terminal(&self, expr: &Expr, state: &State) -> Option<usize> {
        let State { at, bindings, stack } = state;
        let at = *at;
        let is_word = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || c == '_');
        match expr {
            Expr::Literal(text) => self.text(text.as_bytes(), at),
            Expr::Caseless(text) if self.grammar.is_bytes => self
                .input
                .get(at..at + text.len())
                .filter(|found| found.eq_ignore_ascii_case(text.as_bytes()))
                .map(|_| at + text.len()),
            Expr::Caseless(text) => text.chars().try_fold(at, |at, wanted| {
                self.unit(at)
                    .filter(|(c, _)| c.is_some_and(|c| c.to_lowercase().eq(wanted.to_lowercase())))
                    .map(|(_, len)| at + len)
            }),
            Expr::Class(class) => {
                self.unit(at).filter(|&(c, _)| class.1(c)).map(|(_, len)| at + len)
            }
            Expr::Any => self.unit(at).map(|(_, len)| at + len),
            Expr::LineStart => (at == 0 || self.input[at - 1] == b'\n').then_some(at),
            Expr::LineEnd => {
                matches!(self.input[at..], [] | [b'\n', ..] | [b'\r', b'\n', ..]).then_some(at)
            }
            Expr::Boundary => {
                let before =
                    units(&self.input[..at], self.grammar.is_bytes).pop().and_then(|(_, c)| c);
                (is_word(before) != is_word(self.unit(at).and_then(|(c, _)| c))).then_some(at)
            }
            Expr::Same(name) => self.text(
                &self.input[bindings.iter().rfind(|binding| binding.0 == *name)?.1.clone()],
                at,
            ),
            Expr::Pop | Expr::Peek => self.text(&self.input[stack.last()?.clone()], at),
            Expr::Drop => stack.last().map(|_| at),
            Expr::PeekAll => self.texts(stack.iter().rev(), at),
            Expr::Clear => Some(at),
            Expr::Slice(from, to) => {
                let depth = stack.len() as i32;
                let index = |bound: i32| if bound < 0 { depth + bound } else { bound };
                let (from, to) = (from.map_or(0, index), to.map_or(depth, index));
                [from, to].iter().all(|bound| (0..=depth).contains(bound)).then_some(())?;
                self.texts((from..to).map(|index| &stack[index as usize]), at)
            }
            _ => unreachable!("{expr:?} has operands"),
        }
    }

    /// Where `body` ends when tried inside a predicate.
    fn probe(&mut self, body: &Expr, state: &State) -> Result<Option<usize>, Failure> {
        self.probe_up_to(usize::MAX, body, state)
    }

    fn probe_up_to(
        &mut self,
        horizon: usize,
        body: &Expr,
        state: &State,
    ) -> Result<Option<usize>, Failure> {
        let outer = std::mem::replace(&mut self.horizon, horizon);
        self.predicates += 1;
        let outcome = self.attempt(body, state);
        self.predicates -= 1;
        self.horizon = outer;
        Ok(outcome?.map(|(state, _)| state.at))
    }

    fn attempt(&mut self, expr: &Expr, state: &State) -> Result<Option<(State, Results)>, Failure> {
        match self.eval(expr, state) {
            Err(Failure::Plain) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Goes on from `so_far` with `expr`.
    fn then(&mut self, so_far: &mut (State, Results), expr: &Expr) -> Result<(), Failure> {
        match self.eval(expr, &so_far.0) {
            Ok((state, results)) => {
                so_far.0 = state;
                so_far.1.append(results);
                Ok(())
            }
            Err(Failure::Stop(labels)) => {
                Err(Failure::Stop([so_far.1.labels.clone(), labels].concat()))
            }
            Err(other) => Err(other),
        }
    }

    fn eval(&mut self, expr: &Expr, state: &State) -> Outcome {
        self.fuel = self.fuel.checked_sub(1).ok_or(Failure::TooLong)?;
        let mut so_far = (state.clone(), Results::default());
        match expr {
            Expr::Sequence(items) => {
                items.iter().try_for_each(|item| self.then(&mut so_far, item))?
            }
            Expr::Choice(alternatives) => {
                let first = alternatives
                    .iter()
                    .find_map(|alternative| self.attempt(alternative, state).transpose());
                return first.unwrap_or(Err(Failure::Plain));
            }
            Expr::Repeat(body, min, max) => {
                for round in 0..max.unwrap_or(usize::MAX) {
                    match self.then(&mut so_far, body) {
                        Err(Failure::Plain) if round >= *min => break,
                        other => other?,
                    }
                }
            }
            Expr::And(body) | Expr::Not(body) => {
                if self.probe(body, state)?.is_some() != matches!(expr, Expr::And(_)) {
                    let wants_end = matches!((expr, &**body), (Expr::Not(_), Expr::Any));
                    return self.fail(state.at, wants_end.then(|| "end of input".into()));
                }
            }
            Expr::Behind(body) => {
                let starts = units(self.input, self.grammar.is_bytes)
                    .into_iter()
                    .map(|(at, _)| at)
                    .chain([self.input.len()]);
                for at in starts.filter(|&at| at <= state.at && state.at - at <= 255) {
                    if self.probe_up_to(state.at, body, &State { at, ..state.clone() })?
                        == Some(state.at)
                    {
                        return Ok(so_far);
                    }
                }
                return self.fail(state.at, None);
            }
            Expr::Upto(stop) => {
                while self.probe(stop, &so_far.0)?.is_none() {
                    match self.unit(so_far.0.at) {
                        Some((_, len)) => so_far.0.at += len,
                        None => return self.fail(so_far.0.at, Some(self.name(stop))),
                    }
                }
            }
            Expr::Call(rule) => return self.call(*rule, state),
            Expr::Capture(name, body) => {
                self.then(&mut so_far, body)?;
                if self.grammar.is_re {
                    so_far.0.bindings.truncate(state.bindings.len());
                }
                so_far.0.bindings.push((name, state.at..so_far.0.at));
                so_far.1.captures.insert(0, (name.to_string(), state.at..so_far.0.at));
            }
            Expr::Push(body) => {
                self.then(&mut so_far, body)?;
                so_far.0.stack.push(state.at..so_far.0.at);
            }
            Expr::Labelled(body, recovery) => match self.eval(body, state) {
                Err(Failure::Plain) if self.predicates == 0 => {
                    so_far.1.labels.push((self.grammar.label(*recovery).into(), state.at));
                    let rule = recovery.ok_or_else(|| Failure::Stop(so_far.1.labels.clone()))?;
                    self.then(&mut so_far, &Expr::Call(rule))?;
                }
                other => return other,
            },
            _ => match self.terminal(expr, state).filter(|&end| end <= self.horizon) {
                Some(end) => {
                    so_far.0.at = end;
                    so_far.0.stack.pop_if(|_| matches!(expr, Expr::Pop | Expr::Drop));
                    so_far.0.stack.retain(|_| !matches!(expr, Expr::Clear));
                }
                None => return self.fail(state.at, Some(self.name(expr))),
            },
        }
        Ok(so_far)
    }

    fn call(&mut self, rule: usize, state: &State) -> Outcome {
        let description = self.grammar.rules[rule].description.clone();
        self.described += u32::from(description.is_some());
        let outcome = self.grow(rule, state);
        self.described -= u32::from(description.is_some());
        match outcome? {
            Some(success) if self.grammar.is_re => Ok(success),
            Some((after, results)) => {
                Ok((State { bindings: state.bindings.clone(), ..after }, results))
            }
            None if description.is_some() => self.fail(state.at, description),
            None => Err(Failure::Plain),
        }
    }

    /// Treats every rule as left-recursive. One whose seed is never asked for is done in one round.
    fn grow(&mut self, rule: usize, state: &State) -> Result<Option<(State, Results)>, Failure> {
        if let Some(Call { inherited, seed, is_recursive, .. }) =
            self.calls.iter_mut().find(|call| (call.rule, call.at) == (rule, state.at))
        {
            *is_recursive = true;
            return Ok(seed.clone().map(|(after, results)| {
                let bindings = [&state.bindings[..], &after.bindings[*inherited..]].concat();
                (State { bindings, ..after }, results)
            }));
        }
        let Rule { name, body, .. } = &self.grammar.rules[rule];
        let index = self.calls.len();
        let (at, inherited) = (state.at, state.bindings.len());
        self.calls.push(Call { rule, at, inherited, seed: None, is_recursive: false });
        while let Some((after, mut results)) = self.attempt(body, state)? {
            let Call { seed, is_recursive, .. } = &mut self.calls[index];
            if seed.as_ref().is_some_and(|(best, _)| after.at <= best.at) {
                break;
            }
            if !name.starts_with('_') {
                let children = if results.nodes.is_empty() {
                    String::new()
                } else {
                    format!("({})", results.nodes.join(" "))
                };
                results.nodes = vec![format!("{name}:{}-{}{children}", state.at, after.at)];
            }
            // A seed used twice in a round doubles the results at no other cost.
            if results.nodes.iter().map(String::len).sum::<usize>()
                + results.captures.len()
                + results.labels.len()
                > 100_000
            {
                return Err(Failure::TooLong);
            }
            *seed = Some((after, results));
            if !*is_recursive {
                break;
            }
        }
        Ok(self.calls.pop().and_then(|call| call.seed))
    }
}
