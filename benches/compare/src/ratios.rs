//! The ratios that pegma aims for.

use crate::engines::{INTERPRETER, NATIVE};
use crate::results::{Results, rounded};

/// What is compared, the section, its chosen workloads, the two engines, and the aim.
type Target =
    (&'static str, &'static str, fn(&str) -> bool, &'static str, &'static str, &'static str);

fn all(_: &str) -> bool {
    true
}

fn json(workload: &str) -> bool {
    workload.ends_with(".json")
}

const TARGETS: [Target; 20] = [
    ("recognition", "recognize", all, NATIVE, "rust-peg", "3, each 1.5"),
    ("JSON", "recognize", json, NATIVE, "serde_json", "1.4"),
    ("JSON", "recognize", json, NATIVE, "PCRE2 JIT", "1.5"),
    ("log fields", "captures", all, NATIVE, "PCRE2 JIT", "1.5"),
    ("trees", "tree", all, NATIVE, "pest", "12"),
    ("recognition", "recognize", all, INTERPRETER, "LPeg", "3.5"),
    (
        "JSON and Java",
        "recognize",
        |name| json(name) || name == "java.util",
        INTERPRETER,
        "LPeg",
        "3.5, each 2",
    ),
    ("JSON trees", "tree", json, INTERPRETER, "pest", "5"),
    ("log fields", "captures", all, INTERPRETER, "LPeg", "3"),
    ("trees", "tree", all, "pegma on .pest", "pest", "8"),
    ("trees", "tree", all, "pegma on .pest", "pest_vm", "40"),
    ("compiling Java", "compile", |name| name == "java", INTERPRETER, "LPeg", "0.33"),
    ("compiling one line", "one-line", |name| name.starts_with("compile"), "pegma", "regex", "1"),
    (
        "a warm match of 20 bytes",
        "one-line",
        |name| name.starts_with("match"),
        "pegma",
        "regex",
        "1",
    ),
    ("JSON and Java", "memo", all, "auto", "off", "each 0.95"),
    ("arithmetic", "left-recursion", all, "left-recursive", "loops", "each 0.77"),
    ("find", "find", all, "pegma", "ripgrep", "1, each 0.67"),
    ("find with captures", "find", |name| name == "three log fields", "pegma", "ripgrep", "2"),
    ("replace", "replace", all, "pegma", "sd", "2"),
    ("recognition", "recognize", all, NATIVE, "peg/leg", "none"),
];

pub fn table(results: &Results) -> String {
    let mut text = String::from(
        "| Job | Engine | Against | Times as fast | Lowest | Aim |\n|---|---|---|--:|--:|--:|\n",
    );
    for (job, section, is_chosen, engine, peer, aim) in TARGETS {
        let speedups = results.speedups(section, is_chosen, engine, peer);
        if let Some(lowest) = speedups.iter().copied().reduce(f64::min) {
            let mean = (speedups.iter().map(|speedup| speedup.ln()).sum::<f64>()
                / speedups.len() as f64)
                .exp();
            text += &format!(
                "| {job} | {engine} | {peer} | {} | {} | {aim} |\n",
                rounded(mean),
                rounded(lowest)
            );
        }
    }
    text
}
