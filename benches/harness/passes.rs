//! Runs one workload some times over, for `benches/count`.
//!
//! Usage: `passes WORKLOAD ENGINE TIMES`, which prints the bytes of one pass. With no arguments, it
//! lists the workloads.

use pegma::{Engine, Pattern};
use pegma_benches::{WORKLOADS, grammar, inputs, label};

/// Spans of a mebibyte, one for each way to test a set: the name, the grammar and the text's unit.
const SPANS: [(&str, &str, &str); 3] = [
    ("a span of a few bytes", r"[ \t\r\n]*", " \t \n"),
    ("a span up to one byte", r#"[^"]*"#, "text"),
    ("a span of any set", "[a-zA-Z0-9_]*", "aZ9_"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let [name, engine, times] = &args[..] else {
        WORKLOADS.iter().for_each(|workload| println!("{}", label(workload.0)));
        SPANS.iter().for_each(|span| println!("{}", span.0));
        return Ok(());
    };
    let (text, texts) = match WORKLOADS.iter().find(|workload| label(workload.0) == *name) {
        Some(&(workload, name)) => (grammar(name), inputs(workload)?),
        None => {
            let span = SPANS.iter().find(|span| span.0 == name).ok_or("no such workload")?;
            (span.1.into(), vec![span.2.repeat((1 << 20) / span.2.len())])
        }
    };
    let engine = if engine == "native" { Engine::Native } else { Engine::Interpreter };
    let pattern = Pattern::builder().engine(engine).compile(&text)?;
    for _ in 0..times.parse::<u32>()? {
        texts.iter().try_for_each(|text| pattern.validate(text))?;
    }
    println!("{}", texts.iter().map(String::len).sum::<usize>());
    Ok(())
}
