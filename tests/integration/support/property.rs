//! Properties of random grammars and inputs, whose failures `proptest` shrinks.

use std::cell::{Cell, RefCell};
use std::fmt;

use fastrand::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::{Config, TestError, TestRunner};

use super::random::{Generator, Level};
use super::reference::{Verdict, evaluate};
use super::syntax::{Expr, Grammar, Rule, Selection};

#[derive(Clone)]
pub struct Case {
    pub grammar: Grammar,
    pub inputs: Vec<Vec<u8>>,
    /// For whatever else a test picks at random.
    pub seed: u64,
}

impl Case {
    pub fn new(seed: u64, level: Level, inputs: usize) -> Self {
        let mut generator = Generator::new(seed, level);
        let grammar = generator.grammar();
        Self { inputs: (0..inputs).map(|_| generator.input(&grammar)).collect(), grammar, seed }
    }

    /// The same, with the shapes that only matter to a tree.
    pub fn for_trees(seed: u64, inputs: usize) -> Self {
        // `re` refuses a back-reference to a capture that holds others.
        let level =
            Some(Level::of_seed(seed)).filter(|&it| it != Level::Re).unwrap_or(Level::Spaced);
        let mut generator = Generator::new(seed, level);
        let grammar = generator.for_trees();
        Self { inputs: (0..inputs).map(|_| generator.input(&grammar)).collect(), grammar, seed }
    }

    /// One whose `%skip` calls rules.
    pub fn with_trivia(seed: u64, inputs: usize) -> Self {
        let level = if seed.is_multiple_of(2) { Level::Spaced } else { Level::Operators };
        let mut generator = Generator::new(seed, level);
        let mut grammar = if seed % 6 < 2 { generator.for_trees() } else { generator.grammar() };
        generator.add_trivia(&mut grammar);
        Self { inputs: (0..inputs).map(|_| generator.input(&grammar)).collect(), grammar, seed }
    }

    /// The same under a start rule that is a long list, with inputs that go wrong near their ends.
    pub fn in_a_list(mut self) -> Self {
        let (mut rng, grammar) = (Rng::with_seed(self.seed), &mut self.grammar);
        let exprs = grammar.rules.iter_mut().flat_map(Rule::exprs_mut);
        exprs.for_each(|expr| expr.renumber_calls(&|rule| rule + 1));
        let round = Expr::Sequence(vec![Expr::Call(1), Expr::Literal(";".into())]);
        let list = Rule::plain("List".into(), Expr::Repeat(round.into(), rng.usize(..2), None));
        grammar.rules.insert(0, Rule { is_spaced: grammar.rules[0].is_spaced, ..list });
        let items = Vec::from_iter(self.inputs.iter().map(|input| [input, &b";"[..]].concat()));
        let is_whole = |item: &&Vec<u8>| {
            let verdict = evaluate(grammar, item, 0).map(|it| it.verdict);
            matches!(verdict, Some(Verdict::Matched { end, .. }) if end == item.len())
        };
        let whole = Vec::from_iter(items.iter().filter(is_whole));
        let list = |last: &Vec<u8>| {
            let first = (0..rng.usize(4..24)).filter_map(|_| rng.choice(&whole).copied());
            Vec::from_iter(first.chain([last]).flatten().copied())
        };
        self.inputs = self.inputs.iter().take(4).map(list).collect();
        self
    }

    /// The same, with only some of its nodes.
    pub fn with_selection(mut self) -> Self {
        let (mut rng, names) = (Rng::with_seed(self.seed), Vec::from_iter(self.grammar.names()));
        let mut some =
            |one_in| Vec::from_iter(names.iter().filter(|_| rng.u32(..one_in) == 0).cloned());
        let (keep, hide, leaf) = (some(2), some(6), some(8));
        self.grammar.selection = Selection { keep: rng.bool().then_some(keep), hide, leaf };
        self
    }

    /// The cases that are one step smaller, those that save most first.
    fn smaller(&self) -> Vec<Self> {
        let with_inputs = |inputs| Self { inputs, ..self.clone() };
        let [input] = &self.inputs[..] else {
            return self.inputs.iter().map(|input| with_inputs(vec![input.clone()])).collect();
        };
        let grammars =
            smaller_grammars(&self.grammar).map(|grammar| Self { grammar, ..self.clone() });
        grammars.chain(with_a_part_less(input).map(|input| with_inputs(vec![input]))).collect()
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.grammar.text())?;
        if self.grammar.selection != Selection::default() {
            writeln!(f, "with {:?}", self.grammar.selection)?;
        }
        self.inputs.iter().try_for_each(|input| writeln!(f, "on \"{}\"", input.escape_ascii()))
    }
}

/// `items` without a half, a quarter and so on, down to one item.
fn with_a_part_less<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let lens =
        std::iter::successors(Some(items.len()), |len| Some(len / 2)).take_while(|&len| len > 0);
    lens.flat_map(move |len| {
        let without = move |at: usize| [&items[..at], &items[items.len().min(at + len)..]].concat();
        (0..items.len()).step_by(len).map(without)
    })
}

fn smaller_grammars(grammar: &Grammar) -> impl Iterator<Item = Grammar> {
    let count = grammar.rules.len();
    // Calls of a removed rule go to the one after it, or to the last.
    let without = move |removed: usize| {
        let mut grammar = grammar.clone();
        grammar.rules.remove(removed);
        let renumber = |rule: usize| (rule - usize::from(rule > removed)).min(count - 2);
        let exprs = grammar.rules.iter_mut().flat_map(Rule::exprs_mut);
        exprs.chain(&mut grammar.skip).for_each(|expr| expr.renumber_calls(&renumber));
        grammar
    };
    let simpler = move |index: usize| {
        smaller_rules(&grammar.rules[index]).into_iter().map(move |rule| {
            let mut grammar = grammar.clone();
            grammar.rules[index] = rule;
            grammar
        })
    };
    let skips = grammar.skip.iter().flat_map(smaller_exprs);
    let skips = skips.map(|skip| Grammar { skip: Some(skip), ..grammar.clone() });
    (0..count)
        .filter(move |_| count > 1)
        .map(without)
        .chain((0..count).flat_map(simpler))
        .chain(skips)
}

fn smaller_rules(rule: &Rule) -> Vec<Rule> {
    let mut smaller =
        Vec::from_iter(with_a_part_less(&rule.rows).map(|rows| Rule { rows, ..rule.clone() }));
    for (index, expr) in rule.clone().exprs_mut().enumerate() {
        smaller.extend(smaller_exprs(expr).into_iter().map(|expr| {
            let mut rule = rule.clone();
            *rule.exprs_mut().nth(index).unwrap() = expr;
            rule
        }));
    }
    smaller
}

fn smaller_exprs(expr: &Expr) -> Vec<Expr> {
    let operands = expr.clone().operands_mut().to_vec();
    let mut smaller = operands.clone();
    let lists = || with_a_part_less(&operands).filter(|items| items.len() > 1);
    match expr {
        Expr::Sequence(_) => smaller.extend(lists().map(Expr::Sequence)),
        Expr::Choice(_) => smaller.extend(lists().map(Expr::Choice)),
        Expr::Literal(text) => {
            let shorter = Vec::from_iter(with_a_part_less(&Vec::from_iter(text.chars())));
            smaller.extend(shorter.into_iter().map(|chars| Expr::Literal(String::from_iter(chars))))
        }
        _ => smaller.extend(["", "a"].map(|text| Expr::Literal(text.into()))),
    }
    for (index, operand) in operands.iter().enumerate() {
        smaller.extend(smaller_exprs(operand).into_iter().map(|operand| {
            let mut expr = expr.clone();
            expr.operands_mut()[index] = operand;
            expr
        }));
    }
    smaller
}

/// The case of each seed in turn, so that every run tries the same ones.
struct Cases<'a>(Cell<u64>, &'a dyn Fn(u64) -> Case);

impl fmt::Debug for Cases<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cases from seed {}", self.0.get())
    }
}

impl Strategy for Cases<'_> {
    type Tree = Shrinker;
    type Value = Case;

    fn new_tree(&self, _: &mut TestRunner) -> NewTree<Self> {
        let failing = self.1(self.0.replace(self.0.get() + 1));
        Ok(Shrinker { failing, trying: None, untried: Vec::new().into_iter() })
    }
}

struct Shrinker {
    /// The smallest that is known to fail, once any is.
    failing: Case,
    trying: Option<Case>,
    untried: std::vec::IntoIter<Case>,
}

impl ValueTree for Shrinker {
    type Value = Case;

    fn current(&self) -> Case {
        self.trying.as_ref().unwrap_or(&self.failing).clone()
    }

    fn simplify(&mut self) -> bool {
        self.failing = self.current();
        self.untried = self.failing.smaller().into_iter();
        self.complicate()
    }

    fn complicate(&mut self) -> bool {
        self.trying = self.untried.next();
        self.trying.is_some()
    }
}

/// The smallest case found on which `test` panics, with that panic's message.
pub fn counterexample(
    count: u64,
    case: impl Fn(u64) -> Case,
    test: impl FnMut(&Case),
) -> Option<(Case, String)> {
    let cases = super::seeds(count).count() as u32;
    let config =
        Config { cases, failure_persistence: None, max_shrink_iters: 20_000, ..Config::default() };
    let test = RefCell::new(test);
    let result = TestRunner::new(config).run(&Cases(Cell::new(0), &case), |case| {
        test.borrow_mut()(&case);
        Ok(())
    });
    result.err().map(|error| match error {
        TestError::Fail(reason, case) => (case, reason.to_string()),
        TestError::Abort(reason) => panic!("{reason}"),
    })
}

/// Runs `test` on the cases of `count` seeds, times `PEGMA_EFFORT`.
pub fn for_all(count: u64, case: impl Fn(u64) -> Case, test: impl FnMut(&Case)) {
    if let Some((case, reason)) = counterexample(count, case, test) {
        panic!("seed {} shrinks to\n{case:?}{reason}", case.seed);
    }
}
