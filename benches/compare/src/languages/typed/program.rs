//! The example language by pest and its Pratt parser.

use std::ops::Range;
use std::sync::LazyLock;

use pegma::Spanned;
use pest::Parser;
use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::ast::{Block, Expr, Program, Statement};

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

#[derive(pest_derive::Parser)]
#[grammar = "src/languages/typed/program.pest"]
pub struct Grammar;

pub static TABLE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let loose = [Rule::or, Rule::and, Rule::compare, Rule::sum, Rule::product];
    loose
        .into_iter()
        .fold(PrattParser::new(), |table, rule| table.op(Op::infix(rule, Assoc::Left)))
        .op(Op::prefix(Rule::unary))
        .op(Op::infix(Rule::power, Assoc::Right))
        .op(Op::postfix(Rule::call))
});

pub fn by_pest(text: &str) -> Option<Program<'_>> {
    let pairs = Grammar::parse(Rule::program, text).ok()?;
    Some(pairs.filter(|pair| pair.as_rule() != Rule::EOI).map(statement).collect())
}

fn span(pair: &Pair<'_>) -> Range<usize> {
    pair.as_span().start()..pair.as_span().end()
}

pub fn must(pair: Option<Pair<'_>>) -> Pair<'_> {
    pair.expect("the grammar has it")
}

fn name(pair: Pair<'_>) -> Spanned<&str> {
    Spanned { span: span(&pair), value: pair.as_str() }
}

fn statement(pair: Pair<'_>) -> Spanned<Statement<'_>> {
    let (span, rule, mut parts) = (span(&pair), pair.as_rule(), pair.into_inner());
    let first = must(parts.next());
    let value = match rule {
        Rule::binding => Statement::Let { name: name(first), value: expr(must(parts.next())) },
        Rule::function => {
            let body = block(must(parts.next_back()));
            Statement::Function { name: name(first), params: parts.map(name).collect(), body }
        }
        _ => Statement::Do(expr(first).value),
    };
    Spanned { value, span }
}

fn block(pair: Pair<'_>) -> Block<'_> {
    let mut parts = pair.into_inner();
    let value = expr(must(parts.next_back())).into();
    Block { steps: parts.map(statement).collect(), value }
}

fn expr(pair: Pair<'_>) -> Spanned<Expr<'_>> {
    let (inner, span) = climb(pair);
    Spanned { value: inner.value, span }
}

/// A value, and its span with any brackets around it.
type Term<'a> = (Spanned<Expr<'a>>, Range<usize>);

fn term(value: Expr<'_>, span: Range<usize>) -> Term<'_> {
    (Spanned { value, span: span.clone() }, span)
}

fn sign(pair: &Pair<'_>) -> char {
    pair.as_str().as_bytes()[0].into()
}

fn climb(pair: Pair<'_>) -> Term<'_> {
    TABLE
        .map_primary(primary)
        .map_prefix(|op, (operand, whole)| {
            term(Expr::Unary { op: sign(&op), operand: operand.into() }, span(&op).start..whole.end)
        })
        .map_postfix(|(operand, whole), call| {
            let span = whole.start..span(&call).end;
            let args = call.into_inner().map(expr).collect();
            term(Expr::Call { operand: operand.into(), args }, span)
        })
        .map_infix(|(left, first), op, (right, last)| {
            let (left, right) = (left.into(), right.into());
            let value = match op.as_rule() {
                Rule::or => Expr::Or(left, right),
                Rule::and => Expr::And(left, right),
                Rule::compare => Expr::Compare { left, op: op.as_str(), right },
                Rule::sum => Expr::Sum { left, op: sign(&op), right },
                Rule::product => Expr::Product { left, op: sign(&op), right },
                _ => Expr::Power(left, right),
            };
            term(value, first.start..last.end)
        })
        .parse(pair.into_inner())
}

fn primary(pair: Pair<'_>) -> Term<'_> {
    let (span, text) = (span(&pair), pair.as_str());
    let value = match pair.as_rule() {
        Rule::number => Expr::Number(text.parse().expect("it is a number")),
        Rule::string => Expr::String { text: &text[1..text.len() - 1] },
        Rule::name => Expr::Name(text),
        Rule::group => return (expr(must(pair.into_inner().next())), span),
        _ => {
            let mut parts = pair.into_inner();
            let test = expr(must(parts.next())).into();
            Expr::If { test, then: block(must(parts.next())), otherwise: block(must(parts.next())) }
        }
    };
    term(value, span)
}
