//! The reference evaluator: the meaning of a grammar, read straight from its definition.
//! It shares nothing with the compiler, and prefers being obviously right to being fast.

mod counts;
mod errors;
mod rules;
mod spacing;
mod terminals;

use std::cell::Cell;
use std::fmt;
use std::ops::Range;

use super::syntax::{Expr, Grammar, Selection, is_even};
pub use errors::{Farthest, Label, Notes};
pub use terminals::units;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub name: String,
    pub span: Range<usize>,
    pub children: Vec<Node>,
}

/// `nodes` without those that `selection` does not show, whose children move up.
fn filtered(nodes: Vec<Node>, selection: &Selection) -> Vec<Node> {
    let filter = |node: Node| match filtered(node.children, selection) {
        children if selection.shows(&node.name) => vec![Node { children, ..node }],
        children => children,
    };
    nodes.into_iter().flat_map(filter).collect()
}

/// Nodes, each as `Rule:start-end(children)`.
pub struct Outline<'a>(pub &'a [Node]);

impl fmt::Display for Outline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Node { name, span, children }) in self.0.iter().enumerate() {
            write!(f, "{}{name}:{}-{}", if index > 0 { " " } else { "" }, span.start, span.end)?;
            if !children.is_empty() {
                write!(f, "({})", Outline(children))?;
            }
        }
        Ok(())
    }
}

/// What a match has produced.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Results {
    /// Where its first token starts, if it is spaced and has one.
    pub first_token: Option<usize>,
    pub nodes: Vec<Node>,
    pub captures: Vec<(String, Range<usize>)>,
    pub labels: Vec<Label>,
    /// The outermost calls of rules whose names do not begin with `_`.
    pub calls: Vec<(String, Range<usize>)>,
    /// There is one on each side of a token, if only an empty one.
    pub skips: Vec<Skip>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Skip {
    pub span: Range<usize>,
    pub trivia: Vec<(String, Range<usize>)>,
}

impl Results {
    fn append(&mut self, mut later: Self) {
        self.first_token = self.first_token.or(later.first_token);
        self.nodes.append(&mut later.nodes);
        self.captures.append(&mut later.captures);
        self.labels.append(&mut later.labels);
        self.calls.append(&mut later.calls);
        self.skips.append(&mut later.skips);
    }
}

#[derive(Clone, Debug, Default)]
struct State {
    at: usize,
    /// Each with whether it is a binary number.
    bindings: Vec<(&'static str, Range<usize>, bool)>,
    stack: Vec<Range<usize>>,
}

enum Failure {
    Plain,
    /// By a label with no rule, with every label up to it.
    Stop(Vec<Label>),
    TooLong,
}

type Outcome = Result<(State, Results), Failure>;

/// `None` for a failure that can be backtracked from.
fn optional<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match outcome {
        Err(Failure::Plain) => Ok(None),
        other => other.map(Some),
    }
}

/// Adds what came `next` to what has matched `so_far`.
fn extend(so_far: &mut (State, Results), next: Outcome) -> Result<(), Failure> {
    match next {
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

pub enum Verdict {
    Matched { end: usize, results: Results },
    Failed,
    Stopped(Vec<Label>),
}

pub struct Evaluation {
    pub verdict: Verdict,
    /// Where any skip at its start ends.
    pub first_token: usize,
    /// Whether more input could have changed what some terminal did.
    pub sees_the_end: bool,
    /// The skip that may follow a match.
    pub last_skip: Skip,
    pub farthest: Farthest,
    /// Whether a label or a `!e` read a seed from outside it. The details of errors are then open.
    pub depends_on_seeds: bool,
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
        text: grammar.text(),
        horizon: usize::MAX,
        is_spaced: false,
        written_in: String::new(),
        predicates: 0,
        is_muted: false,
        trail: Vec::new(),
        reruns: 0,
        depends_on_seeds: false,
        sees_the_end: Cell::new(false),
        calls: Vec::new(),
        farthest: Farthest::default(),
    };
    let verdict = match evaluator.eval(&Expr::Call(0), &State { at: start, ..State::default() }) {
        Ok((state, results)) => {
            let nodes = filtered(results.nodes, &grammar.selection);
            Verdict::Matched { end: state.at, results: Results { nodes, ..results } }
        }
        Err(Failure::Plain) => Verdict::Failed,
        Err(Failure::Stop(labels)) => Verdict::Stopped(labels),
        Err(Failure::TooLong) => return None,
    };
    let sees_the_end = evaluator.sees_the_end.get();
    let last_skip = match verdict {
        Verdict::Matched { end, .. } if grammar.rules[0].is_spaced => {
            evaluator.skipped(&State { at: end, ..State::default() }).ok()?
        }
        Verdict::Matched { end, .. } => Skip { span: end..end, trivia: Vec::new() },
        _ => Skip::default(),
    };
    let first_token = match grammar.rules[0].is_spaced {
        true => evaluator.skip(&State { at: start, ..State::default() }).ok()?.at,
        false => start,
    };
    Some(Evaluation {
        first_token,
        sees_the_end,
        verdict,
        last_skip,
        farthest: evaluator.farthest,
        depends_on_seeds: evaluator.depends_on_seeds,
    })
}

struct Evaluator<'a> {
    grammar: &'a Grammar,
    input: &'a [u8],
    fuel: u32,
    /// That of the grammar.
    text: String,
    /// How far a terminal may consume.
    horizon: usize,
    /// Whether the expression in hand is part of a spaced rule, and of no token.
    is_spaced: bool,
    /// The rule or row that it is written in.
    written_in: String,
    /// How many predicates are under way.
    predicates: u32,
    /// Whether failures go unnoted.
    is_muted: bool,
    /// The labels on the way here.
    trail: Vec<Label>,
    /// How many labels and `!e` are under way. To explain one, it is run again elsewhere.
    reruns: u32,
    depends_on_seeds: bool,
    sees_the_end: Cell<bool>,
    calls: Vec<Call>,
    farthest: Farthest,
}

/// A rule under way.
struct Call {
    rule: usize,
    at: usize,
    /// How many bindings its caller had made.
    inherited: usize,
    seed: Option<(State, Results)>,
    /// How many labels and `!e` were under way when it began.
    reruns: u32,
    /// Whether the seed was asked for.
    is_recursive: bool,
}

impl Evaluator<'_> {
    fn name(&self, expr: &Expr) -> String {
        match expr {
            Expr::Any if self.grammar.is_bytes => "any byte".into(),
            Expr::Any => "any character".into(),
            Expr::Counted(_, name, 0) => format!("{name} to be a count"),
            Expr::Counted(_, name, offset) => format!("{name}{offset:+} to be a count"),
            _ => self.grammar.spell(expr),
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
        let outcome = self.silently(|this| this.attempt(body, state));
        self.horizon = outer;
        Ok(outcome?.map(|(state, _)| state.at))
    }

    fn silently<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let was_muted = std::mem::replace(&mut self.is_muted, true);
        self.predicates += 1;
        let outcome = evaluate(self);
        (self.predicates, self.is_muted) = (self.predicates - 1, was_muted);
        outcome
    }

    /// Leaves on the trail just the labels of what `evaluate` matches.
    fn tracked(&mut self, evaluate: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let len = self.trail.len();
        let outcome = evaluate(self);
        self.trail.truncate(len);
        self.trail.extend(outcome.iter().flat_map(|(_, results)| results.labels.clone()));
        outcome
    }

    fn attempt(&mut self, expr: &Expr, state: &State) -> Result<Option<(State, Results)>, Failure> {
        optional(self.eval(expr, state))
    }

    /// Goes on from `so_far` with `expr`.
    fn then(&mut self, so_far: &mut (State, Results), expr: &Expr) -> Result<(), Failure> {
        let next = self.eval(expr, &so_far.0);
        extend(so_far, next)
    }

    fn eval(&mut self, expr: &Expr, state: &State) -> Outcome {
        self.fuel = self.fuel.checked_sub(1).ok_or(Failure::TooLong)?;
        let is_token = self.is_spaced && self.is_token(expr);
        let reruns =
            u32::from(matches!(expr, Expr::Labelled(..) | Expr::Message(_) | Expr::Not(_)));
        self.reruns += reruns;
        let outcome =
            self.tracked(
                |this| if is_token { this.token(expr, state) } else { this.form(expr, state) },
            );
        self.reruns -= reruns;
        outcome
    }

    fn form(&mut self, expr: &Expr, state: &State) -> Outcome {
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
            Expr::Counted(body, name, offset) => {
                let Some(count) = self.count(name, *offset, state) else {
                    return self.fail(state.at, Some(self.name(expr)));
                };
                (0..count).try_for_each(|_| self.then(&mut so_far, body))?
            }
            Expr::Binary(width) => return self.binary(*width, state),
            Expr::And(body) => return self.and(body, state),
            Expr::Not(body) => return self.not(body, state),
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
                let span = so_far.1.first_token.unwrap_or(state.at)..so_far.0.at;
                so_far.0.bindings.push((name, span.clone(), matches!(**body, Expr::Binary(_))));
                if self.grammar.selection.keeps(&self.written_in) {
                    so_far.1.captures.insert(0, (name.to_string(), span));
                }
            }
            Expr::Push(body) => {
                self.then(&mut so_far, body)?;
                so_far.0.stack.push(state.at..so_far.0.at);
            }
            Expr::Host(body) => {
                self.then(&mut so_far, body)?;
                if !is_even(&self.input[state.at..so_far.0.at]) {
                    return self
                        .fail(so_far.0.at, Some("the text before to pass host::even".into()));
                }
            }
            Expr::Labelled(body, rule) => {
                let (name, recovery) = (self.grammar.label(*rule), rule.map(Expr::Call));
                return self.labelled((expr, body), name, recovery, state);
            }
            Expr::Message(body) => {
                return self.labelled(
                    (expr, body),
                    "Oops",
                    Some(Expr::Sequence(Vec::new())),
                    state,
                );
            }
            _ => match self.terminal(expr, state).filter(|&end| end <= self.horizon) {
                Some(end) => {
                    so_far.0.at = end;
                    so_far.0.stack.pop_if(|_| matches!(expr, Expr::Pop | Expr::Drop));
                    so_far.0.stack.retain(|_| !matches!(expr, Expr::Clear));
                }
                None => {
                    let text = self.wanted_text(expr, state);
                    let quoted =
                        text.map(|text| pegma::Pattern::escape(&String::from_utf8_lossy(&text)));
                    return self.fail(state.at, quoted.or_else(|| Some(self.name(expr))));
                }
            },
        }
        Ok(so_far)
    }
}
