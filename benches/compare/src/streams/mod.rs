//! Input that arrives in pieces: JSON records, two protocols, and a long pipe.

mod http;
mod json;
mod pipe;
mod redis;

use pegma::{Captures, Engine, LimitError, Partial, Pattern, StreamError};

use crate::engines::{INTERPRETER, NATIVE};
use crate::measure::Contender;
use crate::results::Results;

/// A grammar on each engine, with that engine's name.
fn patterns(grammar: &str, start: Option<&str>) -> [(&'static str, Pattern); 2] {
    [(NATIVE, Engine::Auto), (INTERPRETER, Engine::Interpreter)].map(|(name, engine)| {
        let builder =
            start.into_iter().fold(Pattern::builder().engine(engine), |it, rule| it.start(rule));
        (name, builder.compile(grammar).expect("the grammar is valid"))
    })
}

/// The sum of what `measure` gives for each record of `input`.
fn sum_of_records(
    pattern: &Pattern,
    input: &[u8],
    measure: impl Fn(Captures<'_, '_, [u8]>) -> usize,
) -> Result<usize, StreamError> {
    let (mut records, mut sum) = (pattern.records(input), 0);
    while let Some(record) = records.next_record()? {
        sum += measure(record.captures());
    }
    Ok(sum)
}

/// The same by `matches_partial`.
fn sum_of_matches(
    pattern: &Pattern,
    mut input: &[u8],
    measure: impl Fn(Captures<'_, '_, [u8]>) -> usize,
) -> Result<usize, LimitError> {
    let mut sum = 0;
    while let Partial::Match(found) = pattern.matches_partial(input)? {
        (input, sum) = (&input[found.end()..], sum + measure(found.captures()));
    }
    Ok(sum)
}

/// pegma's contenders for a protocol.
fn readers<'a>(
    (grammar, start): (&str, Option<&str>),
    input: &'a [u8],
    measure: impl Fn(Captures<'_, '_, [u8]>) -> usize + Copy + 'a,
) -> impl Iterator<Item = Contender<'a>> {
    let streamed = patterns(grammar, start).map(|(engine, pattern)| {
        Contender::new(engine, move |_| sum_of_records(&pattern, input, measure).ok())
    });
    let [(_, pattern), _] = patterns(grammar, start);
    let partial = move |_| sum_of_matches(&pattern, input, measure).ok();
    streamed.into_iter().chain([Contender::new("matches_partial", partial)])
}

pub fn run(results: &mut Results) {
    json::run(results);
    redis::run(results);
    http::run(results);
    pipe::run(results);
}
