//! Trees with their trivia against those without, and what their owners and tokens then take.

use pegma::{Builder, Dialect, Pattern, Tree};

use super::spacing::{JSON, JSON_TOKENS};
use super::typed::PEST;
use super::{LANGUAGE, programs};
use crate::engines::over;
use crate::parsing::{load, speed_of};
use crate::results::Results;

const COMMENTS: &str = r"
%skip <- [ \t\r\n] / Line / Block
Line  <- '//' [^\n]*
Block <- '/*' (!'*/' .)* '*/'
";

pub fn run(results: &mut Results) {
    if results.wants("trivia", "program") {
        let (program, pest) = (programs::program(), Pattern::builder().dialect(Dialect::Pest));
        let commented =
            program.replace(", ", ", // here\n").replace(" = ", " // here\n= // here\n");
        race(results, "program", Pattern::builder(), LANGUAGE, std::slice::from_ref(&program));
        race(results, "program, pest's grammar", pest.start("program"), PEST, &[program]);
        race(results, "program, full of comments", Pattern::builder(), LANGUAGE, &[commented]);
    }
    let grammar = format!("{JSON}{JSON_TOKENS}{COMMENTS}");
    for workload in ["twitter.json", "citm_catalog.json", "canada.json"] {
        if let Some(texts) = load(results, "trivia", workload) {
            race(results, workload, Pattern::builder(), &grammar, &texts);
        }
    }
}

fn race(results: &mut Results, workload: &str, builder: Builder, grammar: &str, texts: &[String]) {
    let [without, with] = [false, true].map(|keeps| builder.clone().trivia(keeps).compile(grammar));
    let [without, with] = [without, with].map(|pattern| pattern.expect("it is well-formed"));
    let jobs: [(_, _, fn(&Tree<'_>) -> usize); 4] = [
        ("without", &without, |_| 0),
        ("trivia", &with, |_| 0),
        ("and owners", &with, |tree| tree.trivia().filter_map(|it| it.owner()).count()),
        ("and tokens", &with, |tree| tree.tokens().count()),
    ];
    let contenders = jobs.map(|(name, pattern, more)| {
        over(name, texts, move |text, _| {
            let tree = pattern.parse(text).ok()?;
            std::hint::black_box(more(&tree));
            Some(peers::read_spans(tree.nodes().map(|node| node.range())))
        })
    });
    results.race("trivia", workload, speed_of(texts), contenders.into());
}
