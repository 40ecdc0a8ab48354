//! Spaced grammars against the same ones spaced by hand, in the usual way: once after each token.

use pegma::Pattern;

use super::{LANGUAGE, programs};
use crate::engines::{over, patterns};
use crate::parsing::{load, speed_of};
use crate::results::Results;

const LANGUAGE_BY_HAND: &str = r#"
Program    <- _ _statement*
_statement <- Let / Function / Do
Let        <- 'let' !\w _ name:Name _ '=' _ value:Expr ';' _
Function   <- 'fn' !\w _ name:Name _ '(' _ (params:Name _ (',' _ params:Name _)*)? ')' _ body:Block
Do         <- Expr ';' _
Block      <- '{' _ steps:_statement* value:Expr '}' _
If         <- 'if' !\w _ test:Expr then:Block 'else' !\w _ otherwise:Block
Expr? "an expression" <- Number _ / String _ / If / Name _ / '(' _ Expr ')' _
  %left(Or)          '||' _
  %left(And)         '&&' _
  %nonassoc(Compare) op:('==' / '!=' / '<=' / '>=' / '<' / '>') _
  %left(Sum)         op:[+-] _
  %left(Product)     op:[*/%] _
  %prefix(Unary)     op:[-!] _
  %right(Power)      '^' _
  %postfix(Call)     '(' _ (args:Expr (',' _ args:Expr)*)? ')' _
Name "a name" <- !(('let' / 'fn' / 'if' / 'else') \b) [a-zA-Z_] \w*
Number        <- [0-9]+ ('.' [0-9]+)?
String        <- '"' text:([^"\\\n] / '\\' .)* '"'
_             <- ([ \t\r\n] / '//' [^\r\n]*)*
"#;

pub const JSON: &str = r#"
_value <~ Object / Array / String / Number / Bool / Null
Object <~ '{' (Member (',' Member)*)? '}'
Member <~ String ':' _value
Array  <~ '[' (_value (',' _value)*)? ']'
"#;

const JSON_BY_HAND: &str = r#"
_text  <- _ _value
_value <- (Object / Array / String / Number / Bool / Null) _
Object <- '{' _ (Member (',' _ Member)*)? '}'
Member <- String _ ':' _ _value
Array  <- '[' _ (_value (',' _ _value)*)? ']'
_      <- [ \t\r\n]*
"#;

pub const JSON_TOKENS: &str = r#"
String <- '"' ([^"\\] / '\\' .)* '"'
Number <- '-'? [0-9]+ ('.' [0-9]+)? ([eE] [+-]? [0-9]+)?
Bool   <- 'true' / 'false'
Null   <- 'null'
"#;

pub fn run(results: &mut Results) {
    if results.wants("spacing", "program") {
        race(results, "program", [LANGUAGE, LANGUAGE_BY_HAND], &[programs::program()]);
    }
    let [spaced, by_hand] = [JSON, JSON_BY_HAND].map(|rules| format!("{rules}{JSON_TOKENS}"));
    for workload in ["twitter.json", "citm_catalog.json", "canada.json"] {
        if let Some(texts) = load(results, "spacing", workload) {
            race(results, workload, [&spaced, &by_hand], &texts);
        }
    }
}

fn race(results: &mut Results, workload: &str, grammars: [&str; 2], texts: &[String]) {
    let [spaced, by_hand] = grammars.map(|grammar| patterns(Pattern::builder(), grammar));
    for ((engine, spaced), (_, by_hand)) in spaced.zip(by_hand) {
        let both = [("spaced", &spaced), ("by hand", &by_hand)];
        let recognizers = both.map(|(name, pattern)| {
            over(name, texts, |text, _| pattern.validate(text).ok().map(|()| text.len()))
        });
        let row = format!("{workload}, {engine}");
        results.race("spacing", &row, speed_of(texts), recognizers.into());

        // By hand, an `Expr` that ends in white space is wider than its child, and so stays.
        let builders = both.map(|(name, pattern)| {
            over(name, texts, |text, counts| {
                let tree = pattern.parse(text).ok()?;
                let nodes = tree.nodes().filter(|node| node.rule_name() != "Expr");
                Some(if counts { nodes.count() } else { 0 })
            })
        });
        results.race("spacing", &format!("tree of {row}"), speed_of(texts), builders.into());
    }
}
