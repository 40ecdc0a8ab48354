//! Inputs that could take far longer than others of their size: hard ones, and wrong ones.

use pegma::{Dialect, Pattern};
use pegma_benches::grammar;

use crate::engines::over;
use crate::guarantees::growth;
use crate::measure::Contender;
use crate::parsing::load;
use crate::results::{Results, Unit};

/// Each level of calls is read three times, by way of `Assign` and both alternatives of `Cond`.
const STATEMENTS: &str = r"
    File   <- (Expr ';\n')* !.
    Expr   <- Assign / Cond
    Assign <- Atom '=' Expr
    Cond   <- Sum '?' Expr ':' Expr / Sum
    Sum    <- Atom ('+' Atom)*
    Atom   <- Name '(' Expr ')' / Name / [0-9]+
    Name   <- [a-z]+";

/// No factoring joins the two ways to a block.
const INDENTED: &str = r"
    File  <- i:'' Stmt !.
    Stmt  <- !('if:\n' Block =i 'else') 'if:\n' Block / 'if:\n' Block =i 'else:\n' Block / 'x\n'
    Block <- &(=i ' ') i:' '+ Stmt (=i Stmt)*";
const INDENTED_FOR_PEST: &str = r#"
    file = { stmt ~ EOI }
    stmt = { !("if:\n" ~ block ~ PEEK[..] ~ "else") ~ "if:\n" ~ block | "x\n" }
    block = { PEEK[..] ~ PUSH(" "+) ~ stmt ~ (PEEK[..] ~ stmt)* ~ DROP }"#;

const MILLISECONDS: Unit = Unit::Time(1e3, "ms");

/// Each pass has a new pattern, which has no memo profile from the one before.
fn hard_line(results: &mut Results) {
    let easy = "total=alpha+12345+beta;\n";
    let hard = format!("{}x{};\n", "f(".repeat(200), ")".repeat(200));
    let lines = 100_000_000 / easy.len();
    let clean = [easy.repeat(lines)];
    for (place, before) in [("first", 0), ("in the middle", lines / 2), ("last", lines)] {
        if results.wants("hard line", place) {
            let with = [easy.repeat(before) + &hard + &easy.repeat(lines - before)];
            let contenders = [("with it", &with), ("without", &clean)].map(|(engine, texts)| {
                over(engine, texts, |text, _| {
                    Pattern::compile(STATEMENTS).ok()?.validate(text).ok().map(|()| 0)
                })
            });
            results.race("hard line", place, MILLISECONDS, contenders.into());
        }
    }
}

/// `right` and `wrong` differ only near their ends.
pub fn failing(
    results: &mut Results,
    workload: &str,
    pattern: &Pattern,
    [right, wrong]: [String; 2],
) {
    let same = right.bytes().zip(wrong.bytes()).take_while(|(a, b)| a == b).count();
    let is_at_end = |error: &pegma::SyntaxError| error.offset().abs_diff(same) < 10;
    let contenders = vec![
        Contender::new("wrong", |_| {
            pattern.validate(&wrong).err()?.errors().last().filter(|it| is_at_end(it)).map(|_| 0)
        }),
        Contender::new("right", |_| pattern.validate(&right).ok().map(|()| 0)),
    ];
    results.race("error at the end", workload, MILLISECONDS, contenders);
}

pub fn run(results: &mut Results) {
    hard_line(results);
    let bundled = |name| Pattern::compile(&grammar(name)).expect("the grammar compiles");
    for workload in ["twitter.json", "canada.json"] {
        let Some(texts) = load(results, "error at the end", workload) else { continue };
        let items = [&*texts[0]; 10].join(",");
        failing(
            results,
            workload,
            &bundled("json"),
            ["]", ",]"].map(|end| format!("[{items}{end}")),
        );
    }
    if let Some(texts) = load(results, "error at the end", "java.util") {
        let is_header = |line: &&str| line.starts_with("package ") || line.starts_with("import ");
        let lines = texts.iter().flat_map(|text| text.split_inclusive('\n'));
        let classes: String = lines.filter(|line| !is_header(line)).collect();
        let file = |value| format!("{classes}class Last {{ int x = {value}; }}");
        failing(results, "java.util", &bundled("java"), ["1", ""].map(file));
    }
    let pest = Pattern::builder().dialect(Dialect::Pest).start("file").compile(INDENTED_FOR_PEST);
    let pest = pegma::workbench::convert(&pest.expect("it compiles"), pegma::workbench::Form::Peg);
    for (name, text) in [
        ("indentation by back-references", INDENTED),
        ("indentation by the text stack", &pest.expect("it converts")),
    ] {
        if results.wants("growth", name) {
            let level = |depth, line| " ".repeat(depth) + line;
            let nest = |depth| (0..depth).map(|at| level(at, "if:\n")).chain([level(depth, "x\n")]);
            growth(results, name, text, [1_000, 3_162].map(|depth| nest(depth).collect()));
        }
    }
}
