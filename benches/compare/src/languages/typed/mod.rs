//! Typed results against pest with a walk written by hand. Both make the same values.

#[path = "../../../../../examples/language/ast.rs"]
mod ast;
mod evaluation;
mod json;
mod program;

use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};

use pegma::Pattern;
use serde::Deserialize;

use super::spacing::{JSON, JSON_TOKENS};
use super::{LANGUAGE, programs};
use crate::engines::patterns;
use crate::measure::Contender;
use crate::parsing::load;
use crate::results::{Results, Unit};

pub const PEST: &str = include_str!("program.pest");

pub fn run(results: &mut Results) {
    if results.wants("evaluate", "program") {
        evaluation::race(results, &programs::program());
    }
    if results.wants("typed", "program") {
        race(results, "program", LANGUAGE, &programs::program(), program::by_pest);
    }
    for workload in ["twitter.json", "citm_catalog.json", "canada.json"] {
        if let Some(texts) = load(results, "typed", workload) {
            race(results, workload, &format!("{JSON}{JSON_TOKENS}"), &texts[0], json::by_pest);
        }
    }
}

fn race<'t, V: Deserialize<'t> + Debug + 't>(
    results: &mut Results,
    workload: &str,
    grammar: &str,
    text: &'t str,
    by_pest: fn(&'t str) -> Option<V>,
) {
    let answer = |value: V, checks| {
        let mut hasher = DefaultHasher::new();
        if checks {
            format!("{value:?}").hash(&mut hasher);
        }
        drop(std::hint::black_box(value));
        hasher.finish() as usize
    };
    let engines = patterns(Pattern::builder(), grammar).map(|(engine, pattern)| {
        Contender::new(engine, move |checks| {
            Some(answer(pattern.parse(text).ok()?.deserialize().ok()?, checks))
        })
    });
    let pest = Contender::new("pest", move |checks| Some(answer(by_pest(text)?, checks)));
    results.race("typed", workload, Unit::Speed(text.len()), engines.chain([pest]).collect());
}
