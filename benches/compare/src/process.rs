//! A whole process as a contender.

use std::ffi::OsStr;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::measure::{Contender, SECONDS_PER_SAMPLE, Sample};

/// `program`, confined to the last core that this process may use.
pub fn on_one_core(program: impl AsRef<OsStr>) -> Command {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let allowed = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
    let core = allowed.and_then(|list| list.trim().rsplit([',', '-']).next()).unwrap_or("0");
    let mut command = Command::new("taskset");
    command.args(["-c", core]).arg(program);
    command
}

/// The answer is a hash of the output's bytes. The timed runs read their output through a pipe, and
/// drop it.
pub fn contender(
    engine: &'static str,
    mut command: Command,
    stdin: Option<PathBuf>,
) -> Contender<'static> {
    let mut run = move |out: &mut dyn io::Write| -> io::Result<()> {
        command.stdin(
            stdin
                .as_ref()
                .map_or(Ok(Stdio::null()), |path| std::fs::File::open(path).map(Stdio::from))?,
        );
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        io::copy(
            &mut BufReader::with_capacity(1 << 16, child.stdout.take().expect("it is piped")),
            out,
        )?;
        match child.wait()?.code() {
            Some(0 | 1) => Ok(()),
            other => Err(io::Error::other(format!("it ended with the status {other:?}"))),
        }
    };
    let mut answer = None;
    let mut sample = move || -> io::Result<Sample> {
        if answer.is_none() {
            let (mut output, mut hasher) = (Vec::new(), DefaultHasher::new());
            run(&mut output)?;
            hasher.write(&output);
            answer = Some(hasher.finish() as usize);
        }
        let (start, mut runs) = (Instant::now(), 0.0);
        while start.elapsed().as_secs_f64() < SECONDS_PER_SAMPLE {
            run(&mut io::sink())?;
            runs += 1.0;
        }
        Ok(Sample {
            answer: answer.unwrap_or(0),
            seconds: start.elapsed().as_secs_f64() / runs,
            kibibytes: 0.0,
        })
    };
    Contender { engine, sample: Box::new(move || sample().map_err(|error| error.to_string())) }
}

/// The peak of resident memory, as GNU time reports it.
pub fn peak_mebibytes(command: &Command) -> io::Result<f64> {
    let output = Command::new("time")
        .args(["-f", "%M"])
        .arg(command.get_program())
        .args(command.get_args())
        .output()?;
    let kibibytes = String::from_utf8_lossy(&output.stderr).trim().parse::<f64>();
    kibibytes.map(|peak| peak / 1024.0).map_err(io::Error::other)
}
