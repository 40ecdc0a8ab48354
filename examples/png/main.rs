//! Lists the chunks of PNG files, and checks their CRCs: `cargo run --example png FILE...`.

use std::error::Error;

use pegma::{ParseError, Pattern};

#[derive(serde::Deserialize, Debug, PartialEq)]
struct Chunk<'a> {
    r#type: &'a str,
    size: u32,
}

fn ends_with_its_crc(chunk: &[u8]) -> bool {
    let parts = chunk.split_last_chunk();
    parts.is_some_and(|(covered, &crc)| crc32fast::hash(covered) == u32::from_be_bytes(crc))
}

fn png() -> Pattern {
    let builder = Pattern::builder().predicate("crc", ends_with_its_crc);
    builder.compile(include_str!("png.peg")).expect("the grammar is valid")
}

fn chunks<'a>(png: &Pattern, file: &'a [u8]) -> Result<Vec<Chunk<'a>>, ParseError> {
    Ok(png.parse(file)?.deserialize().expect("the grammar has the fields of a chunk"))
}

fn main() -> Result<(), Box<dyn Error>> {
    let png = png();
    for path in std::env::args().skip(1) {
        match chunks(&png, &std::fs::read(&path)?) {
            Ok(chunks) => {
                chunks.iter().for_each(|it| println!("{path}: {} {}", it.r#type, it.size))
            }
            Err(ParseError::Syntax(errors)) => eprintln!("{}", errors[0].in_file(&path)),
            Err(other) => return Err(other.into()),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
