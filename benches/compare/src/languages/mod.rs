//! What a language's author pays for spaced rules, operator tables, trivia and types.

mod operators;
mod programs;
mod spacing;
mod trivia;
mod typed;

use crate::results::Results;

const LANGUAGE: &str = include_str!("../../../../examples/language/language.peg");

pub fn run(results: &mut Results) {
    spacing::run(results);
    operators::run(results);
    trivia::run(results);
    typed::run(results);
}
