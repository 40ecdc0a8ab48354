//! Prints each line of a web server's log as JSON: `cargo run --example log_to_json < access.log`.

use std::io::{BufRead, Write};

use pegma::{Match, Pattern};

fn to_json(entry: &Match<'_, [u8]>) -> serde_json::Value {
    entry
        .captures()
        .filter_map(|field| Some((field.name()?, String::from_utf8_lossy(field.text()))))
        .collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pattern = Pattern::compile("log::combined")?;
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    for (index, line) in std::io::stdin().lock().split(b'\n').enumerate() {
        match pattern.matches(&line?)? {
            Some(entry) => writeln!(out, "{}", to_json(&entry))?,
            None => eprintln!("line {} is not in the combined format", index + 1),
        }
    }
    Ok(out.flush()?)
}

#[test]
fn fields_become_keys() {
    let line = br#"10.0.0.1 - - [17/May/2015:10:05:03 +0000] "GET /a HTTP/1.1" 200 7 "-" "curl""#;
    assert_eq!(
        to_json(&Pattern::compile("log::combined").unwrap().matches(line).unwrap().unwrap())["path"],
        "/a"
    );
}
