//! The parsers that are generated at build time. `derive` must have run first.
#![allow(unused_parens, clippy::all, reason = "the code is generated")]

use pest::Parser;

/// One grammar's parsers. Each gives `None` unless all its input matches.
pub struct Generated {
    pub grammar: &'static str,
    pub rust_peg: fn(&str) -> Option<usize>,
    pub pest: fn(&str) -> Option<usize>,
    /// Builds the tree and, only if asked, counts its nodes.
    pub pest_tree: fn(&str, bool) -> Option<usize>,
}

pub fn count<R: pest::RuleType, E>(
    parsed: Result<pest::iterators::Pairs<'_, R>, E>,
    counts: bool,
) -> Option<usize> {
    parsed.ok().map(|pairs| if counts { pairs.flatten().count() } else { 0 })
}

macro_rules! peer {
    ($name:ident, $plain:ident, $tree:ident) => {
        Generated {
            grammar: stringify!($name),
            rust_peg: |text| $name::start(text.as_bytes()).ok().map(|()| text.len()),
            pest: |text| $plain::Parser::parse($plain::Rule::start, text).ok().map(|_| text.len()),
            pest_tree: |text, counts| count($tree::Parser::parse($tree::Rule::start, text), counts),
        }
    };
}

include!("../../target/derived/peers.rs");

/// The JSON grammar that pest publishes.
pub fn published_json(text: &str, counts: bool) -> Option<usize> {
    count(pest_grammars::json::JsonParser::parse(pest_grammars::json::Rule::json, text), counts)
}
