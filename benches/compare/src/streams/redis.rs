//! The example's grammar of Redis commands, against a streaming parser written with `nom`. Both give
//! each command's arguments as slices, and the answer is their total length.

use nom::bytes::streaming::{tag, take};
use nom::character::streaming::{crlf, usize as number};
use nom::multi::length_count;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};
use pegma::Captures;

use super::readers;
use crate::measure::Contender;
use crate::results::{Results, Unit};

const GRAMMAR: &str = include_str!("../../../../examples/redis/command.peg");
const COMMANDS: usize = 50_000;

fn bulk(input: &[u8]) -> IResult<&[u8], &[u8]> {
    let (input, size) = delimited(tag("$"), number, crlf).parse(input)?;
    terminated(take(size), crlf).parse(input)
}

fn command(input: &[u8]) -> IResult<&[u8], Vec<&[u8]>> {
    length_count(delimited(tag("*"), number, crlf), bulk).parse(input)
}

/// The same, into a list that is used again.
fn command_into<'a>(input: &'a [u8], arguments: &mut Vec<&'a [u8]>) -> IResult<&'a [u8], ()> {
    let (mut input, count) = delimited(tag("*"), number, crlf).parse(input)?;
    arguments.clear();
    for _ in 0..count {
        let (rest, argument) = bulk(input)?;
        arguments.push(argument);
        input = rest;
    }
    Ok((input, ()))
}

/// `GET` and `SET` in turn as `redis-benchmark` writes them, with values of up to `most` bytes.
fn commands(most: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let command = |index: usize| {
        let key = format!("key:{:012}", rng.u32(..));
        let value = "x".repeat(rng.usize(1..=most));
        let words =
            if index.is_multiple_of(2) { &["SET", &key, &value][..] } else { &["GET", &key] };
        let bulks: String =
            words.iter().map(|word| format!("${}\r\n{word}\r\n", word.len())).collect();
        format!("*{}\r\n{bulks}", words.len())
    };
    (0..COMMANDS).map(command).collect::<String>().into_bytes()
}

fn total(captures: Captures<'_, '_, [u8]>) -> usize {
    /// The number of the capture `argument` in a bulk string.
    const ARGUMENT: usize = 3;
    captures.filter(|it| it.index() == Some(ARGUMENT)).map(|it| it.text().len()).sum()
}

fn contenders(input: &[u8]) -> Vec<Contender<'_>> {
    let ours = readers((GRAMMAR, None), input, total);
    let total = |arguments: &[&[u8]]| {
        std::hint::black_box(arguments).iter().map(|it| it.len()).sum::<usize>()
    };
    let nom = Contender::new("nom", move |_| {
        let (mut rest, mut sum) = (input, 0);
        while let Ok((after, arguments)) = command(rest) {
            (rest, sum) = (after, sum + total(&arguments));
        }
        Some(sum)
    });
    let reusing = Contender::new("nom with one list", move |_| {
        let (mut rest, mut sum, mut arguments) = (input, 0, Vec::new());
        while let Ok((after, ())) = command_into(rest, &mut arguments) {
            (rest, sum) = (after, sum + total(&arguments));
        }
        Some(sum)
    });
    ours.chain([nom, reusing]).collect()
}

pub fn run(results: &mut Results) {
    for (name, most) in [("values of up to 16 bytes", 16), ("values of up to 500 bytes", 500)] {
        if results.wants("redis", name) {
            let input = commands(most);
            results.race(
                "redis",
                name,
                Unit::Time(1e9 / COMMANDS as f64, "ns"),
                contenders(&input),
            );
        }
    }
}
