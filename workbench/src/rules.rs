//! The rules of a grammar, for listing and drawing.

use pegma_compiler::Checked;
use pegma_compiler::check::Outcomes;
use pegma_compiler::check::disjoint::alphabet::Alphabet;
use pegma_compiler::check::disjoint::automaton::Automaton;
use pegma_compiler::check::disjoint::prover::Prover;
use pegma_compiler::grammar::{Count, ExprId, Fixity, Grammar, Kind, Predicate, RuleId, print};

/// What lies deeper in a rule is one [`Shape::Terminal`].
const MAX_DEPTH: u32 = 40;

/// The structure of an expression. Captures and labels are left out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// A literal, a class or the like, as it is written.
    Terminal(String),
    /// A call of the rule with this index in the list of `rules`.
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
    /// A body, with the count that the input gives it, such as `n` or `n-1`.
    Counted(Box<Shape>, String),
}

/// A row of an operator table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Operator {
    /// Its directive.
    pub fixity: Fixity,
    /// That of its nodes.
    pub name: String,
    /// Its own expression, without the operands.
    pub shape: Shape,
}

/// A rule, or one expansion of a rule with parameters. What it "can" do may include too much.
#[derive(Clone, Debug)]
pub struct Rule {
    name: String,
    arguments: Vec<String>,
    shape: Shape,
    is_spaced: bool,
    is_optional: bool,
    operators: Vec<Operator>,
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

    /// Its body, which is the operand if it has [`operators`](Self::operators).
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Whether it is written with `<~`.
    pub fn is_spaced(&self) -> bool {
        self.is_spaced
    }

    /// Whether its node is optional.
    pub fn is_optional(&self) -> bool {
        self.is_optional
    }

    /// The rows of its operator table, from the loosest to the tightest.
    pub fn operators(&self) -> &[Operator] {
        &self.operators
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

/// The grammar's own rules in their order, and then those that they reach.
pub fn rules(Checked { grammar, analysis, .. }: &Checked) -> Vec<Rule> {
    let spell = |&argument: &ExprId| pegma_compiler::spell(grammar, argument).into();
    let shapes = Shapes {
        grammar,
        listed: grammar.rule_ids().filter(|&rule| grammar[rule].has_head()).collect(),
    };
    let operator = |&row: &RuleId| {
        let (fixity, expr) = grammar.row(row)?;
        Some(Operator { fixity, name: grammar.rule_name(row).into(), shape: shapes.of(expr, 0) })
    };
    let describe = |id: RuleId, first| Rule {
        name: grammar.rule_name(id).into(),
        arguments: grammar[id].arguments.iter().map(spell).collect(),
        shape: shapes.of(grammar.written_body(id), 0),
        is_spaced: grammar[id].spacing.is_some(),
        is_optional: grammar[id].is_optional && grammar[id].has_node,
        operators: grammar[id].table.iter().flat_map(|it| &it.rows).filter_map(operator).collect(),
        outcomes: analysis.outcomes(grammar[id].body),
        first,
    };
    pegma_compiler::with_stack(|| {
        let alphabet = Alphabet::new(grammar);
        let prover = Prover::new(grammar, analysis, &alphabet);
        let mut automaton = Automaton::new(&prover, true);
        let with_first = |&id: &RuleId| {
            let thread = automaton.before(&[grammar[id].body], Automaton::DONE);
            describe(id, alphabet.describe(automaton.moves(thread).first()))
        };
        shapes.listed.iter().map(with_first).collect()
    })
}

struct Shapes<'a> {
    grammar: &'a Grammar,
    /// What [`rules`] gives, in order.
    listed: Vec<RuleId>,
}

impl Shapes<'_> {
    fn of(&self, id: ExprId, depth: u32) -> Shape {
        let (grammar, id) = (self.grammar, self.grammar.as_written(id));
        let inner = |id: &ExprId| self.of(*id, depth + 1);
        match Some(&grammar[id].kind).filter(|_| depth < MAX_DEPTH) {
            Some(Kind::Call(rule)) => {
                Shape::Call(self.listed.partition_point(|other| other < rule))
            }
            Some(Kind::Sequence(items)) => Shape::Sequence(items.iter().map(inner).collect()),
            Some(Kind::Choice(items)) => Shape::Choice(items.iter().map(inner).collect()),
            Some(Kind::Repeat { body, min, max }) => Shape::Repeat(inner(body).into(), *min, *max),
            Some(Kind::Counted(Count { name, offset }, body)) => {
                Shape::Counted(inner(body).into(), print::count_from(&grammar[*name], *offset))
            }
            Some(Kind::Predicate(Predicate::And, body)) => Shape::And(inner(body).into()),
            Some(Kind::Predicate(Predicate::Not, body)) => Shape::Not(inner(body).into()),
            Some(Kind::Capture(_, body) | Kind::Labelled { body, .. } | Kind::Kept(body)) => {
                inner(body)
            }
            _ => Shape::Terminal(pegma_compiler::spell(grammar, id).into()),
        }
    }
}
