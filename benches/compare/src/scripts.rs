//! The `pegma` command against ast-grep and a Python script, as whole processes.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use pegma_benches::{derived, java_base};

use crate::process::{contender, on_one_core};
use crate::results::Results;
use crate::searches::LOG;
use crate::tools::{MILLISECONDS, input, pegma, prepared};

/// What is swapped: its name, what comes before the bracket for pegma, and the same for ast-grep.
const CALLS: [(&str, &str, &str); 2] = [
    ("put", "'.' 'put'", "$R.put"),
    ("Math.min", r"!text::behind<[\w.]> 'Math' '.' 'min'", "Math.min"),
];

/// It has no loop of its own, and does not look for formulas.
const LOG_TO_CSV: &str = r#"
import csv, re, sys
text = r'([^"\\]*(?:\\.[^"\\]*)*)'
line = re.compile(rf'(\S+) \S+ (\S+) \[([^\]]+)\] "([A-Z]+) (\S*) ([^" ]*)" (\d{{3}}) (\d+|-) "{text}" "{text}"')
out = csv.writer(sys.stdout, lineterminator="\n")
out.writerow("client user time method path protocol status bytes referrer agent".split())
out.writerows(found.groups() for found in map(line.match, open(sys.argv[1])) if found)
"#;

/// A new copy of `java.base`, for one tool to change.
fn copy_for(tool: &str) -> io::Result<PathBuf> {
    let copy = derived().join(format!("java.base-{tool}"));
    if copy.exists() {
        std::fs::remove_dir_all(&copy)?;
    }
    let status = Command::new("cp").arg("-R").arg(java_base()).arg(&copy).status()?;
    Command::new("sync").status()?;
    if status.success() { Ok(copy) } else { Err(io::Error::other("java.base cannot be copied")) }
}

/// Each run swaps the arguments back, so all have the same work. `cli/tests/integration/java_base.rs` checks
/// the results.
fn swaps(results: &mut Results) {
    for (name, own_callee, peer_callee) in CALLS {
        let copies = || Ok((copy_for("pegma")?, copy_for("ast-grep")?));
        let Some((own_copy, peer_copy)) = prepared(results, "swap", name, copies) else { continue };
        let (mut own, mut peer) = (on_one_core(pegma().get_program()), on_one_core("ast-grep"));
        let pattern =
            format!("<~ callee:({own_callee}) '(' x:lang::argument ',' y:lang::argument ')'");
        own.args(["replace", "-U", "--in=code", "--nested", "--write", "--no-ignore"]);
        own.args([&pattern, "$callee($y, $x)"]).arg(own_copy).stderr(Stdio::null());
        peer.args(["run", "--lang=java", "--update-all", "--no-ignore=vcs", "--no-ignore=parent"]);
        peer.args([
            "-p",
            &format!("{peer_callee}($A, $B)"),
            "-r",
            &format!("{peer_callee}($B, $A)"),
        ]);
        peer.arg(peer_copy).stderr(Stdio::null());
        let contenders = vec![contender("pegma", own, None), contender("ast-grep", peer, None)];
        results.race("swap", name, MILLISECONDS, contenders);
    }
}

fn table(results: &mut Results) {
    let name = "log::combined as CSV";
    let Some(log) = prepared(results, "rows", name, || input(LOG)) else { return };
    // A distribution's Python is built with profiles, and is quicker than most others.
    let python =
        Some("/usr/bin/python3").filter(|path| Path::new(path).exists()).unwrap_or("python3");
    let (mut own, mut peer) = (on_one_core(pegma().get_program()), on_one_core(python));
    own.args(["find", "--format=csv", "log::combined"]).arg(&log);
    // With -E, no variable can switch off its buffering.
    peer.args(["-E", "-c", LOG_TO_CSV]).arg(&log);
    let contenders = vec![contender("pegma", own, None), contender("Python", peer, None)];
    results.race("rows", name, MILLISECONDS, contenders);
}

pub fn run(results: &mut Results) {
    swaps(results);
    table(results);
}
