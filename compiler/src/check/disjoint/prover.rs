//! Proofs about PEGs, by cases. A case is an input of which each character is known only to be in
//! some set. Where a terminal cuts across such a set, the case splits in two.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use pegma_vm::Effects;
use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Symbols};
use crate::check::Analysis;
use crate::first::First;
use crate::grammar::{ExprId, Grammar, Kind, Predicate::*, Sugar, Terminal};

/// The most expressions that are evaluated for one proof, and for all of them.
const WORK_PER_PROOF: u32 = 40_000;
const WORK_IN_ALL: u32 = 40_000_000;
const MAX_CASES: usize = 400;
const MAX_DEPTH: u32 = 400;

/// What an expression does on every input of a case.
#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    /// It fails.
    Fails,
    /// It succeeds, up to this offset.
    Ends(usize),
    /// Not settled. Knowing whether the character at an offset is in a set may settle it.
    Open {
        /// Whether only its end is in doubt.
        succeeds: bool,
        /// That offset and set.
        question: Option<(usize, Symbols)>,
    },
}

impl Run {
    const OPAQUE: Self = Self::Open { succeeds: false, question: None };

    /// Whether it surely succeeds.
    pub fn succeeds(self) -> bool {
        matches!(self, Self::Ends(_) | Self::Open { succeeds: true, .. })
    }

    /// The question, if success is in doubt.
    pub(super) fn doubt(self) -> Option<(usize, Symbols)> {
        if let Self::Open { succeeds: false, question } = self { question } else { None }
    }

    fn with_success(self, succeeds: bool) -> Self {
        if let Self::Open { question, .. } = self {
            Self::Open { succeeds, question }
        } else {
            self
        }
    }
}

/// How an attempt at a proof ends.
pub enum Verdict {
    /// The claim holds on every input.
    Proved,
    /// By this input.
    Refuted(Vec<u8>),
    /// The cases or the work ran out.
    Undecided,
}

impl Verdict {
    /// Whether it is [`Verdict::Proved`].
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::Proved)
    }
}

/// It may fail to prove what is true, and never proves what is false.
pub struct Prover<'a> {
    /// What the proofs are about.
    pub grammar: &'a Grammar,
    /// Of that grammar.
    pub analysis: &'a Analysis,
    /// Of that grammar.
    pub alphabet: &'a Alphabet,
    work: Cell<u32>,
    work_in_all: Cell<u32>,
    firsts: RefCell<FxHashMap<ExprId, First>>,
    /// The skip that all sides of the proof in hand begin with. Its cases are of what follows that.
    leading_skip: Cell<Option<ExprId>>,
}

impl<'a> Prover<'a> {
    /// One with all its work still to spend.
    pub fn new(grammar: &'a Grammar, analysis: &'a Analysis, alphabet: &'a Alphabet) -> Self {
        let work_in_all = Cell::new(if alphabet.is_exact { WORK_IN_ALL } else { 0 });
        let (work, firsts, leading_skip) = Default::default();
        Self { grammar, analysis, alphabet, work, work_in_all, firsts, leading_skip }
    }

    /// Begins a proof about `first`, and about other parts of the same rule.
    fn begin(&self, first: Option<ExprId>) {
        self.leading_skip.set(first.and_then(|first| self.grammar[first].skip));
        let left = self.work_in_all.get() + self.work.get();
        self.work.set(left.min(WORK_PER_PROOF));
        self.work_in_all.set(left - self.work.get());
    }

    /// That no input is matched by both.
    pub fn disjoint(&self, a: ExprId, b: ExprId) -> Verdict {
        if self.forbids(a, b) || self.forbids(b, a) {
            return Verdict::Proved;
        }
        self.never(&[a], |case| [a, b].map(|id| self.run(id, case, 0, 0)))
    }

    /// That no input is matched by `items`.
    pub fn never_matches(&self, items: &[ExprId]) -> bool {
        self.never(items, |case| [self.sequence(items, case, 0, 0), Run::Ends(0)]).is_proved()
    }

    /// That wherever `items` match, so does one of `others`.
    pub fn implies(&self, items: &[ExprId], others: &[ExprId]) -> bool {
        self.never(items, |case| {
            [self.sequence(items, case, 0, 0), negate(self.choice(others, case, 0, 0), 0)]
        })
        .is_proved()
    }

    /// That the two runs, the first of which is of `items`, never both succeed.
    fn never(&self, items: &[ExprId], runs: impl Fn(&[Symbols]) -> [Run; 2]) -> Verdict {
        self.begin(items.first().copied());
        let mut cases = VecDeque::from([Vec::new()]);
        let mut verdict = Verdict::Proved;
        for _ in 0..MAX_CASES {
            let Some(case) = cases.pop_front() else { return verdict };
            let [a, b] = runs(&case);
            if a == Run::Fails || b == Run::Fails {
                continue;
            }
            if a.succeeds() && b.succeeds() {
                let len = case.iter().take_while(|set| !set.has_end()).count();
                return Verdict::Refuted(self.alphabet.text(&case[..len]));
            }
            // Split at the earlier offset. Otherwise a loop on one side would raise questions for
            // ever.
            match [a, b].into_iter().filter_map(Run::doubt).min_by_key(|question| question.0) {
                Some(question) => cases.extend(self.split(case, question)),
                None => verdict = Verdict::Undecided,
            }
        }
        Verdict::Undecided
    }

    pub(super) fn split(
        &self,
        mut case: Vec<Symbols>,
        (at, set): (usize, Symbols),
    ) -> [Vec<Symbols>; 2] {
        case.resize(case.len().max(at + 1), self.alphabet.all);
        let mut other = case.clone();
        case[at] &= set;
        other[at] -= set;
        [case, other]
    }

    /// What `id` can do inside a predicate, by the next symbol alone.
    pub fn first(&self, id: ExprId) -> First {
        grow_stack!(self.first(id));
        if !self.alphabet.is_exact {
            return First::UNKNOWN;
        }
        if let Some(&known) = self.firsts.borrow().get(&id) {
            return known;
        }
        // While it is being found nothing is known, which is true of everything.
        self.firsts.borrow_mut().insert(id, First::UNKNOWN);
        let first = self.derive_first(id);
        self.firsts.borrow_mut().insert(id, first);
        first
    }

    fn derive_first(&self, id: ExprId) -> First {
        if let Some(sets) = self.alphabet.terminal(id) {
            return sets
                .iter()
                .rfold(First::EMPTY, |rest, &set| First::takes(set, set).then(&rest));
        }
        match self.grammar[id].kind {
            Kind::Sequence(ref items) => items.iter().fold(First::EMPTY, |all, &item| {
                // Once something is consumed, all that matters is whether the rest can fail.
                let rest = if self.cannot_fail(item) { First::EMPTY } else { First::UNKNOWN };
                all.then(&if all.may_be_empty.is_empty() { rest } else { self.first(item) })
            }),
            Kind::Choice(ref items) => {
                items.iter().fold(First::FAIL, |all, &item| all.or_else(&self.first(item)))
            }
            Kind::Repeat { max: Some(0), .. } => First::EMPTY,
            Kind::Repeat { body, min: 0, .. } => self.first(body).or_else(&First::EMPTY),
            Kind::Repeat { body, min: 2.., .. } => self.first(body).then(&self.first(body)),
            Kind::Repeat { body, .. } | Kind::Capture(_, body) | Kind::Push(body) => {
                self.first(body)
            }
            Kind::Kept(predicate) => self.first(predicate),
            Kind::Host(_, body) => self.first(body).checked(),
            Kind::Counted(_, body) => self.first(body).counted(),
            Kind::Predicate(And, body) => self.first(body).and(),
            Kind::Predicate(Not, body) => self.first(body).negated(),
            Kind::Call(rule) if self.analysis.cycle(rule).is_none() => {
                self.first(self.grammar[rule].body)
            }
            Kind::Spaced { skip, token } => self.first(skip).then_token(&self.first(token)),
            Kind::Terminal(Terminal::Token(body)) if self.is_keyword(id) => self.first(body),
            Kind::Terminal(_) | Kind::Call(_) | Kind::Predicate(Behind(_), _) => First::UNKNOWN,
            Kind::Upto(..) | Kind::Labelled { .. } => First::UNKNOWN,
        }
    }

    /// Runs `id` from `at` on an input that is fully known.
    pub fn evaluate(&self, id: ExprId, input: &[Symbols], at: usize) -> Run {
        self.begin(None);
        self.run(id, input, at, 0)
    }

    /// Runs `items` on a `case` of what follows their leading `skip`, if they have one.
    pub(super) fn evaluate_after(
        &self,
        skip: Option<ExprId>,
        items: &[ExprId],
        case: &[Symbols],
    ) -> Run {
        self.begin(None);
        self.leading_skip.set(skip);
        self.sequence(items, case, 0, 0)
    }

    /// `root`, and what must succeed at its start for it to succeed.
    fn heads(&self, root: ExprId) -> Vec<ExprId> {
        const MAX_HEADS: usize = 16;
        let mut heads = vec![root];
        for index in 0..MAX_HEADS {
            let Some(&id) = heads.get(index) else { break };
            match self.grammar[id].kind {
                Kind::Call(rule) if self.analysis.cycle(rule).is_none() => {
                    heads.push(self.grammar[rule].body)
                }
                Kind::Capture(_, body) | Kind::Predicate(And, body) => heads.push(body),
                Kind::Sequence(ref items) => {
                    let looks_ahead = |item: &&ExprId| {
                        matches!(self.grammar[**item].kind, Kind::Predicate(And | Not, _))
                    };
                    heads.extend(
                        items.iter().take(items.iter().take_while(looks_ahead).count() + 1),
                    );
                }
                Kind::Terminal(_) | Kind::Choice(_) | Kind::Repeat { .. } | Kind::Call(_) => {}
                Kind::Predicate(..) | Kind::Upto(..) | Kind::Push(_) | Kind::Labelled { .. } => {}
                Kind::Spaced { .. } | Kind::Counted(..) | Kind::Host(..) | Kind::Kept(_) => {}
            }
        }
        heads
    }

    /// Whether `a` begins with `!x` and `b` with `x`.
    fn forbids(&self, a: ExprId, b: ExprId) -> bool {
        let forbidden = self.heads(a).into_iter().filter_map(|id| {
            if let Kind::Predicate(Not, body) = self.grammar[id].kind { Some(body) } else { None }
        });
        !self.analysis.may(Effects::STOPS | Effects::CONTEXT)
            && forbidden
                .into_iter()
                .any(|body| self.heads(b).into_iter().any(|head| self.are_same(body, head)))
    }

    /// Whether the two are written alike.
    pub fn are_same(&self, a: ExprId, b: ExprId) -> bool {
        grow_stack!(self.are_same(a, b));
        let [first, second] = [a, b].map(|id| &self.grammar[id].kind);
        let has_same_operator = match (first, second) {
            (
                Kind::Repeat { min, max, .. },
                Kind::Repeat { min: other_min, max: other_max, .. },
            ) => (min, max) == (other_min, other_max),
            (Kind::Sequence(x), Kind::Sequence(y)) | (Kind::Choice(x), Kind::Choice(y)) => {
                x.len() == y.len()
            }
            (Kind::Spaced { .. }, Kind::Spaced { .. }) => true,
            (&Kind::Capture(x, _), &Kind::Capture(y, _)) => {
                self.grammar[x].name == self.grammar[y].name
            }
            (Kind::Predicate(x @ (And | Not), _), Kind::Predicate(y, _)) => x == y,
            (Kind::Terminal(Terminal::Token(x)), Kind::Terminal(Terminal::Token(y))) => {
                return self.are_same(*x, *y);
            }
            _ => return first == second,
        };
        has_same_operator
            && first.operands().zip(second.operands()).all(|(a, b)| self.are_same(a, b))
    }

    /// Whether `id` is a literal with the check that a spaced rule puts after it.
    pub fn is_keyword(&self, id: ExprId) -> bool {
        self.grammar[id].sugar == Some(Sugar::Keyword)
    }

    fn spaced(&self, [skip, token]: [ExprId; 2], case: &[Symbols], at: usize, depth: u32) -> Run {
        let is_done = at == 0 && self.leading_skip.get() == Some(skip);
        match if is_done { Run::Ends(0) } else { self.run(skip, case, at, depth) } {
            Run::Ends(start) => {
                let run = self.run(token, case, start, depth);
                if run == Run::Ends(start) { Run::Ends(at) } else { run }
            }
            run @ (Run::Fails | Run::Open { .. }) => run.with_success(self.cannot_fail(token)),
        }
    }

    fn cannot_fail(&self, id: ExprId) -> bool {
        !self.analysis.may(Effects::STOPS) && !self.analysis.outcomes(id).fails
    }

    fn sequence(&self, items: &[ExprId], case: &[Symbols], mut at: usize, depth: u32) -> Run {
        for (index, &item) in items.iter().enumerate() {
            match self.run(item, case, at, depth) {
                Run::Ends(end) => at = end,
                run @ (Run::Fails | Run::Open { .. }) => {
                    let mut later = items[index + 1..].iter();
                    return run
                        .with_success(run.succeeds() && later.all(|&id| self.cannot_fail(id)));
                }
            }
        }
        Run::Ends(at)
    }

    fn choice(&self, alternatives: &[ExprId], case: &[Symbols], at: usize, depth: u32) -> Run {
        let runs = alternatives.iter().map(|&alternative| self.run(alternative, case, at, depth));
        let mut runs = runs.filter(|&run| run != Run::Fails);
        let first = runs.next().unwrap_or(Run::Fails);
        first.with_success(
            first.succeeds() || !self.analysis.may(Effects::STOPS) && runs.any(Run::succeeds),
        )
    }

    fn run(&self, id: ExprId, case: &[Symbols], mut at: usize, depth: u32) -> Run {
        // Only every sixteenth level checks the stack: this is hot, and the reserve covers them.
        if depth % 16 == 15 {
            grow_stack!(self.run(id, case, at, depth));
        }
        let Some(work) = self.work.get().checked_sub(1).filter(|_| depth < MAX_DEPTH) else {
            return Run::OPAQUE;
        };
        self.work.set(work);
        let depth = depth + 1;
        if let Some(sets) = self.alphabet.terminal(id) {
            for (offset, &set) in (at..).zip(sets) {
                match case.get(offset).copied().unwrap_or(self.alphabet.all) {
                    known if !known.intersects(set) => return Run::Fails,
                    known if !known.is_subset(set) => {
                        return Run::Open { succeeds: false, question: Some((offset, set)) };
                    }
                    _ => {}
                }
            }
            return Run::Ends(at + sets.len());
        }
        match self.grammar[id].kind {
            Kind::Sequence(ref items) => self.sequence(items, case, at, depth),
            Kind::Choice(ref alternatives) => self.choice(alternatives, case, at, depth),
            Kind::Call(rule) if self.analysis.cycle(rule).is_none() => {
                self.run(self.grammar[rule].body, case, at, depth)
            }
            Kind::Capture(_, body) | Kind::Push(body) | Kind::Kept(body) => {
                self.run(body, case, at, depth)
            }
            Kind::Predicate(Not, body) => negate(self.run(body, case, at, depth), at),
            Kind::Predicate(And, body) => negate(negate(self.run(body, case, at, depth), at), at),
            Kind::Repeat { body, min, max } => {
                for round in 0..max.unwrap_or(u32::MAX) {
                    match self.run(body, case, at, depth) {
                        Run::Ends(end) => at = end,
                        Run::Fails if round >= min => break,
                        run @ (Run::Fails | Run::Open { .. }) => {
                            let is_enough = round + u32::from(run.succeeds()) >= min;
                            return run
                                .with_success(is_enough && !self.analysis.may(Effects::STOPS));
                        }
                    }
                }
                Run::Ends(at)
            }
            Kind::Spaced { skip, token } => self.spaced([skip, token], case, at, depth),
            Kind::Terminal(Terminal::Token(body)) if self.is_keyword(id) => {
                self.run(body, case, at, depth)
            }
            Kind::Terminal(_) | Kind::Call(_) | Kind::Predicate(Behind(_), _) => Run::OPAQUE,
            Kind::Upto(..) | Kind::Labelled { .. } | Kind::Counted(..) => Run::OPAQUE,
            Kind::Host(_, body) => match self.run(body, case, at, depth) {
                Run::Ends(_) => Run::OPAQUE,
                run @ (Run::Fails | Run::Open { .. }) => run.with_success(false),
            },
        }
    }
}

fn negate(run: Run, at: usize) -> Run {
    match run {
        Run::Fails => Run::Ends(at),
        Run::Ends(_) | Run::Open { succeeds: true, .. } => Run::Fails,
        Run::Open { .. } => run,
    }
}
