//! The rules of a grammar, for listing and drawing.

use pegma_compiler::check::Outcomes;
use pegma_compiler::grammar::{ExprId, Grammar, Kind, Predicate};

use crate::Pattern;

/// What lies deeper in a rule is one [`Shape::Terminal`].
const MAX_DEPTH: u32 = 40;

/// The structure of an expression. Captures and labels are left out.
///
/// ```
/// use pegma::workbench::{Shape, rules};
///
/// let digit = Box::new(Shape::Terminal("[0-9]".into()));
/// assert_eq!(*rules(&"[0-9]+".parse()?)[0].shape(), Shape::Repeat(digit, 1, None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A literal, a class or the like, as it is written.
    Terminal(String),
    /// A call of the rule with this index in [`rules`].
    Call(usize),
    /// One after the other.
    Sequence(Vec<Shape>),
    /// The first that matches.
    Choice(Vec<Shape>),
    /// A body, with the fewest and the most rounds.
    Repeat(Box<Shape>, u32, Option<u32>),
    /// `&e`
    And(Box<Shape>),
    /// `!e`
    Not(Box<Shape>),
}

/// A rule, or one expansion of a rule with parameters. What it "can" do may include too much.
///
/// ```
/// let sign = &pegma::workbench::rules(&"Sign <- [+-]?".parse()?)[0];
/// assert!(sign.can_be_empty() && sign.can_consume() && !sign.can_fail());
/// assert_eq!(sign.first(), r"[+\-]");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rule {
    name: String,
    arguments: Vec<String>,
    shape: Shape,
    outcomes: Outcomes,
    first: String,
}

impl Rule {
    /// Its name, which is empty for a bare expression.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its parameters stand for in this expansion, as it is written.
    pub fn arguments(&self) -> &[String] {
        &self.arguments
    }

    /// Its body.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Whether it can succeed and consume nothing.
    pub fn can_be_empty(&self) -> bool {
        self.outcomes.empty
    }

    /// Whether it can succeed and consume something.
    pub fn can_consume(&self) -> bool {
        self.outcomes.consumes
    }

    /// Whether it can fail.
    pub fn can_fail(&self) -> bool {
        self.outcomes.fails
    }

    /// What it can begin with, as a class for people to read.
    pub fn first(&self) -> &str {
        &self.first
    }
}

/// The pattern's own rules in their order, and then those that they reach.
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let rules = pegma::workbench::rules(&sum);
/// assert_eq!(Vec::from_iter(rules.iter().map(|rule| rule.name())), ["Sum", "Number"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn rules(pattern: &Pattern) -> Vec<Rule> {
    let (checked, grammar) = (&pattern.programs.checked, pattern.programs.grammar());
    let spell = |&argument: &ExprId| pegma_compiler::spell(grammar, argument).into();
    let describe = |(id, outcomes, first)| Rule {
        name: grammar.rule_name(id).into(),
        arguments: grammar[id].arguments.iter().map(spell).collect(),
        shape: shape(grammar, grammar[id].body, 0),
        outcomes,
        first,
    };
    pegma_compiler::with_stack(|| {
        pegma_workbench::outcomes(checked).into_iter().map(describe).collect()
    })
}

fn shape(grammar: &Grammar, id: ExprId, depth: u32) -> Shape {
    let inner = |id: &ExprId| shape(grammar, *id, depth + 1);
    match Some(&grammar[id].kind).filter(|_| depth < MAX_DEPTH) {
        Some(Kind::Call(rule)) => Shape::Call(rule.index()),
        Some(Kind::Sequence(items)) => Shape::Sequence(items.iter().map(inner).collect()),
        Some(Kind::Choice(items)) => Shape::Choice(items.iter().map(inner).collect()),
        Some(Kind::Repeat { body, min, max }) => Shape::Repeat(inner(body).into(), *min, *max),
        Some(Kind::Predicate(Predicate::And, body)) => Shape::And(inner(body).into()),
        Some(Kind::Predicate(Predicate::Not, body)) => Shape::Not(inner(body).into()),
        Some(Kind::Capture(_, body) | Kind::Labelled { body, .. }) => inner(body),
        _ => Shape::Terminal(pegma_compiler::spell(grammar, id).into()),
    }
}
