//! JSON as a type, and by pest.

use pest::Parser;
use pest::iterators::Pair;

/// Strings keep their quotes and escapes.
#[derive(Debug, serde::Deserialize)]
#[allow(dead_code, reason = "they are compared as printed")]
pub enum Json<'a> {
    Object(Vec<(&'a str, Json<'a>)>),
    Array(Vec<Json<'a>>),
    String(&'a str),
    Number(f64),
    Bool(bool),
    Null,
}

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
WHITESPACE = _{ " " | "\t" | "\r" | "\n" }
text    = _{ SOI ~ value ~ EOI }
value   = _{ object | array | string | number | boolean | null }
object  =  { "{" ~ (member ~ ("," ~ member)*)? ~ "}" }
member  = _{ string ~ ":" ~ value }
array   =  { "[" ~ (value ~ ("," ~ value)*)? ~ "]" }
string  = @{ "\"" ~ plain ~ ("\\" ~ ANY ~ plain)* ~ "\"" }
plain   = @{ (!("\"" | "\\") ~ ANY)* }
number  = @{ "-"? ~ ASCII_DIGIT+ ~ ("." ~ ASCII_DIGIT+)? ~ (^"e" ~ ("+" | "-")? ~ ASCII_DIGIT+)? }
boolean =  { "true" | "false" }
null    =  { "null" }
"#]
struct Grammar;

pub fn by_pest(text: &str) -> Option<Json<'_>> {
    Grammar::parse(Rule::text, text).ok()?.next().map(value)
}

fn value(pair: Pair<'_, Rule>) -> Json<'_> {
    match pair.as_rule() {
        Rule::object => {
            let mut parts = pair.into_inner();
            let mut members = Vec::with_capacity(parts.len() / 2);
            while let (Some(key), Some(item)) = (parts.next(), parts.next()) {
                members.push((key.as_str(), value(item)));
            }
            Json::Object(members)
        }
        Rule::array => Json::Array(pair.into_inner().map(value).collect()),
        Rule::string => Json::String(pair.as_str()),
        Rule::number => Json::Number(pair.as_str().parse().expect("it is a number")),
        Rule::boolean => Json::Bool(pair.as_str() == "true"),
        _ => Json::Null,
    }
}
