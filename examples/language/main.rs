//! From text to a typed tree with spans: `cargo run --example language -- 'let x = f(1) + 2;'`.

pub(crate) mod ast;

#[derive(pegma::Grammar)]
#[grammar = "examples/language/language.peg"]
pub(crate) struct Language;

pub(crate) fn parse(text: &str) -> Result<ast::Program<'_>, Box<dyn std::error::Error>> {
    Ok(Language::pattern().parse(text)?.deserialize()?)
}

fn main() -> std::process::ExitCode {
    let text = std::env::args().nth(1).unwrap_or("let x = f(1) + 2;".into());
    let shown = parse(&text).map(|program| println!("{program:#?}"));
    shown.map_err(|error| eprintln!("{error}")).map_or(1, |()| 0).into()
}
