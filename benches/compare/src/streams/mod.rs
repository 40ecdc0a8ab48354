//! Input that arrives in pieces: JSON records, two protocols, and a long pipe.

mod http;
mod json;
mod pipe;
mod redis;

use pegma::{Engine, Pattern};

use crate::engines::{INTERPRETER, NATIVE};
use crate::results::Results;

/// A grammar on each engine, with that engine's name.
fn patterns(grammar: &str, start: Option<&str>) -> [(&'static str, Pattern); 2] {
    [(NATIVE, Engine::Auto), (INTERPRETER, Engine::Interpreter)].map(|(name, engine)| {
        let builder =
            start.into_iter().fold(Pattern::builder().engine(engine), |it, rule| it.start(rule));
        (name, builder.compile(grammar).expect("the grammar is valid"))
    })
}

pub fn run(results: &mut Results) {
    json::run(results);
    redis::run(results);
    http::run(results);
    pipe::run(results);
}
