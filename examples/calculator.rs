//! Evaluates arithmetic: `cargo run --example calculator -- '2 * (3 + 4) - 5'`.

use pegma::Pattern;

const GRAMMAR: &str = r"
    Sum     <- Sum operator:[+-] Product / Product
    Product <- Product operator:[*/] _factor / _factor
    _factor <- ' '* (Number / '(' Sum ')') ' '*
    Number 'a number' <- '-'? [0-9]+ ('.' [0-9]+)?
";

fn evaluate(text: &str) -> Result<f64, Box<dyn std::error::Error>> {
    let tree = Pattern::compile(GRAMMAR)?.parse(text)?;
    let value = tree.root().ok_or("no tree")?.fold(|node, operands| {
        match (node.name("operator"), operands.as_slice()) {
            (Some("+"), [left, right]) => left + right,
            (Some("-"), [left, right]) => left - right,
            (Some("*"), [left, right]) => left * right,
            (_, [left, right]) => left / right,
            (_, [only]) => *only,
            _ => node.text().parse().unwrap_or(f64::NAN),
        }
    });
    Ok(value)
}

fn main() {
    match evaluate(&std::env::args().nth(1).unwrap_or("2 * (3 + 4) - 5".into())) {
        Ok(value) => println!("{value}"),
        Err(error) => {
            eprintln!("{error}");
            std::process::exit(1);
        }
    }
}

#[test]
fn operators_nest_to_the_left() {
    assert_eq!(evaluate("10 - 2 - 3 * (8 / 4 / 2)").unwrap(), 5.0);
}
