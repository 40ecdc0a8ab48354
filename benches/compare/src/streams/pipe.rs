//! 5 GB through `pegma match --each`: its peak memory, and the place of every record.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::results::Results;
use crate::tools::pegma;

const LEN: u64 = 5_000_000_000;
const RECORDS_PER_WRITE: usize = 256;

/// The peak, in MB.
fn measure() -> io::Result<f64> {
    let record = format!("{{\"key\": [1, 2, 3], \"text\": \"{}\"}}\n", "abcdefg ".repeat(60));
    let (len, block) = (record.len() as u64, record.repeat(RECORDS_PER_WRITE));
    let writes = LEN.div_ceil(block.len() as u64);
    let mut command = Command::new("time");
    command.args(["-f", "%M"]).arg(pegma().get_program()).args([
        "match",
        "--each",
        r"x:json::value '\n'",
    ]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("they are piped");
    let writer =
        std::thread::spawn(move || (0..writes).try_for_each(|_| input.write_all(block.as_bytes())));
    let mut count = 0;
    for line in BufReader::with_capacity(1 << 16, output).lines() {
        let (start, end) = (count * len, (count + 1) * len);
        count += 1;
        let capture = format!(r#"{{"index":1,"name":"x","start":{start},"end":{}"#, end - 1);
        let place = format!(r#""start":{start},"end":{end},"line":{count},"captures":[{capture}"#);
        assert!(line?.contains(&place), "record {count} is misplaced");
    }
    assert_eq!(count, writes * RECORDS_PER_WRITE as u64);
    writer.join().expect("it does not panic")?;
    let peak = String::from_utf8_lossy(&child.wait_with_output()?.stderr).trim().parse::<f64>();
    Ok(peak.map_err(io::Error::other)? * 1024.0 / 1e6)
}

pub fn run(results: &mut Results) {
    let name = "5 GB of JSON";
    match results.wants("pipe", name).then(measure) {
        Some(Ok(peak)) => results.add("pipe", name, "pegma", peak, "MB"),
        Some(Err(cause)) => results.skip(format!("pipe/{name}"), &cause.to_string()),
        None => {}
    }
}
