//! Timing: interleaved rounds, checked answers, medians.

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ROUNDS: usize = 9;
/// A contender stops early, after three rounds, once it has had this long.
const SECONDS_PER_CONTENDER: f64 = 2.5;
/// A quick pass is repeated for this long to make one sample.
pub const SECONDS_PER_SAMPLE: f64 = 0.04;

#[derive(Clone, Copy)]
pub struct Sample {
    pub answer: usize,
    pub seconds: f64,
    /// How far the first pass raised the peak of resident memory.
    pub kibibytes: f64,
}

/// One engine on one job.
pub struct Contender<'a> {
    pub engine: &'static str,
    pub sample: Box<dyn FnMut() -> Result<Sample, String> + 'a>,
}

pub fn kibibytes(process: &str, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once(field)?.1.split_whitespace().next()?.parse().ok()
}

impl<'a> Contender<'a> {
    /// `pass` does the job once. It works out its answer when given true, which is not timed.
    pub fn new(engine: &'static str, mut pass: impl FnMut(bool) -> Option<usize> + 'a) -> Self {
        let mut first = None;
        let sample = move || {
            let (answer, kibibytes) = *first.get_or_insert_with(|| {
                let _ = std::fs::write("/proc/self/clear_refs", "5");
                let resident = kibibytes("self", "VmRSS:");
                let answer = pass(true);
                (
                    answer,
                    kibibytes("self", "VmHWM:")
                        .zip(resident)
                        .map_or(0.0, |(peak, resident)| peak - resident),
                )
            });
            let (start, mut passes) = (Instant::now(), 0);
            while passes == 0 || start.elapsed().as_secs_f64() < SECONDS_PER_SAMPLE {
                black_box(pass(false)).ok_or("it did not match")?;
                passes += 1;
            }
            Ok(Sample {
                answer: answer.ok_or("it did not match")?,
                seconds: start.elapsed().as_secs_f64() / f64::from(passes),
                kibibytes,
            })
        };
        Self { engine, sample: Box::new(sample) }
    }

    /// Does in this process what [`Contender::external`] expects of a program.
    pub fn print_sample(mut self) {
        let sample = (self.sample)().expect("the engine matches");
        println!("{} {} {}", sample.answer, sample.seconds, sample.kibibytes);
    }

    /// A program that times itself, and prints the three parts of a [`Sample`].
    pub fn external(engine: &'static str, command: Command) -> Self {
        Self::with_time_out(engine, command, Duration::from_secs(60))
    }

    pub fn with_time_out(engine: &'static str, mut command: Command, limit: Duration) -> Self {
        let sample = move || {
            let mut child = command
                .stdout(Stdio::piped())
                .spawn()
                .map_err(|error| format!("{}: {error}", command.get_program().display()))?;
            let start = Instant::now();
            while child.try_wait().is_ok_and(|status| status.is_none()) {
                if start.elapsed() > limit {
                    let _ = child.kill().and_then(|()| child.wait());
                    return Err(format!("timed out after {} s", limit.as_secs()));
                }
                std::thread::sleep(Duration::from_millis(5));
            }
            let output = child.wait_with_output().map_err(|error| error.to_string())?;
            match String::from_utf8_lossy(&output.stdout)
                .split_whitespace()
                .flat_map(str::parse)
                .collect::<Vec<f64>>()[..]
            {
                [answer, seconds, kibibytes] => {
                    Ok(Sample { answer: answer as usize, seconds, kibibytes })
                }
                _ => Err(format!("it ended with {}", output.status)),
            }
        };
        Self { engine, sample: Box::new(sample) }
    }
}

/// The median sample of each contender. It is a fault if two of them differ in their answers.
pub fn race(mut contenders: Vec<Contender<'_>>) -> Vec<(&'static str, Result<Sample, String>)> {
    let mut all = vec![Ok(Vec::<Sample>::new()); contenders.len()];
    for round in 0..ROUNDS {
        for (contender, result) in contenders.iter_mut().zip(&mut all) {
            let Ok(samples) = result else { continue };
            if round < 3
                || samples.iter().map(|sample| sample.seconds).sum::<f64>() < SECONDS_PER_CONTENDER
            {
                match (contender.sample)() {
                    Ok(sample) => samples.push(sample),
                    Err(cause) => *result = Err(cause),
                }
            }
        }
    }
    let answers: Vec<_> = contenders
        .iter()
        .zip(&all)
        .flat_map(|(contender, result)| {
            result.iter().flatten().map(|sample| (contender.engine, sample.answer))
        })
        .collect();
    assert!(
        answers.windows(2).all(|pair| pair[0].1 == pair[1].1),
        "the answers differ: {answers:?}"
    );
    let median = |mut samples: Vec<Sample>| {
        samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        samples[samples.len() / 2]
    };
    contenders
        .iter()
        .map(|contender| contender.engine)
        .zip(all.into_iter().map(|result| result.map(median)))
        .collect()
}
