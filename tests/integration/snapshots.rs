//! Listings and messages, as whole texts in `snapshots/`. After a change that is meant, run this
//! with `INSTA_UPDATE=always` and read the diff.

use pegma::workbench::{self, Checks, Ebnf, Form};
use pegma::{Builder, Dialect, Limits, Memo, Pattern};

/// Each of `grammars`, and what `show` says of it.
fn each(grammars: &[&str], show: impl Fn(&str) -> String) -> String {
    grammars.iter().map(|text| format!("==== {text}\n{}\n\n", show(text).trim_end())).collect()
}

fn dumps(builder: Builder, grammars: &[&str]) -> String {
    each(grammars, |text| builder.compile(text).unwrap().dump())
}

fn errors(dialect: Dialect, grammars: &[&str]) -> String {
    each(grammars, |text| {
        Pattern::builder().dialect(dialect).compile(text).unwrap_err().to_string()
    })
}

const OPERATORS: &[&str] = &[
    "'a' 'b' / 'c'* &'d' !'e' [fg]{1,2}",
    r"^ 'ab'i \b $",
    "text::upto<'*/'> text::behind<'a' / 'bc'>",
    "x:[a-z] {.} =x",
    "stack::push<.> stack::peek stack::slice<'..-1'> stack::pop",
    "S <- 'a'@Skip 'b'@Stop  Skip <- 'x'",
    "A <- B 'x' / 'y'  B <- A",
];

#[test]
fn listings() {
    let bytes = Pattern::builder().bytes(true);
    insta::assert_snapshot!("unoptimized", dumps(bytes.clone().optimize(false), OPERATORS));
    insta::assert_snapshot!("optimized", dumps(bytes.clone(), OPERATORS));
    insta::assert_snapshot!("memoizing", dumps(bytes.memo(Memo::Packrat), &["L <- '(' L* ')'"]));
    insta::assert_snapshot!("json", Pattern::compile("json::document").unwrap().dump());
}

#[test]
fn conversions() {
    let convert = |dialect, text: &str| {
        let pattern = Pattern::builder().dialect(dialect).compile(text).unwrap();
        workbench::convert(&pattern, Form::Peg).unwrap()
    };
    let all = [
        each(OPERATORS, |text| convert(Dialect::Peg, text)),
        each(&[r#"a = { SOI ~ ^"x"+ ~ LETTER ~ POP }"#], |text| convert(Dialect::Pest, text)),
        each(&["{:x: %a^2 :} =x"], |text| convert(Dialect::Re, text)),
        each(&["(a|ab)*c"], |text| convert(Dialect::Regex, text)),
    ];
    insta::assert_snapshot!(all.concat());
}

#[test]
fn mistakes_in_grammars() {
    let own = [
        "S <- Nubmer  Number <- [0-9]+",
        "S <- 'a\nT <- [z-a] (",
        "('a'?)* =x",
        "text::behind<'a'+> stack::slice<.> stack::pop<.>",
        "'in' | [a-z]+",
        "S <- P<'a'>  P<X> <- P<X 'b'>",
    ];
    let all = [
        errors(Dialect::Peg, &own),
        errors(Dialect::Pest, &["a = { b }  c = { a ~ }", "a = { b }  b = { \"b\" }"]),
        errors(Dialect::Re, &["'a' -> f"]),
        errors(Dialect::Regex, &["a(?=b)"]),
    ];
    insta::assert_snapshot!(all.concat());
}

#[test]
fn warnings() {
    let grammars = ["'in' / 'index'", "[a-z]* 'ing'", "E <- E '-' E / 'n'  Spare <- !'a' 'ab'"];
    let warnings = each(&grammars, |text| {
        let checks = Checks::default().strict(true).ebnf(Ebnf::Deep);
        let problems = workbench::check(&Pattern::compile(text).unwrap(), checks);
        problems.iter().map(|problem| format!("{problem}\n")).collect()
    });
    insta::assert_snapshot!(warnings);
}

#[test]
fn mistakes_in_input() {
    let grammars = [
        "'[' [0-9]+ (',' [0-9]+)* ']'",
        "'[10,20' ('ab'i / $ / text::upto<'!'>)",
        "L <- '[' (N@Skip ','?)* ']'@Close  N \"a number\" <- [0-9]+  Skip <- [a-z]",
        "N <- . N / {.}",
    ];
    let errors = each(&grammars, |text| {
        let limits = Limits::default().stack(if text.starts_with('N') { 16 } else { 1 << 20 });
        let pattern = Pattern::compile(text).unwrap().with_limits(limits);
        pattern.validate("[10,20x").unwrap_err().to_string()
    });
    insta::assert_snapshot!(errors);
}

#[test]
fn mistakes_in_binary_input() {
    let input: Vec<u8> = (0..80).map(|index| index * 3 + 1).collect();
    let errors = each(&["'a'", ".{41} 'a'", ".{79} 'a'", ".* 'a'"], |text| {
        let pattern = Pattern::builder().bytes(true).compile(text).unwrap();
        pattern.validate(&input).unwrap_err().to_string()
    });
    insta::assert_snapshot!(errors);
}
