//! pegma's library against other engines.

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;

use pegma::Pattern;
use pegma_benches::{WORKLOADS, inputs};

use crate::engines;
use crate::measure::Contender;
use crate::results::{Results, Unit};

/// A name, a PEG, the same as a regex, and 20 bytes that they match.
const ONE_LINERS: [[&str; 4]; 4] = [
    ["date", r"\d{4} '-' \d{2} '-' \d{2}", r"^\d{4}-\d{2}-\d{2}", "2026-12-21 10:30:00Z"],
    [
        "address",
        r"[a-z0-9._]+ '@' [a-z]+ '.' [a-z]{2,4}",
        r"^[a-z0-9._]+@[a-z]+\.[a-z]{2,4}",
        "ann.lee4@example.org",
    ],
    [
        "request",
        r"('GET' / 'POST' / 'PUT') ' /' [^ ]*",
        r"^(?:GET|POST|PUT) /[^ ]*",
        "POST /index.html 200",
    ],
    ["setting", r"\w+ \s* '=' \s* \w+", r"^\w+\s*=\s*\w+", "max_depth = infinite"],
];

pub fn speed_of(texts: &[String]) -> Unit {
    Unit::Speed(texts.iter().map(String::len).sum())
}

/// The inputs of a workload that the filter selects.
pub fn load(results: &mut Results, section: &str, workload: &str) -> Option<Vec<String>> {
    results
        .wants(section, workload)
        .then(|| inputs(workload))?
        .map_err(|cause| results.skip(format!("{section}/{workload}"), &cause))
        .ok()
}

fn in_process<'a>(job: &str, name: &str, texts: &'a [String]) -> Vec<Contender<'a>> {
    if job == "tree" {
        engines::tree_builders(name, texts)
    } else {
        engines::recognizers(name, texts)
    }
}

/// Prints one sample, for [`isolated`].
pub fn run_alone([job, workload, name, engine]: &[String; 4]) {
    let texts = inputs(workload).expect("the inputs were read before");
    in_process(job, name, &texts)
        .into_iter()
        .find(|contender| contender.engine == engine)
        .expect("the engine exists")
        .print_sample();
}

/// Each engine in a process of its own, which has its own memory and can be stopped.
fn isolated(
    job: &str,
    workload: &str,
    name: &str,
    texts: &[String],
    limit: Duration,
) -> Vec<Contender<'static>> {
    let alone = |contender: Contender<'_>| {
        let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
        command.args(["--alone", job, workload, name, contender.engine]);
        (contender.engine, command)
    };
    let external = (job == "recognize").then(|| {
        [("LPeg", engines::lpeg(job, name, texts)), ("peg/leg", engines::leg(name, texts))]
    });
    let commands =
        in_process(job, name, texts).into_iter().map(alone).chain(external.into_iter().flatten());
    commands.map(|(engine, command)| Contender::with_time_out(engine, command, limit)).collect()
}

pub fn run(results: &mut Results) {
    for (workload, name) in WORKLOADS {
        let Some(texts) = load(results, "recognize", workload) else { continue };
        let mut contenders = engines::recognizers(name, &texts);
        contenders.push(Contender::external("LPeg", engines::lpeg("recognize", name, &texts)));
        contenders.push(Contender::external("peg/leg", engines::leg(name, &texts)));
        results.race("recognize", workload, speed_of(&texts), contenders);
    }
    for (workload, name) in WORKLOADS {
        let Some(texts) = load(results, "tree", workload) else { continue };
        results.race("tree", workload, speed_of(&texts), engines::tree_builders(name, &texts));
        match (name == "json").then(|| engines::published_tree_builders(&texts)) {
            Some(Ok(contenders)) => results.race(
                "tree",
                &format!("{workload} by pest's grammar"),
                speed_of(&texts),
                contenders,
            ),
            Some(Err(cause)) => results.skip(format!("tree/{workload} by pest's grammar"), &cause),
            None => {}
        }
    }
    for (workload, name) in &WORKLOADS[..4] {
        if let Some(texts) = load(results, "tree-sitter", workload)
            && let Some(contenders) = engines::against_tree_sitter(name, &texts)
        {
            results.race("tree-sitter", workload, speed_of(&texts), contenders);
        }
    }
    for (workload, name) in &WORKLOADS[..3] {
        let Some(texts) = load(results, "printing", workload) else { continue };
        let printer = engines::outline_printer(name, &texts[0]);
        results.race("printing", workload, speed_of(&texts), vec![printer]);
    }
    if let Some(texts) = load(results, "captures", "access.log") {
        let lines: Vec<_> = texts[0].lines().map(String::from).collect();
        let mut contenders = engines::field_extractors(&lines);
        contenders.push(Contender::external("LPeg", engines::lpeg("captures", "fields", &lines)));
        results.race("captures", "access.log", speed_of(&texts), contenders);
    }
    if let Some(texts) = load(results, "exponential", "exponential") {
        let contenders =
            isolated("recognize", "exponential", "exponential", &texts, Duration::from_secs(2));
        results.race("exponential", "30 levels", Unit::Time(1e6, "µs"), contenders);
    }
    compiling(results);
    memory(results);
}

fn compiling(results: &mut Results) {
    for (name, text) in
        [("json", "[1]"), ("java", "class A {}"), ("toml", "a = 1"), ("xml", "<a/>")]
    {
        if results.wants("compile", name) {
            results.race(
                "compile",
                name,
                Unit::Time(1e3, "ms"),
                engines::compilers(name, &[text.into()]),
            );
        }
    }
    for [name, peg, regex, text] in ONE_LINERS {
        if !results.wants("one-line", name) {
            continue;
        }
        // The regex is only built, while the pattern also makes its first match.
        let contenders = vec![
            Contender::new("pegma", |_| {
                Some(Pattern::compile(peg).ok()?.matches(text).ok()??.end())
            }),
            Contender::new("regex", |checks| {
                regex::Regex::new(regex)
                    .ok()
                    .and_then(|regex| if checks { Some(regex.find(text)?.end()) } else { Some(0) })
            }),
        ];
        results.race("one-line", &format!("compile {name}"), Unit::Time(1e6, "µs"), contenders);
        let (pattern, regex) = (
            Pattern::compile(peg).expect("it compiles"),
            regex::Regex::new(regex).expect("it compiles"),
        );
        let contenders = vec![
            Contender::new("pegma", |_| {
                (0..1000).map(|_| Some(pattern.matches(black_box(text)).ok()??.end())).sum()
            }),
            Contender::new("regex", |_| {
                (0..1000).map(|_| Some(regex.find(black_box(text))?.end())).sum()
            }),
        ];
        results.race("one-line", &format!("match {name}"), Unit::Time(1e6, "ns"), contenders);
    }
}

fn memory(results: &mut Results) {
    for (workload, name) in [WORKLOADS[0], WORKLOADS[2], WORKLOADS[4]] {
        let Some(texts) = load(results, "memory", workload) else { continue };
        for job in ["recognize", "tree"] {
            for mut contender in isolated(job, workload, name, &texts, Duration::from_secs(60)) {
                match (contender.sample)() {
                    Ok(sample) => results.add(
                        "memory",
                        &format!("{job} {workload}"),
                        contender.engine,
                        sample.kibibytes / 1024.0,
                        "MiB",
                    ),
                    Err(cause) => {
                        results.skip(format!("memory/{workload}, {}", contender.engine), &cause)
                    }
                }
            }
        }
    }
}
