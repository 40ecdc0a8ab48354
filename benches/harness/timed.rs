//! Times one job in a process of its own. It is built against this pegma and the first release.
//!
//! Usage: `timed JOB GRAMMAR INPUTS SECONDS`, where INPUTS holds texts that each end with a NUL.
//! It prints the answer, the seconds for one pass, and a 0 for the memory that it does not measure.

use std::hint::black_box;
use std::time::Instant;

use pegma::{Engine, Memo, Pattern};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let [job, grammar, inputs, seconds] = &args[..] else {
        return Err("it takes four arguments".into());
    };
    let builder =
        Pattern::builder().memo(if job == "packrat" { Memo::Packrat } else { Memo::Auto });
    let pattern = builder
        .clone()
        .engine(Engine::Native)
        .compile_file(grammar)
        .or(builder.compile_file(grammar))?;
    let inputs = std::fs::read_to_string(inputs)?;
    let texts: Vec<_> = inputs.split_terminator('\0').collect();
    let pass = |counts: bool| -> Result<usize, pegma::ParseError> {
        let one = |text: &&str| match &**job {
            "tree" => {
                pattern.parse(*text).map(|tree| if counts { tree.nodes().count() } else { 0 })
            }
            _ => pattern.validate(*text).map(|()| text.len()),
        };
        texts.iter().map(one).sum()
    };
    let (answer, start, mut passes) = (pass(true)?, Instant::now(), 0);
    while passes == 0 || start.elapsed().as_secs_f64() < seconds.parse()? {
        black_box(pass(false)?);
        passes += 1;
    }
    println!("{answer} {} 0", start.elapsed().as_secs_f64() / f64::from(passes));
    Ok(())
}
