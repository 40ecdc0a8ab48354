//! The parsers that are generated at build time. `derive` must have run first.
#![allow(unused_parens, clippy::all, reason = "the code is generated")]

use std::ops::Range;

use pest::Parser;
use pest::iterators::Pairs;

/// One grammar's parsers. Each gives `None` unless all its input matches.
pub struct Generated {
    pub grammar: &'static str,
    pub rust_peg: fn(&str) -> Option<usize>,
    pub pest: fn(&str) -> Option<usize>,
    /// Builds the tree, walks it, and counts its nodes.
    pub pest_tree: fn(&str) -> Option<usize>,
}

/// Reads each of `spans`, and counts them.
#[inline]
pub fn read_spans(spans: impl Iterator<Item = Range<usize>>) -> usize {
    let add = |(count, bytes), span: Range<usize>| (count + 1, bytes + span.end - span.start);
    std::hint::black_box(spans.fold((0, 0), add)).0
}

pub fn walk<R: pest::RuleType, E>(parsed: Result<Pairs<'_, R>, E>) -> Option<usize> {
    let spans = parsed.ok()?.flatten().map(|pair| pair.as_span());
    Some(read_spans(spans.map(|span| span.start()..span.end())))
}

macro_rules! peer {
    ($name:ident, $plain:ident, $tree:ident) => {
        Generated {
            grammar: stringify!($name),
            rust_peg: |text| $name::start(text.as_bytes()).ok().map(|()| text.len()),
            pest: |text| $plain::Parser::parse($plain::Rule::start, text).ok().map(|_| text.len()),
            pest_tree: |text| walk($tree::Parser::parse($tree::Rule::start, text)),
        }
    };
}

include!("../../target/derived/peers.rs");

/// The JSON grammar that pest publishes.
pub fn published_json(text: &str) -> Option<usize> {
    walk(pest_grammars::json::JsonParser::parse(pest_grammars::json::Rule::json, text))
}
