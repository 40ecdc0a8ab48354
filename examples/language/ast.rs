//! The typed tree. Variants are named after rules and rows, and fields after captures.
#![allow(dead_code, reason = "the example only prints them")]

use pegma::Spanned;
use serde::Deserialize;

pub type Program<'a> = Vec<Spanned<Statement<'a>>>;
pub type Operand<'a> = Box<Spanned<Expr<'a>>>;

#[derive(Debug, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub enum Statement<'a> {
    Let { name: Spanned<&'a str>, value: Spanned<Expr<'a>> },
    Function { name: Spanned<&'a str>, params: Vec<Spanned<&'a str>>, body: Block<'a> },
    Do(Expr<'a>),
}

#[derive(Debug, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub struct Block<'a> {
    pub steps: Program<'a>,
    pub value: Operand<'a>,
}

#[derive(Debug, Deserialize)]
pub enum Expr<'a> {
    Number(f64),
    String { text: &'a str },
    Name(&'a str),
    If { test: Operand<'a>, then: Block<'a>, otherwise: Block<'a> },
    Or(Operand<'a>, Operand<'a>),
    And(Operand<'a>, Operand<'a>),
    Compare { left: Operand<'a>, op: &'a str, right: Operand<'a> },
    Sum { left: Operand<'a>, op: char, right: Operand<'a> },
    Product { left: Operand<'a>, op: char, right: Operand<'a> },
    Unary { op: char, operand: Operand<'a> },
    Power(Operand<'a>, Operand<'a>),
    Call { operand: Operand<'a>, args: Vec<Spanned<Expr<'a>>> },
}
