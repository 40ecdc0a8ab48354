//! The ratios that sum up a run.

use crate::engines::{INTERPRETER, NATIVE};
use crate::results::{Results, rounded};

/// What is compared, the section, its chosen workloads, and the two engines.
type Ratio = (&'static str, &'static str, fn(&str) -> bool, &'static str, &'static str);

fn all(_: &str) -> bool {
    true
}

fn json(workload: &str) -> bool {
    workload.ends_with(".json")
}

fn has_captures(workload: &str) -> bool {
    workload == "three log fields" || workload.starts_with("-o -r")
}

const RATIOS: &[Ratio] = &[
    ("recognition", "recognize", all, NATIVE, "rust-peg"),
    ("JSON", "recognize", json, NATIVE, "serde_json"),
    ("JSON", "recognize", json, NATIVE, "PCRE2 JIT"),
    ("JSON", "recognize", json, NATIVE, "simd-json"),
    ("JSON and Java trees", "tree-sitter", all, NATIVE, "tree-sitter"),
    ("log fields", "captures", all, NATIVE, "PCRE2 JIT"),
    ("trees", "tree", all, NATIVE, "pest"),
    ("recognition", "recognize", all, INTERPRETER, "LPeg"),
    ("JSON and Java", "recognize", |name| json(name) || name == "java.util", INTERPRETER, "LPeg"),
    ("JSON trees", "tree", json, INTERPRETER, "pest"),
    ("log fields", "captures", all, INTERPRETER, "LPeg"),
    ("trees", "tree", all, "pegma on .pest", "pest"),
    ("trees", "tree", all, "pegma on .pest", "pest_vm"),
    ("spacing", "spacing", |name| name.ends_with(NATIVE), "spaced", "by hand"),
    ("spacing, interpreted", "spacing", |name| name.ends_with(INTERPRETER), "spaced", "by hand"),
    ("15 levels of operators", "operators", |name| name.starts_with("recog"), NATIVE, "rust-peg"),
    ("their trees", "operators", |name| name.starts_with("tree"), NATIVE, "rust-peg"),
    ("their values", "operators", |name| name.starts_with("value"), NATIVE, "rust-peg"),
    ("typed results", "typed", all, NATIVE, "pest"),
    ("typed results", "typed", all, INTERPRETER, "pest"),
    ("evaluating through typed nodes", "evaluate", all, NATIVE, "pest"),
    ("trees with trivia", "trivia", all, "trivia", "without"),
    ("compiling Java", "compile", |name| name == "java", INTERPRETER, "LPeg"),
    ("compiling JSON", "compile", |name| name == "json", INTERPRETER, "LPeg"),
    ("compiling one line", "one-line", |name| name.starts_with("compile"), "pegma", "regex"),
    ("a warm match of 20 bytes", "one-line", |name| name.starts_with("match"), "pegma", "regex"),
    ("JSON and Java", "memo", all, "auto", "off"),
    ("arithmetic", "left-recursion", all, "left-recursive", "loops"),
    ("find", "find", all, "pegma", "ripgrep"),
    ("find with captures", "find", has_captures, "pegma", "ripgrep"),
    ("find without captures", "find", |name| !has_captures(name), "pegma", "ripgrep"),
    ("find -P", "find -P", all, "pegma", "ripgrep"),
    ("100,000 words", "find words", all, "pegma", "ripgrep"),
    ("their peak memory", "find words memory", all, "pegma", "ripgrep"),
    ("start-up", "find start-up", all, "pegma", "ripgrep"),
    ("find on all cores", "find on all cores", all, "pegma", "ripgrep"),
    ("replace", "replace", all, "pegma", "sd"),
    ("swapping arguments", "swap", all, "pegma", "ast-grep"),
    ("a log as CSV", "rows", all, "pegma", "Python"),
    ("recognition", "recognize", all, NATIVE, "peg/leg"),
    ("foreign grammars", "foreign", all, "pegma", "Peggy with its cache"),
    ("foreign grammars", "foreign", all, "pegma", "Peggy"),
    ("their trees", "foreign tree", all, "whole tree", "recognition"),
    ("their trees", "foreign tree", all, "kept nodes", "recognition"),
    ("SQL to a tree", "sql", all, "pegma", "libpg_query"),
    ("SQL to a tree", "sql", all, "pegma", "sqlparser"),
    ("JSON records", "records", all, NATIVE, "in memory"),
    ("JSON records", "records", all, NATIVE, "serde_json"),
    ("Redis commands", "redis", all, NATIVE, "nom"),
    ("Redis commands", "redis", all, "matches_partial", "nom"),
    ("HTTP request heads", "http", all, NATIVE, "httparse"),
    ("HTTP request heads", "http", all, "matches_partial", "httparse"),
    ("a hard line in 100 MB", "hard line", all, "with it", "without"),
    ("an error at the end", "error at the end", all, "wrong", "right"),
];

pub fn table(results: &Results) -> String {
    let mut text = String::from(
        "| Job | Engine | Against | Times as fast | Lowest |\n|---|---|---|--:|--:|\n",
    );
    for &(job, section, is_chosen, engine, peer) in RATIOS {
        let speedups = results.speedups(section, is_chosen, engine, peer);
        if let Some(lowest) = speedups.iter().copied().reduce(f64::min) {
            let mean = (speedups.iter().map(|speedup| speedup.ln()).sum::<f64>()
                / speedups.len() as f64)
                .exp();
            text += &format!(
                "| {job} | {engine} | {peer} | {} | {} |\n",
                rounded(mean),
                rounded(lowest)
            );
        }
    }
    text
}
