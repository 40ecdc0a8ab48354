//! Sums up each HTTP/1.1 request on standard input: `cargo run --example http < requests`.

use pegma::{Pattern, Record};

#[derive(Debug, Default, PartialEq)]
struct Request {
    method: String,
    target: String,
    /// With any trailers, and without those that give the length of the body.
    fields: Vec<(String, String)>,
    body: Vec<u8>,
}

impl Request {
    fn of(record: &Record<'_>) -> Self {
        let (mut request, mut name) = (Self::default(), String::new());
        for capture in record.captures() {
            let text = || String::from_utf8_lossy(capture.text().trim_ascii_end()).into_owned();
            match capture.name() {
                Some("method") => request.method = text(),
                Some("target") => request.target = text(),
                Some("name") => name = text(),
                Some("value") => request.fields.push((std::mem::take(&mut name), text())),
                Some("body") => request.body.extend(capture.text()),
                _ => {}
            }
        }
        request
    }
}

fn pattern() -> Pattern {
    Pattern::compile(include_str!("request.peg")).expect("the grammar is valid")
}

fn main() {
    for record in pattern().records(std::io::stdin()) {
        match record.as_ref().map(Request::of) {
            Ok(Request { method, target, fields, body }) => {
                println!("{method} {target}: {} fields, {} bytes", fields.len(), body.len())
            }
            Err(error) => eprintln!("{error}"),
        }
    }
}

#[cfg(test)]
mod tests;
