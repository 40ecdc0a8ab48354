//! Evaluating the example language: through typed nodes, and through pest's pairs with its Pratt parser.
//!
//! A random program calls what it has not defined. So each function's body and each branch is evaluated
//! once, where it stands, and a call adds up its parts.

use std::cell::Cell;

use pegma::{Pattern, TypedNode};
use pest::Parser;

use super::super::LANGUAGE;
use super::program::{Grammar, Pair, Rule, TABLE, must};
use crate::engines::patterns;
use crate::measure::Contender;
use crate::results::{Results, Unit};
use language_nodes::{Block, Expr, Program, Statement};

#[derive(pegma::Grammar)]
#[grammar = "../../examples/language/language.peg"]
struct Language;

pub fn race(results: &mut Results, text: &str) {
    let engines = patterns(Pattern::builder(), LANGUAGE).map(|(engine, pattern)| {
        Contender::new(engine, move |_| {
            let (tree, variables) = (pattern.parse(text).ok()?, Variables::default());
            let statements = tree.root_as::<Program>()?.children();
            Some(digest(statements.map(|it| variables.statement(it))))
        })
    });
    let pest = Contender::new("pest", move |_| {
        let (pairs, variables) = (Grammar::parse(Rule::program, text).ok()?, Variables::default());
        Some(digest(pairs.filter(|it| it.as_rule() != Rule::EOI).map(|it| variables.pair(it))))
    });
    results.race("evaluate", "program", Unit::Speed(text.len()), engines.chain([pest]).collect());
}

fn digest(values: impl Iterator<Item = i64>) -> usize {
    values.fold(0i64, |all, value| all.rotate_left(1) ^ value) as usize
}

/// By the first letter of the name, which tells apart those that the programs use.
#[derive(Default)]
struct Variables([Cell<i64>; 32]);

fn number(text: &str) -> i64 {
    text.bytes().filter(u8::is_ascii_digit).fold(0, |all, digit| all * 10 + i64::from(digit - b'0'))
}

fn unary(op: &str, operand: i64) -> i64 {
    if op == "-" { operand.wrapping_neg() } else { (operand == 0).into() }
}

fn binary(left: i64, op: &str, right: i64) -> i64 {
    match op.as_bytes() {
        b"+" => left.wrapping_add(right),
        b"-" => left.wrapping_sub(right),
        b"*" => left.wrapping_mul(right),
        b"/" => left.checked_div(right).unwrap_or(0),
        b"%" => left.checked_rem(right).unwrap_or(0),
        b"^" => left.wrapping_pow(right as u32 % 4),
        b"||" => (left != 0 || right != 0).into(),
        b"&&" => (left != 0 && right != 0).into(),
        b"==" => (left == right).into(),
        b"!=" => (left != right).into(),
        b"<=" => (left <= right).into(),
        b">=" => (left >= right).into(),
        b"<" => (left < right).into(),
        _ => (left > right).into(),
    }
}

fn choose(test: i64, then: i64, otherwise: i64) -> i64 {
    if test != 0 { then } else { otherwise }
}

impl Variables {
    fn of(&self, name: &str) -> &Cell<i64> {
        &self.0[usize::from(name.as_bytes()[0]) % self.0.len()]
    }

    fn statement(&self, statement: Statement) -> i64 {
        match statement {
            Statement::Let(it) => self.of(it.name().as_str()).replace(self.expr(it.value())),
            Statement::Function(it) => {
                it.params().for_each(|name| self.of(name.as_str()).set(1));
                self.of(it.name().as_str()).replace(self.block(it.body()))
            }
            Statement::Do(it) => self.expr(it.expr()),
            Statement::Missing(_) => 0,
        }
    }

    fn block(&self, block: Block) -> i64 {
        block.steps().for_each(|step| _ = self.statement(step));
        self.expr(block.value())
    }

    fn expr(&self, expr: Expr) -> i64 {
        let both = |left, op, right| binary(self.expr(left), op, self.expr(right));
        match expr {
            Expr::Number(it) => number(it.as_str()),
            Expr::String(it) => it.text().len() as i64,
            Expr::Name(it) => self.of(it.as_str()).get(),
            Expr::If(it) => {
                choose(self.expr(it.test()), self.block(it.then()), self.block(it.otherwise()))
            }
            Expr::Expr(it) => self.expr(it.expr()),
            Expr::Or(it) => both(it.left(), "||", it.right()),
            Expr::And(it) => both(it.left(), "&&", it.right()),
            Expr::Compare(it) => both(it.left(), it.op(), it.right()),
            Expr::Sum(it) => both(it.left(), it.op(), it.right()),
            Expr::Product(it) => both(it.left(), it.op(), it.right()),
            Expr::Power(it) => both(it.left(), "^", it.right()),
            Expr::Unary(it) => unary(it.op(), self.expr(it.operand())),
            Expr::Call(it) => {
                it.args().fold(self.expr(it.operand()), |sum, arg| sum.wrapping_add(self.expr(arg)))
            }
            Expr::Missing(_) => 0,
        }
    }

    fn pair(&self, pair: Pair<'_>) -> i64 {
        let (rule, text) = (pair.as_rule(), pair.as_str());
        match rule {
            Rule::number => return number(text),
            Rule::string => return text.len() as i64 - 2,
            Rule::name => return self.of(text).get(),
            _ => {}
        }
        let mut parts = pair.into_inner();
        match rule {
            Rule::binding => {
                self.of(must(parts.next()).as_str()).replace(self.pair(must(parts.next())))
            }
            Rule::function => {
                let (name, body) = (must(parts.next()), must(parts.next_back()));
                parts.for_each(|name| self.of(name.as_str()).set(1));
                self.of(name.as_str()).replace(self.pair(body))
            }
            Rule::choice => {
                let [test, then, otherwise] = [(); 3].map(|()| self.pair(must(parts.next())));
                choose(test, then, otherwise)
            }
            Rule::expr => TABLE
                .map_primary(|pair| self.pair(pair))
                .map_prefix(|op, operand| unary(op.as_str(), operand))
                .map_postfix(|operand, call| {
                    call.into_inner().fold(operand, |sum, arg| sum.wrapping_add(self.pair(arg)))
                })
                .map_infix(|left, op, right| binary(left, op.as_str(), right))
                .parse(parts),
            // A block, a step or a group has the value of its last part.
            _ => parts.fold(0, |_, part| self.pair(part)),
        }
    }
}
